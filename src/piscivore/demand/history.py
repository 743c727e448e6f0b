"""A population through years of which some were observed: its numbers, or its harvest.

References
----------
Dobiesz (2003), ch. 3, "Estimating Recent Consumption" and "Estimating Historic Lake Trout
Consumption".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from piscivore.demand import cohorts
from piscivore.demand.cohorts import Flows, Removals, Weights
from piscivore.numerics.arrays import Array, Mask
from piscivore.population.ages import project_numbers, stable_age_distribution

MOST_FISHING = 10.0  # [1/yr] at the most fished age, of which 1 in 22,000 then survives
_MOST_STEPS = 5000


@dataclass(frozen=True)
class AgeStructuredStock:
    """Arrays are by [..., year, age]. The first year only leads up to the second."""

    given: Array  # numbers on the year's first day; NaN where they are to be worked out
    recruits: Array  # [..., year]
    weights: Weights
    removals: Removals
    plus_group: bool

    def numbers(self) -> Array:
        """Each year follows from the one before, and the first is in equilibrium, unless given."""
        survival, start = self.removals.survival, self.given[..., 0, :]
        recruits = self.recruits[..., :1]
        if np.isnan(self.given[..., :2, :]).all():
            start = recruits * stable_age_distribution(survival[..., 0, :], self.plus_group)
        start = np.where(np.isnan(start), recruits, start)
        return project_numbers(start, self.recruits, survival, self.plus_group, self.given)

    def flows(self) -> Flows:
        return cohorts.flows(self.numbers(), self.weights, self.removals)


@dataclass(frozen=True)
class Fishery:
    """A fishery's observed harvest. Its masks run over the causes of death as in `Flows`."""

    scaled: Mask  # the causes that rise and fall with its effort
    landed: Mask  # those of them that count as harvest
    observed: Array  # [..., year]; NaN where there is no record
    by_weight: Mask  # [year] whether the record is in kg or in fish

    def harvest(self, flows: Flows) -> Array:
        weight, number = (
            deaths[self.landed].sum(axis=(0, -1)) for deaths in (flows.dead_biomass, flows.deaths)
        )
        harvest: Array = np.where(self.by_weight, weight, number)
        return harvest


def with_effort(
    stock: AgeStructuredStock, fisheries: Sequence[Fishery], factors: Array
) -> AgeStructuredStock:
    """The stock with each fishery's mortality times its factors, by [fishery, ..., year]."""
    removals = stock.removals
    by_cause = np.ones((len(removals.mortality) + 2, *factors.shape[1:], 1))
    for fishery, of_fishery in zip(fisheries, factors, strict=True):
        by_cause[fishery.scaled] *= of_fishery[..., None]
    mortality, harvest = removals.mortality * by_cause[:-2], removals.harvest * by_cause[-2]
    removals = replace(removals, mortality=mortality, harvest=np.minimum(harvest, 1))
    return replace(stock, removals=removals)


def tune_effort(stock: AgeStructuredStock, fisheries: Sequence[Fishery]) -> Array:
    """The least factors, by [fishery, ..., year], at which each fishery takes its harvest.

    Harvest for each unit of effort falls as any effort rises, in that year or an earlier one. So
    from no effort, scaling by observed over modelled harvest climbs to the least solution. Where
    there is none, the factor stops at MOST_FISHING and the harvest falls short.
    """
    removals = stock.removals
    rates = np.stack(
        np.broadcast_arrays(*removals.mortality, removals.harvest, removals.maturation)
    )
    highest = np.array([rates[fishery.landed].sum(axis=0).max(axis=-1) for fishery in fisheries])
    ceiling = MOST_FISHING / np.where(highest > 0, highest, MOST_FISHING)
    observed = np.stack(np.broadcast_arrays(*(fishery.observed for fishery in fisheries)))
    factors = np.where(np.isnan(observed), 1.0, 1e-12 * ceiling * (observed > 0))
    for _ in range(_MOST_STEPS):
        flows = with_effort(stock, fisheries, factors).flows()
        modelled = np.array([fishery.harvest(flows) for fishery in fisheries])
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            better = np.where(
                observed > 0, np.fmin(factors * observed / modelled, ceiling), factors
            )
        # A draw that has settled stays as it is, so that it does not depend on the others.
        settled = np.isclose(better, factors, rtol=1e-12, atol=0).all(axis=(0, -1), keepdims=True)
        factors = np.where(settled, factors, better)
        if settled.all():
            break
    return factors


def yield_per_recruit(stock: AgeStructuredStock, landed: Mask) -> Array:
    """Yield [kg/yr] in equilibrium under the first year's rates, for one recruit a year."""
    steady = replace(
        stock, given=np.full_like(stock.given, np.nan), recruits=np.ones_like(stock.recruits)
    )
    per_recruit: Array = steady.flows().dead_biomass[landed][..., 0, :].sum(axis=(0, -1))
    return per_recruit
