"""How much prey there is."""

import numpy as np

from piscivore.numerics.arrays import Array


def supply_range(estimates: Array) -> Array:
    """The lowest, mean and highest of several estimates of one prey population.

    A survey that caught none missed the prey, so it counts in the mean but is not the lowest.

    References
    ----------
    Jovanovic (2013), Table 9.
    """
    mean, positive = estimates.mean(), estimates[estimates > 0]
    return np.array([positive.min(initial=mean), mean, estimates.max()])
