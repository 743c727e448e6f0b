"""The report of a stocking study."""

import pandas as pd

from piscivore.analyses.interface import BASELINE, Chart, Listing, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.analyses.stocking import figures
from piscivore.analyses.stocking.answer import answer
from piscivore.assessment.mortality_growth.year_effects import MortalityGrowthLink
from piscivore.models.interface import Check
from piscivore.models.wording import joined, percent, plain, rounded, whole
from piscivore.stocking.evaluation.results import ALL_PARAMETERS, EVERYTHING
from piscivore.stocking.evaluation.settings import StockingSettings
from piscivore.stocking.evaluation.words import amount, display_unit, fish
from piscivore.stocking.outcomes import HARVEST, PREY_CLASSES

_HEADLINE = (PREY_CLASSES[0], "mean_spawning_weight_kg", "episode_length_yr")
_WIDEST = 5  # metrics across a table
_PLUS_MINUS = (
    "The figure after ± is the Monte Carlo standard error. All policies meet the same luck, so "
    "their differences are surer than it suggests."
)


def summarise(results: Results[StockingSettings]) -> Summary:
    tables, figure_data = baseline(results.tables), baseline(results.figure_data)
    metrics, settings = tables["policies"], results.settings[BASELINE]
    ranking = tables["ranking"][tables["ranking"]["utility"] == "risk_neutral"]
    reported, unit = figure_data["reported"][["words", "threshold_unit"]].iloc[0]
    details: list[Chart | Listing] = [
        Listing(
            "What each policy does", pd.DataFrame({"In words": figure_data["policies"]["words"]})
        ),
        *(
            (figures.search(tables["search"]), _search(tables["search"], unit))
            if "search" in tables
            else ()
        ),
        *_all_metrics(metrics, settings, figure_data.get("limits"), reported),
        *_scenarios(results),
        _ranking(tables["ranking"], settings),
        _ties(tables.get("comparisons")),
        figures.prey_classes(metrics, _classes(settings)),
        *([figures.episode_counts(figure_data["episodes"])] if "episodes" in figure_data else []),
        *figures.distributions(figure_data["distributions"]),
        *figures.fans(tables["annual"], ranking["policy"].tolist()),
    ]
    if len(ranking) > 1:
        details.append(
            _information(tables["information"], float(ranking["certain_harvest"].iloc[0]))
        )
    caption = f"Means of {settings.trials:,} trials in the baseline, with the weight of {reported}."
    caption += f" {_PLUS_MINUS}"
    headline = _cells(metrics, [HARVEST, figures.main_risk(metrics), *_HEADLINE])
    return Summary(
        answer(tables, settings, unit),
        figures.trade_off(metrics),
        Listing("The policies", headline, caption),
        [each for each in details if len(each.data)],
        [_separation(ranking)] if len(ranking) > 1 else [],
    )


def _cells(metrics: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Policies down, and across those of the metrics that the study has."""
    cells = {"Policy": [plain(each) for each in metrics["policy"].unique()]}
    for name in names:
        if len(rows := metrics[metrics["metric"] == name]):
            metric = display_unit(name, rows["mean"].max())
            cells[metric.label] = metric.with_errors(rows["mean"], rows["mc_se"])
    return pd.DataFrame(cells)


def _classes(settings: StockingSettings) -> str:
    if not settings.biomass_classes_kg:
        return ""
    low, high = (amount("prey_biomass_kg", each) for each in settings.biomass_classes_kg)
    return f"Low biomass is under {low}, and high biomass over {high}."


def _all_metrics(
    metrics: pd.DataFrame, settings: StockingSettings, limits: pd.DataFrame | None, reported: str
) -> list[Listing]:
    meanings = [] if limits is None else zip(limits["limit"], limits["words"], strict=True)
    episodes = (
        "An episode is a run of years with high mortality. Its length is over the trials with any."
    )
    weights = f"Spawning weight is that of {reported}."
    groups = {
        "Harvest and stocking": (("cumulative_", "harvest_"), ""),
        "The prey": (("mean_prey_", "share_"), _classes(settings)),
        "The predator": (
            ("mean_spawning_", "episode"),
            f"{weights} {episodes}" if settings.episodes else weights,
        ),
        "The chance of crossing each limit": (
            ("chance:",),
            " ".join(f"“{plain(name)}”: {words}." for name, words in meanings),
        ),
    }
    listings = []
    for title, (starts, caption) in groups.items():
        names = [name for name in metrics["metric"].unique() if name.startswith(starts)]
        for first in range(0, len(names), _WIDEST):
            cells = _cells(metrics, names[first : first + _WIDEST])
            listings.append(Listing(title + ", continued" * bool(first), cells, caption))
    return listings


def _scenarios(results: Results[StockingSettings]) -> list[Listing]:
    ranking = results.tables["ranking"]
    ranking, rows = ranking[ranking["utility"] == "risk_neutral"], []
    order = results.tables["policies"]["policy"].unique()
    harvest = display_unit(HARVEST, ranking["certain_harvest"].max())
    for scenario, ranked in ranking.groupby("scenario", sort=False):
        columns = ranked["policy"], ranked["tied_with_best"], ranked["certain_harvest"]
        cells = {
            policy: "★\N{NO-BREAK SPACE}" * tied + rounded(mean / harvest.size)
            for policy, tied, mean in zip(*columns, strict=True)
        }
        rows.append({"Scenario": plain(scenario)} | {plain(e): cells.get(e, "") for e in order})
    caption = (
        f"Mean cumulative harvest ({harvest.unit}). A star marks each scenario's best policy, "
        "and those that cannot be told apart from it."
    )
    return [Listing("Harvest under each scenario", pd.DataFrame(rows), caption)] * (len(rows) > 1)


def _ranking(ranking: pd.DataFrame, settings: StockingSettings) -> Listing:
    harvest = display_unit(HARVEST, ranking["certain_harvest"].max())
    order = ranking["policy"].unique()
    cells = {"Policy": list(map(plain, order))}
    for utility, rows in ranking.groupby("utility", sort=False):
        ranked = rows.set_index("policy").loc[order]
        manager = str(utility).replace("_", "-").capitalize()
        worth = harvest.with_errors(ranked["certain_harvest"], ranked["mc_se"])
        ranks = zip(ranked["rank"], ranked["tied_with_best"], strict=True)
        cells[f"{manager} rank"] = ["★ " * tied + whole(rank) for rank, tied in ranks]
        cells[f"{manager} worth ({harvest.unit})"] = worth
    caption = (
        "A policy's worth is the sure harvest that a manager would trade for it. A risk-neutral "
        "manager takes the mean. A risk-averse one gives poor outcomes more weight, here with a "
        f"relative risk aversion of {settings.risk_aversion:g}. Stars mark the best, and its ties."
    )
    return Listing("Ranking by harvest", pd.DataFrame(cells), caption)


def _ties(comparisons: pd.DataFrame | None) -> Listing:
    title = "Policies whose harvests cannot be told apart"
    if comparisons is None:
        return Listing(title, pd.DataFrame())
    tied = comparisons[(comparisons["metric"] == HARVEST) & ~comparisons["distinguishable"]]
    columns = {
        "Policy": "policy",
        "Other policy": "other",
        "Difference (fish)": "difference",
        "Standard error (fish)": "mc_se",
    }
    return format_listing(
        title, tied, columns, "The 95% interval of each paired difference includes 0."
    )


def _information(information: pd.DataFrame, best: float) -> Listing:
    words = {ALL_PARAMETERS: "all parameters", EVERYTHING: "everything, future years' luck too"}
    words |= {name: f"{plain(name)} of episodes" for name in MortalityGrowthLink._fields}
    frame = information.sort_values("harvest_gain", ascending=False, kind="stable")
    columns = {
        "If this were known": (
            "uncertainty",
            lambda name: words.get(name, plain(name).replace(":", " of ")),
        ),
        "Gain (fish)": ("harvest_gain", fish),
        "Standard error (fish)": ("mc_se", fish),
        "Gain in harvest": ("harvest_gain", lambda gain: percent(gain / (best or 1))),
    }
    caption = (
        "The expected gain from learning it before choosing among these policies. It is 0 if the "
        "same policy would be chosen anyway. A gain under two standard errors may be chance."
    )
    return format_listing("The value of resolving each uncertainty", frame, columns, caption)


def _search(search: pd.DataFrame, unit: str) -> Listing:
    columns = {
        "Trials": ("stage", {"search": "those that chose it", "fresh": "fresh"}.get),
        "Threshold" + f" ({unit})" * bool(unit): ("threshold", "{:,.12g}".format),
        "Cut": ("cut", percent),
        "Harvest (fish)": HARVEST,
        "Standard error (fish)": "mc_se",
        "Risk": ("risk", percent),
        "Its standard error": ("risk_mc_se", percent),
    }
    caption = "Rely on the fresh trials, since a choice flatters the trials that made it."
    return format_listing(
        "The rule that the search chose", search[search["chosen"]], columns, caption
    )


def _separation(ranking: pd.DataFrame) -> Check:
    best, *tied = map(plain, ranking["policy"][ranking["tied_with_best"]])
    name = "The trials single out a best policy"
    if not tied:
        return Check(name, "pass", f"{best} leads every other by more than chance explains.")
    remedy = "Choose among them by the other metrics, or use more trials."
    return Check(name, "warn", f"The harvests of {joined([best, *tied])} are tied.", remedy)
