"""The days that a study's runs cover, and where they fall in each table."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from piscivore.energetics.runs.settings import EnergeticsSettings
from piscivore.errors import InputError
from piscivore.numerics.arrays import Array, Indices
from piscivore.tables import dates
from piscivore.tables.table import Table

MOST_DAYS = 40_000


@dataclass(frozen=True)
class Timeline:
    """Days as the runs give them, as numbers or as dates, with one more after the last."""

    days: Array
    settings: EnergeticsSettings

    @cached_property
    def dated(self) -> bool:
        return dates.is_date(self.days[0])

    def label(self, position: int) -> str:
        return dates.day_label(self.days[0] + position)

    def column(self, positions: Indices) -> Any:
        """These days as a result table shows them."""
        return self._texts[positions] if self.dated else positions + int(self.days[0])

    @cached_property
    def _texts(self) -> Any:
        return np.array([dates.day_text(day) for day in self.days], object)

    def period(self, table: Table) -> int | None:
        """The days after which a table repeats, if it does."""
        seasonal = self.settings.seasonal
        repeats = seasonal if isinstance(seasonal, bool) else table.schema.name in seasonal
        return self.settings.year_days if repeats else None

    def align(self, table: Table) -> tuple[Array, Array, Array]:
        """The first and last day of each row of one series, and our days in the same terms.

        A row's days are infinite only if it is the same on all days.
        """
        first, last, days = self._in_common_terms(table)
        if np.isinf(first).all() and np.isinf(last).all():
            return first, last, days
        ends = np.concatenate(
            [first, last, days, [1, self.period(table)] if self.period(table) else []]
        )
        low, high = ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max()
        return np.maximum(first, low), np.minimum(last, high), days

    def _in_common_terms(self, table: Table) -> tuple[Array, Array, Array]:
        first, last = table.span("day")
        given = np.concatenate([first, last])
        given = given[np.isfinite(given)]
        if not len(given):
            return first, last, self.days
        dated = dates.is_date(given.max())
        if dated and not dates.is_date(given.min()):
            raise InputError.at(
                table.place(np.arange(len(table)), "day"), "mixes day numbers with dates."
            )
        if self.period(table):
            return self._in_season(table, dated)
        if dated == self.dated:
            return first, last, self.days
        if self.settings.first_year is None:
            ours, theirs = ("day numbers", "dates") if dated else ("dates", "day numbers")
            raise InputError.at(
                table.place([0], "day"),
                f"has {theirs}, but the runs have {ours}. Set first_year to the year of day 1, or "
                f'add seasonal = ["{table.schema.name}"] if the table repeats every year.',
            )
        shift = dates.ordinal(self.settings.first_year, 1, 1) - 1
        return first, last, self.days + (shift if dated else -shift)

    def _in_season(self, table: Table, dated: bool) -> tuple[Array, Array, Array]:
        (first, last), length = table.span("day"), self.settings.year_days
        if (dated or self.dated) and length != 365:
            raise InputError.at(
                table.place(), f"is seasonal with dates, so year_days cannot be {length}."
            )
        if dated:
            long = (last - first >= 365) & np.isfinite(last - first)
            first, last = _days_of_year(first), _days_of_year(last)
            outside = long | (last < first)
        else:
            if length == 365:
                first, last = (np.where(each == 366, 365, each) for each in (first, last))
            outside = (first == 0) | (first > length) | (np.isfinite(last) & (last > length))
        if outside.any():
            raise InputError.at(
                table.place(outside, "day"),
                f"is seasonal, so each row must lie within days 1-{length} of one year. "
                "Split a range at the year's end, or list only the seasonal tables in seasonal.",
            )
        return first, last, self._seasons

    @cached_property
    def _seasons(self) -> Array:
        return (
            _days_of_year(self.days)
            if self.dated
            else (self.days - 1) % self.settings.year_days + 1
        )


def _days_of_year(ordinals: Array) -> Array:
    distinct, positions = np.unique(ordinals, return_inverse=True)
    days = [dates.day_of_year(day) if dates.is_date(day) else day for day in distinct.tolist()]
    found: Array = np.array(days, float)[positions]
    return found


def timeline_of(runs: Table, settings: EnergeticsSettings) -> Timeline:
    first, last = runs["first_day"], runs["last_day"]
    start, end = (
        (min(first.min(), last.min()), max(first.max(), last.max())) if len(runs) else (1, 1)
    )
    if dates.is_date(start) != dates.is_date(end):
        numbered = np.minimum(first, last) <= dates.LAST_DAY_NUMBER
        raise InputError.at(runs.place(numbered), "has day numbers, but other cells have dates.")
    if end - start >= MOST_DAYS:
        message = f"the runs together span more than the {MOST_DAYS:,} days that a study may."
        raise InputError.at(runs.place([first.argmin(), last.argmax()]), message)
    return Timeline(np.arange(start, end + 2, dtype=float), settings)
