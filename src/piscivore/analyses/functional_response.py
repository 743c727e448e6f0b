"""Words and figures for a functional response's report."""

import pandas as pd

from piscivore.analyses.fit_summary import (
    converged_scenarios,
    failure_notice,
    fit_charts,
    parameter_listing,
    trial_details,
)
from piscivore.analyses.interface import BASELINE, Analysis, Chart, Listing, Results, Summary
from piscivore.analyses.listings import format_listing
from piscivore.assessment.functional_response.model import MODEL
from piscivore.assessment.functional_response.schemas import FunctionalResponseSettings
from piscivore.models.rows import names_in
from piscivore.models.wording import mass_scale, p_value, plain, whole

_WORDS = {
    "one_rate": "one search rate",
    "by_prey": "search rates by prey",
    "by_age": "search rates by age",
    "by_prey_and_age": "search rates by prey and age",
}
_EATEN = "Eaten (kg a fish)"
_share, _tenths = "{:.0%}".format, "{:,.1f}".format


def summarise(results: Results[FunctionalResponseSettings]) -> Summary:
    tables, notice = converged_scenarios(results.tables), failure_notice(results.tables)
    first = (results.tables if tables["fit"].empty else tables)["fit"]["scenario"].iloc[0]
    own = {name: rows[rows["scenario"] == first] for name, rows in results.tables.items()}
    if tables["fit"].empty:
        return Summary(notice.strip(), None, _hypotheses(own), _fit_charts(own["residuals"]))

    details: list[Chart | Listing] = [_hypotheses(own), *_tests(own), _rates(own["search_rates"])]
    details += [_shares(tables["rations"]), *_beside_energetics(own["rations"])]
    details += _fit_charts(own["residuals"])
    if len(tables["fit"]) > 1:
        details.append(_sensitivity(tables))
    details.append(parameter_listing(own["parameters"]))
    return Summary(
        notice + _answer(own, first),
        _curve(own["response"], own["rations"]),
        _headline(tables),
        details + trial_details(tables, list(own["parameters"]["parameter"])),
    )


def _answer(own: dict[str, pd.DataFrame], scenario: str) -> str:
    rations, fit = own["rations"], own["fit"].iloc[0]
    shares, years = rations["share_of_maximum"], rations["year"]
    lead = "In" if scenario == BASELINE else f"With {plain(scenario)}, in"
    cut, most, least = (1 - fit[f"half_prey_share{end}"] for end in ("", "_q05", "_q95"))
    return (
        f"{lead} {years.min()}-{years.max()} the predators ate {100 * shares.min():.0f}–"
        f"{shares.max():.0%} of their maximum ration, by a fit with {_WORDS[fit['hypothesis']]}. "
        f"With half the prey they would eat {cut:.0%} less (90% interval "
        f"{100 * least:.0f}–{most:.0%})."
    )


def _headline(tables: dict[str, pd.DataFrame]) -> Listing:
    shares = tables["rations"].groupby("scenario")["share_of_maximum"].agg(["min", "max"])
    rows = tables["fit"].join(shares, on="scenario")
    rows = rows.merge(tables["hypotheses"][["scenario", "hypothesis", "aic"]])
    columns = {
        "Hypothesis": "hypothesis",
        "AIC": ("aic", _tenths),
        "Lowest share of maximum": ("min", _share),
        "Highest": ("max", _share),
        "Fall with half the prey": ("half_prey_share", lambda kept: _share(1 - kept)),
    }
    if rows["observations"].nunique() > 1:
        columns["Growths fitted"] = ("observations", whole)
    return format_listing(
        "Feeding", rows, columns, "AICs compare only between fits to the same growths."
    )


def _series(
    rows: pd.DataFrame, x: "pd.Series[float]", column: str, name: object, observed: bool = False
) -> pd.DataFrame:
    cells = {"x": x, "y": rows[column], "series": name, "observed": observed}
    return pd.DataFrame(cells | {"panel": names_in(rows, "age")})


def _histories(
    title: str, parts: list[pd.DataFrame], axes: tuple[str, str], caption: str = ""
) -> Chart:
    return Chart(title, "histories", pd.concat(parts, ignore_index=True), *axes, caption=caption)


def _curve(response: pd.DataFrame, rations: pd.DataFrame) -> Chart:
    scale = mass_scale(rations["prey_biomass_kg"].max())
    x, seen = (each["prey_biomass_kg"] / scale.kilograms for each in (response, rations))
    parts = [
        _series(response, x, "consumption_kg", response["size"] + " fish"),
        _series(rations, seen, "consumption_from_growth_kg", "from observed growth", True),
    ]
    caption = (
        "Lines hold the prey's make-up at its mean, and the fish at their size in the year when "
        "they were smallest or largest. Points are each year's growth over conversion efficiency."
    )
    return _histories("The functional response", parts, (f"Prey ({scale.unit})", _EATEN), caption)


def _hypotheses(own: dict[str, pd.DataFrame]) -> Listing:
    def yes(flag: bool) -> str:
        return "yes" if flag else "no"

    columns = {
        "Hypothesis": "hypothesis",
        "Parameters": ("parameters", whole),
        "AIC": ("aic", _tenths),
        "Above the best": ("delta_aic", _tenths),
        "Converged": ("converged", yes),
        "Reported": ("reported", yes),
    }
    return format_listing(
        "Hypotheses", own["hypotheses"], columns, "The variance is one parameter."
    )


def _tests(own: dict[str, pd.DataFrame]) -> list[Listing]:
    if not len(rows := own.get("likelihood_ratios", pd.DataFrame())):
        return []
    columns = {
        "Simpler": "reduced",
        "Fuller": "full",
        "Degrees of freedom": ("df", whole),
        "Chi-squared": ("chi_squared", "{:,.2f}".format),
        "p-value": ("p_value", p_value),
    }
    return [
        format_listing(
            "Likelihood-ratio tests", rows, columns, "A small p-value favours the fuller."
        )
    ]


def _rates(rates: pd.DataFrame) -> Listing:
    columns = {
        "Hypothesis": "hypothesis",
        "Prey": "prey",
        "Ages": "ages",
        "ln search rate": ("ln_search_rate", "{:.2f}".format),
        "Standard error": ("se", "{:.2f}".format),
    }
    caption = "Rates are for each year and each mm of the predator's length."
    return format_listing("Search rates", rates, columns, caption)


def _shares(rations: pd.DataFrame) -> Chart:
    data = _series(rations, rations["year"], "share_of_maximum", rations["scenario"])
    caption = "Each line is a scenario."
    if rations["scenario"].nunique() == 1:
        data["low"], data["high"] = (rations[f"share_of_maximum_{e}"] for e in ("q05", "q95"))
        caption = "With 90% intervals."
    return _histories("Share of the maximum ration", [data], ("Year", "Share of maximum"), caption)


def _beside_energetics(rations: pd.DataFrame) -> list[Chart]:
    rows = rations.dropna(subset="energetics_consumption_kg")
    if rows.empty:
        return []
    parts = [
        _series(rations, rations["year"], "consumption_kg", "functional response"),
        _series(rows, rows["year"], "energetics_consumption_kg", "energetics model"),
    ]
    share = rows["consumption_kg"].sum() / rows["energetics_consumption_kg"].sum()
    caption = f"In all, the functional response gives {share:.0%} of the energetics model's total."
    return [
        _histories("Consumption beside the energetics model's", parts, ("Year", _EATEN), caption)
    ]


def _fit_charts(residuals: pd.DataFrame) -> list[Chart | Listing]:
    rows = residuals.rename(columns={"observed_kg": "observed", "fitted_kg": "fitted"})
    rows = rows.assign(source="growth", series=names_in(rows, "age"))
    return fit_charts(rows, {"growth": ("Fit to growth", "Growth (kg)")})


def _sensitivity(tables: dict[str, pd.DataFrame]) -> Listing:
    rates = tables["search_rates"].merge(tables["fit"][["scenario", "hypothesis"]])
    texts = rates["ln_search_rate"].map("{:.2f}".format)
    texts += rates["se"].map(" ({:.2f})".format, na_action="ignore").fillna(" (bound)").astype(str)
    names = names_in(rates[["prey", "ages"]].mask(lambda cells: cells == "all"), "prey", "ages")
    names = names.replace("", "all")
    wide = rates.assign(name=names, text=texts).pivot(
        index="scenario", columns="name", values="text"
    )
    wide = wide.loc[rates["scenario"].unique()].reset_index()
    columns = {name[0].upper() + name[1:]: name for name in names.unique()}
    caption = "Logarithms, with their standard errors. A rate on a bound has none."
    return format_listing("Search rates in each scenario", wide, columns, caption)


ANALYSIS = Analysis(MODEL, summarise)
