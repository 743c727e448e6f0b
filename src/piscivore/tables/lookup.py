"""Finds the row of a table that holds for each age, year or day."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from piscivore.errors import InputError, ranges
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.table import POSITION, Table


def rows_at(table: Table, **axes: Indices) -> Indices:
    """The row that covers each point of a grid of ascending axes; -1 where none does."""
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


class CellMap(NamedTuple):
    """Where each element of an array comes from: a row of a table's column, or -1 for `default`."""

    table: str
    column: str
    rows: Indices
    default: float

    def gather(self, tables: Mapping[str, Table]) -> Array:
        """By [draw, ...]. The axis of draws has length 1 if the column is not drawn."""
        cells = np.atleast_2d(tables[self.table].numbers(self.column, self.default))
        padded = np.concatenate([cells, np.full((len(cells), 1), self.default)], axis=1)
        return np.take(padded, self.rows, axis=1)


def map_cells(table: Table, column: str, rows: Indices, default: float = np.nan) -> CellMap:
    """As `values_at`, for values that come later. `table` may be a part of one without values."""
    return CellMap(table.schema.name, column, np.append(table[POSITION], -1)[rows], default)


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
