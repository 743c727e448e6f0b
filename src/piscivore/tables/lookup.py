"""Finds the row of a table that holds for each age, year or day."""

import numpy as np

from piscivore.errors import InputError, ranges
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.table import Table


def rows_at(table: Table, **axes: Indices) -> Indices:
    """The row that covers each point of a grid of ascending axes; -1 where none does."""
    if table.memo is None:
        return _rows_at(table, axes)
    key = ("rows_at", *((name, axis.dtype.char, axis.tobytes()) for name, axis in axes.items()))
    return table.cached(key, lambda: _rows_at(table, axes)).copy()


def _rows_at(table: Table, axes: dict[str, Indices]) -> Indices:
    rows = np.full([len(axis) for axis in axes.values()], -1)
    reach = []
    for name, axis in axes.items():
        first, last = table.span(name)
        starts, stops = np.searchsorted(axis, first), np.searchsorted(axis, last, side="right")
        reach.append(map(slice, starts.tolist(), stops.tolist()))
    for row, block in enumerate(zip(*reach, strict=True)):
        rows[block] = row
    return rows


def values_at(table: Table, column: str, rows: Indices, default: float = np.nan) -> Array:
    """A column at these rows, with `default` where there is no row or the cell is empty."""
    values: Array = np.concatenate((table.numbers(column, default), (default,)))[rows]
    return values


def refuse_gaps(table: Table, gaps: Mask, what: str, **axes: Indices) -> None:
    """Name the ages or years for which a table lacks a row."""
    if table.pending or not gaps.any():
        return
    words = [what]
    for (name, axis), found in zip(axes.items(), np.nonzero(gaps), strict=True):
        if name in table and len(table):
            words.append(f"{name} {ranges(axis[found].tolist())}")
    advice = "Add it; a range such as 4-6 or 15+ covers several." if len(table) else "Add its rows."
    raise InputError.at(table.place(), f"has no row for {', '.join(words)}. {advice}")
