"""The distributions, against SciPy's."""

import numpy as np
import pytest
from scipy import stats

from piscivore.study.uncertainty import distributions
from piscivore.study.uncertainty.sobol import SobolDesign, variance_shares
from piscivore.study.uncertainty_config import Beta, Lognormal, Normal, Triangular, Uniform

CHANCES = np.linspace(0.001, 0.999, 41)
SIGMA = np.sqrt(np.log(1.09))
CASES = [
    (Normal(sd=0.1), "to", stats.norm(0.4, 0.1)),
    (Normal(cv=0.2), "times", stats.norm(0.4, 0.08)),
    (Normal(mean=0.1, sd=0.2), "plus", stats.norm(0.5, 0.2)),
    (Lognormal(cv=0.3), "times", stats.lognorm(SIGMA, scale=0.4 / np.sqrt(1.09))),
    (Lognormal(cv=0.3, median=0.5), "to", stats.lognorm(SIGMA, scale=0.5)),
    (Uniform(low=0.5, high=2), "times", stats.uniform(0.2, 0.6)),
    (Triangular(low=0.2, high=1), "to", stats.triang(0.25, 0.2, 0.8)),
    (Triangular(low=-0.1, mode=0.3, high=0.3), "plus", stats.triang(1, 0.3, 0.4)),
    (Beta(sd=0.2), "to", stats.beta(2, 3)),
    (Beta(alpha=5, beta=1.5), "to", stats.beta(5, 1.5)),
]


@pytest.mark.parametrize(("law", "effect", "expected"), CASES)
@pytest.mark.parametrize("limits", [(-np.inf, np.inf), (0.35, 0.6)])
def test_a_draw_follows_its_distribution_within_the_limits(law, effect, expected, limits):
    found = distributions.sample_truncated(law, effect, np.full(len(CHANCES), 0.4), CHANCES, limits)
    start, end = expected.cdf(limits)
    np.testing.assert_allclose(found.value, expected.ppf(start + CHANCES * (end - start)), 1e-9)
    np.testing.assert_allclose(found.kept, end - start, 1e-9)


@pytest.mark.parametrize("law", [Normal(cv=0.2), Lognormal(cv=0.2), Beta(sd=0.1)])
def test_a_zero_stays_zero_under_a_relative_spread(law):
    assert not distributions.sample_truncated(
        law, "to", np.zeros(len(CHANCES)), CHANCES, (0, 1)
    ).value.any()


def test_dirichlet_shares_keep_their_sum_and_have_its_means_and_variances():
    count, shares = 20_000, np.array([0.6, 0.3, 0.1, 0.0])
    chances = np.random.default_rng(1).random(4 * count)
    found = distributions.dirichlet(np.tile(shares, count), np.arange(count).repeat(4), 24, chances)
    found = found.reshape(count, 4)
    np.testing.assert_allclose(found.sum(axis=1), 1)
    # Four standard errors of a mean, and of a variance.
    np.testing.assert_allclose(found.mean(axis=0), shares, atol=0.003)
    np.testing.assert_allclose(found.var(axis=0), shares * (1 - shares) / 25, rtol=0.05)


def test_sobol_indices_of_a_product_have_their_closed_form():
    x = np.random.default_rng(2).standard_normal((4000, 3))
    result = 2 * x[:, 0] + x[:, 1] + 1.5 * x[:, 1] * x[:, 2]
    found = variance_shares(SobolDesign(x, np.arange(3), 1), result)
    np.testing.assert_allclose(found.first_order, np.array([4, 1, 0]) / 7.25, atol=0.03)
    np.testing.assert_allclose(found.total_order, np.array([4, 3.25, 2.25]) / 7.25, atol=0.03)


def test_variance_that_the_surface_misses_is_given_to_no_input():
    x = np.random.default_rng(3).standard_normal((2000, 2))
    found = variance_shares(
        SobolDesign(x, np.arange(2), 1), x[:, 0] + np.sqrt(2) * np.sin(20 * x[:, 1])
    )
    assert found.explained == pytest.approx(0.5, abs=0.05)
    np.testing.assert_allclose(found.total_order, [0.5, 0], atol=0.05)
