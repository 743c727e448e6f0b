"""The shared equations against integrals, closed forms and counts by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad, solve_ivp

from piscivore import population
from piscivore.population.ages import advance_ages, stable_age_distribution
from piscivore.population.growth import end_of_year_weight, von_bertalanffy_step
from piscivore.population.mortality import mean_survival


@pytest.mark.parametrize("fishing, natural, years", [(0.3, 0.2, 1), (2, 0, 0.25), (0, 0, 1)])
def test_baranovs_catch_is_the_integral_of_fishing_deaths(fishing, natural, years):
    caught = quad(lambda t: fishing * 1000 * np.exp(-(fishing + natural) * t), 0, years)[0]
    assert population.baranov_catch(1000, fishing, natural, years) == pytest.approx(caught, 1e-12)


@pytest.mark.parametrize("growth, mortality, years", [(0.5, 0.2, 1), (0.4, 0.4, 2), (-0.1, 0, 0.5)])
def test_gross_production_is_the_integral_of_growth(growth, mortality, years):
    built = quad(lambda t: growth * 50 * np.exp((growth - mortality) * t), 0, years)[0]
    assert population.gross_production(50, growth, mortality, years) == pytest.approx(built, 1e-12)


def test_von_bertalanffys_curve_solves_its_equation_and_its_step_follows_it():
    ages = np.arange(1.0, 12)
    solved = solve_ivp(lambda t, y: 0.3 * (600 - y), (-0.5, 11), [0], t_eval=ages, rtol=1e-10).y[0]
    lengths = population.von_bertalanffy(ages, 600, 0.3, -0.5)
    assert_allclose(lengths, solved, rtol=1e-7)  # the solver's error
    assert_allclose(von_bertalanffy_step(lengths[:-1], 600.0, np.array(0.3)), lengths[1:])
    assert population.von_bertalanffy(0, 600, 0.3, t0_yr=0.4) == 0


def test_length_and_weight_invert_each_other_even_for_whole_numbers():
    weights = population.weight_from_length(np.array([100, 2000], np.int32), 1e-5, np.int32(3))
    assert_allclose(weights, [10, 80_000])
    assert_allclose(population.length_from_weight(weights, 1e-5, 3), [100, 2000])


@pytest.mark.parametrize(
    "equation",
    [
        lambda x: population.von_bertalanffy(x, 600, 0.3),
        lambda x: population.weight_from_length(x, 1e-5, 3),
        lambda x: population.length_from_weight(x, 1e-5, 3),
        lambda x: population.baranov_catch(100, x, 0.2),
        lambda x: population.gross_production(100, 0.3, x),
    ],
)
def test_a_series_keeps_its_index_and_its_gaps(equation):
    given = pd.Series([1.0, np.nan, 3.0], index=["a", "b", "c"])
    pd.testing.assert_series_equal(equation(given), pd.Series(equation(list(given)), given.index))
    assert equation(given).isna().tolist() == [False, True, False]


def test_ages_advance_for_one_population_or_several_along_any_axis():
    survivors = np.array([10.0, 5, 2, 7, 3])
    assert_array_equal(advance_ages(survivors, False), [0, 10, 5, 2, 7])
    assert_array_equal(advance_ages(survivors, True), [0, 10, 5, 2, 10])
    youngest, plus = np.array([1, 0, 0, 1, 0], bool), np.array([0, 0, 1, 0, 0], bool)
    assert_array_equal(advance_ages(survivors, plus, youngest), [0, 10, 7, 0, 7])
    across = advance_ages(survivors[:, None] * [1, 2], plus[:, None], youngest[:, None], axis=0)
    assert_array_equal(across[:, 1], [0, 20, 14, 0, 14])
    assert_array_equal(advance_ages(np.array([4.0]), True), [4])


def test_the_stable_ages_with_a_plus_group_add_to_the_geometric_series():
    assert stable_age_distribution(np.full(4, 0.6), True).sum() == pytest.approx(1 / 0.4)


def test_the_end_of_year_weight_follows_the_cohort_or_the_year():
    weights = np.array([[1.0, 2, 4], [1.5, 3, np.nan]])
    assert_array_equal(end_of_year_weight(weights)[0], [3, 4, 4])
    assert_array_equal(end_of_year_weight(weights, follow_cohort=False)[0], [2, 4, 4])
    assert_array_equal(end_of_year_weight(weights, fill_gaps=False)[0], [3, np.nan, np.nan])


def test_mean_survival_is_the_same_in_jax_and_has_a_gradient_at_zero():
    import jax

    rates = np.array([-0.5, 0, 1e-12, 9e-6, 2e-5, 0.3, 50])
    with jax.enable_x64(True):
        assert_allclose(mean_survival(jax.numpy.asarray(rates)), mean_survival(rates), rtol=1e-14)
        assert jax.grad(mean_survival)(0.0) == -0.5


def test_ages_may_be_categories():
    lengths = population.von_bertalanffy(pd.Series([1, 3], dtype="category"), 650, 0.25)
    assert_allclose(lengths, 650 * (1 - np.exp([-0.25, -0.75])))
