"""Extracts the points of a report's charts, so that draws can give them uncertainty bands."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from piscivore.analyses.interface import Analysis, Chart, Results, Summary
from piscivore.models.wording import MASS_SCALES

_BANDED = ("lines", "bars", "histories")


def charts_in(summary: Summary) -> list[Chart]:
    return [each for each in (summary.figure, *summary.details) if isinstance(each, Chart)]


def charts_of(analysis: Analysis[Any], results: Results[Any]) -> dict[str, Chart]:
    """The charts that can take an uncertainty band and have none yet, by title."""
    charts = analysis.charts(results) if analysis.charts else charts_in(analysis.summarise(results))
    return {
        chart.title: chart for chart in charts if chart.kind in _BANDED and "low" not in chart.data
    }


def points_of(chart: Chart) -> pd.DataFrame:
    kept = [name for name in ("panel", "series", "x", "y") if name in chart.data.columns]
    return chart.data if len(kept) == chart.data.shape[1] else chart.data[kept]


def unit_factor(label: str, wanted: str) -> float | None:
    """The factor from one axis label's unit of mass to another's, which may differ by draw."""
    if label == wanted:
        return 1.0
    factors = (
        from_kg / to_kg
        for (rest, from_kg) in _mass_units(label)
        for (other, to_kg) in _mass_units(wanted)
        if rest == other
    )
    return next(factors, None)


def _mass_units(label: str) -> Iterator[tuple[str, float]]:
    for scale in MASS_SCALES:
        if f"({scale.unit}" in label:
            yield label.replace(f"({scale.unit}", "(", 1), scale.kilograms
