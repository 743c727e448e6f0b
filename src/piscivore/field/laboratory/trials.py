"""Fits a species' maximum ration and respiration to laboratory trials.

The equations are those that the energetics model runs, so a fitted set means there what it meant
here. Errors are taken to be lognormal.

References
----------
Stewart et al. (1983), eq. 1-6.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import optimize

from piscivore.energetics.rates import consumption_temperature_factor, oxygen_demand
from piscivore.energetics.species import Species
from piscivore.field.linear import FTest, compare, least_squares
from piscivore.numerics.arrays import Array, Mask


class Trials(NamedTuple):
    weight: Array  # [g]
    temperature: Array  # [°C]
    speed: Array  # [cm/s]
    rate: Array  # food or oxygen [g/g/d]

    def take(self, rows: Mask) -> "Trials":
        return Trials(*(each[rows] for each in self))


Rate: TypeAlias = Callable[[Species, Trials], Array]


def maximum_ration(fish: Species, trials: Trials) -> Array:
    effect = consumption_temperature_factor(fish, trials.temperature)
    found: Array = fish.ration_scale * trials.weight**fish.ration_exponent * effect
    return found


def respiration(fish: Species, trials: Trials) -> Array:
    """At the trial's own speed, and without the multiplier for activity in the wild."""
    resting = oxygen_demand(replace(fish, activity=1.0), trials.temperature)
    swimming = np.exp(fish.swimming_cost * trials.speed)
    found: Array = resting * trials.weight**fish.respiration_exponent * swimming
    return found


@dataclass(frozen=True)
class RateFit:
    fish: Species
    se: dict[str, float]  # by field of Species
    undetermined: list[str]
    converged: bool
    curvature: FTest  # whether residuals bend with temperature


def fit_rate(rate: Rate, fish: Species, names: Sequence[str], trials: Trials) -> RateFit:
    """Least squares on the log scale, for these fields of Species, starting from `fish`."""
    # Scales are searched as logarithms, which makes the exponential forms linear.
    logged = np.array([name.endswith("_scale") for name in names])

    def species(point: Array) -> Species:
        values = np.where(logged, np.exp(point * logged), point).tolist()
        changes: dict[str, Any] = dict(zip(names, values, strict=True))
        return replace(fish, **changes)

    def residuals(point: Array) -> Array:
        try:
            return np.log(trials.rate / rate(species(point), trials))
        except (ValueError, ArithmeticError):  # the search steps back from an impossible curve
            return np.full(len(trials.rate), np.inf)

    start = np.array([getattr(fish, name) for name in names], float)
    start[logged] = np.log(start[logged])
    with np.errstate(all="ignore"):
        try:
            found = optimize.least_squares(residuals, start, "3-point", ftol=1e-13, xtol=1e-13)
        except (ValueError, np.linalg.LinAlgError):  # it ended at the edge of the possible curves
            return RateFit(fish, {}, [], False, FTest(np.nan, 0, 0, np.nan))
    local = least_squares(found.jac, found.fun)
    step, se = local.estimate(np.eye(len(names)))
    se = se * np.where(logged, np.exp(found.x * logged), 1)
    bent = least_squares(np.column_stack([found.jac, trials.temperature**2]), found.fun)
    return RateFit(
        species(found.x),
        dict(zip(names, se.tolist(), strict=True)),
        [name for name, each in zip(names, step, strict=True) if np.isnan(each)],
        bool(found.success),
        compare(local, bent),
    )


def fit_ration_in_steps(
    fish: Species, names: Sequence[str], trials: Trials, weight_series: Mask
) -> RateFit:
    """The weight exponent from trials at one temperature, then the rest from the other trials.

    This serves a design that does not cross weight with temperature (eq. 2-4). The exponent's
    error is carried into the other parameters.
    """
    exponent = "ration_exponent"
    first = fit_rate(maximum_ration, fish, ["ration_scale", exponent], trials.take(weight_series))
    if first.undetermined or not first.converged:
        return first
    rest, others = [name for name in names if name != exponent], trials.take(~weight_series)

    def given(change: float) -> RateFit:
        held = replace(fish, ration_exponent=first.fish.ration_exponent + change)
        return fit_rate(maximum_ration, held, rest, others)

    step = 1e-4
    second, shifted = given(0), given(step).fish
    se = {exponent: first.se[exponent]}
    for name, own in second.se.items():
        slope = (getattr(shifted, name) - getattr(second.fish, name)) / step
        se[name] = float(np.hypot(own, slope * se[exponent]))
    return replace(second, se=se)
