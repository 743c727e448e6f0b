"""Errors, utilities and values of information, against closed forms."""

import numpy as np
import pytest

from piscivore.stocking import decisions


def test_a_mean_and_its_error_leave_out_missing_trials():
    values = np.random.default_rng(1).normal(size=(2, 1000))
    values[1, 400:] = np.nan
    found = decisions.means(values)
    np.testing.assert_allclose(found.value, np.nanmean(values, axis=1))
    errors = np.nanstd(values, axis=1, ddof=1) / np.sqrt([1000, 400])
    np.testing.assert_allclose(found.error, errors, rtol=1e-3)


def test_equal_policies_are_told_apart_one_time_in_twenty():
    random = np.random.default_rng(1)
    values = random.normal(size=(2000, 1, 30)) * 10 + random.normal(size=(2000, 2, 30))
    share = np.mean([decisions.means(each).distinct[0, 1] for each in values])
    assert share == pytest.approx(0.05, abs=0.015)  # three standard errors


@pytest.mark.parametrize("aversion", [0, 0.5, 1, 2])
def test_a_lognormal_harvest_has_its_known_worth_and_an_honest_error(aversion):
    harvests = 1e6 * np.random.default_rng(1).lognormal(0, 0.5, (300, 1000))
    found = decisions.certainty_equivalents(harvests, aversion)
    assert found.value.mean() == pytest.approx(1e6 * np.exp((1 - aversion) / 8), rel=0.003)
    assert found.error.mean() == pytest.approx(found.value.std(), rel=0.12)


@pytest.mark.parametrize(("aversion", "worth"), [(0, 2), (0.5, 1), (1, 0), (2, 0)])
def test_no_harvest_in_some_trials_gives_no_nan(aversion, worth):
    found = decisions.certainty_equivalents(np.array([[0.0, 4.0], [0.0, 0.0]]), aversion)
    assert found.value.tolist() == [worth, 0]
    assert np.isfinite(found.error).all()


def test_the_value_of_information_has_its_closed_form():
    """A bet on a + b against nothing: knowing a is worth E max(a, 0), or its sd / sqrt(2 pi)."""
    a, b, idle = np.random.default_rng(1).normal(size=(3, 20_000)) * [[3], [4], [1]]
    outcomes = np.array([a + b, 0 * a])
    for known, sd in (([a], 3), ([b], 4), ([a, b], 5), ([idle], 0)):
        gain, error = decisions.value_of_information(known, outcomes)
        assert abs(gain - sd / np.sqrt(2 * np.pi)) <= 3 * error < 0.11
