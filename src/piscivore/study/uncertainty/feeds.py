"""Passes a linked study's result on to the table that takes it, draw after draw."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from piscivore.errors import Findings
from piscivore.numerics.arrays import Array, Indices
from piscivore.study.keys import Link
from piscivore.study.sources import linked_rows
from piscivore.study.uncertainty.layout import TableLayout, columns_of
from piscivore.tables.checks import check_values
from piscivore.tables.table import ORIGIN, ROW, Table


@dataclass(eq=False)
class Shortcut:
    """Copies a draw's linked values into the table that was read without draws.

    Reading a table takes longer than most models do, and is needless while the rows stay the same.
    """

    layout: TableLayout
    rows: Indices  # of the table
    positions: Indices  # of those rows in the result
    headers: dict[str, str]  # of the table's values
    origin: int
    fixed: dict[str, Array] = field(default_factory=dict)  # numeric columns read as days or keys

    @classmethod
    def of(cls, frame: pd.DataFrame, link: Link, table: Table, origin: int) -> "Shortcut | None":
        """None unless copying reproduces exactly the table that the reader gave."""
        reading, layout = table.readings[origin], TableLayout.of(frame)
        rows = np.flatnonzero(table[ORIGIN] == origin)
        headers = {name: header for name, header in reading.headers.items() if name in table.values}
        used = {*reading.headers.values(), *link.where} - {*headers.values()}
        fixed = {name: frame[name].to_numpy() for name in layout.values if name in used}
        unread = [
            n for n, v in table.values.items() if n not in headers and np.isfinite(v[rows]).any()
        ]
        if unread or not {*headers.values()} <= {*frame.columns}:
            return None
        positions = linked_rows(frame, link, reading.place)[table[ROW][rows] - 2]
        shortcut = cls(layout, rows, positions, headers, origin, fixed)
        copied = shortcut.update_table(frame, table)
        same = copied is not None and all(
            np.array_equal(copied[name], table[name], equal_nan=True) for name in headers
        )
        return shortcut if same else None

    def update_table(self, frame: pd.DataFrame, table: Table) -> Table | None:
        """The table with the frame's values. None if the rows or the empty cells differ."""
        given = columns_of(frame)
        if not self.layout.same_rows(given) or not all(
            np.array_equal(given[name], values, equal_nan=True)
            for name, values in self.fixed.items()
        ):
            return None
        units, columns = table.readings[self.origin].units, {}
        for name, header in self.headers.items():
            new = np.asarray(given[header], float)[self.positions]
            if (np.isnan(new) != np.isnan(table[name][self.rows])).any():
                return None
            columns[name] = table[name].copy()
            columns[name][self.rows] = units[name].convert(new) if name in units else new
        table = table.with_columns(**columns)
        check_values(table, findings := Findings())
        findings.stop_on_errors()
        return table
