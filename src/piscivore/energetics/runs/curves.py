"""Turns the rows of one series into a value for every day; NaN where they do not reach."""

from dataclasses import dataclass, replace

import numpy as np

from piscivore.energetics.populations import daily_mortality
from piscivore.energetics.runs.timeline import Timeline
from piscivore.errors import Findings, InputError
from piscivore.numerics.arrays import Array, Indices
from piscivore.tables.checks import check_no_total, check_sums, describe
from piscivore.tables.dates import day_label, is_date
from piscivore.tables.table import Table

_OUTAGE_DAYS = 14


@dataclass(frozen=True)
class DailyInterpolator:
    timeline: Timeline
    prey: dict[str, int]  # the prey of any diet, and their positions
    findings: Findings

    def line(self, table: Table) -> Array:
        """Straight lines between the days given. A range of days holds its value throughout."""
        values = table[table.schema.value.name]
        if (empty := np.isnan(values)).any():
            self._note(table, "empty cells were skipped, and their days filled from those around.")
            table, values = table.take(~empty), values[~empty]
        if not len(table):
            return np.full(len(self.timeline.days), np.nan)
        first, _, days = self.timeline.align(table)
        if np.isinf(first[0]):
            return np.full(len(days), values[0])
        knots, positions = self._knots(table)
        counts = np.bincount(positions)
        if counts.max() > 2:
            self._note(table, "several values for one day were averaged.")
        means = np.bincount(positions, np.concatenate([values, values])) / counts
        return self._between(table, knots, means, days)

    def lines_by_prey(self, table: Table) -> Array:
        lines = np.full((len(self.prey), len(self.timeline.days)), np.nan)
        for name in table.names("prey"):
            if (position := self.prey.get(name)) is not None:
                lines[position] = self.line(table.where(prey=name))
        return lines

    def diet(self, table: Table) -> Array:
        """A prey without a row on some day is not eaten then, if the others add to 1."""
        first, last, days = self.timeline.align(table)
        knots = self._knots(table)[0]
        starts, stops = np.searchsorted(knots, first), np.searchsorted(knots, last, side="right")
        shares = np.zeros((len(self.prey), len(knots)))
        prey = table.cached("prey", table["prey"].tolist)
        for name, start, stop, share in zip(prey, starts, stops, table["share"], strict=True):
            shares[self.prey[name], start:stop] += share
        sums = shares.sum(axis=0)
        worst = int(np.abs(sums - 1).argmax())
        if abs(sums[worst] - 1) > 1e-9:
            on_day = np.flatnonzero((starts <= worst) & (stops > worst))
            what = describe(table, on_day[0], but="prey") or "the diet"
            check_sums(sums, what, table.place(on_day), self.findings)
        shares /= np.where(sums > 0, sums, 1.0)
        if not np.isfinite(knots).any():
            return np.repeat(shares[:, :1], len(days), axis=1)
        return np.array([self._between(table, knots, each, days) for each in shares])

    def spawning(self, table: Table) -> Array:
        days = self.timeline.align(table)[2]
        if np.isinf(table.span("day")).any():
            raise InputError.at(table.place(), "needs a day column, to say when the fish spawn.")
        # A seasonal table gives 29 February the place of the 28th, and fish spawn once.
        return np.where(
            np.diff(days, prepend=np.nan) == 0, 0.0, self._summed(table, table["share"])
        )

    def survival(self, table: Table) -> Array:
        first, last, _ = self.timeline.align(table)
        check_no_total(table, "cause", self.findings)
        yearly, daily, share = (table.numbers(name) for name in table.schema.one_of)
        faults = (
            (
                np.isfinite([yearly, daily, share]).sum(axis=0) != 1,
                "needs exactly one rate or share.",
            ),
            (
                np.isfinite(share) & np.isinf(table.span("day")).any(axis=0),
                "share_dying needs a day and a last_day.",
            ),
        )
        for wrong, message in faults:
            if wrong.any():
                raise InputError.at(table.place(wrong), message)
        if any("day" in each.headers and "last_day" not in each.headers for each in table.readings):
            raise InputError.at(
                table.place(), "has a day column, so it needs last_day to end each period."
            )
        spread = daily_mortality(share, last - first + 1)
        rates = np.fmax(np.fmax(yearly / self.timeline.settings.year_days, daily), spread)
        return np.exp(-self._summed(table, rates))

    def _summed(self, table: Table, amounts: Array) -> Array:
        first, last, days = self.timeline.align(table)
        total = np.zeros(len(days))
        for row in np.flatnonzero(amounts).tolist():
            total[(days >= first[row]) & (days <= last[row])] += amounts[row]
        if last.max() < days.min() or first.min() > days.max():
            message = "covers no day of any run. If it repeats every year, list it in seasonal."
            self.findings.warn(table.place(np.arange(len(table)), "day"), message)
        return total

    def _knots(self, table: Table) -> tuple[Array, Indices]:
        """The days that rows begin or end on, and where each row's first and last day stand."""

        def found() -> tuple[Array, Indices, Findings]:
            (first, last, _), own = self.timeline.align(table), replace(self, findings=Findings())
            if np.isfinite([first, last]).any():
                own._report_gaps(table, first, last)
            return *np.unique(np.concatenate([first, last]), return_inverse=True), own.findings

        knots, positions, findings = table.cached(
            (DailyInterpolator, self.timeline.identity), found
        )
        self.findings.extend(findings)
        return knots, positions

    def _between(self, table: Table, knots: Array, values: Array, days: Array) -> Array:
        return np.interp(days, knots, values, np.nan, np.nan, self.timeline.period(table))

    def _report_gaps(self, table: Table, first: Array, last: Array) -> None:
        starts, reach = np.sort(first), np.sort(last)
        gaps = starts[1:] - reach[:-1]
        if not (gaps > 1).any():
            return
        self._note(table, "values between the days given lie on straight lines.")
        steps, at = gaps[gaps > 0], int(gaps.argmax())
        # Dates come from loggers and surveys. A few day numbers are often a sketch of the year.
        regular = len(steps) > (2 if is_date(starts[-1]) else 20)
        if regular and gaps[at] > max(_OUTAGE_DAYS, 10 * np.median(steps)):
            span = f"{day_label(reach[at])} and {day_label(starts[at + 1])}"
            message = f"has nothing between {span}. A straight line fills the gap."
            self.findings.warn(table.place(first == starts[at + 1], "day"), message)

    def _note(self, table: Table, message: str) -> None:
        self.findings.note(table.file_of(0), message)
