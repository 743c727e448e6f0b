"""The parts of a report that every fitted model has."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from piscivore.analyses.interface import Chart, Listing
from piscivore.analyses.listings import baseline, format_listing
from piscivore.models.wording import joined, percent, plain, whole


def _unconverged(tables: Mapping[str, pd.DataFrame]) -> list[str]:
    fits = tables["fit"]
    return list(fits.loc[~fits["converged"], "scenario"])


def converged_scenarios(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Without the scenarios whose numbers must not be shown as estimates."""
    failed = _unconverged(tables)
    return {name: rows[~rows["scenario"].isin(failed)] for name, rows in tables.items()}


def failure_notice(tables: Mapping[str, pd.DataFrame]) -> str:
    """The sentence with which an answer must begin; nothing if every fit converged."""
    failed = _unconverged(tables)
    if not failed:
        return ""
    where = f" in {joined([plain(each) for each in failed])}" * (len(tables["fit"]) > 1)
    return f"The fit did not converge{where}, so it gives no estimates. The checks say what to do. "


def bands_caption(sampled: bool) -> str:
    if sampled:
        return "Posterior medians, with bands from 5% to 95%."
    return "The best fit, with approximate 90% intervals."


def interval_chart_data(rows: pd.DataFrame, column: str, unit: float = 1) -> pd.DataFrame:
    """A yearly estimate with its interval, as a chart's data."""
    ends = {"y": "", "low": "_q05", "high": "_q95"}
    cells = {name: rows[column + end] / unit for name, end in ends.items()}
    return pd.DataFrame({"x": rows["year"], "series": rows["scenario"], **cells})


def label(parameter: str) -> str:
    return plain(parameter).replace(":", ": ")


def parameter_listing(parameters: pd.DataFrame, caption: str = "") -> Listing:
    columns = {
        "Parameter": ("parameter", label),
        "Mode": "estimate",
        "Standard error": "se",
        "Posterior mean": "mean",
        "5%": "q05",
        "95%": "q95",
        "R-hat": ("r_hat", "{:.3f}".format),
        "Effective draws": ("ess_bulk", whole),
        "Status": "status",
    }
    return format_listing("Parameters", parameters, columns, caption)


def fit_listing(
    fits: pd.DataFrame, own: Mapping[str, str] | None = None, caption: str = ""
) -> Listing:
    """The verdict on each scenario's fit, with the model's `own` columns by their headers."""
    columns = {
        "Converged": ("converged", lambda converged: "yes" if converged else "no"),
        "Objective": ("objective", "{:,.3f}".format),
        "Parameters": ("parameters", whole),
        **(own or {}),
        "Largest R-hat": ("largest_r_hat", "{:.3f}".format),
        "Divergences": ("divergences", whole),
    }
    return format_listing("The fit", fits, columns, caption)


def fit_charts(
    residuals: pd.DataFrame, sources: Mapping[str, tuple[str, str]]
) -> list[Chart | Listing]:
    """A chart for each source of data, with its title and axis from `sources`, then residuals."""
    charts: list[Chart | Listing] = []
    for source, rows in residuals.groupby("source", sort=False):
        title, axis = sources[str(source)]
        keys = {"x": rows["year"], "panel": rows["series"]}
        data = pd.concat(
            pd.DataFrame(keys | {"y": rows[name], "series": name, "observed": name == "observed"})
            for name in ("fitted", "observed")
        )
        charts.append(Chart(title, "histories", data.reset_index(drop=True), "Year", axis))
    data = pd.DataFrame(
        {"x": residuals["year"], "y": residuals["residual"], "panel": residuals["source"]}
    )
    caption = "Observed less fitted, in standard errors. They should scatter within about ±2."
    return [*charts, Chart("Residuals", "points", data, "Year", "Residual", caption=caption)]


def trial_details(tables: Mapping[str, pd.DataFrame], shown: list[str]) -> list[Chart | Listing]:
    """The refits that the baseline asked for. Recovery is listed for the `shown` parameters."""
    own = baseline(tables)
    details: list[Chart | Listing] = []
    if (rows := own.get("jitters")) is not None:
        rises = (rows["objective"] - rows["objective"].min()).round(4)
        data = pd.DataFrame({"x": rows["start"], "y": rises})
        caption = "Start 0 is the study's own. Zero is the best fit."
        axes = ("Start", "Objective above the best")
        details.append(
            Chart("Searches from scattered starts", "points", data, *axes, caption=caption)
        )
    if (rows := own.get("profiles")) is not None:
        data = _panels(rows["value"], rows["objective_rise"], rows["parameter"])
        caption = "Values with a rise below 1.92 form a 95% interval."
        axes = ("Value", "Rise in objective")
        details.append(Chart("Likelihood profiles", "histories", data, *axes, caption=caption))
    if (rows := own.get("retrospective")) is not None:
        data = _panels(rows["year"], rows["value"], rows["quantity"])
        data["series"] = np.where(rows["peel"], rows["peel"].map("{} left out".format), "all years")
        title = "Estimates with the last years left out"
        details.append(Chart(title, "histories", data, "Year", "Estimate"))
        rho = {"Series": ("quantity", label), "Rho": ("rho", "{:+.2f}".format)}
        caption = "Above zero, the latest estimate tends to fall as years are added."
        details.append(format_listing("Mohn's rho", tables["mohns_rho"], rho, caption))
    if (rows := own.get("recovery")) is not None:
        columns = {
            "Parameter": ("parameter", label),
            "Median bias": ("relative_bias", percent),
            "Coverage of 95% intervals": ("coverage_95", percent),
        }
        rows = rows[rows["parameter"].isin(shown)]
        details.append(format_listing("Refits to simulated data", rows, columns))
    return details


def _panels(x: "pd.Series[float]", y: "pd.Series[float]", names: "pd.Series[str]") -> pd.DataFrame:
    return pd.DataFrame({"x": x, "y": y, "panel": names.map(label), "observed": False})
