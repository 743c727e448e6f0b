"""A link as an index map from the rows of a result table to those of the table that takes them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from piscivore.models.draws import Columns
from piscivore.numerics.arrays import Array, Indices
from piscivore.study.config import Link
from piscivore.study.row_keys import RowKeys, columns_of
from piscivore.study.sources import linked_rows
from piscivore.tables.table import ORIGIN, ROW, Table

_VERDICTS = ("status", "warnings")  # text that differs between draws, and tells no rows apart


@dataclass(frozen=True)
class LinkMap:
    """It holds while a draw's result has the same keys and the same empty cells."""

    keys: RowKeys  # the result's columns that the reader took for anything but values
    rows: Indices  # of the table
    positions: Indices  # of those rows in the result
    headers: dict[str, str]  # of the table's values
    origin: int

    @classmethod
    def of(cls, frame: pd.DataFrame, link: Link, table: Table, origin: int) -> "LinkMap | None":
        """None unless the map gives exactly the table that the reader gave."""
        reading, rows = table.readings[origin], np.flatnonzero(table[ORIGIN] == origin)
        values = [name for name in table.schema.values if name in table]
        headers = {name: header for name, header in reading.headers.items() if name in values}
        unread = [
            name for name in values if name not in headers and np.isfinite(table[name][rows]).any()
        ]
        if unread or not all(
            header in frame and frame[header].dtype.kind in "fi" for header in headers.values()
        ):
            return None
        # Columns that the reader may have used without naming them, such as a year beside a day.
        keys = [
            str(name) for name in frame if frame[name].dtype.kind != "f" and name not in _VERDICTS
        ]
        keys += [name for name in (*reading.headers.values(), *link.where) if name in frame]
        keys = [
            name
            for name in dict.fromkeys(keys)
            if name in link.where or name not in headers.values()
        ]
        positions = linked_rows(frame, link, reading.place)[table[ROW][rows] - 2]
        link_map = cls(RowKeys.of(frame, keys), rows, positions, headers, origin)
        mapped = link_map.values(columns_of(frame), table)
        same = mapped is not None and all(
            np.array_equal(mapped[name], table[name][rows], equal_nan=True) for name in headers
        )
        return link_map if same else None

    def values(self, result: Columns, table: Table) -> dict[str, Array] | None:
        """The cells of the table's `rows`, in its units. None if the map does not hold."""
        if not self.keys.match(result) or not result.keys() >= {*self.headers.values()}:
            return None
        units, columns = table.readings[self.origin].units, {}
        for name, header in self.headers.items():
            cells = np.asarray(result[header], float)[..., self.positions]
            if (np.isnan(cells) != np.isnan(table[name][self.rows])).any():
                return None
            columns[name] = units[name].convert(cells) if name in units else cells
        return columns
