"""The report of a comparison of two webs."""

from functools import partial
from typing import Any

import pandas as pd

from piscivore.analyses.interface import Analysis, Chart, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.foodweb.comparison.model import MODEL
from piscivore.models.wording import rounded

_MAX_GROUPS = 5
_INDICES = {
    "Between the webs (index 1)": ("index_1", partial(rounded, digits=4)),
    "From the start (index 2)": ("index_2", partial(rounded, digits=4)),
    "Index 3 (%)": "index_3_percent",
}
_CASE = {"Doubled": "doubled", "Vulnerability": ("vulnerability", "{:g}".format)}


def summarise(results: Results[Any]) -> Summary:
    own, groups = baseline(results.tables)["indices"], results.tables["group_indices"]
    bars = {
        "x": own["vulnerability"].map("vulnerability {:g}".format),
        "y": own["index_3_percent"],
        "series": own["doubled"] + " doubled",
    }
    figure = Chart(
        "The difference between the webs, against the change in them",
        "bars",
        pd.DataFrame(bars).dropna(),
        "Vulnerability",
        "Index 3 (%)",
        caption="In the baseline. Near 0, it does not matter which web is used.",
    )
    caption = (
        "Ratios of biomass, each relative to its start, as medians over months and then "
        "groups. Index 3 is (index 1 − 1) / (index 2 − 1)."
    )
    headline = format_listing("The indices", results.tables["indices"], _CASE | _INDICES, caption)
    ranked = groups.sort_values("index_1", ascending=False)
    widest = ranked.groupby(["scenario", "doubled", "vulnerability"]).head(_MAX_GROUPS).index
    detail = format_listing(
        "The groups that differ most",
        groups.loc[widest.sort_values()],
        _CASE | {"Group": "group"} | _INDICES,
        "A group that oscillates or nearly dies out has indices that rounding alone can change.",
    )
    return Summary(_answer(own), figure, headline, [detail])


def _answer(indices: pd.DataFrame) -> str:
    if not len(moved := indices.dropna()):
        return "The webs cannot be compared: in every case they stay put or blow up."
    widest, largest = (moved.nlargest(1, name).iloc[0] for name in ("index_1", "index_3_percent"))

    def case(row: "pd.Series[Any]") -> str:
        return f"with {row.doubled} doubled at a vulnerability of {row.vulnerability:g}"

    return (
        f"The median group differs between the two webs by at most {widest.index_1 - 1:.1%}, "
        f"{case(widest)}. Against the change that the disturbance causes, the difference is "
        f"greatest {case(largest)}: {rounded(largest.index_3_percent, 2)}% of it."
    )


ANALYSIS = Analysis(MODEL, summarise)
