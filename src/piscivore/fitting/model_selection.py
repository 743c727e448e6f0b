"""Compares fitted models by their objectives, which are negative log-likelihoods."""

from typing import NamedTuple

from scipy.special import chdtrc


class Ratio(NamedTuple):
    df: int
    chi_squared: float
    p_value: float


def akaike(objective: float, parameters: int) -> float:
    return 2 * (objective + parameters)


def likelihood_ratio(reduced: float, full: float, df: int) -> Ratio:
    """The test of a model against one that holds it and has `df` more parameters."""
    chi_squared = max(2 * (reduced - full), 0.0)
    return Ratio(df, chi_squared, float(chdtrc(df, chi_squared)))
