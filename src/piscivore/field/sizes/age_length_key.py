"""Mean size at age, where fish were picked for ageing by their length.

References
----------
Szalai (2003), ch. 1, eq. 1.
"""

import math

import numpy as np

from piscivore.numerics.arrays import Array, Indices


def length_bins(length: Array, width: float) -> Indices:
    """A length on a boundary belongs to the bin above, even after a change of unit."""
    return np.floor(length / width + 1e-9).astype(int)


def expansion_factors(aged_bins: Indices, bins: Indices, counts: Array) -> Array:
    """The share of the length sample, `counts` in `bins`, that each aged fish stands for."""
    distinct_bins, bin_of_fish, aged_in_bin = np.unique(
        aged_bins, return_inverse=True, return_counts=True
    )
    measured_in_bin = np.array([counts[bins == length_bin].sum() for length_bin in distinct_bins])
    shares: Array = (measured_in_bin / counts.sum() / aged_in_bin)[bin_of_fish]
    return shares


def stratified_mean_size(size: Array, bins: Indices, shares: Array) -> float:
    """The mean for fish of one age: each bin's mean, weighted by the share that its fish stand for.

    A fish without a size (NaN) counts at its bin's mean. A bin in which none has one is left out.
    """
    bin_of_fish, has_size = np.unique(bins, return_inverse=True)[1], np.isfinite(size)
    sized_in_bin = np.bincount(bin_of_fish, has_size)
    means = np.bincount(bin_of_fish, np.where(has_size, size, 0)) / np.maximum(sized_in_bin, 1)
    weights = np.bincount(bin_of_fish, shares) * (sized_in_bin > 0)
    return float(weights @ means / weights.sum()) if weights.any() else math.nan
