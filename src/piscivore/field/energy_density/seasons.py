"""Energy density by month, with unsampled months filled from another lake's series."""

import math

import numpy as np

from piscivore.numerics.arrays import Array, Indices


def monthly_means(months: Array, energy: Array) -> tuple[Array, Indices]:
    """The plain mean of each of the twelve months, or NaN, and its number of fish.

    `months` counts from 0, and is NaN for a fish without a date.
    """
    in_month = months == np.arange(12)[:, None]
    counts = in_month.sum(axis=1)
    return np.where(counts > 0, in_month @ energy / np.maximum(counts, 1), np.nan), counts


def fill_by_ratio(sampled: Array, other_lake: Array) -> tuple[Array, float]:
    """`sampled` with its NaNs taken from `other_lake` times a ratio, and that ratio.

    It is the ratio of the two series' means over the months that both have; NaN if there are none.

    References
    ----------
    Dobiesz (2003), App. B.
    """
    both = np.isfinite(sampled) & np.isfinite(other_lake)
    ratio = float(sampled[both].sum() / other_lake[both].sum()) if both.any() else math.nan
    return np.where(np.isnan(sampled), ratio * other_lake, sampled), ratio
