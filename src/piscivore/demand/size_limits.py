"""How a minimum length changes a fishery's mortality.

References
----------
Dobiesz (2003), App. C, Tables C.13-C.16.
"""

import numpy as np
from scipy.special import ndtr

from piscivore.numerics.arrays import Array


def legal_share(limit: Array, mean: Array, deviation: Array) -> Array:
    """Share of an age group, whose lengths are normal, that is at least as long as the limit."""
    share: Array = ndtr((mean - limit) / np.maximum(deviation, 1e-12))
    return np.where(limit > 0, share, 1.0)


def released_deaths(legal: Array, hooking_mortality: Array) -> Array:
    """Share of the fish caught that are too short to keep, and die after their release."""
    return (1 - legal) * hooking_mortality
