"""Monthly values as the fewest rows of a forcing table."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from piscivore.numerics.arrays import Array


def pad_months(values: Array, months: int, fill: float | None = None) -> Array:
    """Exactly this many values: a short series goes on with `fill`, or with its last value."""
    if fill is None:
        fill = values[-1] if len(values) else 1.0
    return np.append(values, np.full(max(months - len(values), 0), fill))[:months]


def whole_years(months: int) -> int:
    """The months of enough years to hold these and one year more, which stands for all later."""
    return 12 * (-(-months // 12) + 1)


def forcing_rows(values: Array, first_year: int) -> Iterator[dict[str, Any]]:
    """The last twelve values hold for ever. NaN gives no row."""
    years = [tuple(None if np.isnan(v) else v for v in y) for y in values.reshape(-1, 12).tolist()]
    year, end = first_year, first_year + len(years)
    for months, alike in groupby(years):
        count = len(list(alike))
        span = f"{year}+" if year + count == end else f"{year} to {year + count - 1}"
        cells = [("all", months[0])] if len(set(months)) == 1 else enumerate(months, 1)
        for month, value in cells:
            if value is not None:
                yield {"year": span, "month": str(month), "value": value}
        year += count
