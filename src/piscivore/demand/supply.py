"""How much prey there is, and what share of it is eaten."""

import numpy as np

from piscivore.numerics.arrays import Array


def supply_range(estimates: Array) -> Array:
    """The lowest, mean and highest of several estimates of one prey population.

    A survey that caught none missed the prey, so it counts in the mean but is not the lowest.

    References
    ----------
    Jovanovic (2013), Table 9.
    """
    mean, found = estimates.mean(), estimates[estimates > 0]
    return np.array([found.min(initial=mean), mean, estimates.max()])


def ratio(part: Array, whole: Array) -> Array:
    """Never clipped at 1, and NaN where the whole is nothing."""
    found: Array = np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=whole > 0)
    return found
