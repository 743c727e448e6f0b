import numpy as np
import pytest
from scipy import stats

from piscivore.fitting.model_selection import linear_model_objective
from piscivore.fitting.residuals import beta_quantile_residual, binomial_deviance_residual

FITTED = np.array([0.1, 0.3, 0.8])


def test_a_quantile_residual_has_the_tail_of_the_beta_distribution():
    observed = np.array([0.02, 0.5, 0.8])
    expected = stats.norm.ppf(stats.beta.cdf(observed, 20 * FITTED, 20 * (1 - FITTED)))
    np.testing.assert_allclose(beta_quantile_residual(observed, FITTED, 20), expected)


def test_a_deviance_residual_is_the_signed_root_of_the_likelihood_ratio():
    counts = np.array([0, 10, 20])
    gain = stats.binom.logpmf(counts, 20, counts / 20) - stats.binom.logpmf(counts, 20, FITTED)
    expected = np.array([-1, 1, 1]) * np.sqrt(2 * gain)
    np.testing.assert_allclose(binomial_deviance_residual(counts / 20, FITTED, 20), expected)


@pytest.mark.parametrize("least_variance", [0.0, 9.0])
def test_the_null_model_of_a_mean_is_a_normal_density(least_variance):
    values = np.array([1.0, 2, 4, 5])
    expected = -stats.norm.logpdf(values, 3, max(2.5, least_variance) ** 0.5).sum()
    assert linear_model_objective(np.ones((4, 1)), values, least_variance) == pytest.approx(
        expected
    )
