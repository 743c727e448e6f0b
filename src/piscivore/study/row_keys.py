"""Tells whether a draw's result table has the rows that the run without draws has."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from piscivore.models.draws import Columns


def columns_of(frame: pd.DataFrame) -> Columns:
    return {str(name): cells.values for name, cells in frame.items()}


def count_rows(columns: Columns) -> int:
    return int(next(iter(columns.values())).shape[-1]) if columns else 0


@dataclass(frozen=True)
class RowKeys:
    """The columns by which something picks or names a table's rows."""

    columns: Columns
    length: int

    @classmethod
    def of(cls, frame: pd.DataFrame, names: Iterable[str]) -> "RowKeys":
        return cls({name: frame[name].values for name in names}, len(frame))

    def match(self, columns: Columns) -> bool:
        """Whether a table has these keys, row for row, in all its draws."""
        return count_rows(columns) == self.length and all(
            name in columns and _equal(columns[name], keys) for name, keys in self.columns.items()
        )


def _equal(cells: Any, keys: Any) -> bool:
    if cells.ndim == 2:
        return all(_equal(of_draw, keys) for of_draw in cells)
    ours, theirs = np.asarray(cells), np.asarray(keys)
    # Text is compared by address first, as a model gives the very same names in each draw.
    if ours.dtype == theirs.dtype and ours.tobytes() == theirs.tobytes():
        return True
    return bool(pd.Series(cells, copy=False).equals(pd.Series(keys, copy=False)))
