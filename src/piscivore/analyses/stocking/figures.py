"""The figures of a stocking study, and the words for its metrics."""

import pandas as pd

from piscivore.analyses.interface import Chart, Frame
from piscivore.analyses.wording import plain
from piscivore.stocking.outcomes import HARVEST

# Words, the unit that is shown, and its size.
_METRICS = {
    HARVEST: ("Cumulative harvest", "thousand fish", 1000),
    "harvest_cv": ("Harvest's variation between years", "CV", 1),
    "cumulative_stocked": ("Cumulative stocking", "thousand fish", 1000),
    "mean_prey_biomass_kg": ("Mean prey biomass", "tonnes", 1000),
    "share_of_years_prey_low": ("Years with low prey biomass", "%", 0.01),
    "share_of_years_prey_moderate": ("Years with moderate prey biomass", "%", 0.01),
    "share_of_years_prey_high": ("Years with high prey biomass", "%", 0.01),
    "mean_spawning_weight_kg": ("Mean spawning weight", "kg", 1),
    "episodes": ("Mortality episodes", "number", 1),
    "episode_length_yr": ("Length of episodes", "years", 1),
    "chance": ("Chance", "%", 0.01),
    "harvest": ("Harvest", "thousand fish", 1000),
    "prey_biomass_kg": ("Prey biomass", "tonnes", 1000),
    "spawning_weight_kg": ("Spawning weight", "kg", 1),
}
_MOST_FANS = 8


def label(metric: str) -> str:
    kind, _, name = metric.partition(":")
    words, unit, _ = _METRICS[kind]
    return f"{words}{f' of {plain(name)}' if name else ''} ({unit})"


def _shown(metric: str, values: Frame) -> Frame:
    return values / _METRICS[metric.partition(":")[0]][2]


def trade_off(metrics: Frame) -> Chart:
    """Against the first limit, or else the nearest thing to a risk that the study has."""
    names = metrics["metric"].unique().tolist()
    limits = [name for name in names if name.startswith("chance:")]
    risk = next(
        e for e in (*limits, "share_of_years_prey_low", "mean_prey_biomass_kg") if e in names
    )
    across, up = (
        metrics[metrics["metric"] == name].set_index("policy") for name in (risk, HARVEST)
    )
    data = pd.DataFrame({"x": _shown(risk, across["mean"]), "y": _shown(HARVEST, up["mean"])})
    data = data.assign(label=data.index).reset_index(drop=True)
    side = "right" if risk == "mean_prey_biomass_kg" else "left"
    caption = f"Each point is a policy's mean over the trials. Higher and further {side} is better."
    return Chart(
        "What each policy gains and risks", "points", data, label(risk), label(HARVEST), "", caption
    )


def distributions(quantiles: Frame) -> list[Chart]:
    return [
        Chart(
            f"{_METRICS[metric][0]} over the trials",
            "lines",
            pd.DataFrame(
                {
                    "x": _shown(metric, rows["value"]),
                    "y": 100 * rows["quantile"],
                    "series": rows["policy"],
                }
            ),
            label(metric),
            "Trials with at most this (%)",
        )
        for metric, rows in quantiles.groupby("metric", sort=False)
    ]


def fans(annual: Frame, ranked: list[str]) -> list[Chart]:
    caption = "The median, and a band that holds 80% of trials. A wide band runs off the plot."
    caption += f" These are the {_MOST_FANS} best policies." * (len(ranked) > _MOST_FANS)
    charts = []
    for name in ("harvest", "prey_biomass_kg", "spawning_weight_kg"):
        rows = annual[(annual["quantity"] == name) & annual["policy"].isin(ranked[:_MOST_FANS])]
        values = _shown(name, rows[["q50", "q10", "q90"]]).set_axis(["y", "low", "high"], axis=1)
        data = values.assign(x=rows["year"], panel=rows["policy"], observed=False)
        title = f"{_METRICS[name][0]} by year"
        charts.append(Chart(title, "histories", data, "Year", label(name), caption=caption))
    return charts


def search(rows: Frame) -> Chart:
    rows = rows[rows["stage"] == "search"]
    data = pd.DataFrame(
        {
            "x": 100 * rows["risk"],
            "y": _shown(HARVEST, rows[HARVEST]),
            "series": rows["within_limit"].map({True: "within the limit", False: "too risky"}),
            "label": rows["chosen"].map({True: "chosen", False: ""}),
        }
    )
    caption = "Each point is one threshold and cut."
    return Chart("The rules tried", "points", data, "Risk (%)", label(HARVEST), caption=caption)
