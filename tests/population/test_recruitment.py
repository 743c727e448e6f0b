import numpy as np
import pytest
from scipy import stats

from piscivore.population.recruitment import ricker_draws, ricker_fit

STOCK = np.linspace(1e9, 2e10, 20)
RECRUITS = STOCK * np.exp(1 - 1e-10 * STOCK + np.random.default_rng(0).normal(0, 0.5, 20))
LINE = stats.linregress(STOCK, np.log(RECRUITS / STOCK))


def test_the_fit_is_the_regression_of_log_recruits_per_spawner():
    curve, errors = ricker_fit(STOCK, RECRUITS)
    np.testing.assert_allclose(
        [curve.ln_alpha, curve.beta, errors.ln_alpha, errors.beta],
        [LINE.intercept, -LINE.slope, LINE.intercept_stderr, LINE.stderr],
    )


def test_draws_follow_the_regressions_exact_posterior():
    many = (np.tile(each, (20_000, 1)) for each in (STOCK, RECRUITS))
    draws = ricker_draws(*many, np.random.default_rng(1))
    variance = ricker_fit(STOCK, RECRUITS)[0].variance
    for values, exact in (
        (draws.ln_alpha, stats.t(18, LINE.intercept, LINE.intercept_stderr)),
        (draws.beta, stats.t(18, -LINE.slope, LINE.stderr)),
        (draws.variance, stats.invgamma(9, scale=9 * variance)),
    ):
        assert stats.kstest(values, exact.cdf).pvalue > 0.01
    expected = STOCK.mean() / np.sqrt((STOCK**2).mean())
    # Five standard errors of the correlation of 20,000 draws.
    assert np.corrcoef(draws.ln_alpha, draws.beta)[0, 1] == pytest.approx(expected, abs=0.01)
