"""Turns a study's tables into the cases whose growth is fitted."""

from dataclasses import dataclass

import numpy as np

from piscivore.assessment.functional_response.cases import (
    YEAR_DAYS,
    Bins,
    Cases,
    abundance_at,
)
from piscivore.assessment.functional_response.schemas import FunctionalResponseSettings
from piscivore.errors import Findings, InputError, quoted, ranges, suggestion
from piscivore.models.interface import Inputs
from piscivore.models.length_weight import length_weight_of
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.population.growth import (
    end_of_year_weight,
    interpolate_weight,
    length_from_weight,
    weight_from_length,
)
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.table import Table

# Dobiesz (2003), Table 4.3.
_PREFERENCE = {"optimal_length_ratio": 0.25, "preference_width": 0.0183, "preference_tilt": 0.0}
_SAME_SEASON = 7  # days
_SAME_WEIGHT = 0.02


@dataclass(frozen=True)
class YearAgeGrid:
    """A study's tables as arrays by [year, age], in which NaN is a gap."""

    inputs: Inputs[FunctionalResponseSettings]
    findings: Findings
    years: Indices
    ages: Indices

    def values(self, table: Table, column: str, needed: Mask | bool, what: str = "") -> Array:
        rows = rows_at(table, year=self.years, age=self.ages)
        with self.findings.collecting():
            gaps = (rows < 0) & needed
            refuse_gaps(table, gaps, what or "the predator", year=self.years, age=self.ages)
        return values_at(table, column, rows)

    def named(self, chosen: Mask) -> str:
        """`age 1 in 1990-1992; age 2 in 1990`."""
        pairs = zip(self.ages, chosen.T, strict=True)
        return "; ".join(
            f"age {age} in {ranges(self.years[own].tolist())}" for age, own in pairs if own.any()
        )


def cases_of(
    inputs: Inputs[FunctionalResponseSettings], findings: Findings
) -> tuple[Cases, Bins, Array] | None:
    """The cases, the bins, and each case's consumption by the energetics model."""
    tables, settings = inputs.tables, inputs.settings
    _check_names(inputs, findings)
    if findings.errors:
        return None
    given = tables["weights"]["year"].astype(int)
    years = np.arange(given.min(), given.max() + 1)
    grid = YearAgeGrid(inputs, findings, years, np.arange(settings.ages[0], settings.ages[1] + 1))
    days = np.nan_to_num(grid.values(tables["residence"], "days", False), nan=YEAR_DAYS)
    days = np.minimum(days, YEAR_DAYS)
    start, end = _weights(grid, days)
    grown = np.isfinite(end - start)
    day = grid.values(tables["consumption_days"], "mean_day", grown)
    if (late := grown & (day > days)).any():
        message = f"the day comes after the fish have left the lake, for {grid.named(late)}."
        findings.error(tables["consumption_days"].place(), message)
    if findings.errors:
        return None

    bins, numbers = _prey(grid, (years[:, None] * YEAR_DAYS + day)[grown])
    used = grown.copy()
    used[grown] = surveyed = np.isfinite(numbers).all(axis=1)
    if not surveyed.all():
        message = "growth is left out where no survey of each prey comes both before and after it:"
        findings.warn(tables["prey_numbers"].place(), f"{message} {grid.named(grown & ~used)}.")
    weight = interpolate_weight(start[used], end[used], (day / days)[used])
    length = length_from_weight(1000 * weight, *settings.length_weight)
    curves = tables["maximum_consumption"]
    coefficient = grid.values(curves, "coefficient_kg", used)[used]
    at_year, at_age = np.nonzero(used)
    cases = Cases(
        years[at_year],
        grid.ages[at_age],
        (end - start)[used],
        length,
        coefficient * length ** grid.values(curves, "exponent", False)[used],
        days[used] / YEAR_DAYS,
        grid.values(tables["conversion_efficiency"], "conversion_efficiency", used)[used],
        _preferences(grid, used),
        numbers[surveyed],
    )
    return cases, bins, _energetics(grid, used, days)


def _check_names(inputs: Inputs[FunctionalResponseSettings], findings: Findings) -> None:
    names = inputs.tables["prey"].names("prey")
    for table in inputs.tables.values():
        if table.schema.required and not len(table):
            findings.error(table.place(), "has no rows.")
        for name in (name for name in table.names("prey") if name not in names):
            message = f"{quoted(name)} is not in the prey table. {suggestion(name, names)}"
            findings.error(table.place(table.named("prey", name), "prey"), message)


def _weights(grid: YearAgeGrid, days: Array) -> tuple[Array, Array]:
    """A fish that stays all year ends it at the next year's weight of the next age."""
    table, shape = grid.inputs.tables["weights"], (len(grid.years) + 1, len(grid.ages) + 1)
    table = table.take((table["age"] >= grid.ages[0]) & (table["age"] <= grid.ages[-1] + 1))
    rows = np.full(shape, -1)
    at = (table["year"].astype(int) - grid.years[0], table["age"].astype(int) - grid.ages[0])
    rows[at] = np.arange(len(table))
    start, end = values_at(table, "weight_kg", rows), values_at(table, "end_weight_kg", rows)
    next_start = end_of_year_weight(start, fill_gaps=False)[:-1, :-1]
    following = np.where(days == YEAR_DAYS, next_start, np.nan)
    start, end = start[:-1, :-1], np.where(np.isnan(end[:-1, :-1]), following, end[:-1, :-1])
    if (apart := np.abs(end / following - 1) > _SAME_WEIGHT).any():
        message = (
            f"the end weight is used, but differs from next year's first for {grid.named(apart)}."
        )
        advice = "If it is not that of 31 December, leave it empty or give the age's residence."
        grid.findings.warn(table.place(), f"{message} {advice}")
    grown = np.isfinite(end - start)
    if (skipped := (rows[:-1] < 0).all(axis=1)).any():
        message = f"has no weights in {ranges(grid.years[skipped].tolist())}, so growth is not"
        grid.findings.warn(table.place(), f"{message} known then, nor in the year before.")
    if (gaps := ~grown & grown.any(axis=0) & grown.any(axis=1, keepdims=True)).any():
        grid.findings.note(table.place(), f"gives no growth for {grid.named(gaps)}.")
    return start, end


def _prey(grid: YearAgeGrid, times: Array) -> tuple[Bins, Array]:
    """The bins, and their numbers at these times."""
    kinds, counts = grid.inputs.tables["prey"], grid.inputs.tables["prey_numbers"]
    lengths, numbers = [], []
    for name in kinds["prey"]:
        own = counts.where(prey=name)
        years, at_year = np.unique(own["year"].astype(int), return_inverse=True)
        sizes, at_size = np.unique(own["length_mm"], return_inverse=True)
        if len(years) < 2 or not own["number"].any():
            raise InputError.at(
                counts.place(), f"needs two surveys or more of {name}, with some fish."
            )
        if len(missed := np.setdiff1d(np.arange(years[0], years[-1]), years)):
            message = f"has no survey of {name} in {ranges(missed.tolist())}. The gap is bridged."
            grid.findings.warn(counts.place(), message)
        if len(own) < len(years) * len(sizes):
            message = f"a length of {name} without a number in a surveyed year counts as no fish."
            grid.findings.warn(counts.place(), f"{message} Write 0 where that is meant.")
        surveys = np.zeros((len(years), len(sizes)))
        surveys[at_year, at_size] = own["number"]
        days = years * YEAR_DAYS + float(grid.inputs.settings.survey_day)
        numbers.append(abundance_at(times, days, surveys))
        lengths.append(sizes)
    prey, length = np.repeat(np.arange(len(kinds)), list(map(len, lengths))), np.hstack(lengths)
    weight_a, weight_b = length_weight_of(kinds)
    weight = weight_from_length(length, weight_a[prey], weight_b[prey]) / 1000
    shape = (kinds.numbers(column, usual)[prey] for column, usual in _PREFERENCE.items())
    return Bins(prey, length, weight, *shape), np.hstack(numbers)


def _preferences(grid: YearAgeGrid, used: Mask) -> Array:
    table, names = grid.inputs.tables["diet_preference"], grid.inputs.tables["prey"]["prey"]
    if not len(table):
        return np.ones((used.sum(), len(names)))
    by_prey = [grid.values(table.where(prey=name), "preference", used, name) for name in names]
    return np.stack(by_prey, axis=2)[used]


def _energetics(grid: YearAgeGrid, used: Mask, days: Array) -> Array:
    table = grid.inputs.tables["energetics"]
    eaten = grid.values(table, "consumption_kg", False)
    if (other := used & (np.abs(grid.values(table, "days", False) - days) > _SAME_SEASON)).any():
        message = f"covers other days than those in the lake for {grid.named(other)}"
        grid.findings.warn(table.place(), f"{message}, so these are not compared.")
    elif len(table) and used.any() and np.isnan(eaten[used]).all():
        grid.findings.warn(table.place(), "has none of the years and ages that are fitted.")
    return np.where(other, np.nan, eaten)[used]
