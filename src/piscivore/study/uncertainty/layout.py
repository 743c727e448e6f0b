"""Aligns the rows of a draw's result table with those of the run without draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from piscivore.numerics.arrays import Array, Indices

Columns: TypeAlias = dict[str, Any]


def columns_of(frame: pd.DataFrame) -> Columns:
    """A frame's columns as bare arrays, since pandas' indexing would dominate a draw's time."""
    # The private way takes a twentieth of the time, and a draw has hundreds of columns.
    if arrays := getattr(frame, "_iter_column_arrays", None):
        return dict(zip(frame.columns.tolist(), arrays(), strict=True))
    return {str(name): cells.values for name, cells in frame.items()}


@dataclass(eq=False)
class TableLayout:
    """A result table's rows. Its float columns are `values`, and all others are `keys`."""

    keys: Columns
    values: list[str]
    length: int
    identity: list[str]  # the first keys, as many as tell the rows apart

    @classmethod
    def of(cls, frame: pd.DataFrame, values: list[str] | None = None) -> "TableLayout":
        if values is None:
            values = [str(name) for name, kind in frame.dtypes.items() if kind.kind == "f"]
        keys = {name: cells for name, cells in columns_of(frame).items() if name not in values}
        identity: list[str] = []
        codes = np.zeros(len(frame), np.int64)
        for name, cells in keys.items():
            if codes.max(initial=-1) + 1 == len(frame):
                break
            column_codes, distinct = pd.factorize(cells, use_na_sentinel=False)
            codes = pd.factorize(codes * len(distinct) + column_codes)[0]
            identity.append(name)
        return cls(keys, values, len(frame), identity)

    @property
    def size(self) -> int:
        return self.length * len(self.values)

    def same_rows(self, columns: Columns) -> bool:
        if _length(columns) != self.length:
            return False
        for name, expected in self.keys.items():
            if name not in columns or not _equal(columns[name], expected):
                return False
            self.keys[name] = columns[name]
        return True

    def numbers(self, columns: Columns, same_rows: bool) -> Array:
        """The values by [column, row] in this layout's order, with NaN where `columns` has none."""
        values = np.full((len(self.values), self.length), np.nan)
        if not same_rows and not columns.keys() >= {*self.identity}:
            return values
        rows = None if same_rows else self._positions(columns)
        for column, name in enumerate(self.values):
            if name in columns:
                cells = np.asarray(columns[name], float)
                values[column] = cells if rows is None else np.append(cells, np.nan)[rows]
        return values

    def _positions(self, columns: Columns) -> Indices:
        ours = _index({name: self.keys[name] for name in self.identity}, self.length)
        theirs = _index({name: columns[name] for name in self.identity}, _length(columns))
        positions: Indices = theirs.get_indexer(ours)
        return positions


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))


def _equal(cells: Any, expected: Any) -> bool:
    ours, theirs = np.asarray(cells), np.asarray(expected)
    # Text is compared by address first, as an analysis may give the very same names in each draw.
    if ours.dtype == theirs.dtype and ours.tobytes() == theirs.tobytes():
        return True
    return bool(pd.Series(cells, copy=False).equals(pd.Series(expected, copy=False)))


def _index(keys: Mapping[str, Any], length: int) -> Any:
    """An index of the keys. Rows with equal keys are told apart by their order."""
    frame = pd.DataFrame({"": np.zeros(length), **keys}).astype(str).fillna("")
    occurrence = frame.groupby(list(frame.columns), sort=False).cumcount()
    return pd.MultiIndex.from_arrays([*(frame[name] for name in frame), occurrence])
