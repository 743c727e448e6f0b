"""What the models of length and of weight share.

Their arrays are by [case, year, direction], with one element along an axis that does not apply, and
by age before that. A name that begins with `d_` is a derivative along the directions, and one that
begins with `by_` is the derivative of the likelihood by that quantity.
"""

import numpy as np

from piscivore.numerics.arrays import Array, Mask

Values = dict[str, Array]  # each parameter on the natural scale


def spread(values: Values, name: str) -> Array:
    return np.sqrt(values[f"variance:{name}"])


def walk(steps: Array) -> Array:
    """A random walk from zero, one year longer than its steps."""
    return np.concatenate([0 * steps[..., :1, :], steps], axis=-2).cumsum(axis=-2)


def walk_back(slopes: Array) -> Array:
    """Derivatives by a walk's steps, from those by its values."""
    return np.cumsum(slopes[..., :0:-1, :], axis=-2)[..., ::-1, :]


def by_age(cells: Array | Mask) -> Array:
    """Samples' [year, age] as [age, case, year, direction]."""
    return np.asarray(cells.T[:, None, :, None], float)


def normal(misses: Array, variance: Array, seen: Array) -> Array:
    """The negative log-density of each case."""
    cells = seen * (np.log(2 * np.pi * variance) + misses**2 / variance)
    total: Array = cells.sum(axis=(0, 2, 3)) / 2
    return total
