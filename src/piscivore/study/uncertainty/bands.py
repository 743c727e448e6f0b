"""The values of a report's charts, as tables that draws can be lined up with."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from piscivore.analyses.interface import Analysis, Chart, Results, Summary
from piscivore.models.wording import MASS_SCALES

_BANDED = ("lines", "bars", "histories")


def charts_in(summary: Summary) -> list[Chart]:
    return [each for each in (summary.figure, *summary.details) if isinstance(each, Chart)]


def charts_of(analysis: Analysis[Any], results: Results[Any]) -> dict[str, Chart]:
    """Those that can take a band and have none, by title."""
    charts = analysis.charts(results) if analysis.charts else charts_in(analysis.summarise(results))
    return {each.title: each for each in charts if each.kind in _BANDED and "low" not in each.data}


def points_of(chart: Chart) -> pd.DataFrame:
    kept = [name for name in ("panel", "series", "x", "y") if name in chart.data.columns]
    return chart.data if len(kept) == chart.data.shape[1] else chart.data[kept]


def conversion(label: str, wanted: str) -> float | None:
    """The factor from one axis's unit to another's. A report picks units to suit its numbers."""
    if label == wanted:
        return 1.0
    factors = (
        ours / theirs
        for (rest, ours) in _readings(label)
        for (other, theirs) in _readings(wanted)
        if rest == other
    )
    return next(factors, None)


def _readings(label: str) -> Iterator[tuple[str, float]]:
    for scale in MASS_SCALES:
        if f"({scale.unit}" in label:
            yield label.replace(f"({scale.unit}", "(", 1), scale.kilograms
