"""Words and figures for a laboratory study's report."""

import numpy as np
import pandas as pd

from piscivore.analyses.frames import baseline, listed
from piscivore.analyses.interface import BASELINE, Chart, Frame, Results, Summary
from piscivore.analyses.laboratory.schemas import LaboratorySettings
from piscivore.analyses.wording import joined, plain, rounded

_LABELS = {"feeding": "Maximum ration (g/g/d)", "respiration": "Oxygen (g/g/d)"}
_AXES = {
    "temperature_c": "Temperature (°C)",
    "weight_g": "Weight (g)",
    "speed_cm_per_s": "Swimming speed (cm/s)",
}


def summarise(results: Results[LaboratorySettings]) -> Summary:
    own = baseline(results.tables)
    experiments = dict(list(own["trials"].groupby("experiment")))
    charts = [
        _chart(kind, trials, column)
        for kind, trials in experiments.items()
        for column in _AXES
        if trials[column].nunique() > 1
    ]
    values = [
        f"{row.parameter} = {rounded(row.estimate)}" for row in own["parameters"].itertuples()
    ]
    reach = [_reach(kind, trials) for kind, trials in experiments.items()]
    return Summary(
        f"The trials give {plain(results.settings[BASELINE].name)} {joined(values)}. "
        f"They cover {'; and '.join(reach)}.",
        charts[0] if charts else None,
        listed(
            "Fitted parameters",
            results.tables["parameters"],
            {"Parameter": "parameter", "Estimate": "estimate", "SE": "se", "Before": "based_on"},
            "Least squares on the logarithm of the rate. Beyond the weights and temperatures of "
            "the trials, the curves are a guess.",
        ),
        charts[1:],
    )


def _reach(kind: str, trials: Frame) -> str:
    weight, celsius = trials["weight_g"], trials["temperature_c"]
    return (
        f"{kind} at {rounded(weight.min(), 2)}–{rounded(weight.max(), 2)} g "
        f"and {celsius.min():.3g}–{celsius.max():.3g} °C"
    )


def _chart(kind: str, trials: Frame, column: str) -> Chart:
    names = np.repeat(["observed", "fitted"], len(trials))
    rates = np.concatenate([trials["observed_g_per_g_d"], trials["fitted_g_per_g_d"]])
    data = pd.DataFrame({"x": np.tile(trials[column], 2), "y": rates, "series": names})
    title = f"{kind.capitalize()} by {_AXES[column].partition(' (')[0].lower()}"
    return Chart(title, "points", data, _AXES[column], _LABELS[kind])
