"""Laplace's method against exact likelihoods, and its derivatives against differences."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from piscivore.assessment.growth.likelihood import GrowthModel
from piscivore.fitting.laplace import EffectBlock, Expansion, Laplace, Term
from piscivore.fitting.objective import derivatives
from piscivore.study.result import check_study, open_study

from perch import lake, survey

RANDOM = np.random.default_rng(1)
DESIGN, DATA = RANDOM.normal(size=(12, 4)), RANDOM.normal(2, 1.5, 12)


def mixed_model(effects, points, directions, data):
    """data = mean + spread · DESIGN · effects + error, for (mean, ln spread, ln error's SD)."""
    mean, spread, error = points[:, 0, None, None], *np.exp(points.T[1:, :, None, None])
    misses = data[:, None] - mean - spread * DESIGN @ effects
    value = (np.log(2 * np.pi * error**2) + (misses / error) ** 2).sum(axis=(1, 2)) / 2
    along = spread * (DESIGN @ directions)
    terms = [Term(np.ones_like(misses) / error**2, along, along)]
    return Expansion(value, -spread * DESIGN.T @ misses / error**2, terms, lambda: terms)


def exact(point):
    covariance = np.exp(2 * point[1]) * DESIGN @ DESIGN.T + np.exp(2 * point[2]) * np.eye(12)
    return -multivariate_normal(np.full(12, point[0]), covariance).logpdf(DATA)


def differences(function, point):
    return derivatives(lambda at: np.atleast_1d(function(at)), point, np.ones(len(point), bool))


@pytest.mark.parametrize("point", [(2, 0, 0), (-1, 2, -1), (3, -10, 0.5)])
def test_a_linear_gaussian_model_has_its_exact_likelihood_and_gradient(point):
    point = np.array(point, float)
    laplace = Laplace([EffectBlock(mixed_model, 4, np.ones(3, bool))])
    value, gradient = laplace.objective(DATA)(point)
    assert value == pytest.approx(exact(point), abs=1e-9)
    np.testing.assert_allclose(gradient, differences(exact, point)[:, 0], atol=1e-5)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    means = survey()[1].query("year not in (2005, 2019) and not (age == 5 and year < 2010)")
    folder = lake(tmp_path_factory.mktemp("perch"), means)
    return check_study(open_study(str(folder), {})).runs["baseline"].plan


def point_with(space, **variances):
    point = space.start.copy()
    point[space.names.index("k_elasticity")] = 0.5
    for name, variance in variances.items():
        point[space.names.index(f"variance:{name}")] = np.log(variance)
    return point


def test_weights_with_a_constant_exponent_have_their_exact_likelihood(plan):
    """Log weight is then a regression on log length, plus a random walk."""
    point = point_with(plan.space, exponent=1e-30, condition=0.002, weight=0.02)
    values, samples = (
        dict(zip(plan.space.names, plan.space.natural(point), strict=True)),
        plan.samples,
    )
    year, seen = np.nonzero(samples.weighed)[0], samples.weighed
    relative = samples.log_length[seen] - np.log(plan.design.reference_length)
    mean = np.log(values["reference_weight_g"]) + values["weight_exponent"] * relative
    covariance = 0.002 * np.minimum.outer(year, year) + np.diag(0.02 / samples.fish[seen])
    found = GrowthModel(plan.design, plan.space).laplace.only(1).value(point, samples)
    expected = -multivariate_normal(mean, covariance).logpdf(samples.log_weight[seen])
    assert found == pytest.approx(expected, abs=1e-8)


def test_the_likelihood_of_lengths_is_near_that_of_importance_sampling(plan):
    """Lengths are not linear in the effects. An error of 0.25 moves an AIC by 0.5."""
    point = point_with(plan.space, l_infinity=1e-3, k=2e-3, youngest=2e-3, process=2e-4)
    laplace = GrowthModel(plan.design, plan.space).laplace.only(0)
    mode, root, _ = laplace.effects(point, plan.samples)
    z = np.random.default_rng(2).normal(size=(4000, len(mode)))
    effects = mode + z @ root.T
    points = np.tile(point, (len(z), 1))
    values = laplace.blocks[0].expand(effects[..., None], points, root[:, :0], plan.samples).value
    logs = -values - (effects**2 - z**2).sum(axis=1) / 2 + np.log(np.diag(root)).sum()
    sampled = np.log(len(z)) - logsumexp(logs)
    assert laplace.value(point, plan.samples) == pytest.approx(sampled, abs=0.25)


@pytest.mark.parametrize("penalised", [False, True])
def test_the_growth_model_has_the_derivatives_of_its_value(plan, penalised):
    laplace = GrowthModel(replace(plan.design, penalised=penalised), plan.space).laplace
    point, samples = point_with(plan.space), plan.samples
    expected = differences(lambda at: laplace.value(at, samples), point)[:, 0]
    np.testing.assert_allclose(laplace.objective(samples)(point)[1], expected, 1e-5, 1e-5)

    for block in laplace.blocks:

        def expanded(at, block=block):
            return block.expand(at[None, :, None], point[None], np.eye(block.count), samples)

        effects = np.random.default_rng(3).normal(size=block.count)
        slope = differences(lambda at: expanded(at).value, effects)[:, 0]
        np.testing.assert_allclose(expanded(effects).slope.ravel(), slope, 1e-5, 1e-5)
        hessian = sum(a[0].T @ (c[0] * b[0]) for c, a, b in expanded(effects).hessian())
        bends = differences(lambda at: expanded(at).slope.ravel(), effects)
        np.testing.assert_allclose((hessian + hessian.T) / 2, bends, 1e-5, 1e-5)
