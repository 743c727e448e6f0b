"""Reads the policies, their rules and the limits by which they are judged."""

import numpy as np

from piscivore.assessment.prey.fixed_inputs import YearAgeTables
from piscivore.errors import quoted, suggestion
from piscivore.fitting.schemas import position_of
from piscivore.numerics.lognormal import log_sd_from_cv
from piscivore.stocking.evaluation.population_index import PopulationIndex
from piscivore.stocking.lake import LONGEST_LAG, WATCHED, FeedbackRules, StockingPolicy
from piscivore.stocking.outcomes import RiskLimit, Scoring, outcome_names
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.table import ORIGIN, Table
from piscivore.tables.units import KILOGRAMS, PERCENT

# The optional columns that say more closely what each kind of rule watches.
_TAKES = {
    "weight": ("watched_predator", "age"),
    "ration": ("watched_predator", "age"),
    "prey_biomass": ("prey",),
    "predator_prey_ratio": ("watched_predator", "prey"),
}


def read_policies(
    lookup: YearAgeTables, populations: PopulationIndex, simplified: bool
) -> dict[str, StockingPolicy]:
    """A predator that any policy stocks needs a number in every policy and year."""
    table, policies = lookup.tables["policies"], {}
    slots = max((len(rows) for rows in lookup.tables["rules"].groups("policy")), default=1)
    for name in table.names("policy"):
        planned = np.zeros((len(lookup.years), len(populations.simulated)))
        for predator in table.names("predator"):
            schedule = table.where(policy=name, predator=predator)
            rows = rows_at(schedule, year=lookup.years)
            with lookup.findings.collecting():
                refuse_gaps(schedule, rows < 0, f"{name} and {predator}", year=lookup.years)
            if predator == populations.reported or not simplified:
                planned[:, populations.simulated.index(predator)] = values_at(
                    schedule, "number", rows, 0
                )
        policies[name] = StockingPolicy(
            planned, _rules(lookup, populations, lookup.own("rules", name), slots)
        )
    return policies


def _rules(
    lookup: YearAgeTables, populations: PopulationIndex, table: Table, slots: int
) -> FeedbackRules:
    """Slots that a policy does not fill watch nothing."""
    fish = len(populations.select(populations.reported))
    rules = FeedbackRules(
        watches=np.zeros((slots, len(WATCHED))),
        fish=np.zeros((slots, fish)),
        prey=np.zeros((slots, len(populations.stocks))),
        threshold=np.zeros(slots),
        observation_log_sd=np.zeros(slots),
        lag=np.zeros((slots, LONGEST_LAG)),
        cut=np.zeros((slots, len(populations.simulated))),
    )
    for row, predator in enumerate(table["predator"]):
        kind = lookup.choice(table, row, "watches", WATCHED)
        watched, prey = table.texts("watched_predator")[row], table.texts("prey")[row]
        age, takes = table.numbers("age")[row], _TAKES[kind]
        filled = {"watched_predator": bool(watched), "prey": bool(prey), "age": not np.isnan(age)}
        if lookup.findings.errors:
            continue
        for column in (column for column, there in filled.items() if there and column not in takes):
            message = f"means nothing to a rule that watches {kind}. Leave it empty."
            lookup.findings.error(table.place([row], column), message)
        if predator not in lookup.tables["policies"].names("predator"):
            message = f"no policy stocks {predator}, so there is nothing to cut."
            lookup.findings.error(table.place([row], "predator"), message)
        watched, place = watched or predator, table.place([row], "age")
        rules.fish[row] = populations.select(watched)
        if "age" in takes and not filled["age"]:
            lookup.findings.error(place, f"a rule that watches {kind} needs the age to watch.")
        elif "age" in takes:
            rules.fish[row] = populations.select_age(watched, age, place, lookup.findings)
        rules.watches[row, WATCHED.index(kind)] = 1
        rules.prey[row] = [prey in ("", name) for name in populations.stocks]
        _check_unit(lookup, table, row, "threshold", kind)
        rules.threshold[row] = table["threshold"][row]
        rules.observation_log_sd[row] = log_sd_from_cv(table.numbers("observation_cv", 0)[row])
        rules.lag[row, int(table.numbers("lag", 1)[row]) - 1] = 1
        rules.cut[row, populations.simulated.index(predator)] = table["cut"][row]
    return rules


def _check_unit(lookup: YearAgeTables, table: Table, row: int, column: str, quantity: str) -> None:
    """A header's unit holds for every row, whatever the row watches."""
    value, kind = table.numbers(column)[row], quantity.partition(":")[0]
    unit = table.readings[table[ORIGIN][row]].units.get(column)
    is_share = kind == "ration" or kind.startswith("share_")
    is_mass = kind in ("weight", "prey_biomass") or kind.endswith("_kg")
    if np.isnan(value):
        return
    if unit and ((unit in KILOGRAMS.units and not is_mass) or (unit is PERCENT and is_mass)):
        message = f"is in {unit.label}, which does not suit {quantity}."
        advice = "Take the unit out of the header, and write one in each cell."
        lookup.findings.error(table.place([row], column), f"{message} {advice}")
    elif is_share and value > 1:
        message = f"is {value:g}, but {quantity} is a share. Write {value:g}% as {value / 100:g}."
        lookup.findings.error(table.place([row], column), message)


def read_limits(lookup: YearAgeTables, scoring: Scoring) -> tuple[RiskLimit, ...]:
    table, (series, metrics), limits = lookup.tables["limits"], outcome_names(scoring), []
    for row, (name, text) in enumerate(zip(table["limit"], table["quantity"], strict=True)):
        below, above = table.numbers("below", -np.inf)[row], table.numbers("above", np.inf)[row]
        years = int(table.numbers("years", 1)[row])
        if (position := position_of(text, series + metrics)) is None:
            message = f"this lake has no {quoted(text)}. {suggestion(text, series + metrics)}"
            lookup.findings.error(table.place([row], "quantity"), message)
            continue
        for column in ("below", "above"):
            _check_unit(lookup, table, row, column, (series + metrics)[position])
        if below > above or (np.isinf(below) and np.isinf(above)):
            message = "needs a value under below or above; if both, the smaller under below."
            lookup.findings.error(table.place([row]), message)
        if years > (possible := len(lookup.years) if position < len(series) else 1):
            message = f"is {years}, but a trial has {possible} of {text}, so it is never crossed."
            lookup.findings.error(table.place([row], "years"), message)
        limits.append(RiskLimit(name, (series + metrics)[position], below, above, years))
    return tuple(limits)
