"""Gathers a run's monthly series into the one table that the kernel reads."""

import numpy as np

from piscivore.foodweb.conditions import Driver, ForcingTarget, RunConditions
from piscivore.foodweb.layout import ONES, UNFORCED, VALUE
from piscivore.numerics.arrays import Array, Indices, Records

# These replace a quantity. The others multiply one.
_REPLACING = (
    *(Driver.BIOMASS, Driver.FISHING_MORTALITY, Driver.TOTAL_MORTALITY, Driver.CATCH),
    Driver.HATCHERY,
)


class ForcingColumns:
    """Hands out a column for each series. Row 0 holds what applies to the balanced web."""

    def __init__(self, conditions: RunConditions) -> None:
        self.forcing, self.months = conditions.forcing, conditions.months
        self.columns = [np.full(self.months + 1, 1.0), np.full(self.months + 1, -1.0)]

    def values(self, target: ForcingTarget, default: float) -> Array:
        values = np.full(self.months + 1, default)
        if (given := self.forcing.get(target)) is not None:
            np.copyto(values[1:], given, where=~np.isnan(given))
        return values

    def add_column(self, values: Array) -> int:
        self.columns.append(values)
        return len(self.columns) - 1

    def column(self, target: ForcingTarget) -> int:
        replaces = target.driver in _REPLACING
        if target not in self.forcing:
            return UNFORCED if replaces else ONES
        return self.add_column(self.values(target, -1.0 if replaces else 1.0))

    def for_each(self, driver: Driver, count: int) -> Indices:
        """The driver's column for each of the groups, fleets or species."""
        columns = np.full(count, UNFORCED if driver in _REPLACING else ONES)
        for target in self.forcing:
            if target.driver is driver and target.prey < 0:
                columns[target.position] = self.column(target)
        return columns

    def by_catch(self, effort: Indices, groups: int) -> Indices:
        """The column of effort by [fleet, group], given that of each fleet."""
        columns = np.repeat(effort[:, None], groups, axis=1)
        for target in self.forcing:
            if target.driver is Driver.EFFORT and target.prey >= 0:
                both = self.values(target, 1.0) * self.columns[effort[target.position]]
                columns[target.position, target.prey] = self.add_column(both)
        return columns

    def table(self) -> Records:
        return np.column_stack(self.columns).view(VALUE)
