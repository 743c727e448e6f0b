"""Tests of whether the functional response suits the lake."""

import numpy as np
import pandas as pd

from piscivore.assessment.functional_response.comparison import aic_of
from piscivore.assessment.functional_response.plan import Plan
from piscivore.errors import counted, listing
from piscivore.fitting.mode import Mode
from piscivore.fitting.model_selection import akaike, linear_model_objective
from piscivore.models.interface import Check

_CLEARLY = 2.0  # a difference in AIC
_BIASED = 3.0  # standard errors of an age's mean residual
_COLLAPSED = 0.005  # the growth's error over the growth
_MOST_BEYOND = 0.25  # the share of growths that may need more than the maximum consumption


def model_checks(
    plan: Plan, modes: dict[str, Mode], chosen: str, residuals: pd.DataFrame
) -> list[Check]:
    mode = modes[chosen]
    checks = [_hypotheses(modes, chosen), _reach(plan), _ages(residuals)]
    if mode.space.free[-1]:
        checks += [_variance(plan, mode), _prey_matter(plan, mode)]
    return checks


def _hypotheses(modes: dict[str, Mode], chosen: str) -> Check:
    better = [n for n, each in modes.items() if aic_of(each) < aic_of(modes[chosen]) - _CLEARLY]
    failed = [name for name, each in modes.items() if not each.converged and name != chosen]
    detail = f"The AIC is lower for {listing(better)}. " * bool(better)
    detail += f"The data do not determine the search rates of {listing(failed)}." * bool(failed)
    return Check(
        "No other hypothesis fits better",
        "warn" if detail else "pass",
        detail.strip() or f"None has an AIC more than {_CLEARLY:g} below that of {chosen}.",
        "See the hypotheses table, and whether the answer holds with another hypothesis.",
    )


def _reach(plan: Plan) -> Check:
    cases = plan.cases
    beyond = cases.growth > cases.max_consumption_kg * cases.efficiency
    return Check(
        "The maximum ration allows the growth",
        "warn" if beyond.mean() > _MOST_BEYOND else "pass",
        f"{beyond.sum()} of {counted(len(beyond), 'growth')} would need more than the maximum.",
        "The predators then seem sated whatever the prey. Check maximum_consumption and "
        "conversion_efficiency.",
    )


def _ages(residuals: pd.DataFrame) -> Check:
    by_age = residuals.groupby("age")["residual"]
    score = by_age.mean() * np.sqrt(by_age.size())
    biased = [
        f"{'low' if value > 0 else 'high'} at age {age}"
        for age, value in score[score.abs() > _BIASED].items()
    ]
    return Check(
        "Every age is fitted evenly",
        "warn" if biased else "pass",
        f"Fitted growth is too {listing(biased)}."
        if biased
        else f"Each age's mean residual is within {_BIASED:g} standard errors of zero.",
        "Check those ages' conversion efficiency and maximum consumption, or change age_splits.",
    )


def _variance(plan: Plan, mode: Mode) -> Check:
    error = np.exp(mode.point[-1] / 2)
    collapsed = error < _COLLAPSED * np.abs(plan.cases.growth).mean()
    return Check(
        "The variance has not collapsed",
        "warn" if collapsed else "pass",
        "The variance has collapsed to zero: the model gives the growth almost exactly."
        if collapsed
        else f"Growth departs from the model with a standard deviation of {error:.3g} kg.",
        "Standard errors and tests then mean little. Check that the weights are observations.",
    )


def _prey_matter(plan: Plan, mode: Mode) -> Check:
    """Against fish that eat a constant share of their maximum, with one for each age group."""
    cases = plan.cases
    design = (
        np.eye(plan.group.max() + 1)[plan.group]
        * (cases.max_consumption_kg * cases.efficiency)[:, None]
    )
    objective = linear_model_objective(design, cases.growth, np.exp(mode.space.lower[-1]))
    gain = akaike(objective, design.shape[1] + 1) - aic_of(mode)
    return Check(
        "Prey abundance explains growth",
        "pass" if gain > _CLEARLY else "warn",
        f"The AIC is {abs(gain):.1f} {'below' if gain > 0 else 'above'} that of fish that eat a "
        "constant share of their maximum.",
        "The share of the maximum then rests on the assumed maximum, and the data do not show how "
        "consumption falls with prey. Do not forecast from the curve.",
    )
