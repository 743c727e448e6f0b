"""Result tables as a report shows them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from piscivore.analyses.interface import BASELINE, Listing
from piscivore.models.wording import plain, rounded

_MOST_LISTED = 60


def baseline(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables in which the baseline has rows, without other scenarios' rows."""
    own = {name: frame[frame["scenario"] == BASELINE] for name, frame in tables.items()}
    return {name: frame for name, frame in own.items() if len(frame)}


def format_listing(
    title: str,
    frame: pd.DataFrame,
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
