"""Words and figures for a report on mortality against growth."""

import numpy as np
import pandas as pd

from piscivore.analyses.fit_summary import (
    converged_scenarios,
    failure_notice,
    label,
    parameter_listing,
    trial_details,
)
from piscivore.analyses.interface import BASELINE, Analysis, Chart, Listing, Results, Summary
from piscivore.analyses.listings import format_listing
from piscivore.assessment.mortality_growth.model import MODEL
from piscivore.assessment.mortality_growth.schemas import MortalityGrowthSettings
from piscivore.assessment.mortality_growth.year_effects import MortalityGrowthLink, mortality_ratio
from piscivore.models.wording import p_value, plain, rounded

_LIGHTER, _SIGNIFICANT, _BINS = 0.9, 0.05, 30
_EFFECT = "Year effect (natural logarithm)"
_LEVEL = "The level is the expected ln effect after an average year, at the average weight."


def summarise(results: Results[MortalityGrowthSettings]) -> Summary:
    tables, notice = converged_scenarios(results.tables), failure_notice(results.tables)
    if tables["fit"].empty:
        columns = {"Converged": ("converged", _yes), "Objective": "objective"}
        return Summary(
            notice.strip(), None, format_listing("The fit", results.tables["fit"], columns)
        )

    residuals, first = tables["residuals"], tables["fit"]["scenario"].iloc[0]
    own = {name: rows[rows["scenario"] == first] for name, rows in tables.items()}
    details: list[Chart | Listing] = [_models(tables["models"]), _changes(own["residuals"])]
    if len(own.get("draws", ())):
        details.append(_posterior(own["draws"]))
    scatter = pd.DataFrame({"x": residuals["year"], "y": residuals["residual"]}).dropna()
    if residuals["scenario"].nunique() > 1:
        scatter["series"] = residuals["scenario"]
    caption = "Observed less fitted, in standard errors. They should scatter within about ±2."
    details.append(Chart("Residuals", "points", scatter, "Year", "Residual", caption=caption))
    return Summary(
        notice + _answer(own, first),
        _fit_chart(residuals),
        parameter_listing(tables["parameters"], _LEVEL),
        details + trial_details(tables, ["level", *MortalityGrowthLink._fields]),
    )


def _yes(converged: bool) -> str:
    return "yes" if converged else "no"


def _answer(own: dict[str, pd.DataFrame], scenario: str) -> str:
    link = MortalityGrowthLink(
        *own["parameters"].set_index("parameter")["estimate"][list(MortalityGrowthLink._fields)]
    )
    lead = "At" if scenario == BASELINE else f"With {plain(scenario)}, at"
    answer = (
        f"{lead} the best fit, a year that leaves fish {1 - _LIGHTER:.0%} lighter has "
        f"{mortality_ratio(link, _LIGHTER):,.2f} times the extra mortality, and "
        f"{link.persistence:.0%} of a change in its logarithm carries into the next year."
    )
    chance = own["fit"].iloc[0].get("growth_p_value", np.nan)
    if np.isnan(chance):
        return answer
    verdict = "support" if chance < _SIGNIFICANT else "do not establish"
    return f"{answer} The data {verdict} an effect of growth (p-value {p_value(chance)})."


def _fit_chart(residuals: pd.DataFrame) -> Chart:
    keys = {"x": residuals["year"], "panel": residuals["scenario"]}
    data = pd.concat(
        pd.DataFrame(keys | {"y": residuals[name], "series": name})
        for name in ("observed", "fitted")
    )
    caption = "Each fitted value rests on the years before it, and on that year's growth."
    data = data.reset_index(drop=True)
    return Chart("Fit to the year effects", "lines", data, "Year", _EFFECT, caption=caption)


def _changes(residuals: pd.DataFrame) -> Chart:
    data = pd.DataFrame({"x": residuals["end_weight_kg"], "y": residuals["observed"].diff()})
    axes = ("Weight at the end of the year (kg)", "Change in ln year effect")
    caption = "Above zero, mortality rose from the year before."
    return Chart("Change in mortality and growth", "points", data.dropna(), *axes, caption=caption)


def _models(models: pd.DataFrame) -> Listing:
    columns = {
        "Model": "model",
        "Converged": ("converged", _yes),
        "AIC": ("aic", "{:,.2f}".format),
        **{plain(name).capitalize(): (name, rounded) for name in MortalityGrowthLink._fields},
    }
    return format_listing("The two models", models, columns, "The lower AIC fits better.")


def _posterior(draws: pd.DataFrame) -> Chart:
    parts = []
    for name, values in draws.groupby("parameter", sort=False)["value"]:
        ends = values.quantile([0.005, 0.995])
        if ends.iloc[0] < ends.iloc[1]:
            counts, edges = np.histogram(values, _BINS, (ends.iloc[0], ends.iloc[1]))
            cells = {"x": (edges[1:] + edges[:-1]) / 2, "y": 100 * counts / len(values)}
            parts.append(pd.DataFrame(cells | {"panel": label(str(name)), "observed": False}))
    data, caption = pd.concat(parts, ignore_index=True), f"The middle 99%, in {_BINS} bins."
    return Chart("The posterior", "histories", data, "Value", "Draws (%)", caption=caption)


ANALYSIS = Analysis(MODEL, summarise)
