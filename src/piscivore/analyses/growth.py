"""Words and figures for a growth report."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from piscivore.analyses.fit_summary import (
    converged_scenarios,
    failure_notice,
    fit_charts,
    fit_listing,
    parameter_listing,
    trial_details,
)
from piscivore.analyses.interface import BASELINE, Analysis, Chart, Listing, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.assessment.growth.model import MODEL
from piscivore.assessment.growth.parameters import TERMS
from piscivore.assessment.growth.schemas import GrowthSettings
from piscivore.models.wording import change, plain, rounded, whole

_BANDS = "The bands are approximate 90% intervals."
_NAMES = {
    "l_infinity_mm": ("Asymptotic length", "L∞ (mm)"),
    "k_per_yr": ("Growth coefficient", "k (1/yr)"),
    "k_deviation_per_yr": ("Deviation in k", "Deviation (1/yr)"),
    "youngest_length_mm": ("Length of the youngest age", "Length (mm)"),
    "reference_weight_g": ("Weight at the reference length", "Weight (g)"),
    "weight_exponent": ("Weight-length exponent", "Exponent (no unit)"),
}
_FITS = {
    "length": ("Fit to length at age", "Mean length (mm)"),
    "weight": ("Fit to weight at the observed length", "Mean weight (g)"),
}
_COLLAPSED = (
    "A variance of the penalised fit collapsed to zero, so these sizes may miss real changes. "
    "The checks say what to do."
)
_METHODS = "The objectives of the two methods do not compare."
_SAME = 0.005  # a relative range below which a size is called constant


def summarise(results: Results[GrowthSettings]) -> Summary:
    tables, notice = converged_scenarios(results.tables), failure_notice(results.tables)
    fits = _fit_charts(baseline(results.tables)["residuals"].dropna(subset="fitted"))
    verdicts = fit_listing(results.tables["fit"], caption=_METHODS)
    if tables["fit"].empty:
        return Summary(notice.strip(), None, verdicts, fits)

    first = tables["fit"]["scenario"].iloc[0]
    sizes = _sampled_years(tables, first)
    by_age = _banded(sizes, "length_mm", sizes["age"].map("age {}".format))
    details: list[Chart | Listing] = [
        *_annual_charts(tables),
        *_index_details(tables, baseline(results.figure_data)),
    ]
    if len(variants := tables.get("variants", pd.DataFrame())):
        details.append(_variants(variants))
    parameters = tables["parameters"]
    caption = "Lengths, k and weights are those of the first year."
    details += [parameter_listing(parameters, caption), verdicts, *fits]
    return Summary(
        notice + _answer(sizes, tables["residuals"], _lost_changes(results, first)),
        Chart("Length at age", "lines", by_age, "Year", "Mean length (mm)", caption=_BANDS),
        _headline(tables),
        details + trial_details(tables, list(parameters["parameter"])),
    )


def _sampled_years(tables: Mapping[str, pd.DataFrame], scenario: str) -> pd.DataFrame:
    """A scenario's sizes, from its first survey to its last."""
    sizes, seen = (
        tables[name][tables[name]["scenario"] == scenario] for name in ("size_at_age", "residuals")
    )
    return sizes[sizes["year"].between(seen["year"].min(), seen["year"].max())]


def _banded(rows: pd.DataFrame, column: str, series: "pd.Series[str]") -> pd.DataFrame:
    cells = {
        name: rows[column + end] for name, end in (("y", ""), ("low", "_q05"), ("high", "_q95"))
    }
    return pd.DataFrame({"x": rows["year"], "series": series, **cells}).dropna(subset="y")


def _lost_changes(results: Results[GrowthSettings], scenario: str) -> bool:
    """Whether a penalised fit's variance of change collapsed, as it may whatever the data."""
    rows = results.tables["parameters"]
    rows = rows[(rows["scenario"] == scenario) & (rows["status"] == "on bound")]
    collapsed = rows["parameter"].isin(TERMS.values()) & (rows["estimate"] == 0)
    return results.settings[scenario].method == "penalised" and bool(collapsed.any())


def _answer(sizes: pd.DataFrame, residuals: pd.DataFrame, lost_changes: bool) -> str:
    scenario = sizes["scenario"].iloc[0]
    age = residuals.loc[residuals["scenario"] == scenario, "age"].quantile(0.5, "lower")
    rows = sizes[sizes["age"] == age].set_index("year")
    lengths, last = rows["length_mm"], rows.iloc[-1]
    lead = "In" if scenario == BASELINE else f"With {plain(scenario)}, in"
    weight = f" and weighed {rounded(last.weight_g)} g" if last.get("weight_g", 0) > 0 else ""
    now = (
        f"{lead} {rows.index[-1]}, {plain(last.population)} of age {age} averaged "
        f"{rounded(last.length_mm)} mm (90% interval {rounded(last.length_mm_q05)}–"
        f"{rounded(last.length_mm_q95)}){weight}."
    )
    if lost_changes:
        return f"{_COLLAPSED} {now}"
    if np.ptp(lengths) < _SAME * lengths.mean():
        return f"{now} The fit shows no change in that length since {rows.index[0]}."
    return (
        f"{now} Since {rows.index[0]} that length has ranged from {rounded(lengths.min())} mm in "
        f"{lengths.idxmin()} to {rounded(lengths.max())} mm in {lengths.idxmax()}."
    )


def _headline(tables: Mapping[str, pd.DataFrame]) -> Listing:
    parts = []
    for scenario in tables["fit"]["scenario"]:
        sizes = _sampled_years(tables, scenario)
        means = sizes.groupby("age")["length_mm"].transform("mean")
        sizes = sizes.assign(change=sizes["length_mm"] / means - 1)
        parts.append(sizes[sizes["year"] == sizes["year"].max()])
    columns = {
        "Year": ("year", whole),
        "Age": ("age", whole),
        "Length (mm)": "length_mm",
        "5%": "length_mm_q05",
        "95%": "length_mm_q95",
        "Against all years": ("change", lambda share: change(1 + share, 1)),
        "Weight (g)": "weight_g",
    }
    return format_listing("The last survey", pd.concat(parts), columns)


def _annual_charts(tables: Mapping[str, pd.DataFrame]) -> list[Chart]:
    annual, charts = tables["annual"], []
    lengths = ", ".join(f"{each:g}" for each in tables["fit"]["reference_length_mm"].unique())
    captions = {
        "l_infinity_mm": "A year's L∞ and k hold from its survey to the next.",
        "reference_weight_g": f"The reference length is {lengths} mm.",
    }
    for name in ("l_infinity_mm", "k_per_yr", "youngest_length_mm", "reference_weight_g"):
        if name in annual and len(data := _banded(annual, name, annual["scenario"])):
            (title, axis), caption = _NAMES[name], f"{captions.get(name, '')} {_BANDS}".strip()
            charts.append(Chart(title, "lines", data, "Year", axis, caption=caption))
    return charts


def _index_details(
    tables: Mapping[str, pd.DataFrame], figure_data: Mapping[str, pd.DataFrame]
) -> list[Chart | Listing]:
    details: list[Chart | Listing] = []
    if "against_indices" in figure_data:
        for survey, rows in figure_data["against_indices"].groupby("survey", sort=False):
            logged = (rows["index"] > 0).all() and rows["index"].max() > 20 * rows["index"].min()
            data = pd.DataFrame(
                {
                    "x": np.log10(rows["index"]) if logged else rows["index"],
                    "y": rows["departure"],
                    "series": (rows["year"] // 10 * 10).map("{}s".format),
                    "panel": rows["quantity"].map(lambda name: _NAMES[name][0]),
                }
            )
            axes = ("Index (log₁₀)" if logged else "Index", "Departure from the mean (%)")
            caption = "Each point is a year. A parameter that does not change is left out."
            title = f"Growth against {plain(survey)}"
            details.append(Chart(title, "points", data, *axes, caption=caption))
    if len(rows := tables.get("correlations", pd.DataFrame())):
        columns = {
            "Index": "survey",
            "Parameter": ("quantity", lambda name: _NAMES[name][0]),
            "Years": ("years", whole),
            "Rank correlation": ("rank_correlation", "{:+.2f}".format),
        }
        caption = (
            "Below zero, growth was poorer when the index was high. Smoothed years are not "
            "independent, so there is no test, and any two trends will correlate."
        )
        details.append(format_listing("Growth and abundance", rows, columns, caption))
    return details


def _variants(variants: pd.DataFrame) -> Listing:
    columns = {
        "Without": ("without", str),
        "Parameters": ("parameters", whole),
        "AIC": ("aic", "{:,.1f}".format),
        "Above the best": ("delta_aic", "{:.1f}".format),
    }
    caption = "The first row is the model in this report. Within 2 of the best, models fit alike."
    return format_listing("Simpler models", variants, columns, caption)


def _fit_charts(residuals: pd.DataFrame) -> list[Chart | Listing]:
    if residuals.empty:
        return []
    rows = residuals.sort_values(["source", "age", "year"])
    rows = rows.assign(series=rows["age"].map("age {}".format))
    data = pd.DataFrame({"x": rows["age"], "y": rows["residual"], "panel": rows["source"]})
    caption = "An age that lies to one side of zero does not follow the curve."
    by_age = Chart("Residuals by age", "points", data, "Age", "Residual", caption=caption)
    return [*fit_charts(rows, _FITS), by_age]


ANALYSIS = Analysis(MODEL, summarise)
