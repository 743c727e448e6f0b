"""Lines up the rows that a draw gives with those of the best estimate."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from piscivore.analyses.interface import Frame
from piscivore.numerics.arrays import Array, Indices


@dataclass(eq=False)
class Keyed:
    """A table's values are its columns of decimal numbers. The others say what a row is of."""

    keys: dict[str, Any]
    values: list[str]
    length: int
    identity: list[str]  # the first keys, as many as tell the rows apart

    @classmethod
    def of(cls, frame: Frame, values: list[str] | None = None) -> "Keyed":
        if values is None:
            values = [name for name, kind in frame.dtypes.items() if kind.kind == "f"]
        keys = {name: frame[name].array for name in frame if name not in values}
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

    def same_rows(self, frame: Frame) -> bool:
        if len(frame) != self.length:
            return False
        for name, known in self.keys.items():
            if name not in frame.columns or not _equal(cells := frame[name].array, known):
                return False
            self.keys[name] = cells
        return True

    def numbers(self, frame: Frame | None, same: bool) -> Array:
        """By [column, row], with NaN for what the frame lacks."""
        found = np.full((len(self.values), self.length), np.nan)
        if frame is None or not (same or {*self.identity} <= {*frame.columns}):
            return found
        rows = None if same else self._positions(frame)
        for at, name in enumerate(self.values):
            if name in frame.columns:
                cells = np.asarray(frame[name], float)
                found[at] = cells if rows is None else np.append(cells, np.nan)[rows]
        return found

    def _positions(self, frame: Frame) -> Indices:
        ours = _index({name: self.keys[name] for name in self.identity}, self.length)
        theirs = _index({name: frame[name].array for name in self.identity}, len(frame))
        positions: Indices = theirs.get_indexer(ours)
        return positions


def _equal(cells: Any, known: Any) -> bool:
    ours, theirs = np.asarray(cells), np.asarray(known)
    # An analysis may give the very same keys in each draw.
    if ours.__array_interface__ == theirs.__array_interface__:
        return True
    return bool(np.array_equal(ours, theirs) if ours.dtype.kind in "iub" else cells.equals(known))


def _index(keys: Mapping[str, Any], length: int) -> Any:
    """Rows that agree in every key count in their order."""
    frame = pd.DataFrame({"": np.zeros(length), **keys}).astype(str).fillna("")
    turn = frame.groupby(list(frame.columns), sort=False).cumcount()
    return pd.MultiIndex.from_arrays([*(frame[name] for name in frame), turn])
