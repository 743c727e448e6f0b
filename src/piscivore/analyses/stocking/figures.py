"""The figures of a stocking study."""

import pandas as pd

from piscivore.analyses.interface import Chart
from piscivore.stocking.evaluation.words import display_unit
from piscivore.stocking.outcomes import HARVEST, PREY_CLASSES

_MOST_FANS, _MOST_LABELS = 9, 12


def main_risk(metrics: pd.DataFrame) -> str:
    """The first limit, or else the nearest thing to a risk that the study has."""
    names: list[str] = metrics["metric"].unique().tolist()
    limits = [name for name in names if name.startswith("chance:")]
    return next(e for e in (*limits, PREY_CLASSES[0], "mean_prey_biomass_kg") if e in names)


def trade_off(metrics: pd.DataFrame) -> Chart:
    risk = main_risk(metrics)
    means = metrics.pivot(index="policy", columns="metric", values="mean")
    across, up = (display_unit(name, means[name].max()) for name in (risk, HARVEST))
    points = pd.DataFrame({"x": means[risk] / across.size, "y": means[HARVEST] / up.size})
    labelled = points.rename_axis("label").reset_index()
    data = labelled.groupby(["x", "y"], as_index=False).agg({"label": ", ".join})
    side = "right" if risk == "mean_prey_biomass_kg" else "left"
    caption = f"Each point is a policy's mean over the trials. Higher and further {side} is better."
    title = "What each policy gains and risks"
    return Chart(title, "points", data, across.label, up.label, caption=caption)


def prey_classes(metrics: pd.DataFrame, caption: str) -> Chart:
    rows = metrics[metrics["metric"].isin(PREY_CLASSES)]
    series = rows["metric"].str.removeprefix("share_of_years_prey_")
    data = pd.DataFrame({"x": rows["policy"], "y": 100 * rows["mean"], "series": series})
    title = "How often prey are scarce or plentiful"
    return Chart(title, "stacked bars", data, "Policy", "Years (%)", caption=caption)


def episode_counts(counts: pd.DataFrame) -> Chart:
    data = pd.DataFrame(
        {"x": counts["policy"], "y": 100 * counts["share"], "series": counts["episodes"]}
    )
    return Chart("Mortality episodes in a trial", "stacked bars", data, "Policy", "Trials (%)")


def distributions(quantiles: pd.DataFrame) -> list[Chart]:
    charts = []
    for metric, rows in quantiles.groupby("metric", sort=False):
        name = display_unit(str(metric), rows["value"].max())
        points = {"x": rows["value"] / name.size, "y": 100 * rows["quantile"]}
        data = pd.DataFrame(points | {"series": rows["policy"]})
        better = "higher" if metric == "episode_length_yr" else "lower"
        caption = f"A line gives the chance of at most each value, so a {better} line is better."
        title, up = f"{name.name}: the range of outcomes", "Chance of at most this (%)"
        charts.append(Chart(title, "lines", data, name.label, up, caption=caption))
    return charts


def fans(annual: pd.DataFrame, ranked: list[str]) -> list[Chart]:
    caption = "The median, and a band that holds 80% of trials. A wide band runs off the plot."
    caption += f" These are the {_MOST_FANS} best policies." * (len(ranked) > _MOST_FANS)
    charts = []
    for quantity in ("harvest", "prey_biomass_kg", "spawning_weight_kg"):
        rows = annual[(annual["quantity"] == quantity) & annual["policy"].isin(ranked[:_MOST_FANS])]
        name = display_unit(quantity, rows["q50"].max())
        values = (rows[["q50", "q10", "q90"]] / name.size).set_axis(["y", "low", "high"], axis=1)
        data = values.assign(x=rows["year"], panel=rows["policy"])
        charts.append(Chart(f"{name.name} by year", "lines", data, "Year", name.label, "", caption))
    return charts


def search(rows: pd.DataFrame) -> Chart:
    rows = rows[rows["stage"] == "search"]
    harvest = display_unit(HARVEST, rows[HARVEST].max())
    data = pd.DataFrame(
        {
            "x": 100 * rows["risk"],
            "y": rows[HARVEST] / harvest.size,
            "series": rows["within_limit"].map({True: "within the limit", False: "too risky"}),
            "label": [
                f"{threshold:,.12g}; {cut:.0%}" * (chosen or len(rows) <= _MOST_LABELS)
                + " (chosen)" * chosen
                for threshold, cut, chosen in zip(
                    rows["threshold"], rows["cut"], rows["chosen"], strict=True
                )
            ],
        }
    )
    caption = "Each point is one threshold and cut."
    return Chart("The rules tried", "points", data, "Risk (%)", harvest.label, caption=caption)
