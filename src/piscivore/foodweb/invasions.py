"""Four ways to stage an invasion in a web that must hold every group from its start.

References
----------
Langseth (2012), ch. 3, methods 1 to 4.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from piscivore.foodweb.conditions import Driver, ForcingTarget, RunConditions
from piscivore.foodweb.mass_balance import MassBalance, solve_mass_balance
from piscivore.foodweb.misfit import ObservedQuantity, ObservedSeries
from piscivore.foodweb.web import WebArrays, shares
from piscivore.numerics.arrays import Array

Method = Literal["arrival", "forced_biomass", "low_start", "high_start", "mediated"]

RARE = 1e-3  # of an invader's established biomass
# Prey are at first this many times as vulnerable to an invader, and adapt over some years.
_NAIVETY, _PREY_YEARS = 5.0, 7
_PREDATOR_YEARS = 6  # until predators have learnt to take the invader


class Invader(NamedTuple):
    """A consumer without stanzas that is `absent` from the web, and comes in `month`, from 0."""

    group: int
    month: int
    increase: float  # while it is rare [1/yr]


def surveys(group: int, observed: Sequence[ObservedSeries]) -> list[ObservedSeries]:
    """The series of a group's absolute biomass."""
    of_group = [series for series in observed if series.group == group]
    return [
        series
        for series in of_group
        if series.measure is ObservedQuantity.BIOMASS and not series.relative
    ]


def stage_invasion(
    method: Method,
    entered: WebArrays,
    conditions: RunConditions,
    invaders: Sequence[Invader],
    observed: Sequence[ObservedSeries],
) -> tuple[MassBalance, RunConditions]:
    """The web with its invaders present, and the conditions that hold them back."""
    native = solve_mass_balance(entered)
    if method == "arrival":
        return native, conditions
    solved = _balance_with_invaders(entered, native, invaders, method == "low_start")
    conditions, months = replace(conditions, arrivals={}), np.arange(conditions.months)
    for group, month, increase in invaders:
        if method == "mediated":
            conditions = conditions.with_multipliers(
                _learning(solved, group, (months - month) / 12)
            )
            continue
        if method == "forced_biomass":
            target = ForcingTarget(Driver.BIOMASS, group)
            values = _survey_forcing(surveys(group, observed)[0], len(months))
        else:
            # At a vulnerability of 2, a rare group gains its P/B a year.
            removal = solved.web.pb[group] - np.log(RARE)
            target = ForcingTarget(Driver.FISHING_MORTALITY, group)
            values = np.where(
                months < month, increase if method == "low_start" else removal, np.nan
            )
        usual = conditions.forcing.get(target, np.nan)
        conditions = conditions.with_forcing({target: np.where(np.isnan(values), usual, values)})
    return solved, conditions


def _balance_with_invaders(
    entered: WebArrays, native: MassBalance, invaders: Sequence[Invader], rare: bool
) -> MassBalance:
    """Negative accumulation offsets what invaders eat, so that their prey die of nothing less."""
    solved, invading = native.web, entered.absent
    scale, increase = np.where(invading & rare, RARE, 1), np.zeros(len(invading))
    for invader in invaders if rare else ():
        increase[invader.group] = invader.increase
    diet = entered.diet * scale[:, None]
    whole, kept = (
        shares_eaten.sum(axis=0) + entered.imported_diet for shares_eaten in (entered.diet, diet)
    )
    stretch = shares(whole, kept)
    flows = ("landings", "discards", "immigration", "emigration", "accumulation")
    web = replace(
        entered,
        absent=np.zeros_like(invading),
        biomass=np.where(solved.is_stanza, entered.biomass, solved.biomass * scale),
        pb=solved.pb + increase,
        qb=np.where(solved.is_stanza, entered.qb, solved.qb),
        ee=np.full(len(invading), np.nan),
        diet=diet * stretch,
        imported_diet=entered.imported_diet * stretch,
        # The added production accumulates, where the dissertation has a fleet catch it.
        accumulation_rate=entered.accumulation_rate + increase,
        **{name: getattr(entered, name) * scale for name in flows},
    )
    taken = solve_mass_balance(web).flows[:, invading].sum(axis=1) * ~(invading | web.detritus)
    return solve_mass_balance(replace(web, accumulation=web.accumulation - taken))


def _learning(solved: MassBalance, group: int, years: Array) -> dict[ForcingTarget, Array]:
    """Multipliers on vulnerability, by the years since the invasion."""
    naive = np.interp(years, [0, _PREY_YEARS], [_NAIVETY, 1], left=0)
    learnt = np.interp(years, [0, _PREDATOR_YEARS], [0, 1])
    predators = np.flatnonzero(solved.links[group]).tolist()
    as_prey = {
        ForcingTarget(Driver.VULNERABILITY, predator, group): learnt for predator in predators
    }
    return as_prey | {ForcingTarget(Driver.VULNERABILITY, group): naive}


def _survey_forcing(series: ObservedSeries, months: int) -> Array:
    """Each surveyed year's mean; nothing before the first; NaN in the gaps, which the run fills."""
    years, count = series.months // 12, months // 12
    means = np.bincount(years, series.values / np.bincount(years)[years], count)
    return np.repeat(np.where((means > 0) | (np.arange(count) < years.min()), means, np.nan), 12)
