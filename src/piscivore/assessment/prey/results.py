"""A fitted assessment as tables."""

import numpy as np
import pandas as pd

from piscivore.assessment.prey.lake import PreyObservations
from piscivore.assessment.prey.likelihood import error_scale
from piscivore.assessment.prey.plan import Plan
from piscivore.fitting.residuals import beta_quantile_residual
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array, Mask

# For each table, its columns with intervals and the model's outputs that fill them.
_COLUMNS = {
    "annual": {
        "recruits": "recruits",
        "biomass_kg": "total_biomass",
        "spawning_stock": "spawning_stock",
        "consumption_kg": "eaten",
    },
    "cohorts": {"number": "number", "biomass_kg": "biomass", "predation_per_yr": "predation"},
    "rations": {"share_of_maximum": "ration", "consumption_kg": "consumption"},
}
ESTIMATES = {name for columns in _COLUMNS.values() for name in columns.values()}


def result_tables(
    plan: Plan, estimates: dict[str, Array], observed: PreyObservations, at_mode: dict[str, Array]
) -> dict[str, pd.DataFrame]:
    lake, rows = plan.lake, Rows()
    # A lognormal interval knows nothing of the maximum.
    estimates = estimates | {"ration": np.minimum(estimates["ration"], 1)}

    def add(table: str, at: int, chosen: Mask | slice, names: dict[str, str], **age: int) -> None:
        cells = {
            column + suffix: estimates[name][level, chosen, at]
            for column, name in _COLUMNS[table].items()
            for level, suffix in enumerate(("", "_q05", "_q95"))
        }
        rows.add(table, **names, year=lake.years[chosen], **age, **cells)

    for at, stock in enumerate(lake.stocks):
        add("annual", at, slice(None), {"prey": stock.name})
        for cohort, age in enumerate(stock.ages, stock.cohorts.start):
            add("cohorts", cohort, slice(None), {"prey": stock.name}, age=age)
    fish = lake.predators
    for at, (name, age) in enumerate(zip(fish.populations, fish.ages, strict=True)):
        add(
            "rations",
            at,
            fish.numbers[:, at] * fish.max_consumption_kg[:, at] > 0,
            {"predator": name},
            age=age,
        )
    _residuals(plan, observed, at_mode, rows)
    return rows.frames()


def _residuals(
    plan: Plan, observed: PreyObservations, at_mode: dict[str, Array], rows: Rows
) -> None:
    def add(source: str, name: str, seen: Array, fitted: Array, residual: Array) -> None:
        used = np.isfinite(seen)
        cells = {"year": plan.lake.years, "observed": seen, "fitted": fitted, "residual": residual}
        rows.add("residuals", source=source, series=name, **{k: v[used] for k, v in cells.items()})

    scale = error_scale(observed, at_mode)
    for at, series in enumerate(plan.series):
        fitted = at_mode["series"][:, at]
        residual = (observed.values[:, at] - fitted) / (scale * series.errors)
        natural = np.exp(fitted) if series.logged else fitted
        add(series.source, series.name, series.values, natural, residual)
    for at, group in enumerate(plan.design.diet_groups):
        seen = np.where(observed.has_diet, observed.diet[:, at], np.nan)
        fitted = at_mode["diet"][:, at]
        add("diet", group, seen, fitted, beta_quantile_residual(seen, fitted, observed.precision))
