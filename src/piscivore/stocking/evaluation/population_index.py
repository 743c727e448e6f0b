"""Which populations a study has, and whether each table speaks only of those that it may."""

from dataclasses import dataclass

import numpy as np

from piscivore.assessment.prey.fixed_inputs import YearAgeTables, within
from piscivore.errors import Findings, Place, quoted, ranges, suggestion
from piscivore.models.interface import Inputs
from piscivore.numerics.arrays import Array, Indices
from piscivore.stocking.evaluation.settings import StockingSettings
from piscivore.tables.names import match_name


@dataclass(frozen=True)
class PopulationIndex:
    """Names in the order of the simulation's axes."""

    stocks: list[str]
    other_prey: list[str]
    growing: list[str]
    simulated: list[str]  # the growing predators, then those of fixed size
    constant: list[str]
    reported: str
    ages: dict[str, Indices]  # of every predator and simulated prey

    def select(self, predator: str) -> Array:
        """1 at this predator's ages along the `fish` axis, and 0 elsewhere."""
        return np.hstack([np.full(len(self.ages[e]), float(e == predator)) for e in self.simulated])

    def select_age(self, predator: str, age: float, place: Place, findings: Findings) -> Array:
        """1 at this one age of the predator. An age that it does not have is an error."""
        if age not in self.ages[predator]:
            ages = ranges(self.ages[predator].tolist())
            findings.error(place, f"{predator} has no age {age:g}. Its ages are {ages}.")
        selected: Array = self.select(predator) * (
            np.hstack([self.ages[e] for e in self.simulated]) == age
        )
        return selected


def index_populations(lookup: YearAgeTables, inputs: Inputs[StockingSettings]) -> PopulationIndex:
    tables, findings = lookup.tables, lookup.findings
    predators, constant = (tables[e].names("predator") for e in ("predators", "predator_numbers"))
    simulated = [name for name in predators if name not in constant]
    grown = tables["growth"].names("predator") + tables["growth_grid"].names("predator")
    wanted = inputs.settings.predator or next(iter(simulated), "")
    if not (reported := match_name(wanted, simulated) or ""):
        if simulated:
            message = f"{quoted(wanted)} is not simulated. {suggestion(wanted, simulated)}"
            findings.error(inputs.at("predator"), message)
        else:
            message = "holds every predator constant, so none can be stocked. Leave one out."
            findings.error(tables["predator_numbers"].place(), message)
    populations = PopulationIndex(
        tables["prey"].names("prey"),
        tables["other_prey"].names("prey"),
        [name for name in simulated if name in grown],
        sorted(simulated, key=lambda name: name not in grown),
        [name for name in predators if name in constant],
        reported,
        {
            name: lookup.ages(tables[table], row, fewest)
            for table, column, fewest in (("prey", "prey", 2), ("predators", "predator", 1))
            for row, name in enumerate(tables[table][column])
        },
    )
    _check_names(lookup, populations)
    if not findings.errors:
        _check_used(lookup, populations)
    return populations


def _check_names(lookup: YearAgeTables, populations: PopulationIndex) -> None:
    stocks, simulated = populations.stocks, populations.simulated
    predators, prey = simulated + populations.constant, stocks + populations.other_prey
    kinds = {
        "a simulated predator": (
            simulated,
            "fishing growth growth_grid maturity age_effects policies rules rules.watched_predator",
        ),
        "in the predators table": (predators, "maximum_consumption predator_numbers overlap"),
        "in the prey table": (stocks, "fecundity die_offs rules.prey"),
        "in the prey or other_prey table": (prey, "overlap.prey"),
        "a simulated prey or predator": (stocks + simulated, "numbers mortality"),
        "in the policies table": (lookup.tables["policies"].names("policy"), "rules.policy"),
    }
    for kind, (names, entries) in kinds.items():
        for label, _, column in (entry.partition(".") for entry in entries.split()):
            table = lookup.tables[label]
            column = column or next(e.name for e in table.schema.keys if e.name != "policy")
            for name in (name for name in table.names(column) if name not in names):
                hint = "It is held constant." if name in predators + prey else ""
                message = f"{quoted(name)} is not {kind}. {hint or suggestion(name, names)}"
                lookup.findings.error(table.place(table.named(column, name), column), message)
    for label, others in (("prey", predators), ("other_prey", stocks + predators)):
        table = lookup.tables[label]
        for name in (name for name in table.names("prey") if name in others):
            message = f"{name} is listed twice among prey, other_prey and predators."
            lookup.findings.error(table.place(table.named("prey", name), "prey"), message)


def _check_used(lookup: YearAgeTables, populations: PopulationIndex) -> None:
    aged = "numbers predator_numbers fishing growth growth_grid maturity age_effects die_offs"
    for table in (lookup.tables[label] for label in aged.split()):
        names = table[table.schema.columns[0].name]
        for rows in table.groups(table.schema.columns[0].name, "age", "last_age"):
            ages, row = populations.ages[names[rows[0]]], int(rows[0])
            ranged = table.schema["age"].span
            if not (within(table, row, "age", ages) if ranged else ages == table["age"][row]).any():
                message = f"is not used, as the ages of {names[row]} are {ranges(ages.tolist())}."
                lookup.findings.warn(table.place(rows, "age"), message)
    for table in (lookup.tables[label] for label in ("policies", "fishing")):
        first, last = table.span("year")
        if (spare := (first > lookup.years[-1]) | (last < lookup.years[0])).any():
            message = "is not used, as it is outside the years that are simulated."
            lookup.findings.warn(table.place(spare, "year"), message)
