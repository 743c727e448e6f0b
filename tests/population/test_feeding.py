import numpy as np
import pytest

from piscivore.population import feeding

ATTACK, WEIGHT, MOST = np.array([[2.0, 0.5]]), np.array([0.01, 0.04]), np.array([6.0])


def eaten(numbers, type_two, search_rate=1.0):
    response = feeding.response(ATTACK, WEIGHT, MOST, np.array([type_two]))
    effort = feeding.saturation_factor(response, numbers, search_rate)
    return np.array(effort[:, None] * response.capture * numbers)[0]


def test_preference_peaks_at_the_optimum_and_falls_to_one_over_e():
    prey, overlap = np.array([100.0, 60.0, 140.0]), np.array([1, 1, 0.5])
    attack = feeding.relative_attack(np.array([400.0]), prey, overlap, 0.25, 0.01)
    np.testing.assert_allclose(attack, [[400, 400 / np.e, 200 / np.e]])


def test_type_two_is_half_saturated_where_it_meets_its_maximum():
    # 3 * (2 * 50 * 0.01 + 0.5 * 50 * 0.04) = 6 kg met in a year.
    assert eaten(np.array([50.0, 50.0]), True, 3.0) @ WEIGHT == pytest.approx(3)
    assert eaten(np.array([1e12, 1e12]), True) @ WEIGHT == pytest.approx(6)


@pytest.mark.parametrize("number", [1.0, 1e9])
def test_a_fixed_ration_is_divided_as_the_prey_are_met(number):
    np.testing.assert_allclose(eaten(np.full(2, number), False) * WEIGHT, [4.8, 1.2])


@pytest.mark.parametrize("type_two", [True, False])
def test_without_prey_nothing_is_eaten(type_two):
    assert eaten(np.zeros(2), type_two).tolist() == [0, 0]


def test_passes_approach_the_rate_that_agrees_with_its_own_mid_year_numbers():
    response = feeding.response(ATTACK, WEIGHT, MOST)
    start, predators = np.array([900.0, 400.0]), np.array([2.0])
    rate, middle = map(np.array, feeding.predation(response, predators, start, 0.2, 20))
    np.testing.assert_allclose(middle, start * np.exp(-(0.2 + rate) / 2))
    np.testing.assert_allclose(rate * middle, 2 * eaten(middle, True))


def test_a_tilt_favours_small_prey_and_never_makes_a_preference_negative():
    prey = np.array([20.0, 100.0, 300.0])
    attack = feeding.relative_attack(np.array([400.0]), prey, 1.0, 0.25, 0.03, 0.6)
    np.testing.assert_allclose(attack / 400, [[np.exp(-0.04 / 0.03) + 0.12, 1, 0]])


def test_predators_get_less_only_where_mortality_is_held_at_its_limit():
    unlimited = feeding.MOST_PREDATION * np.array([0, 0.5, 1, 4])
    assert feeding.predation_cap_factor(unlimited).tolist() == [1, 1, 1, 0.25]
