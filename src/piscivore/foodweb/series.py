"""Gathers a run's monthly series into the one table that the kernel reads."""

import numpy as np

from piscivore.foodweb.conditions import Conditions, Driver, Lever
from piscivore.foodweb.layout import ONES, UNFORCED, VALUE
from piscivore.numerics.arrays import Array, Indices, Records

# These replace a quantity. The others multiply one.
_REPLACING = (
    *(Driver.BIOMASS, Driver.FISHING_MORTALITY, Driver.TOTAL_MORTALITY, Driver.CATCH),
    Driver.HATCHERY,
)


class Series:
    """Hands out a column for each series. Row 0 holds what applies to the balanced web."""

    def __init__(self, conditions: Conditions) -> None:
        self.forcing, self.months = conditions.forcing, conditions.months
        self.columns = [np.full(self.months + 1, 1.0), np.full(self.months + 1, -1.0)]

    def values(self, lever: Lever, default: float) -> Array:
        given = self.forcing.get(lever, np.full(self.months, np.nan))
        return np.append(default, np.where(np.isnan(given), default, given))

    def added(self, values: Array) -> int:
        self.columns.append(values)
        return len(self.columns) - 1

    def column(self, lever: Lever) -> int:
        replaces = lever.driver in _REPLACING
        if lever not in self.forcing:
            return UNFORCED if replaces else ONES
        return self.added(self.values(lever, -1.0 if replaces else 1.0))

    def for_each(self, driver: Driver, count: int) -> Indices:
        """The driver's column for each of the groups, fleets or species."""
        found = np.full(count, UNFORCED if driver in _REPLACING else ONES)
        for lever in self.forcing:
            if lever.driver is driver:
                found[lever.target] = self.column(lever)
        return found

    def table(self) -> Records:
        return np.column_stack(self.columns).view(VALUE)
