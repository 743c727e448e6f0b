"""Four ways to stage an invasion in a web that must hold every group from its start.

References
----------
Langseth (2012), ch. 3, methods 1 to 4.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from piscivore.foodweb.conditions import Conditions, Driver, Lever
from piscivore.foodweb.mass_balance import Balance, balance
from piscivore.foodweb.misfit import Measure, Observed
from piscivore.foodweb.web import Web, shares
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


def surveys(group: int, observed: Sequence[Observed]) -> list[Observed]:
    """The series of a group's absolute biomass."""
    own = [each for each in observed if each.group == group]
    return [each for each in own if each.measure is Measure.BIOMASS and not each.relative]


def staged(
    method: Method,
    entered: Web,
    conditions: Conditions,
    invaders: Sequence[Invader],
    observed: Sequence[Observed],
) -> tuple[Balance, Conditions]:
    """The web with its invaders present, and the conditions that hold them back."""
    native = balance(entered)
    if method == "arrival":
        return native, conditions
    solved = _present(entered, native, invaders, method == "low_start")
    conditions, months = replace(conditions, arrivals={}), np.arange(conditions.months)
    for group, month, increase in invaders:
        if method == "mediated":
            conditions = conditions.scaled(_learning(solved, group, (months - month) / 12))
            continue
        if method == "forced_biomass":
            lever = Lever(Driver.BIOMASS, group)
            values = _surveyed(surveys(group, observed)[0], len(months))
        else:
            # At a vulnerability of 2, a rare group gains its P/B a year.
            removal = solved.web.pb[group] - np.log(RARE)
            lever = Lever(Driver.FISHING_MORTALITY, group)
            values = np.where(
                months < month, increase if method == "low_start" else removal, np.nan
            )
        usual = conditions.forcing.get(lever, np.nan)
        conditions = conditions.forced({lever: np.where(np.isnan(values), usual, values)})
    return solved, conditions


def _present(entered: Web, native: Balance, invaders: Sequence[Invader], rare: bool) -> Balance:
    """Negative accumulation offsets what invaders eat, so that their prey die of nothing less."""
    own, invading = native.web, entered.absent
    scale, increase = np.where(invading & rare, RARE, 1), np.zeros(len(invading))
    for each in invaders if rare else ():
        increase[each.group] = each.increase
    diet = entered.diet * scale[:, None]
    whole, kept = (each.sum(axis=0) + entered.imported_diet for each in (entered.diet, diet))
    stretch = shares(whole, kept)
    flows = ("landings", "discards", "immigration", "emigration", "accumulation")
    web = replace(
        entered,
        absent=np.zeros_like(invading),
        biomass=np.where(own.is_stanza, entered.biomass, own.biomass * scale),
        pb=own.pb + increase,
        qb=np.where(own.is_stanza, entered.qb, own.qb),
        ee=np.full(len(invading), np.nan),
        diet=diet * stretch,
        imported_diet=entered.imported_diet * stretch,
        # The added production accumulates, where the dissertation has a fleet catch it.
        accumulation_rate=entered.accumulation_rate + increase,
        **{name: getattr(entered, name) * scale for name in flows},
    )
    taken = balance(web).flows[:, invading].sum(axis=1) * ~(invading | web.detritus)
    return balance(replace(web, accumulation=web.accumulation - taken))


def _learning(solved: Balance, group: int, years: Array) -> dict[Lever, Array]:
    """Multipliers on vulnerability, by the years since the invasion."""
    naive = np.interp(years, [0, _PREY_YEARS], [_NAIVETY, 1], left=0)
    known = np.interp(years, [0, _PREDATOR_YEARS], [0, 1])
    predators = np.flatnonzero(solved.links[group]).tolist()
    as_prey = {Lever(Driver.VULNERABILITY, each, group): known for each in predators}
    return as_prey | {Lever(Driver.VULNERABILITY, group): naive}


def _surveyed(series: Observed, months: int) -> Array:
    """Each surveyed year's mean; nothing before the first; NaN in the gaps, which the run fills."""
    years, count = series.months // 12, months // 12
    means = np.bincount(years, series.values / np.bincount(years)[years], count)
    return np.repeat(np.where((means > 0) | (np.arange(count) < years.min()), means, np.nan), 12)
