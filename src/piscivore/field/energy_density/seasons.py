"""Fills the unsampled months of a seasonal series from another lake's."""

import math

import numpy as np

from piscivore.numerics.arrays import Array


def filled_by_ratio(own: Array, other: Array) -> tuple[Array, float]:
    """`own` with its NaNs taken from `other` times a ratio, and that ratio.

    It is the ratio of the two series' means over the months that both have; NaN if there are none.

    References
    ----------
    Dobiesz (2003), App. B.
    """
    both = np.isfinite(own) & np.isfinite(other)
    ratio = float(own[both].sum() / other[both].sum()) if both.any() else math.nan
    return np.where(np.isnan(own), ratio * other, own), ratio
