"""Turns a chart into plotly's description of it, one plot for each panel."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import pandas as pd

from piscivore.analyses.interface import Chart
from piscivore.models.wording import plain
from piscivore.report.diagrams import heat_map, history, web
from piscivore.report.plotting import (
    axis,
    bands,
    base_layout,
    numbers,
    text,
    whiskers,
    wrap_label,
    y_range,
)

# Okabe and Ito's colours, then three of Paul Tol's: all can be told apart with colour blindness.
COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442"),
    *("#332288", "#999999", "#882255"),
)
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_MOST_PANELS, _MOST_HISTORIES = 12, 60
_DIAGRAMS = {"histories": history, "heat map": heat_map, "web": web}


@dataclass(frozen=True)
class PlotlyFigure:
    chart: Chart
    legend: list[tuple[str, str, str]]  # name, colour and line style
    panels: list[tuple[str, dict[str, Any]]]
    left_out: int


def figure_of(chart: Chart) -> PlotlyFigure:
    data = chart.data.assign(**{key: "" for key in ("series", "panel") if key not in chart.data})
    if chart.kind in ("areas", "stacked bars"):
        data = _pool_small_series(data)
    names = list(dict.fromkeys(data["series"]))
    dashed = chart.kind in ("lines", "histories")
    styles = {
        name: (COLOURS[index % len(COLOURS)], _DASHES[index % len(_DASHES)] if dashed else "")
        for index, name in enumerate(names)
    }
    if "other causes" in styles:
        styles["other causes"] = ("#DDDDDD", styles["other causes"][1])
    max_panels = _MOST_PANELS
    if chart.kind == "histories":
        max_panels = _MOST_HISTORIES
        styles |= dict.fromkeys(data.loc[data["observed"], "series"], ("#222222", ""))
    groups, whole = list(data.groupby("panel", sort=False)), replace(chart, data=data)
    shared_range = cache(partial(_shared_range, whole))
    panels = [
        (
            plain(name) if len(groups) > 1 or chart.kind == "histories" else "",
            _plot(whole, rows, styles, shared_range),
        )
        for name, rows in groups[:max_panels]
    ]
    legend = [(plain(name), *style) for name, style in styles.items() if name != ""]
    alone = len(legend) == 1 and chart.kind in ("lines", "bars", "histories")
    return PlotlyFigure(chart, [] if alone else legend, panels, len(groups) - len(panels))


def _pool_small_series(data: pd.DataFrame) -> pd.DataFrame:
    """Pool the smallest series as "all others", if there are more series than colours."""
    sizes = data["y"].abs().groupby(data["series"]).sum()
    if len(sizes) <= len(COLOURS):
        return data
    kept = data["series"].isin(sizes.nlargest(len(COLOURS) - 1).index)
    rest = data[~kept].groupby(["panel", "x"], sort=False, as_index=False)["y"].sum()
    return pd.concat([data[kept], rest.assign(series="all others")], ignore_index=True)


def _plot(
    chart: Chart,
    rows: pd.DataFrame,
    styles: dict[Any, tuple[str, str]],
    shared_range: Callable[[], Any],
) -> dict[str, Any]:
    if chart.kind in _DIAGRAMS:
        return _DIAGRAMS[chart.kind](chart, rows, styles)
    layout = base_layout(chart)
    if chart.kind == "contours":
        return {
            "data": [_contours(chart, rows)],
            "layout": layout | {"yaxis": axis(chart.y_label)},
        }
    series = dict(iter(rows.groupby("series", sort=False)))
    traces = [
        _trace(chart.kind, series_rows, *styles[name]) | {"name": text(name)}
        for name, series_rows in series.items()
    ]
    if "bars" in chart.kind:
        layout |= _bar_layout(chart, rows, len(traces))
        if "low" in rows:
            traces = [
                each for pair in map(_with_interval, traces, series.values()) for each in pair
            ]
            layout["scattermode"] = "group"
    else:
        layout["hovermode"] = "closest" if chart.kind == "points" else "x unified"
        layout["xaxis"] |= {"showgrid": False, "zeroline": False}
        if (rows["x"] % 1 == 0).all() and rows["x"].max() - rows["x"].min() < 8:
            layout["xaxis"] |= {"dtick": 1, "tickformat": "d"}
        if "low" in rows:
            traces = bands(rows, styles) + traces
            layout["yaxis"]["range"] = numbers(y_range(chart.data))
        elif "label" in rows:
            layout["yaxis"]["rangemode"] = "normal"
        elif chart.data["panel"].nunique() > 1:
            layout["yaxis"]["range"] = shared_range()
    return {"data": traces, "layout": layout}


def _shared_range(chart: Chart) -> list[float | None]:
    stacks = chart.data.groupby(["panel", "x"])["y"]
    highest = float((stacks.sum() if chart.kind == "areas" else stacks.max()).max())
    lowest = min(float(chart.data["y"].min()), 0.0)
    return numbers([1.05 * lowest, 1.05 * max(highest, 0) or 1])


def _trace(kind: str, rows: pd.DataFrame, colour: str, dash: str) -> dict[str, Any]:
    if "bars" in kind:
        names = [text(name) for name in rows["x"]]
        bar = {"type": "bar", "orientation": "h", "marker": {"color": colour}}
        return bar | {"x": numbers(rows["y"]), "y": names, "hovertemplate": "%{y}: %{x:,.4~r}"}
    trace: dict[str, Any] = {"type": "scatter", "x": numbers(rows["x"]), "y": numbers(rows["y"])}
    trace["yhoverformat"] = ",.4~r"
    if "label" in rows:
        labels = {"text": list(map(text, rows["label"])), "textposition": "top center"}
        look = {"mode": "markers+text", "marker": {"color": colour, "size": 9}, "cliponaxis": False}
        return trace | labels | look
    if kind == "points" or len(rows) == 1:
        stack = {"stackgroup": "all"} if kind == "areas" else {}
        return trace | stack | {"mode": "markers", "marker": {"color": colour, "opacity": 0.7}}
    if kind == "areas":
        line = {"color": colour, "width": 0.5}
        return trace | {"mode": "lines", "stackgroup": "all", "fillcolor": colour, "line": line}
    return trace | {"mode": "lines", "line": {"color": colour, "dash": dash, "width": 2.5}}


def _with_interval(bar: dict[str, Any], rows: pd.DataFrame) -> list[dict[str, Any]]:
    lane = {"offsetgroup": bar["name"] or "all"}
    return [bar | lane, whiskers(rows, bar["y"]) | lane]


def _bar_layout(chart: Chart, rows: pd.DataFrame, series: int) -> dict[str, Any]:
    names = [plain(name) for name in dict.fromkeys(rows["x"])]
    values = list(map(text, names))
    order = {"categoryorder": "array", "categoryarray": values, "autorange": "reversed"}
    ticks = {"tickvals": values, "ticktext": list(map(wrap_label, names)), "ticksuffix": " "}
    stacked = chart.kind == "stacked bars"
    return {
        "barmode": "relative" if stacked else "group",
        "height": 90 + len(names) * (34 if stacked else max(14 + 10 * series, 34)),
        "xaxis": axis(chart.y_label),
        "yaxis": axis("", type="category", **order, **ticks),
    }


def _contours(chart: Chart, rows: pd.DataFrame) -> dict[str, Any]:
    grid = rows.pivot(index="y", columns="x", values="z")
    return {
        "type": "contour",
        "x": numbers(grid.columns),
        "y": numbers(grid.index),
        "z": [numbers(row) for row in grid.to_numpy()],
        "colorscale": [[0, "#f7fbff"], [0.5, "#9ecae1"], [1, "#4292c6"]],
        "contours": {"showlabels": True},
        "line": {"color": "#234"},
        "colorbar": {"title": {"text": text(chart.z_label), "side": "right"}, "thickness": 10},
        "hovertemplate": "%{z:,.3~r}<extra></extra>",
    }
