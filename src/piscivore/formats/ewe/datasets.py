"""Time series, from a model file or from EwE's CSV, as forcing and observations."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from piscivore.errors import InputError, Place, listing, quoted
from piscivore.formats.conversion import Conversion, csv_rows, distinct_names
from piscivore.formats.ewe.database import Database, Row, by_id
from piscivore.formats.ewe.ecopath import Names
from piscivore.formats.ewe.ecosim import ForcingKey
from piscivore.formats.ewe.monthly import pad_months, whole_years
from piscivore.numerics.arrays import Array

MAX_YEARS = 1000
_EFFORT, _FISHING, _FORCED_TOTAL = 3, 4, -5
_DRIVERS = {-1: "biomass", 3: "effort", 4: "fishing_mortality", -5: "total_mortality", -6: "catch"}
# What each type measures, and whether its scale is fitted.
_COMPARED = {
    0: ("biomass", "yes"),
    1: ("biomass", "no"),
    5: ("total_mortality", "yes"),
    6: ("catch", "no"),
    -6: ("catch", "no"),
    61: ("catch", "yes"),
    104: ("fishing_mortality", "yes"),
}
# EwE gives the words Z and F each other's codes.
_WORDS = {"brel": 0, "babs": 1, "bforced": -1, "effort": 3, "z": 4, "f": 5, "catch": 6}
_WORDS |= {"cforced": -6, "wavg": 7}


@dataclass(frozen=True)
class TimeSeries:
    name: str
    kind: int
    target: str | None  # a group or, for effort, a fleet
    weight: float
    values: Array


@dataclass(frozen=True)
class Dataset:
    place: Place
    first_year: int
    steps: int
    monthly: bool
    series: list[TimeSeries]

    @property
    def years(self) -> int:
        return -(-self.steps // 12) if self.monthly else self.steps


def stored_dataset(conversion: Conversion, database: Database, names: Names, row: Row) -> Dataset:
    monthly = row.number("DataInterval", 0) == 1
    count = "NumPoints" if row.text("NumPoints") else "NumYears"
    steps = row.whole(count, 0, 1, MAX_YEARS * (12 if monthly else 1))
    groups = by_id(database.rows("EcosimTimeSeriesGroup"), "TimeSeriesID")
    fleets = by_id(database.rows("EcosimTimeSeriesFleet"), "TimeSeriesID")
    found = []
    for each in database.rows("EcosimTimeSeries", "Sequence", DatasetID=row.number("DatasetID")):
        kind, number = each.whole("DatType", 0, -999, 999), each.number("TimeSeriesID")
        owners, column, known = (
            (fleets, "FleetID", names.fleets)
            if kind == _EFFORT
            else (groups, "GroupID", names.groups)
        )
        target = known.get(owners[number].number(column)) if number in owners else None
        values = pad_months(each.numbers("TimeValues"), steps, 0.0)
        found.append(
            TimeSeries(each.text("DatName"), kind, target, each.number("WtType", 1), values)
        )
    return Dataset(conversion.place, row.whole("FirstYear", 1, 0, 9000), steps, monthly, found)


def csv_dataset(conversion: Conversion, path: Path, names: Names) -> Dataset:
    """A column for each series, under labelled rows; then a row for each year or month."""
    place, (rows, delimiter) = Place(path.name), csv_rows(path)
    if long := [at for at, row in enumerate(rows, 1) if any(row[len(rows[0]) :])]:
        raise InputError.at(replace(place, rows=tuple(long)), "has more cells than the first row.")
    rows = [row + [""] * (len(rows[0]) - len(row)) for row in rows]
    labelled = _labelled_rows(place, rows)
    body = [at for at in range(labelled["type"] + 1, len(rows)) if any(rows[at])]

    def number(row: int, column: int, default: float = 0.0) -> float:
        cell = rows[row][column] if delimiter == "," else rows[row][column].replace(",", ".")
        if not re.fullmatch(r"([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?)?", cell):
            at = replace(place, rows=(row + 1,), column=rows[0][column])
            raise InputError.at(at, f"is {quoted(cell)}, expected a number.")
        return float(cell) if cell else default

    found = []
    for column in (at for at in range(1, len(rows[0])) if any(row[at] for row in rows)):
        name, word = rows[0][column], rows[labelled["type"]][column].lower()
        kind = _WORDS[word] if word in _WORDS else int(number(labelled["type"], column))
        if word in ("z", "f"):
            message = (
                f"as in EwE, the type {word.upper()} is read as code {kind}, which is the other"
            )
            conversion.findings.warn(
                replace(place, column=name), f"{message}. Write 4 for F, 5 for Z."
            )
        known = list((names.fleets if kind == _EFFORT else names.groups).values())
        position = int(number(labelled["pool"], column))
        target = known[position - 1] if 1 <= position <= len(known) else None
        weight = number(labelled["weight"], column, 1) if "weight" in labelled else 1.0
        values = np.array([number(row, column) for row in body])
        found.append(TimeSeries(name, kind, target, weight, values))
    if "cv" in labelled:
        conversion.findings.warn(place, "its CVs are not used: every series has a weight of 1.")
    first_year, monthly = _calendar(conversion, place, [rows[row][0] for row in body])
    return Dataset(place, first_year, len(body), monthly, found)


def _calendar(conversion: Conversion, place: Place, labels: list[str]) -> tuple[int, bool]:
    """The first year, and whether rows are months: then the second has the same year, or none."""
    years = [
        int(found[0]) if (found := re.match(r"\d{1,4}(?!\d)", each)) else -1 for each in labels
    ]
    monthly = len(years) > 1 and years[1] in (-1, years[0])
    steps = 12 if monthly else 1
    if min(years[:1] if monthly else years, default=-1) < 0 or len(years) > steps * MAX_YEARS:
        message = f"expected up to {MAX_YEARS:,} years of rows, each starting with its year."
        raise InputError.at(place, message)
    if odd := [y for at, y in enumerate(years) if y not in (-1, years[0] + at // steps)]:
        message = f"as in EwE, rows count as consecutive, so the one for {odd[0]} is read as"
        conversion.findings.warn(place, f"{message} another year. Give every step a row.")
    return years[0], monthly


def _labelled_rows(place: Place, rows: list[list[str]]) -> dict[str, int]:
    found: dict[str, int] = {}
    for at, row in enumerate(rows[1:6], 1):
        for name, label in {
            "weight": "weight",
            "cv": "cv",
            "pool": "pool|group|fleet|target",
            "type": "type|code|dat",
        }.items():
            if re.match(label, row[0].lower()):
                found.setdefault(name, at)
    if not found.keys() >= {"pool", "type"}:
        message = (
            "is not one of EwE's time-series files: it needs rows labelled Pool code and Type."
        )
        raise InputError.at(place, message)
    return found


def add_dataset(conversion: Conversion, dataset: Dataset, forcing: dict[ForcingKey, Array]) -> None:
    """Add the observations to the conversion, and put the drivers over the scenario's forcing."""
    skipped, names = [], distinct_names((each.name for each in dataset.series), "series")
    for name, series in zip(names, dataset.series, strict=True):
        if series.kind not in _DRIVERS | _COMPARED:
            skipped.append(f"{name} (type {series.kind})")
        elif series.target is None:
            message = (
                f"series {quoted(name)} is for no group or fleet of the model, and is left out."
            )
            conversion.findings.warn(dataset.place, message)
        else:
            if series.kind in _DRIVERS:
                _drive(dataset, series, ForcingKey(_DRIVERS[series.kind], series.target), forcing)
            if series.kind in _COMPARED:
                _observe(conversion, dataset, replace(series, name=name))
    if skipped:
        message = f"these series are of types that are not simulated: {listing(skipped, 50)}."
        conversion.findings.warn(dataset.place, message)


def _drive(
    dataset: Dataset, series: TimeSeries, forcing_key: ForcingKey, forcing: dict[ForcingKey, Array]
) -> None:
    values = series.values if dataset.monthly else np.repeat(series.values, 12)
    given = values >= 0 if series.kind in (_EFFORT, _FISHING) else values > 0
    before = forcing.get(forcing_key, np.full(1, np.nan))
    merged = pad_months(before, max(len(before), whole_years(len(values))))
    merged[: len(values)][given] = values[given]
    if series.kind == _FORCED_TOTAL:
        # The last Z stays in force.
        merged = merged[np.maximum.accumulate(np.arange(len(merged)) * np.isfinite(merged))]
    forcing[forcing_key] = merged


def _observe(conversion: Conversion, dataset: Dataset, series: TimeSeries) -> None:
    measure, relative = _COMPARED[series.kind]
    for step in np.flatnonzero(series.values > 0).tolist():
        year, month = divmod(step, 12) if dataset.monthly else (step, np.nan)
        conversion.add(
            "observations",
            series=series.name,
            group=series.target,
            measure=measure,
            relative=relative,
            weight=series.weight,
            year=dataset.first_year + year,
            month=month + 1,
            value=series.values[step],
        )
