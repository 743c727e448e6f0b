"""The figures of an energetics study's report. All but the stocking history show the baseline."""

from collections.abc import Iterator, Mapping

import pandas as pd

from piscivore.analyses.energetics.remarks import OK
from piscivore.analyses.energetics.settings import EnergeticsSettings, Surfaces
from piscivore.analyses.interface import BASELINE, Chart, Frame, Results
from piscivore.analyses.wording import mass_scale

MOST_SHOWN = 24
_MOST_POINTS, _MOST_LINES, _MOST_MAPPED = 2000, 10, 4
_FATES = {
    "growth_j": "growth and gametes",
    "respiration_j": "respiration",
    "digestion_j": "digestion",
    "egestion_j": "egestion",
    "excretion_j": "excretion",
}


def labels(runs: Frame) -> Frame:
    """The runs' names, with their numbers unless the names tell them apart."""
    names = runs["name"].fillna("").astype(str)
    distinct = names.is_unique and (names != "").all()
    return names if distinct else (runs["run"].astype(str) + " " + names).str.strip()


def figures(results: Results[EnergeticsSettings], tables: Mapping[str, Frame]) -> list[Chart]:
    """The one that best shows the answer comes first."""
    runs = tables["runs"]
    finished = (runs["status"] == OK).to_numpy().nonzero()[0]
    if not len(finished):
        return []
    runs = runs.iloc[finished[:: -(-len(finished) // _MOST_POINTS)]]
    charts = []
    if len(finished) <= MOST_SHOWN:
        charts += [*_by_prey(runs, tables["consumption_by_prey"]), _budget(runs)]
    else:
        charts += [*_efficiency(tables.get("conversion_efficiency")), _cloud(runs, len(finished))]
    if "growth" in results.drawn:
        drawn = results.drawn["growth"]
        charts += _growth(runs, drawn[drawn["scenario"] == BASELINE], tables.get("lives"))
    if "stocked_consumption" in results.tables:
        charts.append(_stocked(results.tables["stocked_consumption"]))
    if len(tables.get("sensitivity", ())):
        charts.append(_sensitivity(tables["sensitivity"]))
    if (grid := results.settings[BASELINE].surfaces) and "surfaces" in tables:
        charts += _surfaces(tables["surfaces"], grid)
    return charts


def _by_prey(runs: Frame, by_prey: Frame) -> Iterator[Chart]:
    names = by_prey["run"].map(dict(zip(runs["run"], labels(runs), strict=True)))
    titles = {"consumption_g": "What one fish eats"}
    if (runs["start_number"] != 1).any():
        titles["population_consumption_g"] = "What the population eats"
    for column, title in titles.items() if len(by_prey) else ():
        scale = mass_scale(runs[column].max() / 1000)
        eaten = by_prey[column] / 1000 / scale.kilograms
        data = pd.DataFrame({"x": names, "y": eaten, "series": by_prey["prey"]})
        yield Chart(title, "stacked bars", data, "Run", f"Prey eaten ({scale.unit})")


def _budget(runs: Frame) -> Chart:
    fed = runs[runs["consumption_j"] > 0]
    parts = [
        pd.DataFrame({"x": labels(fed), "y": 100 * fed[key] / fed["consumption_j"], "series": name})
        for key, name in _FATES.items()
    ]
    caption = "Growth is negative where the fish lives on its reserves."
    label = "Share of the energy eaten (%)"
    return Chart(
        "Where the energy goes", "stacked bars", pd.concat(parts), "Run", label, "", caption
    )


def _efficiency(table: Frame) -> Iterator[Chart]:
    if (
        table is not None
        and table["age"].nunique() > 1
        and table["population"].nunique() <= _MOST_LINES
    ):
        table = table.sort_values("age", kind="stable")
        efficiency = 100 * table["conversion_efficiency"]
        data = pd.DataFrame({"x": table["age"], "y": efficiency, "series": table["population"]})
        label = "Growth and gametes (% of prey eaten)"
        yield Chart("Gross conversion efficiency", "lines", data, "Age (years)", label)


def _cloud(runs: Frame, finished: int) -> Chart:
    data = pd.DataFrame({"x": runs["final_weight_g"], "y": runs["consumption_g"]})
    if runs["species"].nunique() <= _MOST_LINES:
        data["series"] = runs["species"]
    caption = (
        f"An even sample of {len(runs):,} runs." if len(runs) < finished else "One point a run."
    )
    return Chart(
        "Prey eaten against size", "points", data, "Final weight (g)", "Prey eaten (g)", "", caption
    )


def _growth(runs: Frame, drawn: Frame, lives: Frame) -> Iterator[Chart]:
    """Runs that follow one another are drawn end to end."""
    lines = pd.Series(labels(runs).to_numpy(), runs["run"])
    length = drawn.groupby("run")["days"].max().reindex(lines.index)
    for life in lives.itertuples() if lives is not None else ():
        chain = (lines.index >= life.first_run) & (lines.index <= life.last_run)
        lines[chain] = f"runs {life.first_run}–{life.last_run}"
    if not len(drawn) or lines.nunique() > _MOST_LINES:
        return
    before = length.groupby(lines).cumsum() - length
    days = drawn["days"] + drawn["run"].map(before)
    data = pd.DataFrame({"x": days, "y": drawn["end_weight_g"], "series": drawn["run"].map(lines)})
    yield Chart("Growth", "lines", data, "Time from the start (days)", "Weight (g)")
    if (runs["final_number"] < runs["start_number"]).any():
        biomass = drawn["end_weight_g"] * drawn["end_number"] / 1000
        scale = mass_scale(biomass.max())
        data, label = data.assign(y=biomass / scale.kilograms), f"Biomass ({scale.unit})"
        yield Chart("Biomass of the survivors", "lines", data, "Time from the start (days)", label)


def _stocked(table: Frame) -> Chart:
    sums = table.groupby(["scenario", "prey", "year"], sort=False)["consumption_kg"].sum()
    scale = mass_scale(sums.groupby(["scenario", "year"]).sum().max())
    data = (sums / scale.kilograms).reset_index().set_axis(["panel", "series", "x", "y"], axis=1)
    caption = "No fish are counted from before the first year of the stocking history."
    label = f"Prey eaten ({scale.unit} a year)"
    return Chart("Prey eaten under the stocking history", "areas", data, "Year", label, "", caption)


def _sensitivity(table: Frame) -> Chart:
    table = table[table["species"].isin(table["species"].unique()[:_MOST_MAPPED])]
    order = table["consumption_up"].abs().sort_values(ascending=False).index
    table = table.loc[order].groupby("species", sort=False).head(15)
    parts = [
        pd.DataFrame(
            {
                "x": table["parameter"],
                "y": table[f"{key}_up"],
                "series": key,
                "panel": table["species"],
            }
        )
        for key in ("consumption", "metabolism")
    ]
    caption = "At 1, an input that is 10% higher makes the result 10% higher."
    label = "Sensitivity (% change for each 1%)"
    return Chart(
        "The inputs that matter most", "bars", pd.concat(parts), "Input", label, "", caption
    )


def _surfaces(table: Frame, grid: Surfaces) -> Iterator[Chart]:
    table = table[table["species"].isin(table["species"].unique()[:_MOST_MAPPED])]
    fed = table[(table["weight_g"] == grid.weight_g) & (table["p"] > 0)]
    fish = f"For a fish of {grid.weight_g:g} g on prey of {grid.prey_energy_j_per_g:,g} J/g."
    by_ration = (fed, "p", "p (share of maximum ration)", fish)
    by_weight = (table[table["p"] == 1], "weight_g", "Weight (g)", "")
    for title, column, factor, unit, (rows, y, y_label, caption) in (
        ("Growth rate", "growth_g_per_g_d", 100, "% of weight a day", by_ration),
        ("Conversion efficiency", "conversion_efficiency", 100, "% of prey eaten", by_ration),
        ("Egestion", "egested_share", 100, "% of energy eaten", by_ration),
        ("Egestion and excretion", "wasted_share", 100, "% of energy eaten", by_ration),
        ("Swimming speed", "swimming_speed_cm_per_s", 1, "cm/s", by_weight),
        ("Cost of swimming", "activity_multiplier", 1, "times resting respiration", by_weight),
    ):
        values = factor * rows[column]
        if column == "conversion_efficiency":
            values, caption = values.clip(lower=0), f"{caption} Zero where it loses weight."
        data = {"x": rows["temperature_c"], "y": rows[y], "z": values, "panel": rows["species"]}
        if values.nunique() > 1:
            yield Chart(
                title, "contours", pd.DataFrame(data), "Temperature (°C)", y_label, unit, caption
            )
