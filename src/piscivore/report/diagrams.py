"""Plots of many named things at once: small histories, a heat map and a web."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from piscivore.analyses.interface import Chart
from piscivore.numerics.arrays import Array
from piscivore.report.plotting import (
    axis,
    bands,
    base_layout,
    numbers,
    shorten_label,
    text,
    y_range,
)

Styles: TypeAlias = dict[Any, tuple[str, str]]  # each series' colour and line style

# The room that a node of a web and its label take, as shares of the plot's width and height.
_NODE_WIDTH, _NODE_HEIGHT = 0.125, 0.05
_LINE_WIDTHS = {0.0: 0.4, 0.1: 1.0, 0.3: 1.8, 0.6: 2.8}  # from each weight upwards


def history(chart: Chart, rows: pd.DataFrame, styles: Styles) -> dict[str, Any]:
    traces = bands(rows, styles)
    for name, series in rows.groupby("series", sort=False):
        colour, dash = styles[name]
        look: dict[str, Any] = {
            "mode": "lines",
            "line": {"color": colour, "dash": dash, "width": 2},
        }
        if series["observed"].any() or len(series) == 1:
            look = {"mode": "markers", "marker": {"color": colour, "size": 5, "opacity": 0.7}}
        points = {"x": numbers(series["x"]), "y": numbers(series["y"]), "yhoverformat": ",.4~r"}
        traces.append({"type": "scatter", "name": text(name), **points, **look})
    layout = base_layout(chart)
    layout["height"], layout["font"]["size"] = 190, 11
    layout["xaxis"] |= {"showgrid": False, "zeroline": False}
    # Thousands are k, as on the other figures. A small number would get µ.
    ends = y_range(rows)
    layout["yaxis"] |= {"range": numbers(ends), "exponentformat": "B" if ends[1] > 1 else "e"}
    return {"data": traces, "layout": layout}


def heat_map(chart: Chart, rows: pd.DataFrame, _: Styles) -> dict[str, Any]:
    across, down = rows["x"].unique(), rows["y"].unique()
    grid = rows.pivot_table("z", "y", "x").reindex(index=down, columns=across)
    # A few strong cells would leave all the others white.
    extent = float(np.quantile(np.abs(np.nan_to_num(grid)), 0.98)) or 1.0
    trace = {
        "type": "heatmap",
        "x": list(map(text, across)),
        "y": list(map(text, down)),
        "z": [numbers(row) for row in grid.to_numpy()],
        "zmin": -extent,
        "zmax": extent,
        "colorscale": [[0, "#D55E00"], [0.5, "#ffffff"], [1, "#0072B2"]],
        "colorbar": {"title": {"text": text(chart.z_label)}, "thickness": 8, "len": 0.5, "xpad": 2},
        "hovertemplate": "%{y} on %{x}: %{z:.3~r}<extra></extra>",
    }

    def names(label: str, values: Any, **more: Any) -> dict[str, Any]:
        ticks = {
            "tickvals": list(map(text, values)),
            "ticktext": [shorten_label(each, 20) for each in values],
        }
        return axis(label, type="category", showgrid=False, tickfont={"size": 10}, **ticks, **more)

    layout = base_layout(chart) | {
        "height": 200 + 14 * len(down),
        "xaxis": names(chart.x_label, across, tickangle=-90),
        "yaxis": names(chart.y_label, down, autorange="reversed"),
        "meta": {"minWidth": 220 + 12 * len(across)},
    }
    return {"data": [trace], "layout": layout}


def web(chart: Chart, rows: pd.DataFrame, styles: Styles) -> dict[str, Any]:
    if chart.links is None:
        raise ValueError(f"the web {chart.title!r} has no links")
    names, heights = pd.Index(rows["x"]), rows["y"].to_numpy()
    source, target = (names.get_indexer(chart.links[end]) for end in ("source", "target"))
    weights = np.zeros((len(names), len(names)))
    weights[source, target] = chart.links["weight"]
    across = _horizontal_positions(heights, weights + weights.T)
    sizes = np.log(rows["z"].to_numpy())
    sizes = 7 + 17 * (sizes - sizes.min()) / (np.ptp(sizes) or 1)

    traces: list[dict[str, Any]] = []
    bands = np.digitize(chart.links["weight"], list(_LINE_WIDTHS)) - 1
    for band, width in enumerate(_LINE_WIDTHS.values()):
        ends = np.column_stack([source, target, np.full(len(source), -1)])[bands == band].ravel()
        x, y = (numbers(np.append(each, np.nan)[ends]) for each in (across, heights))
        line = {"color": "rgba(110, 125, 140, 0.3)", "width": width}
        traces.append({"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"})
    colours = [styles[each][0] for each in rows["series"]]
    traces.append(
        {
            "x": numbers(across),
            "y": numbers(heights),
            "mode": "markers+text",
            "text": [shorten_label(name, 22) for name in names],
            "textposition": "bottom center",
            "textfont": {"size": 10, "shadow": "auto"},
            "marker": {"size": numbers(sizes), "color": colours, "opacity": 1},
            "customdata": list(zip(map(text, names), numbers(rows["z"]), strict=True)),
            "hovertemplate": f"%{{customdata[0]}}<br>{text(chart.y_label)} %{{y:.2f}}<br>"
            f"{text(chart.z_label)} %{{customdata[1]:,.3~r}}<extra></extra>",
        }
    )
    layout = base_layout(chart) | {
        "height": min(320 + 12 * len(names), 1000),
        "xaxis": axis("", visible=False, range=[-0.08, 1.08]),
        "yaxis": axis(chart.y_label),
        "meta": {"minWidth": min(300 + 15 * len(names), 900)},
    }
    return {"data": traces, "layout": layout}


def _horizontal_positions(heights: Array, weights: Array) -> Array:
    """Positions from 0 to 1 that keep linked nodes close and their labels apart."""
    options, level = np.linspace(0, 1, 65), heights / (np.ptp(heights) or 1)
    beside = np.abs(level[:, None] - level) < _NODE_HEIGHT
    np.fill_diagonal(beside, False)
    across = np.arange(len(heights)) * 0.618 % 1
    for _ in range(8):
        for node in range(len(heights)):
            gaps = np.abs(options[:, None] - across)
            crowding = np.maximum(1.3 * _NODE_WIDTH - gaps[:, beside[node]], 0) ** 2
            stretch = gaps**2 @ weights[node] / (weights[node].sum() or 1)
            home = (options - node * 0.618 % 1) ** 2
            across[node] = options[(400 * crowding.sum(axis=1) + stretch + home).argmin()]
    return across
