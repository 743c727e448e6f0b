"""Words and figures for an assessment's report."""

import pandas as pd

from piscivore.analyses.fit_summary import (
    bands_caption,
    converged_scenarios,
    failure_notice,
    fit_charts,
    fit_listing,
    interval_chart_data,
    parameter_listing,
    trial_details,
)
from piscivore.analyses.interface import BASELINE, Analysis, Chart, Listing, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.assessment.prey.model import MODEL
from piscivore.assessment.prey.schemas import AssessmentSettings
from piscivore.models.rows import names_in
from piscivore.models.wording import MassScale, joined, mass_scale, plain, rounded, whole

_YEARLY = ("recruits:", "initial_number:")
_SCALES = {
    "Residuals over stated errors": "error_scale",
    "Effective diet sample": "diet_sample_size",
}
_SOURCES = {
    "indices": ("Fit to the surveys", "Index, or kg"),
    "total_consumption": ("Fit to total consumption", "Prey eaten (kg a year)"),
    "predator_consumption": ("Fit to consumption by one predator", "Prey eaten (kg a year)"),
    "diet": ("Fit to the diet", "Share by weight"),
}


def summarise(results: Results[AssessmentSettings]) -> Summary:
    tables, notice = converged_scenarios(results.tables), failure_notice(results.tables)
    fits = fit_charts(baseline(results.tables)["residuals"], _SOURCES)
    verdicts = fit_listing(results.tables["fit"], _SCALES)
    if tables["fit"].empty:
        return Summary(notice.strip(), None, verdicts, fits)

    annual, parameters = tables["annual"], tables["parameters"]
    scale = mass_scale(annual["biomass_kg"].max())
    main = parameters[~parameters["parameter"].str.startswith(_YEARLY)]
    first = annual["scenario"].iloc[0]
    bands = bands_caption(results.settings[first].fit.sample)

    def by_prey(title: str, column: str, unit: float, axis: str, caption: str = "") -> Chart:
        data = interval_chart_data(annual, column, unit).assign(
            panel=annual["prey"], observed=False
        )
        return Chart(title, "lines", data, "Year", axis, caption=f"{caption} {bands}".strip())

    def by_age(
        title: str, rows: pd.DataFrame, name: str, column: str, axis: str, caption: str
    ) -> Chart:
        data = interval_chart_data(rows, column).assign(
            panel=names_in(rows, name, "age"), observed=False
        )
        return Chart(title, "histories", data, "Year", axis, caption=f"{caption} {bands}")

    biomass = f"Biomass ({scale.unit})"
    eaten = f"Eaten ({scale.unit} a year)"
    rations = tables["rations"]
    spread = rations.groupby(["predator", "age"])["share_of_maximum"].transform("min")
    details: list[Chart | Listing] = [
        parameter_listing(main, "Yearly recruits and initial numbers are in the results."),
        by_prey("Recruits", "recruits", 1e6, "Recruits (millions)"),
        by_prey("Prey eaten", "consumption_kg", scale.kilograms, eaten),
        by_age(
            "Predation mortality",
            tables["cohorts"],
            "prey",
            "predation_per_yr",
            "Mortality (1/yr)",
            "Each age has its own scale.",
        ),
    ]
    if (hungry := spread < 0.99).any():
        caption = "The feeding rate over its maximum, for the predators that fall short of it."
        axis = "Share of maximum"
        details.append(
            by_age("Ration", rations[hungry], "predator", "share_of_maximum", axis, caption)
        )
    details += [verdicts, *fits]
    return Summary(
        notice + _answer(annual[annual["scenario"] == first], scale),
        by_prey("Prey biomass", "biomass_kg", scale.kilograms, biomass, "On the year's first day."),
        _headline(annual, scale),
        details + trial_details(tables, list(main["parameter"])),
    )


def _answer(annual: pd.DataFrame, scale: MassScale) -> str:
    year, scenario = annual["year"].max(), annual["scenario"].iloc[0]
    last = annual[annual["year"] == year]
    stocks = [
        f"{scale.text(row.biomass_kg)} of {plain(row.prey)} (90% interval "
        f"{scale.number(row.biomass_kg_q05)}–{scale.number(row.biomass_kg_q95)})"
        for row in last.itertuples()
    ]
    lead = "At" if scenario == BASELINE else f"With {plain(scenario)}, at"
    return (
        f"{lead} the start of {year} the lake held {joined(stocks)}. Predators ate "
        f"{scale.text(last['consumption_kg'].sum())} of these that year."
    )


def _headline(annual: pd.DataFrame, scale: MassScale) -> Listing:
    last = annual[annual["year"] == annual.groupby("scenario")["year"].transform("max")]
    columns = {
        "Prey": "prey",
        "Year": ("year", whole),
        f"Biomass ({scale.unit})": ("biomass_kg", scale.number),
        "5%": ("biomass_kg_q05", scale.number),
        "95%": ("biomass_kg_q95", scale.number),
        f"Eaten ({scale.unit})": ("consumption_kg", scale.number),
        "Recruits (millions)": ("recruits", lambda number: rounded(number / 1e6)),
    }
    return format_listing("The last year", last, columns)


ANALYSIS = Analysis(MODEL, summarise)
