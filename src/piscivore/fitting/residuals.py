"""Residuals of shares, on the scale of a standard normal deviate."""

import numpy as np
from scipy.special import betainc, betaincc, ndtri, rel_entr

from piscivore.numerics.arrays import Array


def beta_quantile_residual(observed: Array, fitted: Array, precision: Array | float) -> Array:
    """The normal deviate that is as extreme as a share is in its skewed beta distribution.

    That is the distribution of one share of a Dirichlet distribution with this precision.
    """
    shapes = precision * np.maximum([fitted, 1 - fitted], 1e-300)
    below, above = betainc(*shapes, observed), betaincc(*shapes, observed)
    tail = np.maximum(np.minimum(below, above), 1e-300)
    residual: Array = np.sign(above - below) * ndtri(tail)
    return residual


def binomial_deviance_residual(observed: Array, fitted: Array, sample_size: Array | float) -> Array:
    """The signed root of a share's deviance.

    Pearson's residual would make one fish of a rare age an outlier.
    """
    rest = rel_entr(np.maximum(1 - observed, 0), np.maximum(1 - fitted, 1e-15))
    deviance = 2 * sample_size * (rel_entr(observed, fitted) + rest)
    residual: Array = np.sign(observed - fitted) * np.sqrt(np.maximum(deviance, 0))
    return residual
