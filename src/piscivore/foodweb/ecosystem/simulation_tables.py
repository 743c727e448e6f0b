"""The result tables of a run through time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from piscivore.foodweb.conditions import Driver, ForcingTarget
from piscivore.foodweb.dynamics import WebHistory, annual_means
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.misfit import misfit, predicted_series
from piscivore.numerics.arrays import Array, Indices

# Below this share of its starting biomass, a group has no Q/B to speak of.
_GONE = 1e-15
_COMPARISON = ("series", "group", "measure", "year", "month", "observed", "predicted")
_FIT = ("series", "observations", "scale", "weighted_sum_of_squares")


def run_tables(plan: Plan, history: WebHistory) -> dict[str, pd.DataFrame]:
    names, biomass = plan.balance.web.names, history.biomass[1:]
    years, there = len(biomass) // 12, biomass > _GONE * plan.balance.web.biomass

    def long(key: str, steps: Indices, **columns: Array) -> pd.DataFrame:
        keys = {
            key: np.repeat(steps, len(names)),
            "group": np.tile(np.array(names, object), len(steps)),
        }
        return pd.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})

    annual = long(
        "year",
        plan.years.start + np.arange(years),
        biomass=annual_means(biomass),
        catch=annual_means(biomass * history.fishing[1:]),
        qb=annual_means(history.consumption[1:] / np.where(there, biomass, np.nan)),
        feeding_time=annual_means(history.feeding_time[1:]),
    )
    monthly = long("month", np.arange(len(biomass)) + 1, biomass=biomass)
    return {"biomass": monthly, "annual": annual, **_fit(plan, history)}


def roles(plan: Plan, history: WebHistory) -> pd.DataFrame:
    """Which living groups are there throughout and move freely, and which one blew up."""
    web, every = plan.balance.web, range(len(plan.levels))
    held = np.array([ForcingTarget(Driver.BIOMASS, at) in plan.conditions.forcing for at in every])
    blew_up = [history.stop is not None and history.stop.group == at for at in every]
    free = ~(web.detritus | plan.entered.absent | held)
    return pd.DataFrame({"group": web.names, "free": free, "blew_up": blew_up})


def _fit(plan: Plan, history: WebHistory) -> dict[str, pd.DataFrame]:
    """A run that stopped early has no fit."""
    fits, rows = [], []
    for series in plan.observed if len(history.biomass) > plan.conditions.months else ():
        errors, group = misfit(history, series), plan.balance.web.names[series.group]
        fits.append((series.name, len(series.values), errors.scale, errors.sum_of_squares))
        expected = predicted_series(history, series.measure, series.group)[series.months]
        for month, seen, prediction in zip(series.months, series.values, expected, strict=True):
            when = plan.years.start + month // 12, month % 12 + 1
            rows.append(
                (series.name, group, series.measure.value, *when, seen / errors.scale, prediction)
            )
    return {"fit": _frame(fits, _FIT, 1, 1), "comparison": _frame(rows, _COMPARISON, 3, 2)}


def _frame(
    rows: Sequence[tuple[object, ...]], columns: tuple[str, ...], texts: int, wholes: int
) -> pd.DataFrame:
    """Typed even if empty, so that it stacks with other scenarios' tables."""
    kinds = [object] * texts + [int] * wholes + [float] * len(columns)
    return pd.DataFrame(rows, columns=columns).astype(dict(zip(columns, kinds, strict=False)))
