"""Compares fitted models by their objectives, which are negative log-likelihoods."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from piscivore.numerics.arrays import Array


class Ratio(NamedTuple):
    df: int
    chi_squared: float
    p_value: float


def akaike(objective: float, parameters: int) -> float:
    """Akaike's information criterion, AIC."""
    return 2 * (objective + parameters)


def linear_model_objective(design: Array, observed: Array, least_variance: float) -> float:
    """The negative log-likelihood of a least-squares fit with normal errors, as a null model.

    The variance is estimated too, but not below `least_variance`.
    """
    residuals = observed - design @ np.linalg.lstsq(design, observed)[0]
    squares, count = (residuals**2).sum(), len(observed)
    variance = max(squares / count, least_variance)
    return float(count * np.log(2 * np.pi * variance) + squares / variance) / 2


def likelihood_ratio(reduced: float, full: float, df: int) -> Ratio:
    """The test of a model against one that holds it and has `df` more parameters."""
    chi_squared = max(2 * (reduced - full), 0.0)
    return Ratio(df, chi_squared, float(chdtrc(df, chi_squared)))
