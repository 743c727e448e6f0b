"""Words and figures for a size-at-age study's report."""

import pandas as pd

from piscivore.analyses.interface import Analysis, Chart, Listing, Measure, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.field.linear import SIGNIFICANCE
from piscivore.field.sizes.model import MODEL
from piscivore.field.sizes.schemas import SizeSettings
from piscivore.models.rows import names_in
from piscivore.models.wording import joined, p_value, percent, plain, whole

_MOST_IN_ANSWER = 3
_POPULATION = {"Population": "population"}


def summarise(results: Results[SizeSettings]) -> Summary:
    tables = baseline(results.tables)
    sentences, charts, listings = [], [], []
    if "size_at_age" in tables:
        sentences.append(_growth(tables["size_at_age"]))
        charts += _size_charts(tables["size_at_age"])
        listings.append(_sizes(results.tables["size_at_age"]))
    if "gears" in tables:
        differ = tables["gear_tests"].query(f"p < {SIGNIFICANCE}")["population"].map(plain)
        sentences.append(
            f"Gears differ in the mean length of {joined(list(differ))}."
            if len(differ)
            else "No difference in mean length between gears is shown."
        )
        gears = tables["gears"]
        data = {"x": gears["gear"], "y": gears["length_mm"], "series": gears["population"]}
        charts.append(Chart("Mean length by gear", "bars", pd.DataFrame(data), "", "Length (mm)"))
        listings += _gears(tables)
    return Summary(" ".join(sentences), charts[0], listings[0], [*charts[1:], *listings[1:]])


def _growth(sizes: pd.DataFrame) -> str:
    phrases = []
    for name, population in sizes.groupby("population"):
        ends = population.groupby("age")["length_mm"].mean().iloc[[0, -1]].to_dict()
        lengths = joined([f"{length:,.0f} mm at age {age}" for age, length in ends.items()])
        phrases.append(f"{lengths} for {plain(name)}")
    return f"Mean length is {'; '.join(phrases[:_MOST_IN_ANSWER])}."


def _size_charts(sizes: pd.DataFrame) -> list[Chart]:
    lines = {"x": sizes["age"], "series": names_in(sizes, "year"), "panel": sizes["population"]}
    return [
        Chart(f"{what} at age", "lines", data, "Age (years)", f"Mean {what.lower()} ({unit})")
        for what, unit in (("Length", "mm"), ("Weight", "g"))
        if len(data := pd.DataFrame(lines | {"y": sizes[f"{what.lower()}_{unit}"]}).dropna())
    ]


def _sizes(sizes: pd.DataFrame) -> Listing:
    years = sizes.groupby(["scenario", "population", "age"], sort=False, as_index=False).agg(
        {"fish_aged": "sum", "share": "sum", "length_mm": "mean", "weight_g": "mean"}
    )
    years["share"] /= years.groupby(["scenario", "population"])["share"].transform("sum")
    return format_listing(
        "Size at age",
        years.sort_values(["population", "age"], kind="stable"),
        _POPULATION
        | {"Age": "age", "Fish aged": "fish_aged", "Share of the catch": ("share", percent)}
        | {"Length (mm)": "length_mm", "Weight (g)": "weight_g"},
        "Years and regions count alike.",
    )


def _gears(tables: dict[str, pd.DataFrame]) -> list[Listing]:
    return [
        format_listing(
            "Lengths by gear",
            tables["gears"],
            _POPULATION
            | {"Gear": "gear", "Fish": ("fish", whole), "Mean (mm)": "length_mm", "SE": "se_mm"},
        ),
        format_listing(
            "Differences between gears",
            tables["gear_comparisons"],
            _POPULATION
            | {"Gear": "gear", "Minus": "other_gear", "Difference (mm)": "difference_mm"}
            | {"SE": "se_mm", "p": ("p", p_value)},
            "Tukey comparisons, which take every fish to be an independent measurement.",
        ),
    ]


MEASURES = (
    Measure(name="Weight (g)", table="weights", column="weight_g", by=["population", "age"]),
)

ANALYSIS = Analysis(MODEL, summarise, MEASURES)
