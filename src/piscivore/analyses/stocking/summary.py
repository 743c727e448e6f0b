"""The report of a stocking study."""

import pandas as pd

from piscivore.analyses.frames import baseline, listed, percent
from piscivore.analyses.interface import BASELINE, Chart, Check, Frame, Listing, Results, Summary
from piscivore.analyses.stocking import figures
from piscivore.analyses.stocking.figures import label
from piscivore.analyses.stocking.results import ALL_PARAMETERS, EVERYTHING
from piscivore.analyses.stocking.settings import StockingSettings
from piscivore.analyses.wording import joined, plain, rounded
from piscivore.stocking.outcomes import HARVEST

_HEADLINE = (HARVEST, "share_of_years_prey_low", "mean_spawning_weight_kg", "episode_length_yr")
_WIDEST = 8  # policies across a table
_PLUS_MINUS = "The figure after ± is the Monte Carlo standard error."


def summarise(results: Results[StockingSettings]) -> Summary:
    own, settings = baseline(results.tables), results.settings[BASELINE]
    metrics = own["policies"]
    ranking = own["ranking"][own["ranking"]["utility"] == "risk_neutral"]
    details: list[Chart | Listing] = [
        *_scenarios(results),
        *_all_metrics(metrics),
        _ranking(own["ranking"], settings),
        _ties(own.get("comparisons")),
        *figures.distributions(baseline(results.drawn)["distributions"]),
        *figures.fans(own["annual"], ranking["policy"].tolist()),
        _information(own["information"], float(ranking["certain_harvest"].iloc[0])),
    ]
    if "search" in own:
        details[:0] = [figures.search(own["search"]), _search(own["search"])]
    caption = f"Means of {settings.trials:,} trials in the baseline. {_PLUS_MINUS}"
    headline = _cells(metrics[metrics["metric"].isin(_HEADLINE)]).T
    return Summary(
        _answer(own, settings),
        figures.trade_off(metrics),
        Listing("The policies", headline.rename_axis("Policy").reset_index(), caption),
        [each for each in details if len(each.data)],
        [_separation(ranking)] if len(ranking) > 1 else [],
    )


def _fish(number: float) -> str:
    return f"{rounded(number / 1e6)} million" if number >= 1e6 else rounded(number)


def _answer(own: dict[str, Frame], settings: StockingSettings) -> str:
    neutral, averse = (rows for _, rows in own["ranking"].groupby("utility", sort=False))
    best, years = neutral["policy"].iloc[0], settings.years[1] - settings.years[0] + 1
    row = own["policies"].set_index(["policy", "metric"]).loc[best, HARVEST]
    if not row["mean"]:
        return "No policy gives any harvest."
    tied = [plain(each) for each in neutral["policy"][neutral["tied_with_best"]][1:]]
    first = (
        f"Policy {plain(best)} gives {'the largest' if len(neutral) > 1 else 'an'} expected "
        f"harvest, {_fish(row['mean'])} fish in {years} years (80% of trials give "
        f"{_fish(row['q10'])} to {_fish(row['q90'])})"
        + (f", though {joined(tied)} cannot be told apart from it." if tied else ".")
    )
    if settings.search and "search" in own:
        found = own["search"].iloc[-1]
        return (
            f"{first} The {'best' if own['search']['within_limit'][:-1].any() else 'safest'} rule "
            f"tried for {plain(settings.search.policy)} cuts {found['cut']:.0%} at a threshold of "
            f"{rounded(found['threshold'])}: on fresh trials it gives {_fish(found[HARVEST])} fish, "
            f"with a {found['risk']:.0%} chance of {plain(settings.search.limit)}."
        )
    if len(neutral) == 1 or not averse["certain_harvest"].iloc[0]:
        return first
    cautious = [plain(each) for each in averse["policy"][averse["tied_with_best"]]]
    if plain(best) in cautious:
        return f"{first} No other policy is clearly better for a risk-averse manager."
    return f"{first} A risk-averse manager would choose {' or '.join(cautious)}."


def _with_error(metric: str, mean: float, error: float) -> str:
    if metric.startswith(("share_", "chance:")):
        return f"{100 * mean:.1f} ± {100 * error:.1f}"
    scale = 1000 if metric.startswith(("cumulative_", "mean_prey_biomass")) else 1
    return f"{rounded(mean / scale)} ± {rounded(error / scale, 2)}"


def _cells(metrics: Frame) -> Frame:
    """Metrics down and policies across."""
    cells: dict[str, dict[str, str]] = {}
    for row in metrics.itertuples():
        text = _with_error(row.metric, row.mean, row.mc_se)
        cells.setdefault(plain(row.policy), {})[label(row.metric)] = text
    return pd.DataFrame(cells)


def _all_metrics(metrics: Frame) -> list[Listing]:
    cells = _cells(metrics).rename_axis("Metric")
    caption = f"{_PLUS_MINUS} The length of episodes is over the trials that have any."
    return [
        Listing("Every metric", cells.iloc[:, at : at + _WIDEST].reset_index(), caption)
        for at in range(0, cells.shape[1], _WIDEST)
    ]


def _scenarios(results: Results[StockingSettings]) -> list[Listing]:
    ranking = results.tables["ranking"]
    ranking, rows = ranking[ranking["utility"] == "risk_neutral"], []
    order = results.tables["policies"]["policy"].unique()
    for scenario, own in ranking.groupby("scenario", sort=False):
        cells = {
            row.policy: rounded(row.certain_harvest / 1000) + " *" * row.tied_with_best
            for row in own.itertuples()
        }
        rows.append({"Scenario": plain(scenario)} | {plain(e): cells.get(e, "") for e in order})
    caption = (
        "Mean cumulative harvest, in thousands of fish. A star marks each scenario's best policy, "
        "and those that cannot be told apart from it."
    )
    return [Listing("Harvest under each scenario", pd.DataFrame(rows), caption)] * (len(rows) > 1)


def _yes(value: bool) -> str:
    return "yes" if value else "no"


def _ranking(ranking: Frame, settings: StockingSettings) -> Listing:
    columns = {
        "Manager": "utility",
        "Rank": "rank",
        "Policy": "policy",
        "Certain harvest (fish)": "certain_harvest",
        "Standard error (fish)": "mc_se",
        "Tied with the best": ("tied_with_best", _yes),
    }
    caption = (
        "The certain harvest is the sure one that a manager would trade for the policy. The "
        f"risk-averse manager has a relative risk aversion of {settings.risk_aversion:g}."
    )
    return listed("Ranking", ranking, columns, caption)


def _ties(comparisons: Frame | None) -> Listing:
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
    return listed(title, tied, columns, "The 95% interval of each paired difference includes 0.")


def _information(information: Frame, best: float) -> Listing:
    words = {ALL_PARAMETERS: "All parameters", EVERYTHING: "Everything, future years' luck too"}
    frame = information.sort_values("harvest_gain", ascending=False, kind="stable")
    columns = {
        "If this were known": ("uncertainty", lambda name: words.get(name, plain(name))),
        "Gain (fish)": "harvest_gain",
        "Standard error (fish)": "mc_se",
        "Gain in harvest": ("harvest_gain", lambda gain: percent(gain / (best or 1))),
    }
    caption = (
        "The expected gain from learning it before choosing among these policies. It is 0 if the "
        "same policy would be chosen anyway. A gain under two standard errors may be chance."
    )
    return listed("The value of resolving each uncertainty", frame, columns, caption)


def _search(search: Frame) -> Listing:
    columns = {
        "Trials": ("stage", {"search": "those that chose it", "fresh": "fresh"}.get),
        "Threshold": "threshold",
        "Cut": ("cut", percent),
        "Harvest (fish)": HARVEST,
        "Standard error (fish)": "mc_se",
        "Risk": ("risk", percent),
        "Its standard error": ("risk_mc_se", percent),
    }
    caption = "Rely on the fresh trials, since a choice flatters the trials that made it."
    return listed("The rule that the search chose", search[search["chosen"]], columns, caption)


def _separation(ranking: Frame) -> Check:
    best, *tied = map(plain, ranking["policy"][ranking["tied_with_best"]])
    name = "The trials single out a best policy"
    if not tied:
        return Check(name, "pass", f"{best} leads every other by more than chance explains.")
    remedy = "Choose among them by the other metrics, or use more trials."
    return Check(name, "warn", f"The harvests of {joined([best, *tied])} are tied.", remedy)
