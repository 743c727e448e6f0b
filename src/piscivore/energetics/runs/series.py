"""Gives each run its series of each table, and fails the runs that a table does not cover."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.energetics.runs.curves import DailyInterpolator
from piscivore.energetics.runs.remarks import Remarks
from piscivore.errors import InputError, quoted, suggestion
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.checks import describe
from piscivore.tables.names import fold_name
from piscivore.tables.table import Table, group_rows

MOST_VALUES = 200_000_000


class MatchedSeries(NamedTuple):
    """Values by [series, day] or [series, prey, day]. Series 0 is none, and holds NaN."""

    table: Table
    values: Array
    of_run: Indices
    first_rows: list[int]


@dataclass(frozen=True)
class Matcher:
    """A table's rows apply to the runs that agree with them in series, population, species, age."""

    tables: Mapping[str, Table]
    curves: DailyInterpolator
    remarks: Remarks
    first: Indices  # each run's first day on the timeline
    stop: Indices  # and the day after its last

    @property
    def runs(self) -> Table:
        return self.tables["runs"]

    def series(self, name: str, curve: Callable[[Table], Array]) -> MatchedSeries:
        table = self.tables[name]
        of_run, row_sets, used = self._matched(table)
        of_run = of_run.copy()
        self._check_leftovers(table, self._selectors(table).get("series", ""), of_run, used)
        by_prey = (len(self.curves.prey),) if "prey" in table else ()
        shape = (len(row_sets) + 1, *by_prey, len(self.curves.timeline.days))
        check_room(table, shape)
        values = np.full(shape, np.nan)
        for position, rows in enumerate(row_sets, 1):
            with self.curves.findings.collecting():
                values[position] = curve(table.take(rows))
        return MatchedSeries(table, values, of_run, [0, *(int(rows[0]) for rows in row_sets)])

    def require(
        self, series: MatchedSeries, needed: Mask, diet: MatchedSeries | None = None
    ) -> None:
        """Fail the runs that lack a value on some day: with `diet`, for a prey then eaten."""
        if series.table.pending or (diet and diet.table.pending):
            return
        unmatched = np.flatnonzero(needed & (series.of_run == 0))
        if not len(unmatched) and not np.isnan(series.values[1:]).any():
            return
        for runs in group_rows(
            unmatched, self.runs.group_codes(self._selectors(series.table).values())
        ):
            self.remarks.fail(runs, self._no_rows(series.table, int(runs[0])))
        chosen = np.flatnonzero(needed & self.remarks.ok)
        eaten = diet.of_run if diet else np.zeros(len(needed), np.int64)
        for runs in group_rows(chosen, series.of_run + eaten * np.int64(len(series.values))):
            missing = np.atleast_2d(np.isnan(series.values[series.of_run[runs[0]]]))
            if diet:
                missing &= diet.values[eaten[runs[0]]] > 0
            gaps = np.append(np.flatnonzero(missing.any(axis=0)), missing.shape[1])
            day = gaps[np.searchsorted(gaps, self.first[runs])]
            for same in group_rows(np.flatnonzero(day < self.stop[runs]), day):
                lacking = list(self.curves.prey)[missing[:, day[same[0]]].argmax()] if diet else ""
                reason = self._no_value(series, int(runs[0]), int(day[same[0]]), lacking)
                self.remarks.fail(runs[same], reason)

    def _selectors(self, table: Table) -> dict[str, str]:
        """The table's columns that choose runs, each with the column of the runs that it meets."""
        options = (f"{table.schema.name}_series", "series", "name")
        series = next((name for name in options if name in self.runs), options[0])
        pairs = {"series": series, "population": "population", "species": "species", "age": "age"}
        return {ours: theirs for ours, theirs in pairs.items() if ours in table}

    def _matched(self, table: Table) -> tuple[Indices, list[Indices], Mask]:
        """Each run's series, the rows of each series, and which rows some run's names meet."""
        return table.cached((Matcher, self.runs.cached("rows", object)), lambda: self._match(table))

    def _match(self, table: Table) -> tuple[Indices, list[Indices], Mask]:
        selectors, runs = self._selectors(table), self.runs
        for ours, theirs in selectors.items():
            if theirs not in runs and not runs.pending:
                hint = self._across_hint(table) if ours == "series" else ""
                message = f"differs by {ours}, so {runs.place()} needs the column {theirs}.{hint}"
                raise InputError.at(table.place(), message)
        names = [name for name in selectors if name != "age"]
        groups = {
            tuple(fold_name(table[name][rows[0]]) for name in names): rows
            for rows in table.groups(*names)
        }
        kinds, (youngest, oldest) = runs.group_codes(selectors.values()), table.span("age")
        found: dict[bytes, tuple[int, Indices]] = {}
        positions, used = [], np.zeros(len(table), bool)
        for run in np.unique(kinds, return_index=True)[1].tolist():
            key = tuple(fold_name(runs[selectors[name]][run]) for name in names)
            rows = groups.get(key, np.zeros(0, np.int64))
            used[rows] = True
            if "age" in selectors:
                age = runs["age"][run]
                rows = rows[~((youngest[rows] > age) | (oldest[rows] < age))]
                rows = rows[np.isinf(youngest[rows])] if np.isnan(age) else rows
            entry = found.setdefault(rows.tobytes(), (len(found) + 1, rows)) if len(rows) else (0,)
            positions.append(entry[0])
        return np.array(positions, np.int32)[kinds], [rows for _, rows in found.values()], used

    def _check_leftovers(self, table: Table, column: str, of_run: Indices, used: Mask) -> None:
        """Spawning or mortality under a misspelt name would be left out in silence."""
        if not table.schema.required and not used.all() and len(self.runs):
            self.curves.findings.warn(
                table.place(~used), "no run has these names, so none uses the rows."
            )
        own = f"{table.schema.name}_series"
        if own in self.runs and not table.pending:
            named = np.asarray(self.runs[own] != "")
            if len(table) and not column and len(self.runs.names(own)) > 1:
                raise InputError.at(
                    table.place(), f"has no series column, but the runs choose by {own}."
                )
            if not column:
                of_run[~named] = 0
            for runs in group_rows(np.flatnonzero(named & (of_run == 0)), self.runs[own].codes):
                if not len(table.where(series=self.runs[own][runs[0]])):
                    self.remarks.fail(runs, self._no_rows(table, int(runs[0])))

    def _across_hint(self, table: Table) -> str:
        value, names = table.schema.value.name, table.names("series")
        if "series" in table.readings[0].headers or not names:
            return ""
        return f" If one column is for all, name it: columns = {{ {value} = {quoted(names[0])} }}."

    def _no_rows(self, table: Table, run: int) -> str:
        if not len(table):
            return f"the run needs the table {table.schema.name}, which the study does not give"
        words, hint = [], ""
        for ours, theirs in self._selectors(table).items():
            value = self.runs[theirs][run]
            words.append(f"age {value:g}" if ours == "age" else f"{ours} {quoted(value)}")
            if ours != "age" and not table.named(ours, value).any():
                hint = f". {suggestion(value, table.names(ours))}".rstrip(".")
        return f"{table.place()} has no rows for {', '.join(words) or 'this run'}{hint}"

    def _no_value(self, series: MatchedSeries, run: int, day: int, prey: str) -> str:
        table, row = series.table, series.first_rows[series.of_run[run]]
        if prey and prey not in (known := table.names("prey")):
            hint = suggestion(prey, known).rstrip(".")
            return f"{table.file_of(row)} has no value for {quoted(prey)}, which is eaten. {hint}"
        what = " ".join(filter(None, [describe(table, row, but="prey day"), prey]))
        reason = f"{table.file_of(row)} does not reach {self.curves.timeline.label(day)}"
        advice = "Extend it, or make it seasonal if it repeats every year"
        return f"{reason}{f' for {what}' if what else ''}. {advice}"


def check_room(table: Table, shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MOST_VALUES:
        raise InputError.at(
            table.place(),
            f"{shape[0]:,} series over {shape[-1]:,} days are more than the {MOST_VALUES:,} daily "
            "values that a table may give. Split the runs between studies.",
        )
