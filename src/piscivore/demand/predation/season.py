"""Spreads what one predator eats over the days of the season."""

import datetime
from dataclasses import dataclass

import numpy as np

from piscivore.demand.predation.months import MONTH_NAMES, month_spans
from piscivore.errors import Findings, InputError
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables import dates
from piscivore.tables.lookup import refuse_gaps
from piscivore.tables.table import Table

_COMMON_YEAR = datetime.date(2001, 1, 1)


@dataclass(frozen=True)
class Season:
    """The days from the first on which any age has a ration to the last."""

    days: list[datetime.date]
    prey: list[str]
    ration_kg_per_d: Array  # [age, prey, day], of one fish
    covered: Mask  # [age, day], whether the table gives a ration

    @property
    def months(self) -> Indices:
        """The month of each day."""
        return np.array([day.month for day in self.days])

    @property
    def label(self) -> str:
        ends = (self.days[0], self.days[-1])
        return " to ".join(f"{day.day} {MONTH_NAMES[day.month]}" for day in ends)


def read_season(table: Table, ages: Indices, findings: Findings) -> Season:
    table = _with_periods(table)
    youngest, oldest = table.span("age")
    holds = (youngest[:, None] <= ages) & (ages <= oldest[:, None])  # [row, age]
    refuse_gaps(table, holds.sum(axis=0) == 0, "the predators", age=ages)
    if not (used := holds.sum(axis=1) > 0).all():
        message = f"are outside the study's ages, {ages[0]}-{ages[-1]}, so they are not used."
        findings.warn(table.place(~used), message)
        table, holds = table.take(used), holds[used]

    first, last = table["first_day"].astype(int), table["last_day"].astype(int)
    start, stop = int(first.min()), int(last.max()) + 1
    if stop - start > 366:
        message = "the periods together span more than a year, but a study covers one season."
        raise InputError.at(table.place([first.argmin(), last.argmax()]), message)
    prey = table.names("prey")
    rows = np.full((len(ages), len(prey), stop - start), -1)
    for row, name in enumerate(table["prey"]):
        block = (holds[row], prey.index(name), slice(first[row] - start, last[row] - start + 1))
        if (earlier := rows[block].max()) >= 0:
            advice = "Keep one row, or in a link choose one population with where."
            age = ages[holds[row] & holds[earlier]][0]
            message = f"both give the {name} that age {age} eats on some day. {advice}"
            raise InputError.at(table.place([earlier, row]), message)
        rows[block] = row
    daily = np.append(table["consumption_g"] / 1000 / (last - first + 1), 0.0)
    return Season(list(map(_date, range(start, stop))), prey, daily[rows], rows.max(axis=1) >= 0)


def _date(day: int) -> datetime.date:
    if dates.is_date(day):
        return datetime.date.fromordinal(day)
    return _COMMON_YEAR + datetime.timedelta((day - 1) % 365)


def _with_periods(table: Table) -> Table:
    """The table with each row's first and last day, from whichever columns give them."""
    timing = [name for name in ("month", "first_day", "last_day") if name in table]
    if timing == ["month"]:
        if (unnamed := np.asarray(table["month"] == "")).any():
            raise InputError.at(table.place(unnamed), "has no month, but other rows have.")
        first, last = month_spans(table)
        table = table.with_columns(
            first_day=dates.MONTH_STARTS[first - 1], last_day=dates.MONTH_STARTS[last] - 1
        )
    elif timing != ["first_day", "last_day"]:
        advice = "Give it either a month column, or first_day and last_day."
        raise InputError.at(table.place(), f"must say when the prey is eaten. {advice}")
    if (backwards := ~(table["first_day"] <= table["last_day"])).any():
        message = "needs a last day on or after its first. Use full dates across the new year."
        raise InputError.at(table.place(backwards), message)
    return table
