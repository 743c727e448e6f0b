"""The parameters: their order in a point, their names, and their default starts and bounds."""

from typing import Any, NamedTuple

import numpy as np

from piscivore.assessment.catch_at_age.stock import CatchObservations, FishedStock
from piscivore.fitting.parameters import Parameter

_INTENSITY = (0.3, 1e-4, 10.0)  # start, lower and upper bound, as for all below
_VULNERABILITY = (0.3, 1e-5, 10.0)
_AGE_EFFECT = (1.0, 1e-3, 100.0)
_YEAR_EFFECT = (0.05, float(np.exp(-10)), 10.0)  # [1/yr]
_ODDS = (0.5, 1e-4, 1e3)
_SLOPE = (1.0, 0.0, 30.0)


class CatchAtAgeParameters(NamedTuple):
    """Each is a vector. All but the last are logged."""

    catchability: Any
    vulnerability: Any
    fishing_intensity: Any
    age_effect: Any
    year_effect: Any
    maturity_odds: Any  # at the age's mean weight
    maturity_slope: Any  # the rise in log-odds from that weight to twice as much


def _labels(stock: FishedStock) -> CatchAtAgeParameters:
    curves = stock.ages[stock.maturity.has_curve]
    return CatchAtAgeParameters(
        [""],
        stock.ages[stock.partly_fished],
        stock.years[stock.fished],
        stock.ages[stock.effect_ages],
        stock.years[stock.effect_years],
        curves,
        curves,
    )


def split_point(point: Any, stock: FishedStock) -> CatchAtAgeParameters:
    """Along the last axis."""
    ends = np.cumsum([0, *map(len, _labels(stock))])
    return CatchAtAgeParameters(
        *(point[..., ends[at] : ends[at + 1]] for at in range(len(ends) - 1))
    )


def parameters_of(stock: FishedStock, observed: CatchObservations) -> list[Parameter]:
    catchability = tuple(np.divide(_INTENSITY, np.exp(observed.effort.mean())).tolist())
    defaults = (catchability, _VULNERABILITY, _INTENSITY, _AGE_EFFECT, _YEAR_EFFECT, _ODDS, _SLOPE)
    # A weight that never changes says nothing of the slope.
    level = stock.ages[np.abs(stock.maturity.excess_weight).max(axis=0) < 1e-9]
    found = []
    for name, labels, limits in zip(
        CatchAtAgeParameters._fields, _labels(stock), defaults, strict=True
    ):
        is_slope = limits is _SLOPE
        for label in labels:
            start, lower, upper = (0.0, 0.0, 0.0) if is_slope and label in level else limits
            found.append(
                Parameter(f"{name}:{label}".rstrip(":"), start, lower, upper, not is_slope)
            )
    return found
