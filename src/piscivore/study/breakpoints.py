"""Adds rows around a change's first and last day, so that it acts on those days alone.

Values are interpolated linearly between rows. Without the added rows, a change would fade in from
the row before it.
"""

from collections.abc import Iterable

import numpy as np

from piscivore.numerics.sums import GroupSums
from piscivore.tables.table import Table


def add_breakpoints(table: Table, days: Iterable[float]) -> Table:
    """Add an interpolated row for each of these days that falls between existing rows."""
    wanted, name = np.unique(list(days)), table.schema.value.name
    given = np.atleast_2d(table[name])
    if (np.isnan(given) != np.isnan(given[0])).any():
        raise ValueError("the draws differ in their empty cells")
    first, last = table.span("day")
    others = [key for key in table.schema.keys if key.name != "day"]
    copies, new_days, values = [np.arange(len(table))], [np.zeros(0)], [given]
    for rows in table.groups(*(header for key in others for header in (key.name, key.last))):
        if not len(rows := rows[~np.isnan(given[0, rows])]):
            continue
        covered = ((first[rows] <= wanted[:, None]) & (wanted[:, None] <= last[rows])).any(axis=1)
        between = wanted[~covered & (wanted > first[rows].min()) & (wanted < last[rows].max())]
        knots, knot_of_row = np.unique(
            np.concatenate([first[rows], last[rows]]), return_inverse=True
        )
        means = GroupSums.of(np.tile(rows, 2), knot_of_row).add_up(given) / np.bincount(knot_of_row)
        copies.append(np.full(len(between), rows[0]))
        new_days.append(between)
        values.append(np.array([np.interp(between, knots, of_draw) for of_draw in means]))
    ends = {
        key: np.concatenate([days_given, *new_days])
        for key, days_given in (("day", first), ("last_day", last))
    }
    cells = np.hstack(values) if name in table.drawn else np.hstack(values)[0]
    return table.take(np.concatenate(copies)).with_columns(**ends, **{name: cells})
