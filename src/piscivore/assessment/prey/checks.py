"""Tests of whether the model suits the lake."""

import numpy as np
import pandas as pd

from piscivore.assessment.prey.plan import Plan
from piscivore.errors import listing, ranges
from piscivore.models.interface import Check
from piscivore.models.wording import joined
from piscivore.numerics.arrays import Array, ratio

_MOST_DRIFT, _MOST_WIDENING = 0.05, 0.15
_WIPED_OUT = np.log(100)  # [1/yr]
_WIDE = 2.0  # the root mean square of a series' standardised residuals; 1 is expected


def model_checks(
    plan: Plan, at_mode: dict[str, Array], further: dict[str, Array], residuals: pd.DataFrame
) -> list[Check]:
    """`further` holds the outputs with one more pass toward mid-year abundance."""
    checks = [
        _survivors(plan, at_mode["predation"]),
        _passes(plan, at_mode, further),
        _residuals(residuals),
    ]
    return checks if plan.settings.fit.sample else [*checks, _freedom(plan)]


def _freedom(plan: Plan) -> Check:
    """The mode's variance divides by all the observations, whatever the parameters have used up."""
    count, free = np.count_nonzero(plan.observed.weights), int(plan.space.free.sum())
    widening = np.sqrt(count / (count - free)) - 1
    return Check(
        "There are enough data for standard errors",
        "warn" if widening > _MOST_WIDENING else "pass",
        f"With {free} parameters for {count} indices and consumptions, standard errors and "
        f"intervals at the mode should be about {widening:.0%} wider.",
        "Set fit.sample = true, since the posterior allows for this.",
    )


def _survivors(plan: Plan, predation: Array) -> Check:
    wiped = [
        f"{stock.name} in {ranges(plan.lake.years[years].tolist())}"
        for stock in plan.lake.stocks
        if (years := predation[:, stock.cohorts].max(axis=1) > _WIPED_OUT).any()
    ]
    return Check(
        "Every age of prey outlives its predators",
        "warn" if wiped else "pass",
        f"In the best fit, predators eat over 99% of an age of {joined(wiped)}."
        if wiped
        else f"Predation mortality is at most {predation.max():.2g} a year.",
        "Distrust those year classes. Check the predators' numbers, consumption and overlap, and "
        "add any other prey that they eat.",
    )


def _passes(plan: Plan, at_mode: dict[str, Array], further: dict[str, Array]) -> Check:
    name, years = "Mid-year abundance has settled", plan.lake.years
    before, after = (each["eaten"].sum(axis=1) for each in (at_mode, further))
    drift = np.abs(ratio(after, before, 1.0) - 1)
    return Check(
        name,
        "warn" if drift.max() > _MOST_DRIFT else "pass",
        f"With the same parameters, one more pass changes the assessed prey eaten by up to "
        f"{drift.max():.1%} ({years[drift.argmax()]}).",
        f"Set passes above {plan.lake.passes}, and see whether the estimates hold.",
    )


def _residuals(residuals: pd.DataFrame) -> Check:
    squares = (residuals["residual"] ** 2).groupby([residuals["source"], residuals["series"]])
    spread = np.sqrt(squares.mean())
    wide = [
        f"{name} in {source} ({size:.1f})"
        for (source, name), size in spread[spread > _WIDE].items()
    ]
    return Check(
        "Each series fits as its weight implies",
        "warn" if wide else "pass",
        f"Residuals are over {_WIDE:g} times as wide as expected for {listing(wide, 6)}."
        if wide
        else f"No series has residuals over {_WIDE:g} times as wide as expected.",
        "Such a series pulls the fit harder than it should. Check it, or raise its errors.",
    )
