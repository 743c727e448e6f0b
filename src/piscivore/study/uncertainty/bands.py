"""Extracts the points of a report's charts, so that draws can give them uncertainty bands."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from piscivore.analyses.interface import Analysis, Chart, Results, Summary
from piscivore.models.draws import Columns
from piscivore.models.wording import MASS_SCALES
from piscivore.numerics.arrays import Array, Indices
from piscivore.numerics.sums import GroupSums
from piscivore.study.row_keys import columns_of
from piscivore.study.uncertainty.layout import TableLayout

_BANDED = ("lines", "bars", "histories")


class BandTerm(NamedTuple):
    """What one scenario's table adds to some points of a chart."""

    scenario: str
    table: str
    layout: TableLayout  # with one column of values
    sums: GroupSums
    points: Indices
    factor: float

    def read(self, columns: Columns) -> Array:
        (values,) = self.layout.align(columns).values()
        values = np.broadcast_to(values, (*values.shape[:-1], self.layout.length))
        return self.factor * self.sums.add_up(values)


class Band(NamedTuple):
    layout: TableLayout
    label: str  # of the y axis
    constants: Array  # the part of each point that no term gives
    terms: list[BandTerm]

    @classmethod
    def of(cls, chart: Chart, tables: Mapping[str, Mapping[str, pd.DataFrame]]) -> "Band":
        """`tables` are those of each scenario, in the order in which results stack them."""
        constants, terms = chart.data["y"].to_numpy(float, copy=True), []
        for table, column, rows, points, factor in chart.sums:
            constants[points], start = 0.0, 0
            for scenario, frame in (
                (name, own[table]) for name, own in tables.items() if table in own
            ):
                chosen = (rows >= start) & (rows < start + len(frame))
                sums = GroupSums.of(rows[chosen] - start, points[chosen])
                layout = replace(TableLayout.of(frame), values=[column])
                terms.append(
                    BandTerm(scenario, table, layout, sums, np.unique(points[chosen]), factor)
                )
                start += len(frame)
        return cls(TableLayout.of(points_of(chart), ["y"]), chart.y_label, constants, terms)

    def read(self, chart: Chart | None) -> Array | float:
        """The points of the chart as a draw makes it."""
        if chart is None:
            return np.nan
        factor = unit_factor(chart.y_label, self.label) or np.nan
        return factor * self.layout.align(columns_of(points_of(chart)))["y"]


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
