"""Lognormal factors with a mean of 1, for parameters and for errors of observation."""

import numpy as np

from piscivore.numerics.arrays import Array, array_namespace


def log_sd_from_cv(cv: float) -> float:
    """The standard deviation of the logarithm, sqrt(ln(1 + CV²))."""
    return float(np.sqrt(np.log1p(cv**2)))


def lognormal_factor(log_sd: Array | float, deviate: Array) -> Array:
    """exp(σ z - σ²/2), for a standard normal deviate z."""
    factor: Array = array_namespace(deviate).exp(log_sd * deviate - log_sd**2 / 2)
    return factor
