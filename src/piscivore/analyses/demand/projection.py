"""Projects each population and lays the results out as tables."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from piscivore.analyses.demand.plan import Plan, Population
from piscivore.analyses.interface import Check, Context, Frame, Outcome
from piscivore.demand import cohorts
from piscivore.demand.cohorts import Flows, Removals, Weights
from piscivore.numerics.arrays import Array, Indices

_PULSES = ("harvest pulse", "maturation")
_TOLERANCE = 1e-9  # far above rounding error, and far below any mistake


def run(plan: Plan, context: Context) -> Outcome:
    first, last = plan.settings.years
    years = np.arange(first, last + 1)
    parts: defaultdict[str, list[Frame]] = defaultdict(list)
    imbalance, unfed = 0.0, 0.0
    for population in plan.populations:
        projection = _Projection(population, years, plan.fisheries)
        for name, frames in projection.frames().items():
            parts[name] += frames
        imbalance = max(imbalance, projection.imbalance())
        unfed += projection.flows.mean_biomass[projection.consumption == 0].sum()

    tables = {
        name: pd.concat(frames, ignore_index=True) for name, frames in parts.items() if frames
    }
    start, end = plan.settings.period
    annual = tables["annual"]
    means = annual[annual["year"].between(start, end)].drop(columns="year")
    tables["summary"] = means.groupby("population", sort=False, as_index=False).mean()
    tables["summary"].insert(1, "first_year", start)
    tables["summary"].insert(2, "last_year", end)
    unfed /= tables["cohorts"]["mean_biomass_kg"].sum() or 1
    return Outcome(tables, [_balance_check(imbalance), _growth_check(unfed)])


class _Projection:
    """One population's numbers, flows and consumption, by [year, age]."""

    def __init__(self, population: Population, years: Indices, fisheries: list[str]) -> None:
        self.population, self.years = population, years
        causes, shape = population.causes, population.weights.start.shape
        self.causes = [
            *causes.rates,
            *(f"{cause} (released)" for cause in causes.released),
            *_PULSES,
        ]
        self.landed = np.isin(self.causes, [*fisheries, _PULSES[0]])
        rates = np.array([*causes.rates.values(), *causes.released.values()])
        harvest = np.broadcast_to(population.harvest, shape)
        maturation = np.broadcast_to(population.maturation, shape)
        survival = Removals(rates, harvest, maturation, population.pulse_time).survival
        recruits = population.wild + population.stocked

        if population.start is None:
            before = cohorts.equilibrium(recruits[0], survival[0], population.plus_group)
            start = cohorts.project(before, recruits, survival[:2], population.plus_group)[1]
        else:
            start = np.where(np.isnan(population.start), recruits[1], population.start)
        self.survival = survival[1:]
        self.numbers = cohorts.project(start, recruits[1:], self.survival, population.plus_group)
        weights = population.weights
        self.weights = Weights(weights.start[1:], weights.pulse[1:], weights.end[1:])
        removals = Removals(rates[:, 1:], harvest[1:], maturation[1:], population.pulse_time)
        self.flows: Flows = cohorts.flows(self.numbers, self.weights, removals)
        production = self.flows.production
        self.consumption = np.where(production > 0, production / population.efficiency[1:], 0.0)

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
        annual = {"wild_recruits": population.wild[1:], "stocked_recruits": population.stocked[1:]}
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
        }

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


def _balance_check(imbalance: float) -> Check:
    return Check(
        "Fish and biomass are accounted for",
        "pass" if imbalance < _TOLERANCE else "fail",
        "Each cohort's start and production equal its survivors and deaths, "
        f"to {imbalance:.0e} of its size.",
        "Look for extreme rates or weights. If there are none, report this as a fault.",
    )


def _growth_check(unfed: float) -> Check:
    return Check(
        "Little biomass is in ages that do not grow",
        "pass" if unfed < 0.1 else "warn",
        f"{unfed:.1%} of predator biomass is in ages that do not grow. Consumption is worked out "
        "from growth, so these fish are counted as eating nothing.",
        "Add older ages, or give the oldest age an end weight.",
    )
