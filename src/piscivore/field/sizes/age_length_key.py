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


def expansion(aged_bins: Indices, bins: Indices, counts: Array) -> Array:
    """The share of the length sample, `counts` in `bins`, that each aged fish stands for."""
    found, own, aged = np.unique(aged_bins, return_inverse=True, return_counts=True)
    measured = np.array([counts[bins == each].sum() for each in found])
    shares: Array = (measured / counts.sum() / aged)[own]
    return shares


def mean_size(size: Array, bins: Indices, shares: Array) -> float:
    """The mean for fish of one age: each bin's mean, weighted by the share that its fish stand for.

    A fish without a size (NaN) counts at its bin's mean. A bin in which none has one is left out.
    """
    own, known = np.unique(bins, return_inverse=True)[1], np.isfinite(size)
    sized = np.bincount(own, known)
    means = np.bincount(own, np.where(known, size, 0)) / np.maximum(sized, 1)
    weights = np.bincount(own, shares) * (sized > 0)
    return float(weights @ means / weights.sum()) if weights.any() else math.nan
