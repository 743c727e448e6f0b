"""Projects numbers at age through years of two periods, with a pulse of removals between them.

A year without a pulse is the case in which nothing is removed and the weight at the pulse lies on
the exponential path from the start weight to the end weight.

References
----------
Dobiesz (2003), ch. 3, eq. 1-14.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from piscivore.demand.production import gross_production, period_mean
from piscivore.numerics.arrays import Array, Mask


class Pulse(NamedTuple):
    """What becomes of the fish that live to the pulse."""

    harvested: Array
    matured: Array
    left: Array


def pulse(present: Array | float, harvest: Array, maturation: Array) -> Pulse:
    """A share is harvested, and then a share of the rest matures. JAX can trace it."""
    escaped = present * (1 - harvest)
    return Pulse(present * harvest, escaped * maturation, escaped * (1 - maturation))


@dataclass(frozen=True)
class Removals:
    """What takes fish from a population, by [year, age]."""

    mortality: Array  # [cause, year, age] instantaneous [1/yr]
    harvest: Array  # share taken at the pulse
    maturation: Array  # share of the rest that leaves to spawn and die
    pulse_time: float  # share of the year before the pulse

    @cached_property
    def survival(self) -> Array:
        through_pulse = pulse(1.0, self.harvest, self.maturation).left
        survival: Array = np.exp(-self.mortality.sum(axis=0)) * through_pulse
        return survival


@dataclass(frozen=True)
class Weights:
    """Weight of one fish [kg], by [year, age]."""

    start: Array
    pulse: Array
    end: Array


@dataclass(frozen=True)
class Flows:
    """What happens to each cohort during its year, by [year, age].

    Deaths are by [cause, year, age]: the causes of mortality, then harvest, then maturation.
    """

    mean_biomass: Array  # [kg]
    production: Array  # [kg]
    deaths: Array  # fish
    dead_biomass: Array  # [kg]


def weight_on_the_way(start: Array, end: Array, time: float) -> Array:
    """Weight after this share of a year of exponential growth."""
    return start * (end / start) ** time


def equilibrium(recruits: float, survival: Array, plus_group: bool) -> Array:
    """Numbers at age that steady recruitment and survival would keep up for ever."""
    numbers: Array = recruits * np.cumprod(np.append(1.0, survival[:-1]))
    if plus_group:
        numbers[-1] /= 1 - survival[-1]
    return numbers


def a_year_older(survivors: Array, plus_group: bool) -> Array:
    """Survivors moved up one age along the last axis, which leaves the first age empty."""
    numbers = np.zeros(survivors.shape)
    numbers[..., 1:] = survivors[..., :-1]
    if plus_group:
        numbers[..., -1] += survivors[..., -1]
    return numbers


def project(
    start: Array, recruits: Array, survival: Array, plus_group: bool, given: Array | None = None
) -> Array:
    """Numbers on each year's first day, by [year, age]. `start` includes the first recruits.

    In later years, any numbers in `given` that are not NaN replace the projected ones.
    """
    numbers = np.zeros(survival.shape)
    numbers[:, 0], numbers[0] = recruits, start
    known: Mask = np.zeros(numbers.shape, bool) if given is None else ~np.isnan(given)
    assessed = {*np.nonzero(known)[0].tolist()}
    for year in range(1, len(numbers)):
        survivors, now = numbers[year - 1] * survival[year - 1], numbers[year]
        now[1:] = survivors[:-1]
        if plus_group:
            now[-1] += survivors[-1]
        if given is not None and year in assessed:
            np.copyto(now, given[year], where=known[year])
    return numbers


def flows(numbers: Array, weights: Weights, removals: Removals) -> Flows:
    """Production and deaths of cohorts that start their year with these numbers."""
    time, mortality = removals.pulse_time, removals.mortality
    early = _period(numbers, weights.start, weights.pulse, mortality, time)
    at_pulse = numbers * np.exp(-mortality.sum(axis=0) * time)
    harvested, matured, left = pulse(at_pulse, removals.harvest, removals.maturation)
    late = _period(left, weights.pulse, weights.end, mortality, 1 - time)
    removed = np.array([harvested, matured])
    return Flows(
        early.mean_biomass * time + late.mean_biomass * (1 - time),
        early.production + late.production,
        np.concatenate([early.deaths + late.deaths, removed]),
        np.concatenate([early.dead_biomass + late.dead_biomass, removed * weights.pulse]),
    )


def _period(numbers: Array, start: Array, end: Array, mortality: Array, years: float) -> Flows:
    growth, by_cause = np.log(end / start), mortality * years
    total = by_cause.sum(axis=0)
    mean_biomass = period_mean(numbers * start, growth, total)
    return Flows(
        mean_biomass,
        gross_production(numbers * start, growth, total),
        by_cause * period_mean(numbers, 0.0, total),
        by_cause * mean_biomass,
    )
