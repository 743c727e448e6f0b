"""Projects one population and lays its results out as tables."""

from functools import cached_property
from itertools import compress
from typing import Any, cast

import numpy as np

from piscivore.demand import cohorts
from piscivore.demand.cohorts import Removals, Weights
from piscivore.demand.consumption import (
    consumption_by_prey,
    consumption_from_production,
    fishery_yield,
)
from piscivore.demand.forage.harvests import sustaining, tuned
from piscivore.demand.forage.layout import TableBlock, block
from piscivore.demand.forage.mortality import PULSES
from piscivore.demand.forage.plan import Population
from piscivore.demand.history import AgeStructuredStock
from piscivore.numerics.arrays import Array, Indices, ratio
from piscivore.population.ages import advance_ages
from piscivore.tables.reuse import alike


class Projection:
    """One population's numbers, flows and consumption, by [year, age]."""

    def __init__(self, population: Population, years: Indices, fisheries: list[str]) -> None:
        self.population, self.years, self.causes = population, years, population.causes.names
        self.landed = np.array([each in (*fisheries, PULSES[0]) for each in self.causes])
        stock, self.wild = _stock(population), population.wild
        self.factors: Array = np.zeros((0, len(years) + 1))  # [harvest, year], from the year before
        if len(population.steady_yield):
            stock = sustaining(stock, self.landed, population.steady_yield)
            self.wild = stock.recruits
        if population.harvests:
            stock, self.factors = tuned(stock, population.harvests, np.append(years[0] - 1, years))

        weights, own = stock.weights, stock.removals
        removals = Removals(
            own.mortality[:, 1:], own.harvest[1:], own.maturation[1:], own.pulse_time
        )
        self.numbers, self.survival = stock.numbers()[1:], removals.survival
        self.weights = Weights(weights.start[1:], weights.pulse[1:], weights.end[1:])
        self.flows = cohorts.flows(self.numbers, self.weights, removals)
        self.consumption = consumption_from_production(
            self.flows.production, population.efficiency[1:]
        )

    def mismatch(self) -> Array:
        """From the second year, the share of given biomass that survival does not explain."""
        survivors = self.numbers[:-1] * self.survival[:-1]
        expected = advance_ages(survivors, self.population.plus_group)
        given, weights = self.population.given[2:], self.weights.start[1:]
        gap = (abs(given - expected) * weights)[:, 1:].sum(axis=1)
        return ratio(gap, (np.maximum(given, expected) * weights)[:, 1:].sum(axis=1))

    @cached_property
    def imbalance(self) -> float:
        """The largest share of a cohort's number or biomass that its flows do not account for."""
        flows, survivors = self.flows, self.numbers * self.survival
        biomass = self.numbers * self.weights.start + flows.production
        left = survivors * self.weights.end + flows.dead_biomass.sum(axis=0)
        pairs = ((self.numbers, survivors + flows.deaths.sum(axis=0)), (biomass, left))
        return max(float(np.max(abs(a - b) / np.maximum(a, 1e-300))) for a, b in pairs)

    @cached_property
    def blocks(self) -> dict[str, list[TableBlock]]:
        population, flows = self.population, self.flows
        biomass, caught = (
            self.numbers * self.weights.start,
            fishery_yield(flows.dead_biomass, self.landed),
        )
        totals = {
            "number": self.numbers,
            "biomass_kg": biomass,
            "mean_biomass_kg": flows.mean_biomass,
            "production_kg": flows.production,
            "yield_kg": caught,
            "consumption_kg": self.consumption,
        }
        rates = {
            "weight_kg": self.weights.start,
            "survival": self.survival,
            "conversion_efficiency": population.efficiency[1:],
        }
        annual = {"wild_recruits": self.wild[1:], "stocked_recruits": population.stocked[1:]}
        annual |= {name: values.sum(axis=1) for name, values in totals.items()}
        eaten = consumption_by_prey(
            self.consumption, np.stack([*population.diet.values()], axis=-1)[1:]
        )
        has_pulse = [population.harvest.any(), population.maturation.any()]
        acting = np.array([*[True] * (len(self.causes) - 2), *has_pulse])
        deaths = {"number": flows.deaths, "biomass_kg": flows.dead_biomass}
        deaths = {name: each[acting].transpose(1, 2, 0) for name, each in deaths.items()}

        years: dict[str, Any] = {"population": (population.name,), "year": _span(self.years)}
        ages = years | {"age": _span(population.ages)}
        prey, causes = tuple(population.diet), tuple(compress(self.causes, acting))
        return {
            "consumption": [block({"consumption_kg": eaten}, **ages, prey=prey)],
            "annual": [block(annual, **years)],
            "cohorts": [block(totals | rates, **ages)],
            "deaths": [block(deaths, **ages, cause=causes)],
            "size_limit_factors": [
                each
                for cause, factors in population.causes.limit_factors.items()
                for each in self._factors(factors[1:], self.years, age=ages["age"], cause=(cause,))
            ],
            "harvest_factors": [
                each
                for harvest, factors in zip(population.harvests, self.factors, strict=True)
                for cause in harvest.causes
                for each in self._factors(
                    factors, np.append(self.years[0] - 1, self.years), cause=(cause,)
                )
            ],
        }

    def _factors(self, factors: Array, years: Indices, **axes: Any) -> list[TableBlock]:
        """Those of the years that have any."""
        kept = np.isfinite(factors.reshape(len(years), -1)).any(axis=1)
        own = {"population": (self.population.name,), "year": tuple(years[kept].tolist())}
        return [block({"factor": factors[kept]}, **own, **axes)] if kept.any() else []


def projected(population: Population, years: Indices, fisheries: list[str]) -> Projection:
    """The scenarios of a draw leave most populations alike, and those share a projection."""
    last, given = population.shared.get(projected), (population, years, fisheries)
    if last is None or not alike(last[0], given):
        last = population.shared[projected] = given, Projection(*given)
    return cast(Projection, last[1])


def _span(numbers: Indices) -> range:
    return range(numbers[0], numbers[-1] + 1)


def _stock(population: Population) -> AgeStructuredStock:
    causes, shape = population.causes, population.given.shape
    removals = Removals(
        np.array([*causes.rates.values(), *causes.released.values()]),
        np.broadcast_to(population.harvest, shape),
        np.broadcast_to(population.maturation, shape),
        population.pulse_time,
    )
    recruits = population.wild + population.stocked
    return AgeStructuredStock(
        population.given, recruits, population.weights, removals, population.plus_group
    )
