"""Words and figures for a predation study's report."""

import math
from typing import TypeAlias

import pandas as pd

from piscivore.analyses.interface import (
    BASELINE,
    Analysis,
    Chart,
    Listing,
    Measure,
    Results,
    Summary,
    Total,
)
from piscivore.demand.predation.model import MODEL
from piscivore.demand.predation.months import MONTH_NAMES
from piscivore.demand.predation.schemas import CASES, STOCKED, PredationSettings
from piscivore.models.wording import MassScale, change, joined, mass_scale, plain, rounded

_MOST_IN_ANSWER = 4
_CHANGE = "Change from baseline"

_Totals: TypeAlias = dict[tuple[str, str], float]  # by scenario and case


def summarise(results: Results[PredationSettings]) -> Summary:
    tables = results.tables
    numbers = _totals(tables["abundance"], "number")
    eaten = _totals(tables["consumption"], "consumption_kg")
    scale = mass_scale(max(eaten.values()))
    baseline_tables = {name: frame[frame["scenario"] == BASELINE] for name, frame in tables.items()}
    consumption, impact = (
        baseline_tables["consumption"],
        baseline_tables.get("impact", pd.DataFrame()),
    )
    season = results.figure_data["season"]["label"].iloc[0]
    where = " In the baseline." if len(results.settings) > 1 else ""
    label = f"Prey eaten ({scale.unit})"

    by_prey = consumption.pivot_table("consumption_kg", "prey", "case", "sum")[list(CASES)]
    by_prey = by_prey.sort_values("mean", ascending=False)
    bars = (by_prey / scale.kilograms).add_suffix(" demand").stack().reset_index()
    rank = {prey: position for position, prey in enumerate(by_prey.index)}
    mean = consumption[consumption["case"] == "mean"]

    def stacked(title: str, names: "pd.Series[str]") -> Chart:
        sums = mean.groupby([names, "prey"], sort=False)["consumption_kg"].sum() / scale.kilograms
        data = sums.reset_index().set_axis(["x", "series", "y"], axis=1)
        data = data.sort_values("series", key=lambda prey: prey.map(rank), kind="stable")
        return Chart(title, "stacked bars", data, "", label, caption=f"At mean demand.{where}")

    return Summary(
        _answer(numbers, eaten, scale, season) + _verdict(impact),
        Chart(
            "Prey eaten in the season",
            "bars",
            bars.set_axis(["x", "series", "y"], axis=1),
            "Prey",
            label,
            caption=f"From {season}.{where}",
        ),
        _headline(results, numbers, eaten, scale),
        [
            *([_pairings(impact, where)] if len(impact) else []),
            _amounts(mean, by_prey.index, where),
            stacked("What each age eats", "age " + mean["age"].astype(str)),
            stacked("What is eaten each month", mean["month"].map(MONTH_NAMES.__getitem__)),
            _abundance(baseline_tables["abundance"], where),
        ],
    )


def _totals(table: pd.DataFrame, column: str) -> _Totals:
    sums = table.groupby(["scenario", "case"], sort=False)[column].sum()
    return dict(zip(sums.index, sums, strict=True))


def _fish(number: float) -> str:
    return f"{rounded(number / 1e6)} million" if number >= 1e6 else f"{number:,.0f}"


def _percent(share: float) -> str:
    return f"{rounded(100 * share, 2)}%" if math.isfinite(share) else "no supply"


def _answer(numbers: _Totals, eaten: _Totals, scale: MassScale, season: str) -> str:
    fewest, predators, most = (numbers[BASELINE, case] for case in CASES)
    low, mean, high = (eaten[BASELINE, case] for case in CASES)
    answer = f"From {season}, {_fish(predators)} predators eat {scale.text(mean)} of prey"
    if fewest == most:
        return f"{answer}."
    reach = f"{scale.number(low)} to {scale.text(high)}"
    return f"{answer} ({reach} over the range of exploitation rates)."


def _verdict(impact: pd.DataFrame) -> str:
    if impact.empty:
        return ""
    rows = impact[(impact["case"] == "mean") & impact["supply"].isin(["mean", STOCKED])]
    rows = rows.sort_values(["exceeds_supply", "share_eaten"], ascending=False)
    names = rows["prey"].map(plain)
    names = names.mask(rows["supply"] == STOCKED, names + " stocked")
    if over := names[rows["exceeds_supply"]].tolist():
        if len(over) > _MOST_IN_ANSWER:
            over[_MOST_IN_ANSWER - 1 :] = [f"{len(over) - _MOST_IN_ANSWER + 1} other prey"]
        return f" At mean demand and supply, that is over 100% of the {joined(over)}."
    share = rows["share_eaten"].iloc[0]
    if not share > 0:
        return ""
    most = f"{_percent(share)} of the {names.iloc[0]}"
    return f" At mean demand and supply, the largest share is {most}."


def _headline(
    results: Results[PredationSettings],
    numbers: _Totals,
    eaten: _Totals,
    scale: MassScale,
) -> Listing:
    rows = [
        {
            "Scenario": plain(scenario),
            "Demand": case,
            f"Prey eaten ({scale.unit})": scale.number(value),
            _CHANGE: change(value, eaten[BASELINE, case]) if scenario != BASELINE else "",
            "Exploitation rate": f"{100 * results.settings[scenario].cases[case]:g}%",
            "Predators": f"{numbers[scenario, case]:,.0f}",
        }
        for (scenario, case), value in eaten.items()
    ]
    data = pd.DataFrame(rows)
    return Listing(
        "Predators and what they eat",
        data if len(results.settings) > 1 else data.drop(columns=["Scenario", _CHANGE]),
        "The lower the exploitation rate, the more fish it takes to give the same harvest.",
    )


def _pairings(impact: pd.DataFrame, where: str) -> Listing:
    cells = impact["share_eaten"].map(_percent) + impact["exceeds_supply"].map(
        {True: "\u00a0▲", False: ""}
    )
    names = impact["prey"].map(plain) + ", " + impact["supply"]
    data = pd.DataFrame({"Prey and supply": names[impact["case"] == "mean"].tolist()})
    for case in CASES:
        data[f"{case.capitalize()} demand"] = cells[impact["case"] == case].tolist()
    caption = "▲ marks more than 100%. Supply is the lowest, mean or highest estimate of the prey"
    stocked = ", or the number stocked" if (impact["supply"] == STOCKED).any() else ""
    return Listing("Share of each prey eaten in the season", data, f"{caption}{stocked}.{where}")


def _amounts(mean: pd.DataFrame, order: "pd.Index[str]", where: str) -> Listing:
    sums = mean.groupby("prey")[["consumption_kg", "number_eaten"]].sum(skipna=False).loc[order]
    kilograms, count = sums["consumption_kg"], sums["number_eaten"]
    data = pd.DataFrame(
        {
            "Prey": order.map(plain),
            "Eaten (kg)": kilograms.map(rounded),
            "Share of all eaten": (kilograms / (kilograms.sum() or 1)).map("{:.1%}".format),
            "Number eaten": count.map(_fish).where(count.notna(), ""),
        }
    )
    caption = "At mean demand. A number needs the prey's weight in each month that it is eaten."
    return Listing("How much of each prey is eaten", data, caption + where)


def _abundance(abundance: pd.DataFrame, where: str) -> Listing:
    wide = abundance.pivot(index="age", columns="case", values="number")
    columns = {f"{case.capitalize()} demand": wide[case].map("{:,.0f}".format) for case in CASES}
    data = pd.DataFrame({"Age": wide.index.astype(str)} | columns)
    return Listing("Predators at age", data, f"On the season's first day.{where}")


_MEAN = {"case": "mean"}

MEASURES = (
    Measure(name="Prey eaten (kg)", table="consumption", column="consumption_kg", where=_MEAN),
    Measure(
        name="Share eaten",
        table="impact",
        column="share_eaten",
        by=["prey", "supply"],
        where={**_MEAN, "supply": ["mean", "stocked"]},
    ),
)

TOTALS = [
    Total(
        name="Prey eaten by prey (kg)",
        table="consumption",
        column="consumption_kg",
        by=["prey"],
        where=_MEAN,
    )
]

ANALYSIS = Analysis(MODEL, summarise, MEASURES, totals=lambda settings: TOTALS)
