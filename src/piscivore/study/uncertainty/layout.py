"""Lines up the rows that a draw gives with those of the best estimate."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from piscivore.numerics.arrays import Array, Indices

Columns: TypeAlias = dict[str, Any]


def columns_of(frame: pd.DataFrame) -> Columns:
    """Bare arrays, since asking pandas for a column costs more than most of what is done to it."""
    # The private way takes a twentieth of the time, and a draw has hundreds of columns.
    if arrays := getattr(frame, "_iter_column_arrays", None):
        return dict(zip(frame.columns.tolist(), arrays(), strict=True))
    return {name: cells.values for name, cells in frame.items()}


@dataclass(eq=False)
class Keyed:
    """A table's values are its columns of decimal numbers. The others say what a row is of."""

    keys: Columns
    values: list[str]
    length: int
    identity: list[str]  # the first keys, as many as tell the rows apart

    @classmethod
    def of(cls, frame: pd.DataFrame, values: list[str] | None = None) -> "Keyed":
        if values is None:
            values = [name for name, kind in frame.dtypes.items() if kind.kind == "f"]
        keys = {name: cells for name, cells in columns_of(frame).items() if name not in values}
        identity: list[str] = []
        codes = np.zeros(len(frame), np.int64)
        for name, cells in keys.items():
            if codes.max(initial=-1) + 1 == len(frame):
                break
            own, distinct = pd.factorize(cells, use_na_sentinel=False)
            codes = pd.factorize(codes * len(distinct) + own)[0]
            identity.append(name)
        return cls(keys, values, len(frame), identity)

    @property
    def size(self) -> int:
        return self.length * len(self.values)

    def same_rows(self, columns: Columns) -> bool:
        if _length(columns) != self.length:
            return False
        for name, known in self.keys.items():
            if name not in columns or not _equal(columns[name], known):
                return False
            self.keys[name] = columns[name]
        return True

    def numbers(self, columns: Columns, same_rows: bool) -> Array:
        """By [column, row], with NaN for what the table lacks."""
        found = np.full((len(self.values), self.length), np.nan)
        if not same_rows and not columns.keys() >= {*self.identity}:
            return found
        rows = None if same_rows else self._positions(columns)
        for at, name in enumerate(self.values):
            if name in columns:
                cells = np.asarray(columns[name], float)
                found[at] = cells if rows is None else np.append(cells, np.nan)[rows]
        return found

    def _positions(self, columns: Columns) -> Indices:
        ours = _index({name: self.keys[name] for name in self.identity}, self.length)
        theirs = _index({name: columns[name] for name in self.identity}, _length(columns))
        positions: Indices = theirs.get_indexer(ours)
        return positions


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))


def _equal(cells: Any, known: Any) -> bool:
    ours, theirs = np.asarray(cells), np.asarray(known)
    # Text is compared by address first, as an analysis may give the very same names in each draw.
    if ours.dtype == theirs.dtype and ours.tobytes() == theirs.tobytes():
        return True
    return bool(pd.Series(cells, copy=False).equals(pd.Series(known, copy=False)))


def _index(keys: Mapping[str, Any], length: int) -> Any:
    """Rows that agree in every key count in their order."""
    frame = pd.DataFrame({"": np.zeros(length), **keys}).astype(str).fillna("")
    turn = frame.groupby(list(frame.columns), sort=False).cumcount()
    return pd.MultiIndex.from_arrays([*(frame[name] for name in frame), turn])
