"""Energy density as a straight line on water content, for species in nested groups.

References
----------
Dobiesz (2003), ch. 2, Tables 2.3-2.5.
"""

from dataclasses import dataclass

import numpy as np

from piscivore.field.linear import Estimate, LinearFit, indicator_columns, least_squares
from piscivore.numerics.arrays import Array, Indices


def energy_density_from_water(water_percent: Array, intercept: float, slope: float) -> Array:
    """Energy density [J/g wet], from an intercept [J/g] and a slope [J/g for each 1% of water]."""
    return intercept + slope * water_percent


@dataclass(frozen=True)
class SpeciesGrouping:
    """By species, which share an intercept and which a slope. Groups are numbered from 0."""

    intercepts: Indices
    slopes: Indices

    def _rows(self, intercept: float, slope: float) -> Array:
        return np.hstack(
            [intercept * indicator_columns(self.intercepts), slope * indicator_columns(self.slopes)]
        )

    def fit(self, species: Indices, water: Array, energy: Array) -> LinearFit:
        """From fish whose water [%] and energy density [J/g wet] were both measured."""
        design = self._rows(1, 0)[species] + self._rows(0, 1)[species] * water[:, None]
        return least_squares(design, energy)

    def lines(self, fit: LinearFit) -> tuple[Estimate, Estimate]:
        """Each species' intercept [J/g] and slope [J/g for each 1% of water]."""
        return fit.estimate(self._rows(1, 0)), fit.estimate(self._rows(0, 1))

    def refines(self, other: "SpeciesGrouping") -> bool:
        """Whether each of its groups lies within one group of `other`."""
        return all(
            len(set(zip(fine, coarse, strict=True))) == len(set(fine))
            for fine, coarse in ((self.intercepts, other.intercepts), (self.slopes, other.slopes))
        )
