"""Index maps for spawning and mortality, whose rows add up on the days that they cover."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from piscivore.energetics.populations import daily_mortality
from piscivore.energetics.runs.timeline import Timeline
from piscivore.errors import Findings, InputError
from piscivore.numerics.arrays import Array, Indices
from piscivore.tables.checks import check_no_total
from piscivore.tables.table import Table


@dataclass(frozen=True)
class Losses:
    """Each pair of a row and a day that it covers, in the order of the days."""

    shape: tuple[int, int]  # [series, day]; series 0 is none
    rows: Indices
    days: Indices  # positions in the flattened shape
    row_days: Array  # how many days each row of the table spans

    def spawning(self, tables: Mapping[str, Table]) -> Array:
        """The share shed, by [draw, series, day]."""
        return self._add_up(tables["spawning"].numbers("share"))

    def survival(self, tables: Mapping[str, Table], year_days: int) -> Array:
        """The share that lives through each day, by [draw, series, day]."""
        yearly, daily, share = map(tables["mortality"].numbers, tables["mortality"].schema.one_of)
        rates = np.fmax(np.fmax(yearly / year_days, daily), daily_mortality(share, self.row_days))
        return np.exp(-self._add_up(rates))

    def _add_up(self, amounts: Array) -> Array:
        by_pair = np.atleast_2d(amounts)[:, self.rows]
        totals = np.zeros((len(by_pair), self.shape[0] * self.shape[1]))
        if len(starts := np.flatnonzero(np.diff(self.days, prepend=-1))):
            totals[:, self.days[starts]] = np.add.reduceat(by_pair, starts, axis=1)
        return totals.reshape(-1, *self.shape)


def bind_losses(
    table: Table, series: list[Indices], timeline: Timeline, findings: Findings
) -> Losses:
    shape, row_days = (len(series) + 1, len(timeline.days)), np.ones(len(table))
    rows, cells = [np.zeros(0, int)], [np.zeros(0, int)]
    spawning = table.schema.name == "spawning"
    for number, members in enumerate(series, 1):
        with findings.collecting():
            part = table.take(members)
            first, last, days = timeline.align(part)
            (_check_spawning if spawning else _check_mortality)(part, findings)
            if last.max() < days.min() or first.min() > days.max():
                message = "covers no day of any run. If it repeats every year, list it in seasonal."
                findings.warn(part.place(np.arange(len(part)), "day"), message)
            # A seasonal table gives 29 February the place of the 28th, and fish spawn once.
            counts = (np.diff(days, prepend=np.nan) != 0) | (not spawning)
            covered = [
                np.flatnonzero(counts & (days >= start) & (days <= end))
                for start, end in zip(first.tolist(), last.tolist(), strict=True)
            ]
            rows.append(np.repeat(members, list(map(len, covered))))
            cells.append(np.concatenate(covered) + number * shape[1])
            row_days[members] = last - first + 1
    order = np.argsort(all_cells := np.concatenate(cells), kind="stable")
    return Losses(shape, np.concatenate(rows)[order], all_cells[order], row_days)


def _check_spawning(table: Table, findings: Findings) -> None:
    if np.isinf(table.span("day")).any():
        raise InputError.at(table.place(), "needs a day column, to say when the fish spawn.")


def _check_mortality(table: Table, findings: Findings) -> None:
    check_no_total(table, "cause", findings)
    given = np.isfinite([table.numbers(name) for name in table.schema.one_of])
    if (wrong := given.sum(axis=0) != 1).any():
        raise InputError.at(table.place(wrong), "needs exactly one rate or share.")
    if (wrong := given[-1] & np.isinf(table.span("day")).any(axis=0)).any():
        raise InputError.at(table.place(wrong), "share_dying needs a day and a last_day.")
    if any("day" in read.headers and "last_day" not in read.headers for read in table.readings):
        message = "has a day column, so it needs last_day to end each period."
        raise InputError.at(table.place(), message)
