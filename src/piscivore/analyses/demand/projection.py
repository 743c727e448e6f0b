"""Projects one population and lays its results out as tables."""

from typing import Any

import numpy as np
import pandas as pd

from piscivore.analyses.demand.harvests import sustaining, tuned
from piscivore.analyses.demand.mortality import PULSES
from piscivore.analyses.demand.plan import Population
from piscivore.analyses.interface import Frame
from piscivore.demand import cohorts
from piscivore.demand.cohorts import Removals, Weights
from piscivore.demand.history import Stock
from piscivore.numerics.arrays import Array, Indices, ratio


class Projection:
    """One population's numbers, flows and consumption, by [year, age]."""

    def __init__(self, population: Population, years: Indices, fisheries: list[str]) -> None:
        self.population, self.years, self.causes = population, years, population.causes.names
        self.landed = np.isin(self.causes, [*fisheries, PULSES[0]])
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
        production = self.flows.production
        self.consumption = np.where(production > 0, production / population.efficiency[1:], 0.0)

    def mismatch(self) -> Array:
        """From the second year, the share of given biomass that survival does not explain."""
        survivors = self.numbers[:-1] * self.survival[:-1]
        expected = cohorts.a_year_older(survivors, self.population.plus_group)
        given, weights = self.population.given[2:], self.weights.start[1:]
        gap = (abs(given - expected) * weights)[:, 1:].sum(axis=1)
        return ratio(gap, (np.maximum(given, expected) * weights)[:, 1:].sum(axis=1))

    def imbalance(self) -> float:
        """The largest share of a cohort's number or biomass that its flows do not account for."""
        flows, survivors = self.flows, self.numbers * self.survival
        biomass = self.numbers * self.weights.start + flows.production
        left = survivors * self.weights.end + flows.dead_biomass.sum(axis=0)
        pairs = ((self.numbers, survivors + flows.deaths.sum(axis=0)), (biomass, left))
        return max(float(np.max(abs(a - b) / np.maximum(a, 1e-300))) for a, b in pairs)

    def frames(self) -> dict[str, list[Frame]]:
        population, flows = self.population, self.flows
        biomass, caught = self.numbers * self.weights.start, flows.dead_biomass[self.landed].sum(0)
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
        eaten = np.array([self.consumption * share[1:] for share in population.diet.values()])
        has_pulse = [population.harvest.any(), population.maturation.any()]
        acting = np.append(np.ones(len(self.causes) - 2, bool), has_pulse)
        causes = np.array(self.causes)[acting].tolist()
        deaths = {"number": flows.deaths[acting], "biomass_kg": flows.dead_biomass[acting]}
        limits = population.causes.limit_factors
        factors = [
            self._long({"factor": factor[None, 1:]}, "cause", [cause]).dropna()
            for cause, factor in limits.items()
        ]
        return {
            "consumption": [self._long({"consumption_kg": eaten}, "prey", list(population.diet))],
            "annual": [pd.DataFrame({"population": population.name, "year": self.years, **annual})],
            "cohorts": [self._long({name: each[None] for name, each in (totals | rates).items()})],
            "deaths": [self._long(deaths, "cause", causes)],
            "size_limit_factors": factors,
            "harvest_factors": self._harvest_factors(),
        }

    def _harvest_factors(self) -> list[Frame]:
        keys = {
            "population": self.population.name,
            "year": np.append(self.years[0] - 1, self.years),
        }
        return [
            pd.DataFrame(keys | {"cause": cause, "factor": factors}).dropna()
            for harvest, factors in zip(self.population.harvests, self.factors, strict=True)
            for cause in harvest.causes
            if np.isfinite(factors).any()
        ]

    def _long(
        self, values: dict[str, Array], key: str = "", names: list[str] | None = None
    ) -> Frame:
        """Arrays by [name, year, age] as rows in the order of year, age and name."""
        axes = np.meshgrid(
            self.years, self.population.ages, range(len(names or [""])), indexing="ij"
        )
        year, age, position = (axis.ravel() for axis in axes)
        columns: dict[str, Any] = {"population": self.population.name, "year": year, "age": age}
        if names:
            columns[key] = np.array(names, object)[position]
        columns |= {name: np.moveaxis(each, 0, -1).ravel() for name, each in values.items()}
        return pd.DataFrame(columns)


def _stock(population: Population) -> Stock:
    causes, shape = population.causes, population.given.shape
    removals = Removals(
        np.array([*causes.rates.values(), *causes.released.values()]),
        np.broadcast_to(population.harvest, shape),
        np.broadcast_to(population.maturation, shape),
        population.pulse_time,
    )
    recruits = population.wild + population.stocked
    return Stock(population.given, recruits, population.weights, removals, population.plus_group)
