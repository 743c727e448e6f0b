"""Tests of whether the model suits the stock."""

import numpy as np
import pandas as pd

from piscivore.assessment.catch_at_age.parameters import split_point
from piscivore.assessment.catch_at_age.plan import Plan
from piscivore.assessment.catch_at_age.schemas import NEGLIGIBLE
from piscivore.errors import ranges
from piscivore.fitting.mode import Mode
from piscivore.models.interface import Check
from piscivore.models.wording import joined
from piscivore.numerics.arrays import Array

# Root mean squares of standardised residuals. The fit itself takes them somewhat below 1.
_COLLAPSED, _WIDE = 0.1, 1.5
_LEAST_HARVESTED, _MOST_HARVESTED = 0.005, 0.9
_NEAR_BOUND = np.log(10)
_LOOSE = 0.5  # a standard error of a logarithm; the 90% interval then spans a factor of 5


def model_checks(
    plan: Plan, mode: Mode, at_mode: dict[str, Array], residuals: pd.DataFrame
) -> list[Check]:
    spread = (residuals["residual"] ** 2).groupby(residuals["source"], sort=False).mean() ** 0.5
    checks = [_wide(spread), _collapsed(spread), _escapement(plan, at_mode["harvest_share"])]
    if plan.stock.effect_years.any():
        checks.append(_varying(float(at_mode["varying_mortality"].max())))
    if plan.stock.effect_ages.any() and mode.converged:
        checks.append(_separate(plan, mode))
    return checks


def _named(spread: "pd.Series[float]") -> str:
    return joined([f"{source} ({size:.2g})" for source, size in spread.items()])


def _wide(spread: "pd.Series[float]") -> Check:
    wide = spread[spread > _WIDE]
    return Check(
        "Each table fits as its weight implies",
        "warn" if len(wide) else "pass",
        f"Residuals are over {_WIDE:g} times as wide as expected for {_named(wide)}."
        if len(wide)
        else f"Residuals over their expected width: {_named(spread)}.",
        "The intervals are too narrow. Raise that table's log_se, or lower its largest_sample.",
    )


def _collapsed(spread: "pd.Series[float]") -> Check:
    collapsed = spread[spread < _COLLAPSED]
    return Check(
        "No variance collapses to zero",
        "warn" if len(collapsed) else "pass",
        f"The residual variance has collapsed toward zero for {_named(collapsed)}: the residuals "
        f"are under {_COLLAPSED:g} of the width that was stated."
        if len(collapsed)
        else f"Every table's residuals are at least {_COLLAPSED:g} of the width that was stated.",
        "The model follows these data exactly, so they do not test it. Check log_se in harvest and "
        "effort. Lowering a log_se to match its residuals only drives it further toward zero.",
    )


def _escapement(plan: Plan, harvested: Array) -> Check:
    years = plan.stock.years[harvested.max(axis=1) > _MOST_HARVESTED]
    return Check(
        "The harvest is in scale with the recruits",
        "warn" if len(years) or harvested.max() < _LEAST_HARVESTED else "pass",
        f"The fishery takes over {_MOST_HARVESTED:.0%} of an age in {ranges(years.tolist())}."
        if len(years)
        else f"The fishery takes at most {100 * harvested.max():.2g}% of an age in a year.",
        "Check the units of recruits and harvest, and add any wild recruits that are left out.",
    )


def _varying(highest: float) -> Check:
    return Check(
        "The data show time-varying mortality",
        "warn" if highest < NEGLIGIBLE else "pass",
        "Time-varying mortality has collapsed to zero in every year. Its age effects mean nothing."
        if highest < NEGLIGIBLE
        else f"It reaches {highest:.2g} a year.",
        "Remove effect_years, or check whether the background mortality is too high.",
    )


def _separate(plan: Plan, mode: Mode) -> Check:
    """The reference ages set the scale of the year effects, and may have little extra mortality."""
    stock = plan.stock
    free, point, errors = (
        split_point(each, stock).age_effect for each in (mode.space.free, mode.point, mode.errors)
    )
    loose = stock.ages[stock.effect_ages][free & (point > 0) & ~(errors < _LOOSE)]
    return Check(
        "The year effects have a scale",
        "warn" if len(loose) else "pass",
        f"The data hardly tell the effect of age {ranges(loose.tolist())} from the year effects, "
        "which may all be off by one factor, as may the extra mortality of the other ages."
        if len(loose)
        else "No age effect above 1 is poorly determined.",
        "Before another study uses year_effects, fix that age effect in bounds.",
    )


def prior_check(plan: Plan, points: Array) -> Check:
    """A prior that is flat in the logarithm has most of its weight on effects of almost nothing."""
    near = split_point(points - plan.space.lower, plan.stock).year_effect < _NEAR_BOUND
    free = split_point(plan.space.free, plan.stock).year_effect
    years = plan.stock.years[plan.stock.effect_years][free & (near.mean(axis=(0, 1)) > 0.05)]
    return Check(
        "The posterior does not rest on the year effects' lower bound",
        "warn" if len(years) else "pass",
        f"Over 5% of the draws of the year effect lie near its lower bound in "
        f"{ranges(years.tolist())}. The prior then pulls mortality down, and the other parameters "
        "make up for it."
        if len(years)
        else "In every year, under 5% of the draws lie near that bound.",
        "Compare with the mode. Raise the lower bound of year_effect in bounds to the least effect "
        "that would matter, or shorten effect_years.",
    )
