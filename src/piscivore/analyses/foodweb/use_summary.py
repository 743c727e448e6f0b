"""The parts of a report on balancing, fitting and policies."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from piscivore.analyses.foodweb.options import STATUS_QUO
from piscivore.analyses.foodweb.settings import FoodwebSettings
from piscivore.analyses.frames import baseline, listed, names_in, percent
from piscivore.analyses.interface import BASELINE, Chart, Frame, Listing, Results
from piscivore.analyses.wording import change, joined, plain, rounded
from piscivore.errors import counted, listing
from piscivore.foodweb.policies import ALIKE

Found = Results[FoodwebSettings]
_LISTED_CHANGES, _MOST_BANDS = 15, 12


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _moved(percentage: float) -> str:
    return change(100 + percentage, 100)


def _objectives(rows: Frame) -> Frame:
    return rows.assign(objective=names_in(rows, "group", "measure"))


def sentences(results: Found) -> tuple[list[str], list[str]]:
    """Those that open the answer in place of the run's outcome, and those that follow it."""
    own, lead, rest = baseline(results.tables), [], []
    if "trade_offs" in own and own["trade_offs"]["policy"].nunique() > 1:
        lead.append(_on_policies(results.tables["trade_offs"]))
    if "searches" in own:
        lead.append(_on_fit(own["searches"], own.get("parameters"), results))
    if "changes" in own:
        top = own["changes"].iloc[0]
        what = f"share of {plain(top.prey)} in the diet" if top.input == "diet" else top.input
        rest.append(
            f"Balancing changed {counted(len(own['changes']), 'input')}; for its confidence, most "
            f"of all the {what} of {plain(top.group)}, by a factor of {rounded(top.factor)}."
        )
    return lead, rest


def _on_policies(table: Frame) -> str:
    marks = table.groupby(["scenario", "policy"], sort=False)["unbeaten"].first()
    own, always = marks[BASELINE], marks.groupby("policy", sort=False).all()
    aims = joined(_objectives(table[table["scenario"] == BASELINE])["objective"].unique().tolist())
    text = f"Judged by {aims}, no other policy beats {listing(map(plain, own.index[own]))}."
    if (count := table["scenario"].nunique()) > 1:
        robust = [plain(name) for name in own.index[own] if always[name]]
        which = "each of them" if len(robust) == own.sum() else listing(robust) or "none of them"
        text += f" In all {count} scenarios, that holds for {which}."
    return text


def _on_fit(searches: Frame, parameters: Frame, results: Found) -> str:
    best, before = searches[searches["chosen"]].iloc[0], searches["sum_of_squares"].iloc[0]
    if not best.converged:
        return "The fit did not converge, so these results are not to be relied on."
    if not best.parameters:
        return f"No parameter lowers AICc, so the sum of squares stays at {rounded(before, 5)}."
    text = (
        f"Fitting {counted(best.parameters, 'parameter')} takes the sum of squares from "
        f"{rounded(before, 5) or 'a run that blows up'} to {rounded(best.sum_of_squares, 5)}."
    )
    if vague := int((~parameters["determined"]).sum()):
        text += f" The data do not determine {vague} of the {len(parameters)} estimates."
    fit = results.tables["fit"].pivot(index="series", columns="scenario")["weighted_sum_of_squares"]
    if fit.shape[1] > 1 and len(shared := fit.dropna()):
        sums = shared.sum().sort_values()
        which = "the series that all scenarios have" if len(shared) < len(fit) else "these series"
        ends = [f"{plain(name)} ({rounded(sums[name], 4)})" for name in sums.index[[0, -1]]]
        text += f" On {which}, {ends[0]} fits best and {ends[1]} worst."
    return text


def trade_off(results: Found) -> Chart | None:
    if "trade_offs" not in results.tables:
        return None
    rows = _objectives(results.tables["trade_offs"]).dropna(subset="change_percent")
    aims = rows["objective"].unique()
    if len(aims) < 2 or rows["policy"].nunique() < 2:
        return None
    first, last = (rows[rows["objective"] == each] for each in aims[[0, -1]])
    both = first.merge(last, on=["scenario", "policy"], suffixes=("", "_y"))
    kind = np.where(both["unbeaten"], "no other policy beats it", "another policy beats it")
    data = pd.DataFrame(
        {
            "x": both["change_percent"],
            "y": both["change_percent_y"],
            "series": np.where(both["policy"] == STATUS_QUO, STATUS_QUO, kind),
            "panel": both["scenario"],
        }
    )
    return Chart(
        "The trade-off",
        "points",
        data,
        f"Change in {aims[0]} (%)",
        f"Change in {aims[-1]} (%)",
        caption="Each point is a policy, against its scenario's status quo. Up and to the right "
        "is better." + " Other objectives also count in which is beaten." * (len(aims) > 2),
    )


def policies(results: Found) -> Listing | None:
    if (rows := baseline(results.tables).get("trade_offs")) is None or rows["policy"].nunique() < 2:
        return None
    settings, rows = results.settings[BASELINE], _objectives(rows)
    each = rows.groupby("policy", sort=False).first()
    table = pd.DataFrame({"Policy": each.index.map(plain)})
    for name, own in rows.groupby("objective", sort=False):
        cells = zip(own["value"].map(rounded), own["change_percent"].map(_moved), strict=True)
        table[name[0].upper() + name[1:]] = [f"{a} ({b})" if b else a for a, b in cells]
    if each["effort"].notna().any():
        table["Effort at the limit"] = [rounded(effort) for effort in each["effort"]]
    table["Unbeaten"] = [_yes(flag) for flag in each["unbeaten"]]
    caption = (
        f"Means of the last {settings.policy.mean_years} of {settings.policy.years} years, in the "
        f"baseline. Biomass is in {settings.biomass_unit}, and catch in that a year. Differences "
        f"under {ALIKE:.0%} do not make one policy beat another."
    )
    return Listing("The policies", table, caption)


def fit_figure(results: Found) -> Chart | None:
    if "searches" not in results.tables or not len(seen := results.tables["comparison"]):
        return None
    when = seen.assign(x=seen["year"] + (seen["month"] - 6) / 12, panel=seen["series"])
    first = when.drop_duplicates(["panel", "x"])
    # Each scenario scales an index in its own way, so all are put on the scale of the first.
    on_first = when.merge(first[["panel", "x", "observed"]], on=["panel", "x"], suffixes=("", "_1"))
    lines = on_first["predicted"] * on_first["observed_1"] / on_first["observed"]
    data = pd.concat(
        [
            on_first.assign(y=lines, series=on_first["scenario"], observed=False),
            first.assign(y=first["observed"], series="observed", observed=True),
        ]
    )
    unit = results.settings[BASELINE].biomass_unit
    return Chart(
        "The fit to each series",
        "histories",
        data[["x", "y", "series", "panel", "observed"]],
        "Year",
        f"Biomass ({unit})" if (seen["measure"] == "biomass").all() else "Value",
        caption=f"Biomass is in {unit}, catch in that a year, and mortality per year. Lines join "
        "the run's values at the times of observation. Indices are scaled to the run.",
    )


def details(results: Found) -> Iterator[Chart | Listing]:
    tables = results.tables
    if "trade_offs" in tables and tables["trade_offs"]["scenario"].nunique() > 1:
        yield _robustness(tables["trade_offs"])
    if "indirect_effects" in tables:
        rows = tables["indirect_effects"].query("fished != group")
        columns = {"Fished": "fished", "Fishing times": "multiplier", "Responding": "group"}
        shown = columns | {"Change in biomass": ("change_percent", _moved)}
        yield listed("Indirect effects", rows, shown, "With only the first one's fishing changed.")
    if "searches" in tables:
        yield from _fit_details(tables)
    if len(tables.get("changes", ())):
        yield _changes(tables["changes"])
    if "bands" in tables:
        for scenario, rows in tables["bands"].groupby("scenario", sort=False):
            yield _bands(rows, scenario)


def _robustness(table: Frame) -> Listing:
    marks = table.pivot_table("unbeaten", "policy", "scenario", "first", sort=False)
    marks = marks.map(_yes, na_action="ignore").fillna("").rename(index=plain, columns=plain)
    caption = "Whether no other policy beats it. trade_offs.csv has every scenario's values."
    return Listing(
        "Unbeaten policies by scenario", marks.rename_axis("Policy").reset_index(), caption
    )


def _fit_details(tables: Mapping[str, Frame]) -> Iterator[Chart | Listing]:
    precise = partial(rounded, digits=5)
    columns = {
        "Search": "search",
        "Parameters": "parameters",
        "Knots": "knots",
        "Sum of squares": ("sum_of_squares", precise),
        "AICc": ("aicc", precise),
        "Converged": ("converged", _yes),
        "Chosen": ("chosen", _yes),
    }
    caption = "Search 0 is the web before fitting. AICc compares only fits to the same series."
    yield listed("The searches", tables["searches"], columns, caption)
    if len(rows := tables["parameters"][tables["parameters"]["parameter"].str.startswith("vul")]):
        columns = {"Parameter": "parameter", "Estimate": "estimate", "Standard error": "se"}
        caption = "Standard errors assume independent errors, and so are likely to be too small."
        shown = columns | {"Determined": ("determined", _yes)}
        yield listed("Fitted vulnerabilities", rows, shown, caption)
    if "anomalies" in tables:
        rows = tables["anomalies"].drop_duplicates(["scenario", "year"])
        data = pd.DataFrame({"x": rows["year"], "y": rows["value"], "series": rows["scenario"]})
        yield Chart("Fitted production anomalies", "lines", data, "Year", "Multiplier on P/B")


def _changes(table: Frame) -> Listing:
    columns = {"Input": "input", "Group": "group", "Prey": "prey", "Entered": "entered"}
    shown = columns | {"Balanced": "balanced", "Confidence used": ("confidence_used", percent)}
    caption = (
        f"The {_LISTED_CHANGES} largest for their confidence; changes.csv has every change. "
        "At 100% an input is at its limit."
    )
    largest = table.groupby("scenario", sort=False).head(_LISTED_CHANGES)
    return listed("What balancing changed", largest, shown, caption)


def _bands(rows: Frame, scenario: str) -> Chart:
    rows = rows[rows["measure"] == "relative_biomass"]
    widest = (rows["q95"] - rows["q05"]).groupby(rows["group"]).max().nlargest(_MOST_BANDS).index
    labels = {"q50": "median", "q05": "5% of webs below", "q95": "5% of webs above"}
    wide = rows[rows["group"].isin(widest)].rename(columns=labels | {"year": "x", "group": "panel"})
    return Chart(
        f"Biomass across balanced webs, in {plain(scenario)}",
        "histories",
        wide.melt(["x", "panel"], [*labels.values()], "series", "y").assign(observed=False),
        "Year",
        "Biomass over its start",
        caption="The groups with the widest bands. Each web was drawn from the confidences.",
    )
