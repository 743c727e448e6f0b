"""Carries a run on into the future under harvest policies.

References
----------
Langseth (2012), ch. 4.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from piscivore.foodweb.conditions import Conditions, Driver, Lever
from piscivore.foodweb.dynamics import History, simulate_many
from piscivore.foodweb.mass_balance import Balance
from piscivore.foodweb.web import shares
from piscivore.numerics.arrays import Array, Mask, ratio

# The efforts that are tried in turn, since a catch rises with effort and then falls again.
_EFFORTS = (0.0, *(1.25 ** np.arange(14)).tolist())
# Outcomes within this share of each other count as equal.
ALIKE = 0.01


class Means(NamedTuple):
    """By group, over the last years. NaN if the run blew up."""

    biomass: Array
    catch: Array
    fishing: Array
    by_fleet: Array  # catch, by [fleet, group]


class Limit(NamedTuple):
    """The most that some fleets together may take of some groups, as catch or as F."""

    fleets: Mask
    groups: Mask
    on_catch: bool
    most: float

    def level(self, means: Means) -> float:
        catch = means.by_fleet[self.fleets[:-1]][:, self.groups].sum()
        return float(catch if self.on_catch else shares(catch, means.biomass[self.groups].sum()))


def continued(
    past: Conditions, history: History, later: Mapping[Lever, Array], years: int, quantile: float
) -> Conditions:
    """Where `later` is silent, the last year repeats.

    A catch or total mortality that was forced goes on as the F that it took. Production is at
    the `quantile` of its past years.
    """
    held, gap = {key: each[-12:] for key, each in past.forcing.items()}, np.full(12, np.nan)
    for lever, last in list(held.items()):
        if lever.driver is Driver.PRODUCTION:
            monthly = past.multiplier(lever).reshape(-1, 12)
            seasons = ratio(monthly.mean(axis=0), np.array(monthly.mean()), 1.0)
            held[lever] = seasons * np.quantile(monthly.mean(axis=1), quantile)
        elif lever.driver in (Driver.CATCH, Driver.TOTAL_MORTALITY) and np.isfinite(last).any():
            fishing = Lever(Driver.FISHING_MORTALITY, lever.target)
            held[lever], held[fishing] = gap, history.fishing[-12:, lever.target]
    forcing = {}
    for lever in {**held, **later}:
        given = later.get(lever, np.tile(gap, years))
        future = np.where(np.isnan(given), np.tile(held.get(lever, gap), years), given)
        forcing[lever] = np.append(past.forcing.get(lever, np.full(past.months, np.nan)), future)
    return replace(past, months=past.months + 12 * years, forcing=forcing)


@dataclass(frozen=True)
class Future:
    """A policy multiplies F by [fleet, group], from month `start`.

    Its last row is for the forced F of a group that no fleet catches.
    """

    balance: Balance
    conditions: Conditions
    start: int
    mean_years: int
    workers: int = 1

    @cached_property
    def _takes(self) -> Array:
        """What each fleet would kill of the balanced web, by [month, fleet, group]."""
        killed, usual = self.balance.web.killed, self.conditions
        efforts = [usual.multiplier(Lever(Driver.EFFORT, at)) for at in range(len(killed))]
        return np.reshape(efforts, (len(killed), usual.months)).T[:, :, None] * killed

    def under(self, policy: Array) -> Conditions:
        killed, usual, forced = self.balance.web.killed, self.conditions, {}
        later = np.arange(usual.months) >= self.start
        aims: dict[Lever, Array | float] = {
            Lever(Driver.EFFORT, fleet, group): np.where(later, policy[fleet, group], 1)
            for fleet, group in np.argwhere(killed).tolist()
        }
        for lever, values in usual.forcing.items():
            if lever.driver is Driver.FISHING_MORTALITY:
                # A forced F is shared among the fleets as their own would be.
                own, factors = killed[:, lever.target], policy[:, lever.target]
                idle = np.average(factors[:-1], weights=own) if own.any() else factors[-1]
                takes = self._takes[:, :, lever.target]
                factor = ratio(takes @ factors[:-1], takes.sum(axis=1), float(idle))
                forced[lever] = values * np.where(later, factor, 1)
        return usual.scaled(aims).forced(forced)

    def means(self, policies: Sequence[Array]) -> list[Means]:
        runs, found = [(self.balance, self.under(each)) for each in policies], []
        last = slice(-12 * self.mean_years, None)
        for policy, history in zip(policies, simulate_many(runs, self.workers), strict=True):
            takes = self._takes[last] * policy[:-1]
            blown = np.full((len(takes), takes.shape[2]), np.nan)
            biomass = blown if history.stop else history.biomass[last]
            fishing = blown if history.stop else history.fishing[last]
            by_fleet = (biomass * fishing)[:, None] * shares(takes, takes.sum(axis=1)[:, None])
            monthly = biomass, biomass * fishing, fishing, by_fleet
            found.append(Means(*(each.mean(axis=0) for each in monthly)))
        return found

    def binding_effort(self, policy: Array, limits: Sequence[Limit]) -> float:
        """The least multiplier on the limits' fleets at which one is reached or the run blows up.

        It is the last of _EFFORTS if neither happens.
        """

        @cache
        def excess(effort: float) -> float:
            (means,) = self.means([raised(policy, limits, effort)])
            over = [each.level(means) - each.most for each in limits]
            return float(np.nan_to_num(np.max(over), nan=1))

        for at, effort in enumerate(_EFFORTS):
            if excess(effort) > 0:
                return float(brentq(excess, _EFFORTS[at - 1], effort, xtol=1e-6)) if at else effort
        return _EFFORTS[-1]


def raised(policy: Array, limits: Sequence[Limit], effort: float) -> Array:
    """The policy with the effort of the limits' fleets multiplied."""
    return policy * np.where(np.any([each.fleets for each in limits], axis=0), effort, 1)[:, None]


def unbeaten(scores: Array) -> Mask:
    """Of scores by [policy, objective], the policies that no other beats.

    One beats another if it is better in some objective and worse in none, beyond ALIKE. It must
    also gain more than it loses, or small losses could let policies beat each other in a circle.
    """
    gains = shares(scores[:, None] - scores, np.maximum(scores[:, None], scores))
    beats = (gains > ALIKE).any(axis=2) & (gains >= -ALIKE).all(axis=2) & (gains.sum(axis=2) > 0)
    return np.asarray(~beats.any(axis=0) & np.isfinite(scores).all(axis=1))
