"""How far a run is from observed series, measured as Ecosim does."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from piscivore.foodweb.dynamics import WebHistory
from piscivore.numerics.arrays import Array, Indices

# A yearly value is compared with the state at the start of this month.
MID_YEAR = 6


class ObservedQuantity(Enum):
    BIOMASS = "biomass"
    CATCH = "catch"
    FISHING_MORTALITY = "fishing_mortality"
    TOTAL_MORTALITY = "total_mortality"


@dataclass(frozen=True)
class ObservedSeries:
    """Positive values, each for the moment at which `months` have passed.

    A `relative` series is in any unit: its scale is fitted.
    """

    name: str
    group: int
    measure: ObservedQuantity
    relative: bool
    weight: float
    months: Indices
    values: Array


@dataclass(frozen=True)
class Misfit:
    scale: float  # observed over predicted
    residuals: Array  # of the logarithms, times the root of the weight

    @property
    def sum_of_squares(self) -> float:
        return float(self.residuals @ self.residuals)


def predicted_series(history: WebHistory, measure: ObservedQuantity, group: int) -> Array:
    """The measure at the start and at the end of each month."""
    if measure is ObservedQuantity.BIOMASS:
        return history.biomass[:, group]
    if measure is ObservedQuantity.TOTAL_MORTALITY:
        return history.mortality[:, group]
    fishing = history.fishing[:, group]
    return fishing * history.biomass[:, group] if measure is ObservedQuantity.CATCH else fishing


def misfit(history: WebHistory, series: ObservedSeries) -> Misfit:
    """A value counts for nothing where the run has none: no fishing, or no such group yet."""
    expected = predicted_series(history, series.measure, series.group)[series.months]
    comparable = expected > 0
    errors = np.log(series.values[comparable] / expected[comparable])
    offset = errors.mean() if series.relative and comparable.any() else 0.0
    residuals = np.zeros(len(expected))
    residuals[comparable] = np.sqrt(series.weight) * (errors - offset)
    return Misfit(float(np.exp(offset)), residuals)
