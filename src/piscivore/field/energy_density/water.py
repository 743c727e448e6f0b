"""Energy density as a straight line on water content, for species in nested groups.

References
----------
Dobiesz (2003), ch. 2, Tables 2.3-2.5.
"""

from dataclasses import dataclass

import numpy as np

from piscivore.field.linear import Estimate, Fit, indicators, least_squares
from piscivore.numerics.arrays import Array, Indices


@dataclass(frozen=True)
class Grouping:
    """By species, which share an intercept and which a slope. Groups are numbered from 0."""

    intercepts: Indices
    slopes: Indices

    def _rows(self, intercept: float, slope: float) -> Array:
        return np.hstack([intercept * indicators(self.intercepts), slope * indicators(self.slopes)])

    def fit(self, species: Indices, water: Array, energy: Array) -> Fit:
        """From fish whose water [%] and energy density [J/g wet] were both measured."""
        design = self._rows(1, 0)[species] + self._rows(0, 1)[species] * water[:, None]
        return least_squares(design, energy)

    def lines(self, fit: Fit) -> tuple[Estimate, Estimate]:
        """Each species' intercept [J/g] and slope [J/g for each 1% of water]."""
        return fit.estimate(self._rows(1, 0)), fit.estimate(self._rows(0, 1))

    def refines(self, other: "Grouping") -> bool:
        """Whether each of its groups lies within one group of `other`."""
        return all(
            len(set(zip(own, theirs, strict=True))) == len(set(own))
            for own, theirs in ((self.intercepts, other.intercepts), (self.slopes, other.slopes))
        )
