"""Hands the models of mortality against growth to the fitting machinery."""

from dataclasses import replace

import numpy as np
import pandas as pd

from piscivore.assessment.mortality_growth.likelihood import (
    forecasts,
    link_at,
    objective,
    simulate_observations,
)
from piscivore.assessment.mortality_growth.plan import Plan
from piscivore.assessment.mortality_growth.schemas import MODELS
from piscivore.assessment.mortality_growth.year_effects import MortalityGrowthLink, YearEffects
from piscivore.fitting.fit import fit
from piscivore.fitting.mode import Mode, find_mode
from piscivore.fitting.model_selection import akaike, likelihood_ratio
from piscivore.fitting.objective import Objective
from piscivore.fitting.search import Derived, FittedModel, best_of_starts
from piscivore.models.interface import Check, Context, Outcome
from piscivore.models.rows import Rows
from piscivore.models.wording import p_value
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import compiled

_SLOPE, _VARIANCE = map(MortalityGrowthLink._fields.index, ("growth_slope", "variance"))
_COLLAPSED = 1e-4  # a variance of logarithms, so departures of 1%
_SIGNIFICANT = 0.05

# Scenarios with as many years share the compiled code.
_OBJECTIVE, _forecasts = Objective.of(objective, None), compiled(forecasts)


def fit_mortality_growth(plan: Plan, context: Context) -> Outcome:
    model = _model_of(plan)
    fitted = fit(model, plan.settings.fit, context)
    mode, checks = fitted.best.mode, []
    tables = {"models": _models(plan, model, mode, context), "residuals": _residuals(plan, mode)}
    if mode.converged:
        parameters = fitted.tables["parameters"]
        error = mode.errors_of(lambda point: model.derived.estimate(point)[0])
        parameters.loc[parameters["parameter"] == "intercept", "se"] = error
    if (draws := fitted.tables.get("draws")) is not None:
        # The level means nothing without this study's centre, so other studies get the intercept.
        tables["draws"] = draws[draws["parameter"].isin(MortalityGrowthLink._fields)].reset_index(
            drop=True
        )
    if mode.stationary and mode.space.free[_VARIANCE]:
        checks.append(_variance_check(mode))
    if fitted.converged and mode.space.free[_SLOPE]:
        probability = _growth_p_value(model, mode)
        tables["fit"] = fitted.tables["fit"].assign(growth_p_value=probability)
        checks.append(_growth_check(probability))
    return fitted.outcome(tables, checks, plan.place)


def _model_of(plan: Plan) -> FittedModel:
    def tracked(point: Array) -> dict[str, Array]:
        later = _forecasts(point, plan.series)[0]
        return {"year_effect": np.exp(np.append(plan.series.ln_effect[0], later))}

    def peel_years(series: YearEffects, count: int) -> YearEffects:
        return series._replace(seen=series.seen * (plan.years <= plan.years[-1] - count))

    def intercept(points: Array) -> Array:
        return np.array(link_at(points, plan.series).intercept)[..., None]

    derived = Derived(
        ["intercept"],
        lambda point: (intercept(point), np.array([np.nan])),
        lambda points, random: intercept(points),
    )
    own = _OBJECTIVE.given(plan.series)
    return FittedModel(
        plan.space, own, plan.years, tracked, peel_years, simulate_observations, derived=derived
    )


def _models(plan: Plan, model: FittedModel, chosen: Mode, context: Context) -> pd.DataFrame:
    rows = Rows()
    for name in MODELS:
        mode = chosen
        if name != plan.settings.model:
            other = model.objective.given(plan.series._replace(process=1 - plan.series.process))
            jitters = plan.settings.fit.jitters
            mode = best_of_starts(replace(model, objective=other), jitters, context)[0].mode
        mask = 1 if mode.converged else np.nan
        link = link_at(mode.point, plan.series)
        estimates = {key: mask * float(value) for key, value in link._asdict().items()}
        aic = mask * akaike(mode.value, mode.space.free.sum())
        rows.add("models", model=name, converged=mode.converged, aic=aic, **estimates)
    return rows.frames()["models"]


def _residuals(plan: Plan, mode: Mode) -> pd.DataFrame:
    series = plan.series
    mean, variance = (np.append(np.nan, each) for each in _forecasts(mode.point, series))
    observed = np.where(series.seen, series.ln_effect, np.nan)
    return pd.DataFrame(
        {
            "year": plan.years,
            "end_weight_kg": np.append(np.nan, np.exp(series.ln_end_weight[1:])),
            "observed": observed,
            "fitted": mean,
            "residual": (observed - mean) / np.sqrt(variance),
        }
    )


def _growth_p_value(model: FittedModel, mode: Mode) -> float:
    """The p-value of a likelihood-ratio test, one-sided because the slope cannot be negative."""
    level = mode.space.starting_at(mode.point).holding(_SLOPE, np.log(1e-12))
    without = find_mode(model.objective, level)
    return (
        likelihood_ratio(without.value, mode.value, 1).p_value / 2 if without.stationary else np.nan
    )


def _growth_check(probability: float) -> Check:
    return Check(
        "Growth bears on mortality",
        "pass" if probability < _SIGNIFICANT else "warn",
        f"Against a model without growth, the p-value is {p_value(probability)}."
        if np.isfinite(probability)
        else "A model without growth did not converge, so the two cannot be compared.",
        "Chance and persistence may explain these years. Forecast with the posterior's draws "
        "(fit.sample = true), and not with the best fit.",
    )


def _variance_check(mode: Mode) -> Check:
    variance = np.exp(mode.point[_VARIANCE])
    collapsed = variance < _COLLAPSED
    return Check(
        "The variance has not collapsed",
        "warn" if collapsed else "pass",
        f"The variance has collapsed to zero ({variance:.1g}): the equation and the standard "
        "errors leave nothing to explain."
        if collapsed
        else f"The variance is {variance:.3g}.",
        "Forecasts would be too sure. Check that the year effects were not smoothed and that se "
        "is not too large, or fix the variance in bounds.",
    )
