"""Aligns the rows of a draw's result table with those of the run without draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from piscivore.models.draws import Columns
from piscivore.numerics.arrays import Array
from piscivore.study.row_keys import RowKeys, count_rows


@dataclass(frozen=True)
class TableLayout:
    """A result table's rows. Its float columns are `values`."""

    keys: RowKeys  # the first of the other columns, as many as tell the rows apart
    values: list[str]

    @classmethod
    def of(cls, frame: pd.DataFrame, values: list[str] | None = None) -> "TableLayout":
        if values is None:
            values = [str(name) for name, kind in frame.dtypes.items() if kind.kind == "f"]
        keys: list[str] = []
        codes = np.zeros(len(frame), np.int64)
        for name in (str(name) for name in frame if name not in values):
            if codes.max(initial=-1) + 1 == len(frame):
                break
            column_codes, distinct = pd.factorize(frame[name], use_na_sentinel=False)
            codes = pd.factorize(codes * len(distinct) + column_codes)[0]
            keys.append(name)
        return cls(RowKeys.of(frame, keys), values)

    @property
    def length(self) -> int:
        return self.keys.length

    @property
    def size(self) -> int:
        return self.length * len(self.values)

    def align(self, columns: Columns) -> dict[str, Array]:
        """Each value by [..., row] in this layout's order, with NaN where `columns` has none."""
        values = {name: np.asarray(columns[name], float) for name in self.values if name in columns}
        if not self.keys.match(columns):
            theirs = {name: columns.get(name, np.nan) for name in self.keys.columns}
            comparable = all(np.ndim(cells) == 1 for cells in theirs.values()) and columns
            rows = np.full(self.length, -1)
            if comparable:
                ours = _index(self.keys.columns, self.length)
                rows = _index(theirs, count_rows(columns)).get_indexer(ours)
            values = {
                name: np.insert(cells, 0, np.nan, axis=-1)[..., rows + 1]
                for name, cells in values.items()
            }
        return {name: values.get(name, np.full(1, np.nan)) for name in self.values}


def _index(keys: Mapping[str, Any], length: int) -> pd.MultiIndex:
    """An index of the keys. Rows with equal keys are told apart by their order."""
    frame = pd.DataFrame({"": np.zeros(length), **keys}).astype(str).fillna("")
    occurrence = frame.groupby(list(frame.columns), sort=False).cumcount()
    return pd.MultiIndex.from_arrays([*(frame[name] for name in frame), occurrence])
