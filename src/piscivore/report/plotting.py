"""What all plots share, in plotly's terms."""

import html
import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from piscivore.analyses.interface import Chart
from piscivore.models.wording import plain

_LONGEST_LABEL = 26


def text(name: object) -> str:
    """Plotly reads some tags in text, so a user's are escaped."""
    return html.escape(plain(name), quote=False)


def numbers(values: Any) -> list[float | None]:
    given = np.asarray(values, float).tolist()
    return [float(f"{each:.6g}") if math.isfinite(each) else None for each in given]


def axis(label: str, **more: Any) -> dict[str, Any]:
    title = {"text": html.escape(label, quote=False), "standoff": 8, "font": {"size": 13}}
    return {"title": title, "automargin": True, "gridcolor": "#e6e6e6", "fixedrange": True, **more}


def shorten_label(name: object, max_length: int = _LONGEST_LABEL) -> str:
    label = plain(name)
    return text(label if len(label) <= max_length else f"{label[: max_length - 1]}…")


def wrap_label(name: object) -> str:
    """A bar's name on at most two short lines, so that a phone has room for the bar."""
    return "<br>".join(map(text, textwrap.wrap(plain(name), 21, max_lines=2, placeholder="…")))


def bands(rows: pd.DataFrame, styles: dict[Any, tuple[str, str]]) -> list[dict[str, Any]]:
    """The traces that shade each series from `low` to `high`, and mark any `median`."""
    if "low" not in rows:
        return []
    traces, (bottom, top) = [], y_range(rows)
    for name, series in rows.dropna(subset=["low", "high"]).groupby("series", sort=False):
        colour, shared = styles[name][0], {"type": "scatter", "hoverinfo": "skip"}
        edge = np.clip([*series["low"], *series["high"][::-1]], 10 * bottom, 10 * top)
        outline = {"x": numbers([*series["x"], *series["x"][::-1]]), "y": numbers(edge)}
        if len(series) == 1:
            look = {"mode": "lines", "line": {"color": colour, "width": 6}, "opacity": 0.3}
        else:
            look = {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": 0.2}
        traces.append(shared | outline | look)
        if "median" in series:
            points = {"x": numbers(series["x"]), "y": numbers(series["median"])}
            traces.append(
                shared | points | {"mode": "lines", "line": {"color": colour, "width": 1}}
            )
    return traces


def whiskers(rows: pd.DataFrame, names: list[str]) -> dict[str, Any]:
    """The trace that draws a bar's interval from `low` to `high`, about any `median`."""
    middle = rows["median" if "median" in rows else "y"]
    arms = {"array": numbers(rows["high"] - middle), "arrayminus": numbers(middle - rows["low"])}
    return {
        "type": "scatter",
        "mode": "markers",
        "orientation": "h",
        "x": numbers(middle),
        "y": names,
        "marker": {"color": "#222", "size": 5},
        "error_x": {"type": "data", "symmetric": False, "thickness": 1.2, "width": 3, **arms},
        "hoverinfo": "skip",
    }


def y_range(rows: pd.DataFrame) -> tuple[float, float]:
    """The ends of the y axis. A very wide band runs off the plot, so that the line can be read."""
    values = np.append(rows["y"].to_numpy(float), 0.0)
    lowest, highest = np.nanmin(values), np.nanmax(values)
    if "low" in rows and rows["low"].notna().any():
        room = highest - lowest or np.inf
        lowest = np.clip(rows["low"].min(), lowest - room, lowest)
        highest = np.clip(rows["high"].max(), highest, highest + room)
    return float(1.1 * lowest), float(1.1 * highest or -0.1 * lowest or 1)


def base_layout(chart: Chart) -> dict[str, Any]:
    return {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#222"},
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "height": 320,
        "showlegend": False,
        "xaxis": axis(chart.x_label),
        "yaxis": axis(chart.y_label, rangemode="tozero"),
    }
