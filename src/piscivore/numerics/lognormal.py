"""The lognormal distribution in terms of a coefficient of variation."""

import numpy as np
from numpy.typing import ArrayLike

from piscivore.numerics.arrays import Array, array_namespace


def log_variance(cv: ArrayLike) -> Array:
    """The variance of ln X, ln(1 + cv²), for a lognormal X whose sd / mean is `cv`.

    The median of X is its mean times exp(-variance / 2).
    """
    variance: Array = np.log1p(np.square(cv))
    return variance


def log_sd_from_cv(cv: float) -> float:
    """The standard deviation of ln X."""
    return float(np.sqrt(log_variance(cv)))


def lognormal_factor(log_sd: Array | float, deviate: Array) -> Array:
    """A factor with a mean of 1, exp(σ z - σ²/2), for a standard normal deviate z."""
    factor: Array = array_namespace(deviate).exp(log_sd * deviate - log_sd**2 / 2)
    return factor
