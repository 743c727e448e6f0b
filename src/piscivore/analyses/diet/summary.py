"""Words and figures for a diet study's report."""

import pandas as pd

from piscivore.analyses.diet.schemas import DietSettings
from piscivore.analyses.frames import baseline, listed, names_in, percent
from piscivore.analyses.interface import Chart, Frame, Listing, Results, Summary
from piscivore.analyses.wording import joined, plain
from piscivore.errors import counted

_MOST_IN_ANSWER = 4


def summarise(results: Results[DietSettings]) -> Summary:
    tables = {
        name: frame.assign(group=names_in(frame, "population", "age").replace("", "all fish"))
        for name, frame in results.tables.items()
    }
    own = baseline(tables)
    diet = own["diet"].drop_duplicates(["group", "period", "prey"])
    bars = {"x": "period", "series": "prey", "panel": "group"}
    data = pd.DataFrame({key: diet[name] for key, name in bars.items()})
    return Summary(
        _answer(own["mean_diet"], own["samples"]),
        Chart(
            "Diet in each period",
            "stacked bars",
            data.assign(y=100 * diet["share"]),
            "Period",
            "Share of the diet by weight (%)",
        ),
        listed(
            "Mean diet by weight",
            _wide(tables["mean_diet"], ["scenario", "group"]),
            {"Predators": "group"}
            | {plain(name): (f"_{name}", percent) for name in tables["mean_diet"]["prey"]},
            "Each period counts by its number of days.",
        ),
        [
            _intervals(diet),
            listed(
                "Stomachs",
                own["samples"],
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


def _wide(frame: Frame, keys: list[str]) -> Frame:
    """The prefix keeps a prey's name from clashing with a key's."""
    wide = frame.pivot_table("share", keys, "prey", "first", sort=False)
    return wide.add_prefix("_").reset_index()


def _answer(mean: Frame, samples: Frame) -> str:
    main = mean.loc[mean.groupby("group", sort=False)["share"].idxmax()]
    shown = main.head(_MOST_IN_ANSWER).itertuples()
    phrases = [f"{plain(row.prey)} for {row.group} ({row.share:.0%})" for row in shown]
    opened, empty = samples["stomachs"].sum(), samples["empty"].sum()
    return (
        f"The main prey by weight is {joined(phrases)}. "
        f"Of {counted(opened, 'stomach')}, {empty / opened:.0%} were empty."
    )


def _intervals(diet: Frame) -> Listing:
    cells = [
        f"{share:.0%}"
        + ("" if pd.isna(low) or not high else f" ({100 * low:.0f}–{100 * high:.0f})")
        for share, low, high in diet[["share", "share_q025", "share_q975"]].to_numpy()
    ]
    return listed(
        "Shares with their 95% intervals",
        _wide(diet.assign(share=cells), ["scenario", "group", "period"]),
        {"Predators": "group", "Period": "period"}
        | {plain(name): f"_{name}" for name in diet["prey"]},
        "From resampling whole stomachs. Stomachs from one net are often alike, which makes the "
        "true intervals wider.",
    )
