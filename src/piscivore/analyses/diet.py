"""Words and figures for a diet study's report."""

import pandas as pd

from piscivore.analyses.interface import Analysis, Chart, Listing, Measure, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.errors import counted
from piscivore.field.diet.model import MODEL
from piscivore.field.diet.schemas import DietSettings
from piscivore.models.rows import names_in
from piscivore.models.wording import joined, percent, plain

_MOST_IN_ANSWER = 4


def summarise(results: Results[DietSettings]) -> Summary:
    tables = {
        name: frame.assign(group=names_in(frame, "population", "age").replace("", "all fish"))
        for name, frame in results.tables.items()
    }
    baseline_tables = baseline(tables)
    diet = baseline_tables["diet"].drop_duplicates(["group", "period", "prey"])
    bars = {"x": "period", "series": "prey", "panel": "group"}
    data = pd.DataFrame({key: diet[name] for key, name in bars.items()})
    return Summary(
        _answer(baseline_tables["mean_diet"], baseline_tables["samples"]),
        Chart(
            "Diet in each period",
            "stacked bars",
            data.assign(y=100 * diet["share"]),
            "Period",
            "Share of the diet by weight (%)",
        ),
        format_listing(
            "Mean diet by weight",
            _wide(tables["mean_diet"], ["scenario", "group"]),
            {"Predators": "group"}
            | {plain(name): (f"_{name}", percent) for name in tables["mean_diet"]["prey"]},
            "Each period counts by its number of days.",
        ),
        [
            _intervals(diet),
            format_listing(
                "Stomachs",
                baseline_tables["samples"],
                {
                    "Predators": "group",
                    "Period": "period",
                    "Opened": "stomachs",
                    "Empty": ("share_empty", percent),
                    "Used": "stomachs_used",
                    "From": "periods_used",
                    "Weight inferred": ("share_inferred", percent),
                },
                "Inferred weight is that of unmeasured prey and unidentified fish.",
            ),
        ],
    )


def _wide(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The prefix keeps a prey's name from clashing with a key's."""
    wide = frame.pivot_table("share", keys, "prey", "first", sort=False)
    return wide.add_prefix("_").reset_index()


def _answer(mean: pd.DataFrame, samples: pd.DataFrame) -> str:
    main = mean.loc[mean.groupby("group", sort=False)["share"].idxmax()]
    shown = main.head(_MOST_IN_ANSWER).itertuples()
    phrases = [f"{plain(row.prey)} for {row.group} ({row.share:.0%})" for row in shown]
    opened, empty = samples["stomachs"].sum(), samples["empty"].sum()
    return (
        f"The main prey by weight is {joined(phrases)}. "
        f"Of {counted(opened, 'stomach')}, {empty / opened:.0%} were empty."
    )


def _intervals(diet: pd.DataFrame) -> Listing:
    cells = [
        f"{share:.0%}"
        + ("" if pd.isna(low) or not high else f" ({100 * low:.0f}–{100 * high:.0f})")
        for share, low, high in diet[["share", "share_q025", "share_q975"]].to_numpy()
    ]
    return format_listing(
        "Shares with their 95% intervals",
        _wide(diet.assign(share=cells), ["scenario", "group", "period"]),
        {"Predators": "group", "Period": "period"}
        | {plain(name): f"_{name}" for name in diet["prey"]},
        "From resampling whole stomachs. Stomachs from one net are often alike, which makes the "
        "true intervals wider.",
    )


MEASURES = (
    Measure(
        name="Share of the diet",
        table="mean_diet",
        column="share",
        by=["population", "age", "prey"],
    ),
)

ANALYSIS = Analysis(MODEL, summarise, MEASURES)
