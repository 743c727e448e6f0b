"""What all plots share, in plotly's terms."""

import html
import math
import textwrap
from typing import Any

from piscivore.analyses.interface import Chart, Frame
from piscivore.analyses.wording import plain

_LONGEST_LABEL = 26


def text(name: object) -> str:
    """Plotly reads some tags in text, so a user's are escaped."""
    return html.escape(plain(name), quote=False)


def numbers(values: Any) -> list[float | None]:
    return [float(f"{each:.6g}") if math.isfinite(each) else None for each in map(float, values)]


def axis(label: str, **more: Any) -> dict[str, Any]:
    title = {"text": html.escape(label, quote=False), "standoff": 8, "font": {"size": 13}}
    return {"title": title, "automargin": True, "gridcolor": "#e6e6e6", "fixedrange": True, **more}


def short(name: object, most: int = _LONGEST_LABEL) -> str:
    label = plain(name)
    return text(label if len(label) <= most else f"{label[: most - 1]}…")


def wrapped(name: object) -> str:
    """A bar's name on at most two short lines, so that a phone has room for the bar."""
    return "<br>".join(map(text, textwrap.wrap(plain(name), 21, max_lines=2, placeholder="…")))


def bands(rows: Frame, styles: dict[Any, tuple[str, str]]) -> list[dict[str, Any]]:
    """The traces that shade each series from `low` to `high`."""
    if "low" not in rows:
        return []
    return [
        {
            "type": "scatter",
            "x": numbers([*own["x"], *own["x"][::-1]]),
            "y": numbers([*own["low"], *own["high"][::-1].clip(upper=10 * top(rows))]),
            "mode": "none",
            "fill": "toself",
            "fillcolor": styles[name][0],
            "opacity": 0.2,
            "hoverinfo": "skip",
        }
        for name, own in rows.dropna(subset=["low", "high"]).groupby("series", sort=False)
    ]


def top(rows: Frame) -> float:
    """The end of the y axis. A very wide band runs off the plot, so that the line can be read."""
    highest = rows["y"].max()
    band = min(rows["high"].max(), 2 * highest) if "high" in rows else highest
    return float(1.1 * max(highest, band))


def base_layout(chart: Chart) -> dict[str, Any]:
    return {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#222"},
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "height": 320,
        "showlegend": False,
        "xaxis": axis(chart.x_label),
        "yaxis": axis(chart.y_label, rangemode="tozero"),
    }
