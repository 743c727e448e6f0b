"""Turns a demand study's tables into populations that are ready to project."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from piscivore.demand.cohorts import Weights
from piscivore.demand.forage.assessed import (
    assessed_recruits,
    check_recruits_continue,
    given_numbers,
)
from piscivore.demand.forage.harvests import Harvest, observed_harvests, steady_yield
from piscivore.demand.forage.mortality import Causes, causes_of_death
from piscivore.demand.forage.prey_biomass import Forage, forage_of
from piscivore.demand.forage.recruitment import rescaled_movement, stocked_fish, wild_recruits
from piscivore.demand.forage.schemas import DemandSettings
from piscivore.demand.forage.yearly import PopulationTables
from piscivore.errors import Findings, Place, listing, quoted, ranges, suggestion
from piscivore.models.interface import Inputs
from piscivore.numerics.arrays import Array, Indices
from piscivore.population.growth import end_of_year_weight, interpolate_weight
from piscivore.tables.checks import check_sums, describe
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.names import match_name
from piscivore.tables.table import Table

_FISHERY = re.compile(
    r"^f$|^(?!non|not).*(?:fishing|fishery|harvest|commercial|recreational|\bsport|angl|creel)",
    re.IGNORECASE,
)
_NATURAL = re.compile(r"^m\d?$|natural|lamprey|predat|disease|background|other", re.IGNORECASE)
# These must cover every population, so a misspelt name shows as a gap and a spare one is harmless.
_MAY_HOLD_OTHERS = ("conversion_efficiency", "lengths", "length_growth")


@dataclass(frozen=True)
class Population:
    """Arrays are by [year, age], from the year before the first."""

    name: str
    ages: Indices
    plus_group: bool
    pulse_time: float
    weights: Weights
    causes: Causes
    harvest: Array
    maturation: Array
    wild: Array  # [year]; NaN where an assessment gives the recruits
    stocked: Array  # [year], those that live to recruit
    given: Array  # numbers; NaN where they are projected
    efficiency: Array
    diet: dict[str, Array]
    harvests: list[Harvest]
    steady_yield: Table
    shared: dict[object, Any]  # with this population in other scenarios and draws


@dataclass(frozen=True)
class Plan:
    settings: DemandSettings
    populations: list[Population]
    fisheries: list[str]
    forage: list[Forage]


def prepare(inputs: Inputs[DemandSettings], findings: Findings) -> Plan:
    first, last = inputs.settings.years
    tables = {**inputs.tables, "movement": rescaled_movement(inputs.tables, findings)}
    listed = tables["populations"]
    if not listed.pending:
        _check_names(tables, findings)
    populations, fisheries = [], _fisheries(inputs, findings)
    for row, name in enumerate(listed["population"]):
        ages = np.arange(int(listed["first_age"][row]), int(listed["last_age"][row]) + 1)
        if len(ages):
            yearly = PopulationTables(name, np.arange(first - 1, last + 1), ages, tables, findings)
            populations.append(_population(yearly, listed.take(np.array([row])), fisheries))
        else:
            findings.error(listed.place([row], "last_age"), "is below the first age.")
    _check_omissions(populations, listed, fisheries, inputs.tables["mortality"], findings)
    forage = forage_of(inputs, np.arange(first, last + 1), findings)
    return Plan(inputs.settings, populations, fisheries, forage)


def _check_names(tables: Mapping[str, Table], findings: Findings) -> None:
    known = tables["populations"].names("population")
    for table in tables.values():
        for name in table.names("population"):
            if name not in known:
                place = table.place(table.named("population", name), "population")
                message = f"{quoted(name)} is not in the populations table"
                if table.schema.name in _MAY_HOLD_OTHERS:
                    findings.note(place, f"{message}, so its rows are not used.")
                else:
                    findings.error(place, f"{message}. {suggestion(name, known)}")
    scaling, causes = tables["mortality_scaling"], tables["mortality"].names("cause")
    for cause in scaling.names("cause"):
        if cause not in causes and "population" not in scaling and not tables["mortality"].pending:
            message = f"no mortality is named {quoted(cause)}. {suggestion(cause, causes)}"
            findings.error(scaling.place(scaling.named("cause", cause), "cause"), message)


def _check_omissions(
    populations: list[Population],
    listed: Table,
    fisheries: list[str],
    mortality: Table,
    findings: Findings,
) -> None:
    """What one population has and another lacks was probably forgotten."""
    immortal = [each.name for each in populations if {*each.causes.rates} <= {*fisheries}]
    if 0 < len(immortal) < len(populations):
        message = f"has only fishing for {listing(immortal)}. Add natural mortality, even if 0."
        findings.warn(mortality.place(), message)
    blank = np.isnan(listed.numbers("stocking_survival"))
    if blank.any() and not blank.all():
        stocked = {each.name for each in populations if (each.stocked > 0).any()}
        names = listed.cached("populations", listed["population"].tolist)
        if (rows := blank & [name in stocked for name in names]).any():
            message = "is empty, so every stocked fish recruits. Write 1 if that is meant."
            findings.warn(listed.place(rows, "stocking_survival"), message)


def _fisheries(inputs: Inputs[DemandSettings], findings: Findings) -> list[str]:
    mortality, named = inputs.tables["mortality"], inputs.settings.fisheries
    causes = mortality.names("cause")
    if named is None:
        found = [cause for cause in causes if _FISHERY.search(cause)]
        counted = listing([*found, "harvest pulses"])
        findings.note(inputs.at("fisheries"), f"is not set, so yield counts: {counted}.")
        if not found and (doubtful := [each for each in causes if not _NATURAL.search(each)]):
            message = f"is not set, so no deaths from {listing(doubtful)} count as yield."
            findings.warn(inputs.at("fisheries"), f"{message} List the fisheries, or write [].")
        return found
    for name in named:
        if not match_name(name, causes) and not mortality.pending:
            message = f"no mortality is named {quoted(name)}. {suggestion(name, causes)}"
            findings.error(inputs.at("fisheries"), message)
    return [cause for cause in causes if match_name(cause, named)]


def _population(yearly: PopulationTables, entry: Table, fisheries: list[str]) -> Population:
    pulse_time = yearly.cached(_pulse_time)
    weights = yearly.cached(_weights, pulse_time)
    causes, given = yearly.cached(causes_of_death), yearly.cached(given_numbers)
    assessed = yearly.cached(assessed_recruits, given)
    population = Population(
        yearly.population,
        yearly.ages,
        bool(entry.numbers("plus_group", 1)[0]),
        pulse_time,
        weights,
        causes,
        *yearly.cached(_pulses),
        yearly.cached(wild_recruits, assessed),
        stocked_fish(yearly, int(entry.numbers("stocking_lag", 0)[0]), assessed)
        * entry.numbers("stocking_survival", 1)[0],
        given,
        yearly.cached(_efficiency, weights),
        yearly.cached(_diet),
        observed_harvests(yearly, causes, fisheries, given),
        yearly.cached(steady_yield),
        yearly.tables["populations"].cached(("shared", yearly.population), dict),
    )
    _check_renewal(population, yearly, entry)
    return population


def _pulses(yearly: PopulationTables) -> tuple[Array, Array]:
    pulses = yearly.own("pulses")
    rows = yearly.rows(pulses) if len(pulses) else np.full((len(yearly.years), 1), -1)
    return values_at(pulses, "harvest", rows, 0.0), values_at(pulses, "maturation", rows, 0.0)


def _pulse_time(yearly: PopulationTables) -> float:
    entry = yearly.own("populations")
    months = entry.numbers("pulse_after_months")[0]
    has_weight = np.isfinite(yearly.own("weights").numbers("pulse_weight_kg")).any()
    if np.isnan(months) and (has_weight or len(yearly.own("pulses"))):
        message = f"{yearly.population} has a pulse, so it needs a value for pulse_after_months."
        yearly.findings.error(entry.place([0]), message)
    return 0.5 if np.isnan(months) else float(months) / 12


def _weights(yearly: PopulationTables, pulse_time: float) -> Weights:
    """Unless told otherwise, a cohort grows to next year's weight at the next age."""
    table = yearly.own("weights")
    rows = yearly.rows(table)
    start = values_at(table, "weight_kg", rows)
    after = values_at(
        table, "weight_kg", rows_at(table, year=yearly.years[-1:] + 1, age=yearly.ages)
    )
    end = values_at(table, "end_weight_kg", rows)
    end = np.where(np.isnan(end), end_of_year_weight(np.vstack([start, after]))[:-1], end)
    pulse = values_at(table, "pulse_weight_kg", rows)
    pulse = np.where(np.isnan(pulse), interpolate_weight(start, end, pulse_time), pulse)
    shrinking = ((pulse < start) | (end < pulse))[1:]
    if shrinking.any():
        ages = ranges(yearly.ages[shrinking.any(axis=0)].tolist())
        yearly.findings.warn(
            table.place(rows[1:][shrinking], "weight_kg"),
            f"{yearly.population} loses weight at age {ages}. Consumption is worked out from "
            "growth, so it is too low there, and zero where production is negative.",
        )
    return Weights(start, pulse, end)


def _efficiency(yearly: PopulationTables, weights: Weights) -> Array:
    table, axes = yearly.own("conversion_efficiency"), {"year": yearly.years, "age": yearly.ages}
    rows = rows_at(table, **axes)
    gaps = (rows < 0) & ((weights.pulse > weights.start) | (weights.end > weights.pulse))
    gaps[0] = False
    with yearly.findings.collecting():
        refuse_gaps(table, gaps, yearly.population, **axes)
    return values_at(table, "conversion_efficiency", rows)


def _diet(yearly: PopulationTables) -> dict[str, Array]:
    """A prey without a row for some age is not eaten at that age, if the others add to 1."""
    table, axes = yearly.own("diet"), {"year": yearly.years[1:], "age": yearly.ages}
    key = (_diet, *(axis.tobytes() for axis in axes.values()))
    sources, meals = table.cached(key, partial(_meals, table, axes))
    with yearly.findings.collecting():
        refuse_gaps(table, sources.max(axis=0, initial=-1) < 0, yearly.population, **axes)
    for rows, what, place in meals:
        check_sums(table["share"][rows].sum(), what, place, yearly.findings)
    shares = values_at(table, "share", sources, 0.0)
    totals = shares.sum(axis=0)
    shares = np.concatenate([shares[:, :1], shares / np.where(totals > 0, totals, 1.0)], axis=1)
    return dict(zip(table.names("prey"), shares, strict=True))


def _meals(
    table: Table, axes: dict[str, Indices]
) -> tuple[Indices, list[tuple[Indices, str, Place]]]:
    """The row for each [prey, year, age], and each distinct set of rows that must add to 1."""
    prey = table.names("prey")
    sources = np.full((len(prey), *map(len, axes.values())), -1)
    for name, rows in zip(prey, sources, strict=True):
        own = np.flatnonzero(table.named("prey", name))
        rows[:] = np.append(own, -1)[rows_at(table.take(own), **axes)]
    distinct = np.unique(sources.reshape(len(prey), -1), axis=1).T if prey else sources
    meals = [used for rows in distinct if len(used := rows[rows >= 0])]
    return sources, [(own, describe(table, own[0], but="prey"), table.place(own)) for own in meals]


def _check_renewal(population: Population, yearly: PopulationTables, entry: Table) -> None:
    yearly.cached(check_recruits_continue, population.given)
    sources = map(yearly.own, ("recruits", "stocking", "movement", "numbers", "equilibrium_yield"))
    if not any(len(table) or table.pending for table in sources):
        message = f"{population.name} has no recruits, stocking or starting numbers."
        yearly.findings.error(entry.place([0]), message)
    causes, pulses = population.causes, (population.harvest, population.maturation)
    losses = sum(
        each[0, -1] for each in (*causes.rates.values(), *causes.released.values(), *pulses)
    )
    steady = np.isnan(population.given[:2]).all() and not yearly.tables["numbers"].pending
    if population.plus_group and steady and losses < 1e-9:
        yearly.findings.error(
            entry.place([0]),
            f"nothing kills the oldest {population.name}, so they have no equilibrium. "
            "Give them mortality or starting numbers, or set plus_group to no.",
        )
