"""Words and figures for a laboratory study's report."""

import pandas as pd

from piscivore.analyses.interface import BASELINE, Analysis, Chart, Measure, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.field.laboratory.model import MODEL
from piscivore.field.laboratory.schemas import LaboratorySettings
from piscivore.models.wording import joined, plain, rounded

_LABELS = {"feeding": "Maximum ration (g/g/d)", "respiration": "Oxygen (g/g/d)"}
_AXES = {
    "temperature": "Temperature (°C)",
    "weight": "Weight (g)",
    "speed": "Swimming speed (cm/s)",
}


def summarise(results: Results[LaboratorySettings]) -> Summary:
    tables, curves = baseline(results.tables), baseline(results.figure_data)["curves"]
    charts = [
        _chart(curve)
        for _, curve in curves.groupby(["experiment", "variable"], sort=False)
        if curve["x"].nunique() > 1
    ]
    estimates = tables["parameters"].set_index("parameter")["estimate"]
    values = [f"{symbol}\xa0=\xa0{rounded(value)}" for symbol, value in estimates.items()]
    reach = [_reach(str(kind), trials) for kind, trials in tables["trials"].groupby("experiment")]
    return Summary(
        f"For {plain(results.settings[BASELINE].name)}, the trials give {joined(values)}. "
        f"They cover {'; and '.join(reach)}.",
        charts[0] if charts else None,
        format_listing(
            "Fitted parameters",
            results.tables["parameters"],
            {"Parameter": "parameter", "Estimate": "estimate", "SE": "se", "Before": "based_on"},
            "Least squares on the logarithm of the rate. Beyond the weights and temperatures of "
            "the trials, the curves are a guess.",
        ),
        charts[1:],
    )


def _chart(curve: pd.DataFrame) -> Chart:
    kind, variable = curve["experiment"].iloc[0], curve["variable"].iloc[0]
    return Chart(
        f"{kind.capitalize()} by {variable}",
        "points",
        curve[["x", "y", "series"]],
        _AXES[variable],
        _LABELS[kind],
        caption="Trials are scaled to the medians of the other variables.",
    )


def _reach(kind: str, trials: pd.DataFrame) -> str:
    weight, celsius = trials["weight_g"], trials["temperature_c"]
    return (
        f"{kind} at {rounded(weight.min(), 2)}–{rounded(weight.max(), 2)} g "
        f"and {celsius.min():.3g}–{celsius.max():.3g} °C"
    )


MEASURES = (Measure(name="Estimate", table="parameters", column="estimate", by=["parameter"]),)

ANALYSIS = Analysis(MODEL, summarise, MEASURES)
