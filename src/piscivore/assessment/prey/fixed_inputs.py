"""Turns the tables of what is known into a lake."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.assessment.prey.lake import AssessedLake, KnownPredators, PreyStock
from piscivore.assessment.prey.schemas import AssessmentSettings
from piscivore.errors import Findings, quoted, suggestion
from piscivore.models.length_weight import length_weight_of
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.population.growth import end_of_year_weight, length_from_weight
from piscivore.tables.checks import span_text
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.names import match_name
from piscivore.tables.table import Table

FEEDING = ("type_ii", "fixed_ration")
MEASURES = ("number", "biomass", "eggs")


class Sizes(NamedTuple):
    start: Array  # [kg]
    end: Array
    length: Array  # [mm], at mid-year


@dataclass(frozen=True)
class YearAgeTables:
    """A study's tables as arrays by [year, age]. A gap is recorded as an error, and filled by 1."""

    years: Indices
    tables: Mapping[str, Table]
    findings: Findings

    def own(self, table: str, name: str) -> Table:
        whole = self.tables[table]
        return whole.where(**{whole.schema.columns[0].name: name})

    def rows(self, own: Table, name: str, ages: Indices, needed: Mask | bool = True) -> Indices:
        rows = rows_at(own, year=self.years, age=ages)
        with self.findings.collecting():
            refuse_gaps(own, (rows < 0) & needed, name, year=self.years, age=ages)
        return rows

    def values(
        self, table: str, column: str, name: str, ages: Indices, needed: Mask | bool = True
    ) -> Array:
        own = self.own(table, name)
        return values_at(own, column, self.rows(own, name, ages, needed), 1.0)

    def lengths(self, own: Table, name: str, rows: Indices) -> Array:
        lengths, curve = values_at(own, "length_mm", rows), self.own("length_weight", name)
        lacking = np.isnan(lengths) & (rows >= 0)
        if len(curve):
            weight_g = 1000 * values_at(own, "weight_kg", rows)
            with self.findings.collecting():
                from_weight = length_from_weight(weight_g, *length_weight_of(curve))
                lengths = np.where(lacking, from_weight, lengths)
        elif lacking.any():
            message = f"{name} has no length. Add length_mm here, or a row to length_weight."
            self.findings.error(own.place(rows[lacking]), message)
        return np.nan_to_num(lengths, nan=1.0)

    def sizes(self, name: str, ages: Indices, needed: Mask | bool = True) -> Sizes:
        """A fish grows to the same year's size at the next age, if there is one."""
        own = self.own("sizes", name)
        next_age = rows_at(own, year=self.years, age=ages[-1:] + 1)
        rows = np.hstack([self.rows(own, name, ages, needed), next_age])

        def start_and_end(sizes: Array) -> Array:
            end = end_of_year_weight(sizes, follow_cohort=False)
            return np.nan_to_num(np.stack([sizes, end])[..., :-1], nan=1.0)

        lengths = start_and_end(np.where(rows < 0, np.nan, self.lengths(own, name, rows)))
        start, end = start_and_end(values_at(own, "weight_kg", rows))
        return Sizes(start, end, np.sqrt(lengths.prod(axis=0)))

    def ages(self, table: Table, row: int, fewest: int) -> Indices:
        first, last = int(table["first_age"][row]), int(table["last_age"][row])
        if last - first + 1 < fewest:
            expected = "above" if fewest > 1 else "of at least"
            message = f"is {last}, expected an age {expected} the first age, {first}."
            self.findings.error(table.place([row], "last_age"), message)
        return np.arange(first, max(last + 1, first + fewest))

    def choice(self, table: Table, row: int, column: str, options: tuple[str, ...]) -> str:
        """An empty cell means the first option."""
        text = table.texts(column)[row] or options[0]
        if not (found := match_name(text, options)):
            message = f"is {quoted(text)}. {suggestion(text, options)}"
            self.findings.error(table.place([row], column), message)
        return found or options[0]


def within(table: Table, row: int, column: str, values: Indices) -> Mask:
    first, last = table.span(column)
    inside: Mask = (values >= first[row]) & (values <= last[row])
    return inside


def span_of(table: Table, row: int, column: str) -> str:
    first, last = table.span(column)
    return span_text(table.schema[column], first[row], last[row])


def cohorts_in(table: Table, row: int, stocks: list[PreyStock]) -> Mask:
    """The cohorts that a row's prey and ages name."""
    return np.concatenate(
        [
            within(table, row, "age", each.ages) & (each.name == table["prey"][row])
            for each in stocks
        ]
    )


def lake_of(yearly: YearAgeTables, settings: AssessmentSettings) -> AssessedLake:
    stocks, sizes = stocks_of(yearly)
    predators = _predators(yearly)
    hunted = predators.numbers.sum(axis=1, keepdims=True) > 0
    others, one = yearly.tables["other_prey"].names("prey"), np.zeros(1, int)
    other = np.ones((3, len(yearly.years), len(others)))
    for at, name in enumerate(others):
        own = yearly.own("other_prey", name)
        rows = yearly.rows(own, name, one, hunted)[:, 0]
        weight = values_at(own, "weight_kg", rows, 1.0)
        numbers = values_at(own, "biomass_kg", rows, 0.0) / weight
        other[..., at] = numbers, weight, yearly.lengths(own, name, rows)
    food = [*((each.name, each.ages) for each in stocks), *((name, one) for name in others)]
    return AssessedLake(
        yearly.years,
        stocks,
        np.hstack([yearly.values("mortality", "rate_per_yr", e.name, e.ages) for e in stocks]),
        sizes.start,
        sizes.end,
        _die_offs(yearly, stocks),
        other[0],
        other[1],
        np.hstack([sizes.length, other[2]]),
        predators,
        np.array([overlap_of(yearly, name, food) for name in predators.populations]),
        settings.volume_km3,
        settings.optimal_length_ratio,
        settings.preference_width,
        settings.passes,
    )


def mature_age(prey: Table, row: int) -> int:
    return int(prey.numbers("mature_age", prey["first_age"][row] + 1)[row])


def recruit_lag(prey: Table, row: int) -> int:
    return int(prey.numbers("recruit_lag", max(prey["first_age"][row], 1))[row])


def stocks_of(yearly: YearAgeTables) -> tuple[list[PreyStock], Sizes]:
    table, stocks, sizes, count = yearly.tables["prey"], [], [], 0
    for row, name in enumerate(table["prey"]):
        ages = yearly.ages(table, row, 2)
        sizes.append(yearly.sizes(name, ages))
        mature = ages >= mature_age(table, row)
        if not mature.any():
            yearly.findings.error(table.place([row], "mature_age"), "is above the last age.")
        measure = yearly.choice(table, row, "stock_measure", MEASURES)
        per_fish = sizes[-1].start if measure == "biomass" else np.ones_like(sizes[-1].start)
        if measure == "eggs":
            per_fish = yearly.values("fecundity", "eggs", name, ages, mature)
            if mature.any() and not (per_fish * mature).any(axis=1).all():
                message = f"{name} lays no eggs in some years, so it has no Ricker curve."
                yearly.findings.error(yearly.tables["fecundity"].place(), message)
        stable = bool(table.numbers("stable_start", 0)[row])
        lag = recruit_lag(table, row)
        stocks.append(
            PreyStock(name, ages, slice(count, count + len(ages)), stable, per_fish * mature, lag)
        )
        count += len(ages)
    return stocks, Sizes(*map(np.hstack, zip(*sizes, strict=True)))


def _predators(yearly: YearAgeTables) -> KnownPredators:
    table, parts = yearly.tables["predators"], []
    for row, name in enumerate(table["predator"]):
        ages = yearly.ages(table, row, 1)
        numbers = yearly.values("predator_numbers", "number", name, ages)
        own = yearly.own("predator_numbers", name)
        first, last = own.span("age")
        if (spare := ((first > ages[-1]) | (last < ages[0])) & (own["number"] > 0)).any():
            message = f"these ages of {name} are not in the predators table, so they eat nothing."
            yearly.findings.warn(own.place(spare), message)
        there = numbers > 0
        max_consumption_kg = yearly.values(
            "maximum_consumption", "consumption_kg", name, ages, there
        )
        type_two = np.full(len(ages), yearly.choice(table, row, "feeding", FEEDING) == FEEDING[0])
        length = yearly.sizes(name, ages, there).length
        parts.append(([name] * len(ages), ages, type_two, numbers, length, max_consumption_kg))
    names, *arrays = map(np.hstack, zip(*parts, strict=True))
    predators = KnownPredators(names.tolist(), *arrays)
    if not (predators.numbers * predators.max_consumption_kg).any():
        message = "no predator is there and eats in these years, so nothing sets the prey's scale."
        yearly.findings.error(yearly.tables["predator_numbers"].place(), message)
    return predators


def overlap_of(yearly: YearAgeTables, predator: str, food: list[tuple[str, Indices]]) -> Array:
    parts = []
    for prey, ages in food:
        own = yearly.tables["overlap"].where(predator=predator, prey=prey)
        rows = rows_at(own, age=ages)
        if len(yearly.tables["overlap"]):
            with yearly.findings.collecting():
                refuse_gaps(own, rows < 0, f"{predator} and {prey}", age=ages)
        parts.append(values_at(own, "overlap", rows, 1.0))
    return np.concatenate(parts)


def _die_offs(yearly: YearAgeTables, stocks: list[PreyStock]) -> dict[str, Mask]:
    table, found = yearly.tables["die_offs"], {}
    for row, prey in enumerate(table["prey"]):
        struck = np.outer(within(table, row, "year", yearly.years), cohorts_in(table, row, stocks))
        name = f"{prey}:{span_of(table, row, 'year')}"
        if not struck.any():
            message = "is outside the years and ages that are assessed, so it is not used."
            yearly.findings.warn(table.place([row]), message)
        else:
            found[f"{name}:{span_of(table, row, 'age')}" if name in found else name] = struck
    return found
