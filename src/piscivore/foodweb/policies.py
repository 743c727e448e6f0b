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

from piscivore.foodweb.conditions import Driver, ForcingTarget, RunConditions
from piscivore.foodweb.dynamics import WebHistory, integrate_webs
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.web import shares
from piscivore.numerics.arrays import Array, Mask, ratio

# The efforts that are tried in turn, since a catch rises with effort and then falls again.
_EFFORTS = (0.0, *(1.25 ** np.arange(14)).tolist())
# Outcomes within this share of each other count as equal.
ALIKE = 0.01


class FinalMeans(NamedTuple):
    """By group, over the last years. NaN if the run blew up."""

    biomass: Array
    catch: Array
    fishing: Array
    by_fleet: Array  # catch, by [fleet, group]


class BycatchLimit(NamedTuple):
    """The most that some fleets together may take of some groups, as catch or as F."""

    fleets: Mask
    groups: Mask
    on_catch: bool
    maximum: float

    def level(self, means: FinalMeans) -> float:
        catch = means.by_fleet[self.fleets[:-1]][:, self.groups].sum()
        return float(catch if self.on_catch else shares(catch, means.biomass[self.groups].sum()))


def extend_conditions(
    past: RunConditions,
    history: WebHistory,
    later: Mapping[ForcingTarget, Array],
    years: int,
    quantile: float,
) -> RunConditions:
    """Where `later` is silent, the last year repeats.

    A catch or total mortality that was forced goes on as the F that it took. Production is at
    the `quantile` of its past years.
    """
    held, gap = (
        {target: values[-12:] for target, values in past.forcing.items()},
        np.full(12, np.nan),
    )
    for target, last in list(held.items()):
        if target.driver is Driver.PRODUCTION:
            monthly = past.multiplier(target).reshape(-1, 12)
            seasons = ratio(monthly.mean(axis=0), np.array(monthly.mean()), 1.0)
            held[target] = seasons * np.quantile(monthly.mean(axis=1), quantile)
        elif target.driver in (Driver.CATCH, Driver.TOTAL_MORTALITY) and np.isfinite(last).any():
            fishing = ForcingTarget(Driver.FISHING_MORTALITY, target.position)
            held[target], held[fishing] = gap, history.fishing[-12:, target.position]
    forcing = {}
    for target in {**held, **later}:
        given = later.get(target, np.tile(gap, years))
        future = np.where(np.isnan(given), np.tile(held.get(target, gap), years), given)
        forcing[target] = np.append(past.forcing.get(target, np.full(past.months, np.nan)), future)
    return replace(past, months=past.months + 12 * years, forcing=forcing)


@dataclass(frozen=True)
class HarvestProjection:
    """A policy multiplies F by [fleet, group], from month `start`.

    Its last row is for the forced F of a group that no fleet catches.
    """

    balance: MassBalance
    conditions: RunConditions
    start: int
    mean_years: int
    workers: int = 1

    @cached_property
    def _takes(self) -> Array:
        """What each fleet would kill of the balanced web, by [month, fleet, group]."""
        killed, usual = self.balance.web.killed, self.conditions
        efforts = [
            usual.multiplier(ForcingTarget(Driver.EFFORT, fleet)) for fleet in range(len(killed))
        ]
        return np.reshape(efforts, (len(killed), usual.months)).T[:, :, None] * killed

    def conditions_under(self, policy: Array) -> RunConditions:
        killed, usual, forced = self.balance.web.killed, self.conditions, {}
        later = np.arange(usual.months) >= self.start
        aims: dict[ForcingTarget, Array | float] = {
            ForcingTarget(Driver.EFFORT, fleet, group): np.where(later, policy[fleet, group], 1)
            for fleet, group in np.argwhere(killed).tolist()
        }
        for target, values in usual.forcing.items():
            if target.driver is Driver.FISHING_MORTALITY:
                # A forced F is shared among the fleets as their own would be.
                by_fleet, factors = killed[:, target.position], policy[:, target.position]
                idle = np.average(factors[:-1], weights=by_fleet) if by_fleet.any() else factors[-1]
                takes = self._takes[:, :, target.position]
                factor = ratio(takes @ factors[:-1], takes.sum(axis=1), float(idle))
                forced[target] = values * np.where(later, factor, 1)
        return usual.with_multipliers(aims).with_forcing(forced)

    def means(self, policies: Sequence[Array]) -> list[FinalMeans]:
        runs, means = [(self.balance, self.conditions_under(policy)) for policy in policies], []
        last = slice(-12 * self.mean_years, None)
        for policy, history in zip(policies, integrate_webs(runs, self.workers), strict=True):
            takes = self._takes[last] * policy[:-1]
            blown = np.full((len(takes), takes.shape[2]), np.nan)
            biomass = blown if history.stop else history.biomass[last]
            fishing = blown if history.stop else history.fishing[last]
            by_fleet = (biomass * fishing)[:, None] * shares(takes, takes.sum(axis=1)[:, None])
            monthly = biomass, biomass * fishing, fishing, by_fleet
            means.append(FinalMeans(*(values.mean(axis=0) for values in monthly)))
        return means

    def binding_effort(self, policy: Array, limits: Sequence[BycatchLimit]) -> float:
        """The least multiplier on the limits' fleets at which one is reached or the run blows up.

        It is the last of _EFFORTS if neither happens.
        """

        @cache
        def excess(effort: float) -> float:
            (means,) = self.means([multiply_effort(policy, limits, effort)])
            over = [limit.level(means) - limit.maximum for limit in limits]
            return float(np.nan_to_num(np.max(over), nan=1))

        for step, effort in enumerate(_EFFORTS):
            if excess(effort) > 0:
                return (
                    float(brentq(excess, _EFFORTS[step - 1], effort, xtol=1e-6)) if step else effort
                )
        return _EFFORTS[-1]


def multiply_effort(policy: Array, limits: Sequence[BycatchLimit], effort: float) -> Array:
    """The policy with the effort of the limits' fleets multiplied."""
    return policy * np.where(np.any([limit.fleets for limit in limits], axis=0), effort, 1)[:, None]


def pareto_optimal(scores: Array) -> Mask:
    """Of scores by [policy, objective], the policies that no other beats.

    One beats another if it is better in some objective and worse in none, beyond ALIKE. It must
    also gain more than it loses, or small losses could let policies beat each other in a circle.
    """
    gains = shares(scores[:, None] - scores, np.maximum(scores[:, None], scores))
    beats = (gains > ALIKE).any(axis=2) & (gains >= -ALIKE).all(axis=2) & (gains.sum(axis=2) > 0)
    return np.asarray(~beats.any(axis=0) & np.isfinite(scores).all(axis=1))
