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

from piscivore.energetics.physiology import Physiology
from piscivore.energetics.rates import consumption_temperature_factor, oxygen_demand
from piscivore.field.linear import FTest, compare_fits, least_squares
from piscivore.numerics.arrays import Array, Mask


class RateTrials(NamedTuple):
    weight: Array  # [g]
    temperature: Array  # [°C]
    speed: Array  # [cm/s]
    rate: Array  # food or oxygen [g/g/d]

    def take(self, rows: Mask) -> "RateTrials":
        return RateTrials(*(field[rows] for field in self))


RateEquation: TypeAlias = Callable[[Physiology, RateTrials], Array]


def maximum_ration(fish: Physiology, trials: RateTrials) -> Array:
    """Maximum consumption, CA × W^CB × f(T) [g/g/d]."""
    temperature_factor = consumption_temperature_factor(fish, trials.temperature)
    ration: Array = fish.ration_scale * trials.weight**fish.ration_exponent * temperature_factor
    return ration


def respiration(fish: Physiology, trials: RateTrials) -> Array:
    """Oxygen used [g/g/d] at the trial's speed, without the multiplier for activity in the wild."""
    resting = oxygen_demand(replace(fish, activity=1.0), trials.temperature)
    swimming = np.exp(fish.swimming_cost * trials.speed)
    oxygen: Array = resting * trials.weight**fish.respiration_exponent * swimming
    return oxygen


@dataclass(frozen=True)
class RateFit:
    fish: Physiology
    se: dict[str, float]  # by field of Species
    undetermined: list[str]
    converged: bool
    curvature: FTest  # whether residuals bend with temperature


def fit_rate(
    rate: RateEquation, fish: Physiology, names: Sequence[str], trials: RateTrials
) -> RateFit:
    """Least squares on the log scale, for these fields of Species, starting from `fish`."""
    # Scales are searched as logarithms, which makes the exponential forms linear.
    logged = np.array([name.endswith("_scale") for name in names])

    def species(point: Array) -> Physiology:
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
            optimum = optimize.least_squares(residuals, start, "3-point", ftol=1e-13, xtol=1e-13)
        except (ValueError, np.linalg.LinAlgError):  # it ended at the edge of the possible curves
            return RateFit(fish, {}, [], False, FTest(np.nan, 0, 0, np.nan))
    linearised = least_squares(optimum.jac, optimum.fun)
    step, se = linearised.estimate(np.eye(len(names)))
    se = se * np.where(logged, np.exp(optimum.x * logged), 1)
    with_curvature = least_squares(
        np.column_stack([optimum.jac, trials.temperature**2]), optimum.fun
    )
    return RateFit(
        species(optimum.x),
        dict(zip(names, se.tolist(), strict=True)),
        [name for name, change in zip(names, step, strict=True) if np.isnan(change)],
        bool(optimum.success),
        compare_fits(linearised, with_curvature),
    )


def rates_at_medians(
    rate: RateEquation, fish: Physiology, trials: RateTrials, variable: str, values: Array
) -> Array:
    """The rate at these values of one field of the trials, with the others at their medians."""
    medians = RateTrials(*(np.full(len(values), np.median(field)) for field in trials))
    return rate(fish, medians._replace(**{variable: values}))


def fit_ration_in_steps(
    fish: Physiology, names: Sequence[str], trials: RateTrials, weight_series: Mask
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

    def fit_rest(change: float) -> RateFit:
        held = replace(fish, ration_exponent=first.fish.ration_exponent + change)
        return fit_rate(maximum_ration, held, rest, others)

    step = 1e-4
    second, shifted = fit_rest(0), fit_rest(step).fish
    se = {exponent: first.se[exponent]}
    for name, conditional_se in second.se.items():
        slope = (getattr(shifted, name) - getattr(second.fish, name)) / step
        se[name] = float(np.hypot(conditional_se, slope * se[exponent]))
    return replace(second, se=se)
