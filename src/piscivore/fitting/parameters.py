"""Bounded parameters. A point is their values on the scale on which they are searched."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from piscivore.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Parameter:
    """On the natural scale, with finite bounds. Equal bounds fix it.

    A `logged` parameter is searched, and has a flat prior, on the log scale. Steps and
    tolerances suit logarithms, so any other should be in units that make it of order 1.
    """

    name: str
    start: float
    lower: float
    upper: float
    logged: bool = True


@dataclass(frozen=True)
class ParameterBounds:
    """Starts and bounds as points."""

    names: tuple[str, ...]
    logged: Mask
    start: Array
    lower: Array
    upper: Array

    @classmethod
    def of(cls, parameters: Sequence[Parameter]) -> "ParameterBounds":
        logged = np.array([each.logged for each in parameters])
        points = np.array([(each.start, each.lower, each.upper) for each in parameters], float)
        points[logged] = np.log(points[logged])
        return cls(tuple(each.name for each in parameters), logged, *points.T)

    @property
    def free(self) -> Mask:
        return self.lower < self.upper

    def natural(self, points: Array) -> Array:
        return np.where(self.logged, np.exp(np.where(self.logged, points, 0)), points)

    def named(self, chosen: Mask) -> list[str]:
        return [name for name, wanted in zip(self.names, chosen, strict=True) if wanted]

    def starting_at(self, point: Array) -> "ParameterBounds":
        return replace(self, start=np.clip(point, self.lower, self.upper))

    def holding(self, position: int, value: float) -> "ParameterBounds":
        """With one parameter fixed."""
        held = np.arange(len(self.names)) == position
        start, lower, upper = (
            np.where(held, value, each) for each in (self.start, self.lower, self.upper)
        )
        return replace(self, start=start, lower=lower, upper=upper)
