"""Passes a linked study's result on to the table that takes it, draw after draw."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from piscivore.errors import Findings
from piscivore.numerics.arrays import Array, Indices
from piscivore.study.keys import Link
from piscivore.study.sources import linked_rows
from piscivore.study.uncertainty.layout import Keyed, columns_of
from piscivore.tables.checks import check_values
from piscivore.tables.table import ORIGIN, ROW, Table


@dataclass(eq=False)
class Shortcut:
    """Reading a table takes longer than most models. While the rows stay, only values move."""

    keyed: Keyed
    rows: Indices  # of the table
    positions: Indices  # of those rows in the result
    headers: dict[str, str]  # of the table's values
    origin: int
    fixed: dict[str, Array] = field(default_factory=dict)  # numbers that became days or keys

    @classmethod
    def of(cls, frame: pd.DataFrame, link: Link, table: Table, origin: int) -> "Shortcut | None":
        """None unless it gives the very table that reading gave."""
        reading, keyed = table.readings[origin], Keyed.of(frame)
        rows = np.flatnonzero(table[ORIGIN] == origin)
        headers = {name: each for name, each in reading.headers.items() if name in table.values}
        used = {*reading.headers.values(), *link.where} - {*headers.values()}
        fixed = {name: frame[name].to_numpy() for name in keyed.values if name in used}
        unread = [
            n for n, v in table.values.items() if n not in headers and np.isfinite(v[rows]).any()
        ]
        if unread or not {*headers.values()} <= {*frame.columns}:
            return None
        positions = linked_rows(frame, link, reading.place)[table[ROW][rows] - 2]
        found = cls(keyed, rows, positions, headers, origin, fixed)
        again = found.taken(frame, table)
        same = again is not None and all(
            np.array_equal(again[name], table[name], equal_nan=True) for name in headers
        )
        return found if same else None

    def taken(self, frame: pd.DataFrame, table: Table) -> Table | None:
        given = columns_of(frame)
        if not self.keyed.same_rows(given) or not all(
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
