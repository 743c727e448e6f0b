"""A fitted stock as tables, in the forms that the analyses which link to it read."""

import numpy as np
import pandas as pd

from piscivore.assessment.catch_at_age.parameters import split_point
from piscivore.assessment.catch_at_age.plan import Plan
from piscivore.fitting.fit import ModelFit
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array

_ANNUAL = ("older_number", "harvest", "spawners", "fishing_intensity")
_BY_AGE = ("number", "natural_mortality", "varying_mortality", "harvest_share", "maturation")
ESTIMATES = (*_ANNUAL, *_BY_AGE)


def result_tables(
    plan: Plan, fitted: ModelFit, estimates: dict[str, Array]
) -> dict[str, pd.DataFrame]:
    stock, rows, name = plan.stock, Rows(), plan.settings.population
    year, age = (each.ravel() for each in np.meshgrid(stock.years, stock.ages, indexing="ij"))
    keys = {"population": name, "year": year, "age": age}
    middle = {key: cells[0].ravel() for key, cells in estimates.items()}

    def with_limits(**columns: str) -> dict[str, Array]:
        return {
            column + suffix: estimates[key][level].ravel()
            for column, key in columns.items()
            for level, suffix in enumerate(("", "_q05", "_q95"))
        }

    rows.add("annual", population=name, year=stock.years, **with_limits(**{e: e for e in _ANNUAL}))
    cells = with_limits(number="number", natural_mortality_per_yr="natural_mortality")
    rows.add("cohorts", **keys, **cells)
    rows.add("mortality", **keys, cause="background", rate_per_yr=stock.background.ravel())
    if stock.effect_years.any():
        rows.add("mortality", **keys, cause="time-varying", rate_per_yr=middle["varying_mortality"])
    rows.add("pulses", **keys, harvest=middle["harvest_share"], maturation=middle["maturation"])
    rows.add(
        "populations",
        population=name,
        first_age=stock.ages[0],
        last_age=stock.ages[-1],
        pulse_after_months=plan.settings.pulse_after_months,
    )
    _effects_and_curves(plan, fitted, rows)
    return rows.frames()


def _effects_and_curves(plan: Plan, fitted: ModelFit, rows: Rows) -> None:
    stock, mode, name = plan.stock, fitted.best.mode, plan.settings.population
    point, errors = mode.point, mode.errors
    if not fitted.converged:
        errors = np.full(len(point), np.nan)
    elif fitted.points is not None:
        point = np.median(fitted.points, axis=(0, 1))
        errors = np.where(mode.space.free, fitted.points.std(axis=(0, 1)), np.nan)
    found, curved = split_point(point, stock), stock.maturity.has_curve
    rows.add(
        "year_effects",
        year=stock.years[stock.effect_years],
        ln_effect=found.year_effect,
        se=split_point(errors, stock).year_effect,
    )
    weight = stock.maturity.mean_weight[curved]
    rows.add(
        "maturity_curves",
        population=name,
        age=stock.ages[curved],
        mean_weight_kg=weight,
        intercept=found.maturity_odds - found.maturity_slope,
        slope_per_kg=found.maturity_slope / weight,
    )
