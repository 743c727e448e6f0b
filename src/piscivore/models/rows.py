"""Result tables, gathered row by row."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from piscivore.models.wording import plain


class Rows:
    """Each call of `add` gives one row, or one for each element of the arrays among its cells."""

    def __init__(self) -> None:
        self._parts: defaultdict[str, list[pd.DataFrame]] = defaultdict(list)

    def add(self, table: str, /, **cells: Any) -> None:
        count = max((len(each) for each in cells.values() if np.ndim(each)), default=1)
        if count:
            self._parts[table].append(pd.DataFrame(cells, index=range(count)))

    def frames(self) -> dict[str, pd.DataFrame]:
        return {name: pd.concat(parts, ignore_index=True) for name, parts in self._parts.items()}


def names_in(frame: pd.DataFrame, *columns: str) -> "pd.Series[str]":
    """Each row's cells in those of these columns that it has, as one phrase."""
    cells = [
        frame[name].map(lambda each, name=name: _word(name, each), na_action="ignore").fillna("")
        for name in columns
        if name in frame
    ]
    phrases = [" ".join(filter(None, row)) for row in zip(*cells, strict=True)]
    return pd.Series(phrases or "", frame.index, dtype=object)


def _word(column: str, cell: object) -> str:
    return f"age {cell}" if column == "age" else plain(cell)
