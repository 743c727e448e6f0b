"""Result tables, gathered row by row and then shown in a report."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from piscivore.analyses.interface import BASELINE, Frame, Listing
from piscivore.analyses.wording import plain, rounded

_MOST_LISTED = 60


class Rows:
    """Each call of `add` gives one row, or one for each element of the arrays among its cells."""

    def __init__(self) -> None:
        self._parts: defaultdict[str, list[Frame]] = defaultdict(list)

    def add(self, table: str, /, **cells: Any) -> None:
        count = max((len(each) for each in cells.values() if np.ndim(each)), default=1)
        if count:
            self._parts[table].append(pd.DataFrame(cells, index=range(count)))

    def frames(self) -> dict[str, Frame]:
        return {name: pd.concat(parts, ignore_index=True) for name, parts in self._parts.items()}


def baseline(tables: Mapping[str, Frame]) -> dict[str, Frame]:
    """The tables in which the baseline has rows, without other scenarios' rows."""
    own = {name: frame[frame["scenario"] == BASELINE] for name, frame in tables.items()}
    return {name: frame for name, frame in own.items() if len(frame)}


def names_in(frame: Frame, *columns: str) -> Frame:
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


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def percent(value: float) -> str:
    return f"{value:.1%}"


def listed(
    title: str,
    frame: Frame,
    columns: Mapping[str, Any],
    caption: str = "",
) -> Listing:
    """`columns` gives each header its column, or a pair of column and format.

    A column that is absent or empty is left out.
    """
    if frame["scenario"].nunique() > 1:
        columns = {"Scenario": "scenario", **columns}
    if len(frame) > _MOST_LISTED:
        caption += f" These are the first {_MOST_LISTED} of {len(frame):,} rows in the results."
    data = {}
    for header, entry in columns.items():
        name, show = (entry, _cell) if isinstance(entry, str) else entry
        if name in frame and frame[name].notna().any():
            cells = frame[name].iloc[:_MOST_LISTED].tolist()
            data[header] = ["" if pd.isna(each) else show(each) for each in cells]
    return Listing(title, pd.DataFrame(data), caption.strip())


def _cell(value: object) -> str:
    return rounded(value) if isinstance(value, float) else plain(value)


def whole(value: float) -> str:
    return f"{value:.0f}"
