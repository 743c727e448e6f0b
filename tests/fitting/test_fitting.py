"""The machinery on densities whose answers are known exactly."""

import numpy as np
import pytest
from scipy import stats

from piscivore.fitting.mode import find_mode
from piscivore.fitting.multistart import best_nearby
from piscivore.fitting.objective import Objective
from piscivore.fitting.parameters import Parameter, ParameterBounds
from piscivore.fitting.refits import identified_values, mohns_rho, profile_spaces
from piscivore.fitting.sampling import mixing, sample
from piscivore.numerics.jax_setup import jnp

MEAN, COVARIANCE = np.array([1.0, -2.0]), np.array([[0.04, 0.27], [0.27, 2.25]])
NORMAL = Objective.of(lambda x, mean: (x - mean) @ np.linalg.inv(COVARIANCE) @ (x - mean) / 2, MEAN)


def space(*limits):
    return ParameterBounds.of(
        [Parameter(f"p{at}", *each, logged=False) for at, each in enumerate(limits)]
    )


WIDE = space((8, -20, 20), (8, -20, 20))


def test_mode_and_covariance_of_a_normal_density():
    mode = find_mode(NORMAL, WIDE)
    assert mode.converged
    np.testing.assert_allclose(mode.point, MEAN, atol=2e-3)  # the search's tolerance
    np.testing.assert_allclose(mode.covariance, COVARIANCE, rtol=1e-6)
    np.testing.assert_allclose(mode.errors_of(lambda x: x[:1] + x[1:]), np.sqrt(COVARIANCE.sum()))


def test_a_parameter_on_a_bound_has_no_error_and_the_other_is_conditional():
    mode = find_mode(NORMAL, space((0, -20, 0.8), (8, -20, 20)))
    assert mode.converged
    assert mode.on_bound.tolist() == [True, False]
    assert mode.point[1] == pytest.approx(-2 - 0.2 * 0.27 / 0.04, abs=2e-3)
    np.testing.assert_allclose(mode.errors, [np.nan, np.sqrt(2.25 - 0.27**2 / 0.04)])


@pytest.mark.parametrize("upper", [20, 0.5])
def test_a_ridge_is_named_even_where_it_ends_on_a_bound(upper):
    ridge = Objective.of(lambda x, _: (x[0] + x[1] - 3) ** 2 + (x[2] - 1) ** 2, None)
    mode = find_mode(ridge, space((0, -20, upper), (0, -20, 20), (0, -20, 20)))
    assert mode.stationary
    assert not mode.converged
    assert mode.unidentified[1:].tolist() == [True, False]
    assert np.isnan(mode.errors).all()
    np.testing.assert_allclose(identified_values(mode, np.exp)[2], np.e, rtol=2e-3)


def test_what_the_data_leave_open_has_no_value():
    mode = find_mode(Objective.of(lambda x, _: x[0] ** 2, None), WIDE)
    np.testing.assert_allclose(identified_values(mode, np.exp), [1, np.nan], rtol=2e-3)


def test_a_slope_that_fades_ends_on_its_bound():
    mode = find_mode(Objective.of(lambda x, _: jnp.exp(x[0]) + x[1] ** 2, None), WIDE)
    assert mode.converged
    assert mode.point[0] == -20


def test_the_search_works_its_way_round_an_overflow():
    cliff = Objective.of(lambda x, _: jnp.sqrt(x[0] - 7.2) * 0 + ((x - 7.3) ** 2).sum() * 50, None)
    np.testing.assert_allclose(find_mode(cliff, WIDE).point, 7.3, atol=2e-3)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, _: jnp.log(-x).sum(),
        lambda x, _: abs(x - 0.1).sum() + x.sum() / 2 + jnp.sqrt(x[0] - 1) * 0,
    ],
)
def test_a_density_without_a_smooth_mode_does_not_converge(function):
    assert not find_mode(Objective.of(function, None), WIDE).converged


def test_the_profile_of_a_normal_density_is_its_marginal_parabola():
    held = [find_mode(NORMAL, each) for each in profile_spaces(find_mode(NORMAL, WIDE), 1)]
    values = np.array([each.point[1] for each in held])
    assert np.ptp(values) == pytest.approx(6 * 1.5)
    np.testing.assert_allclose([e.value for e in held], (values + 2) ** 2 / 4.5, atol=1e-5)


def test_mohns_rho_by_hand():
    estimates = np.array([[10, 10, 20, 5], [0, 0, 30, 0], [0, 9, 0, 0]], float)
    assert mohns_rho(estimates) == pytest.approx((0.5 - 0.1) / 2)


@pytest.mark.slow
def test_draws_follow_a_truncated_normal_for_any_number_of_workers():
    objective = Objective.of(lambda x, _: ((x - 1) ** 2).sum() / 2, None)
    mode = find_mode(objective, space((0, -9, 0.5), (3, 3, 3), (0, -9, 9)))
    one, two = (
        sample(objective, mode, chains=2, warmup=200, draws=draws, seed=4, workers=workers).points
        for workers, draws in ((1, 2010), (2, 50))
    )
    # Chains that part never meet again, so a difference would show in the first draws.
    np.testing.assert_array_equal(one[:, :50], two)
    assert one.shape == (2, 2010, 3)
    r_hat, size = mixing(one)
    assert (one[..., 1] == 3).all()
    assert np.isnan(r_hat[1])
    for at, exact in ((0, stats.truncnorm(-10, -0.5, 1)), (2, stats.norm(1))):
        assert r_hat[at] < 1.01
        error = exact.std() / np.sqrt(size[at])
        assert one[..., at].mean() == pytest.approx(exact.mean(), abs=4 * error)
        assert one[..., at].std() == pytest.approx(exact.std(), abs=4 * error)


@pytest.mark.slow
def test_a_better_mode_is_found_and_both_are_sampled_by_their_weight():
    def mixture(x, _):
        peaks = jnp.array([-((x[0] / 0.5) ** 2), -(((x[0] - 2) / 0.3) ** 2)]) / 2
        return x[1] ** 2 / 2 - jnp.log(jnp.exp(peaks) @ jnp.array([0.3 / 0.5, 0.7 / 0.3]) + 1e-300)

    objective = Objective.of(mixture, None)
    first = find_mode(objective, space((-0.2, -9, 9), (1, -9, 9)))
    best, _ = best_nearby(objective, first, np.random.default_rng(0))
    assert [first.point[0], best.point[0]] == pytest.approx([0, 2], abs=0.01)
    points = sample(objective, first, chains=2, warmup=200, draws=1500, seed=0).points
    # Four standard errors of a share from 1,000 effective draws.
    assert (points[..., 0] > 1.2).mean() == pytest.approx(0.7, abs=0.06)


def test_chains_that_differ_in_spread_alone_are_caught():
    draws = np.random.default_rng(0).normal(size=(2, 1000, 1))
    assert mixing(draws)[0] < 1.01
    assert mixing(draws * np.array([1, 4])[:, None, None])[0] > 1.1
