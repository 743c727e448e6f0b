"""Fitted growth as tables."""

import numpy as np
import pandas as pd

from piscivore.assessment.growth.likelihood import GrowthModel
from piscivore.assessment.growth.plan import Plan
from piscivore.fitting.fit import Z_90
from piscivore.fitting.mode import Mode
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array

_OF_GROWTH = ("l_infinity_mm", "k_per_yr", "k_deviation_per_yr")  # from one survey to the next
_ANNUAL = (*_OF_GROWTH, "youngest_length_mm", "reference_weight_g", "weight_exponent")
_BY_AGE = ("length_mm", "weight_g")
_SIGNED = ("k_per_yr", "k_deviation_per_yr")
_CONSTANT = 0.01  # a range of departures from the mean [%] below which nothing changes


def result_tables(
    plan: Plan, growth: GrowthModel, mode: Mode, converged: bool
) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """Those for the results, and those for figures alone."""
    effects = growth.laplace.effects(mode.point, plan.samples).mode
    predicted, rows = growth.outputs(effects, mode.point, plan.samples), Rows()
    limits = _limits(plan, growth, mode, predicted) if converged else {}

    def cells(names: tuple[str, ...]) -> dict[str, Array]:
        return {
            name + end: each.ravel()
            for name in names
            if name in predicted
            for end, each in zip(
                ("", "_q05", "_q95"),
                (predicted[name], *limits.get(name, [predicted[name] * np.nan] * 2)),
                strict=True,
            )
        }

    years, ages = np.meshgrid(plan.design.years, plan.design.ages, indexing="ij")
    who = {"population": plan.population}
    rows.add("size_at_age", **who, year=years.ravel(), age=ages.ravel(), **cells(_BY_AGE))
    rows.add("annual", **who, year=plan.design.years, **cells(_ANNUAL))
    if plan.design.weighed:
        later = int(plan.settings.end_of_year)
        keys = {**who, "year": years.ravel() + later, "age": ages.ravel() + later}
        weights = predicted["weight_g"].ravel() / 1000
        rows.add("sizes", **keys, weight_kg=weights, length_mm=predicted["length_mm"].ravel())
        rows.add("weights", **keys, weight_kg=weights)
    _residuals(plan, predicted, rows)
    figure_data = _beside_indices(plan, predicted, rows) if converged else {}
    return rows.frames(), figure_data


def _limits(
    plan: Plan, growth: GrowthModel, mode: Mode, predicted: dict[str, Array]
) -> dict[str, list[Array]]:
    """The 5% and 95% limits, which are lognormal for what cannot be negative."""
    names = [name for name in (*_ANNUAL, *_BY_AGE) if name in predicted]

    def flat(effects: Array, point: Array) -> Array:
        outputs = growth.outputs(effects, point, plan.samples)
        return np.concatenate([outputs[name].ravel() for name in names])

    errors = growth.laplace.errors_of(flat, mode, plan.samples)
    parts = np.split(errors, np.cumsum([predicted[name].size for name in names[:-1]]))
    limits = {}
    for name, part in zip(names, parts, strict=True):
        value, error = predicted[name], part.reshape(predicted[name].shape)
        with np.errstate(over="ignore"):
            limits[name] = [
                value + z * error if name in _SIGNED else value * np.exp(z * error / value)
                for z in (-Z_90, Z_90)
            ]
    return limits


def _residuals(plan: Plan, predicted: dict[str, Array], rows: Rows) -> None:
    samples = plan.samples
    for source, seen, logs, fitted in (
        ("length", samples.measured, samples.log_length, "length_mm"),
        ("weight", samples.weighed, samples.log_weight, "weight_at_observed_length"),
    ):
        if seen.any():
            (year, age), errors = np.nonzero(seen), predicted[f"{source}_error"]
            rows.add(
                "residuals",
                source=source,
                year=plan.design.years[year],
                age=plan.design.ages[age],
                observed=np.exp(logs[seen]),
                fitted=predicted[fitted][seen],
                residual=(logs[seen] - np.log(predicted[fitted][seen])) / errors[seen],
            )


def _beside_indices(plan: Plan, predicted: dict[str, Array], rows: Rows) -> dict[str, pd.DataFrame]:
    """No data bear on growth after the last survey, so that year's is left out."""
    figure_data, span = Rows(), plan.samples.span
    for survey, index in plan.indices.items():
        for name in (name for name in _ANNUAL if name in predicted):
            used = np.arange(span.start, span.stop - (name in _OF_GROWTH))
            used = used[np.isfinite(index[used])]
            values = predicted[name][used]
            scale = predicted[name.replace("_deviation", "")][used].mean()
            departures = 100 * (values - values.mean()) / scale
            if np.ptp(departures) > _CONSTANT:
                keys = {"survey": survey, "quantity": name}
                rho = pd.Series(values).rank().corr(pd.Series(index[used]).rank())
                rows.add("correlations", **keys, years=len(used), rank_correlation=rho)
                cells = {"year": plan.design.years[used], "index": index[used]}
                figure_data.add("against_indices", **keys, **cells, departure=departures)
    return figure_data.frames()
