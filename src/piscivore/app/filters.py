"""Narrows a result's figures to a predator, a prey and some years. No number is changed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from piscivore.analyses.interface import Chart
from piscivore.app.pairing import Item, PairedReport, pair_with_baseline
from piscivore.errors import counted
from piscivore.models.interface import Outcome
from piscivore.models.wording import MassScale, joined, mass_scale, plain, rounded
from piscivore.numerics.sums import GroupSums
from piscivore.study.measures import DrawnSums
from piscivore.study.result import StudyResult

_COLUMNS = {"predator": ("predator", "population"), "prey": ("prey",)}
_QUANTILES = (0.05, 0.5, 0.95)
_EATEN = ("year", "population", "prey", "consumption_kg")


class Filters(NamedTuple):
    predator: str = ""
    prey: str = ""
    first: int | None = None
    last: int | None = None


class FilterOptions(NamedTuple):
    names: dict[str, list[str]]  # of predators and of prey
    years: tuple[int, int] | None


class DisplayedResult:
    """A result, with the names and years by which its figures can be narrowed."""

    def __init__(self, result: StudyResult, earlier: "DisplayedResult | None" = None) -> None:
        """Scenarios that have not run again since `earlier` are not searched for names again."""
        self.result, self.warnings = result, result.warnings
        outcomes = result.outcomes.values()
        self._has_eaten = any(
            {*_EATEN} <= {*outcome.tables.get("consumption", ())} for outcome in outcomes
        )
        self._names_by_scenario: dict[str, dict[str, set[str]]] = {
            scenario: earlier._names_by_scenario[scenario]
            if earlier and earlier.result.outcomes.get(scenario) is outcome
            else _names_in(outcome)
            for scenario, outcome in result.outcomes.items()
        }
        self._names_by_kind = {
            kind: {name for names in self._names_by_scenario.values() for name in names[kind]}
            for kind in _COLUMNS
        }
        self.rendered: dict[tuple[Filters, str, bool], dict[str, object]] = {}

    def options(self, with_details: bool) -> FilterOptions:
        """What can narrow the figures on show."""
        summary = self.result.summary
        items = [summary.figure, *(summary.details if with_details else ())]
        charts = [each for each in items if isinstance(each, Chart)]
        names = {
            kind: sorted(names, key=str.casefold)
            for kind, names in self._names_by_kind.items()
            if len(names) > 1 and (self._has_eaten or any(_axes(chart, names) for chart in charts))
        }
        years = [chart.data["x"] for chart in charts if _is_yearly(chart) and len(chart.data)]
        ends = [int(end) for each in years for end in (each.min(), each.max())]
        return FilterOptions(names, (min(ends), max(ends)) if len(set(ends)) > 1 else None)

    def apply_filters(
        self, filters: Filters, scenario: str, with_details: bool = False
    ) -> PairedReport:
        chosen = {
            kind: name
            for kind, names in self.options(with_details).names.items()
            if (name := getattr(filters, kind)) in names
        }

        def narrowed(items: Iterable[Item]) -> list[Item]:
            return [
                self._filter_chart(each, chosen, filters) if isinstance(each, Chart) else each
                for each in items
            ]

        report = pair_with_baseline(self.result, scenario)
        figure = narrowed(report.figure)
        if chosen and self._has_eaten:
            figure.insert(0, self._filter_chart(self._eaten_by(chosen, filters), {}, filters))
        details = narrowed(report.details) if with_details else []
        return report._replace(figure=figure, details=details)

    def _filter_chart(self, chart: Chart, chosen: dict[str, str], filters: Filters) -> Chart:
        data, axes = chart.data, {kind: _axes(chart, self._names_by_kind[kind]) for kind in chosen}
        for axis in {column for columns in axes.values() for column in columns}:
            # In a food web, one axis holds both predators and prey.
            wanted = [name for kind, name in chosen.items() if axis in axes[kind]]
            data = data[data[axis].map(plain).isin(wanted)]
        if _is_yearly(chart) and filters.first is not None:
            data = data[data["x"] >= filters.first]
        if _is_yearly(chart) and filters.last is not None:
            data = data[data["x"] < filters.last + 1]
        only = joined([name for kind, name in chosen.items() if axes[kind]])
        unsplit = " or ".join(kind for kind in chosen if not axes[kind])
        note = f" This figure is not split by {unsplit}, so it shows all." if unsplit else ""
        title = f"{chart.title}: {only}" if only else chart.title
        return replace(chart, title=title, data=data, caption=(chart.caption + note).strip())

    def _eaten_by(self, chosen: dict[str, str], filters: Filters) -> Chart:
        """Rows of the result table `consumption`, added up by year."""
        table = self.result.tables["consumption"]
        eaten = table["consumption_kg"]
        for kind, name in chosen.items():
            eaten = eaten.where(table[_COLUMNS[kind][-1]].map(plain) == name, 0.0)
        sums = eaten.groupby([table["scenario"], table["year"]], sort=False).sum().reset_index()
        scale = mass_scale(sums["consumption_kg"].max())
        amounts = sums["consumption_kg"] / scale.kilograms
        data = pd.DataFrame({"x": sums["year"], "y": amounts, "series": sums["scenario"]})
        prey = chosen.get("prey", "prey")
        what = f"{prey[0].upper()}{prey[1:]} eaten"
        title = f"{what} by {chosen.get('predator', 'all predators')}"
        chart = Chart(title, "lines", data, "Year", f"{what} ({scale.unit} a year)")
        drawn = self.result.extended.drawn_sums if self.result.extended else None
        return _with_band(chart, drawn, chosen, filters, scale) if drawn else chart


def _with_band(
    chart: Chart, drawn: DrawnSums, chosen: dict[str, str], filters: Filters, scale: MassScale
) -> Chart:
    """Bands cannot be added up, so the chosen parts are summed within each draw."""
    keys, data = drawn.keys, chart.data
    wanted = np.all(
        [keys[_COLUMNS[kind][-1]].map(plain) == name for kind, name in chosen.items()], axis=0
    )
    points = pd.MultiIndex.from_frame(data[["series", "x"]]).get_indexer(
        pd.MultiIndex.from_frame(keys[["scenario", "year"]])
    )
    by_draw = (
        GroupSums.of(np.arange(len(keys)), points).add_up(drawn.values * wanted) / scale.kilograms
    )
    low, median, high = np.quantile(by_draw, _QUANTILES, axis=0)
    first, last = filters.first or data["x"].min(), filters.last or data["x"].max()
    means = []
    for scenario, rows in data[data["x"].between(first, last)].groupby("series", sort=False):
        ends = np.quantile(by_draw[:, rows.index].mean(axis=1), _QUANTILES)[::2]
        means.append(
            f"{rounded(rows['y'].mean())} ({' to '.join(map(rounded, ends))}) in {plain(scenario)}"
        )
    caption = "Thin lines and shading give the median and the middle 90% of "
    caption += f"{counted(len(by_draw), 'draw')}."
    if means:
        caption += f" The mean of {first}–{last}, in {scale.unit} a year, is {joined(means)}."
    return replace(chart, data=data.assign(low=low, median=median, high=high), caption=caption)


def _names_in(outcome: Outcome) -> dict[str, set[str]]:
    """The predators and the prey that a scenario's tables name."""

    def names(columns: tuple[str, ...]) -> set[str]:
        frames = outcome.tables.values()
        found = (frame[column] for frame in frames for column in columns if column in frame)
        cells = set().union(*(np.asarray(column.array).tolist() for column in found))
        return {plain(cell) for cell in cells if isinstance(cell, str) and cell}

    return {kind: names(columns) for kind, columns in _COLUMNS.items()}


def _is_yearly(chart: Chart) -> bool:
    return chart.x_label == "Year" and chart.data["x"].dtype.kind in "iuf"


def _axes(chart: Chart, names: set[str]) -> list[str]:
    """The columns of a figure that hold mostly these names."""
    axes = []
    for axis in () if chart.kind == "web" else ("series", "panel", "x"):
        if axis in chart.data and chart.data[axis].dtype.kind not in "iuf":
            labels = set(map(plain, chart.data[axis].unique()))
            axes += [axis] * (2 * len(labels & names) > len(labels))
    return axes
