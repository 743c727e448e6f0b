"""The lognormal distribution in terms of a coefficient of variation."""

import numpy as np
from numpy.typing import ArrayLike

from piscivore.numerics.arrays import Array


def log_variance(cv: ArrayLike) -> Array:
    """The variance of ln X, ln(1 + cv²), for a lognormal X whose sd / mean is `cv`.

    The median of X is its mean times exp(-variance / 2).
    """
    variance: Array = np.log1p(np.square(cv))
    return variance
