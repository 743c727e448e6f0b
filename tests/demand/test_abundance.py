import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from piscivore.demand.abundance import numbers_from_harvest
from piscivore.demand.seasonal_consumption import share_alive
from piscivore.demand.supply import supply_range

shares = st.floats(0.01, 0.45)


@given(shares, shares, st.integers(0, 4), st.integers(1, 12))
def test_numbers_give_back_the_harvest_and_follow_survival(exploitation, natural, young, fished):
    numbers = numbers_from_harvest(1000, exploitation, natural, np.arange(-young, fished))
    assert numbers[young:].sum() * exploitation == pytest.approx(1000)
    expected = [1 - natural] * young + [1 - natural - exploitation] * (fished - 1)
    assert numbers[1:] / numbers[:-1] == pytest.approx(expected)


@pytest.mark.parametrize("survival", [1.0, 0.6, 0.01])
def test_the_share_alive_is_each_days_integral(survival):
    expected = [quad(lambda t: survival ** (t / 20), day, day + 1)[0] for day in range(10)]
    assert share_alive(np.array([survival]), 10, 20)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("estimates", "expected"),
    [
        ([4, 2, 9], [2, 5, 9]),
        ([0, 1, 8], [1, 3, 8]),
        ([0, 0, 9], [3, 3, 9]),  # the minimum is never above the mean
        ([0, 0], [0, 0, 0]),
    ],
)
def test_an_empty_survey_is_not_the_minimum_supply(estimates, expected):
    assert supply_range(np.array(estimates, float)).tolist() == expected
