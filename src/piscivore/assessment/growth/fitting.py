"""Hands the growth model to the fitting machinery."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from piscivore.assessment.growth.checks import model_checks
from piscivore.assessment.growth.likelihood import GrowthModel
from piscivore.assessment.growth.parameters import NO_VARIANCE
from piscivore.assessment.growth.plan import Plan
from piscivore.assessment.growth.results import result_tables
from piscivore.assessment.growth.samples import Samples
from piscivore.assessment.growth.variants import (
    CollapsedBounds,
    Variant,
    collapse_variances,
    fit_variant,
    simpler_variants,
)
from piscivore.fitting.fit import fit
from piscivore.fitting.mode import Mode
from piscivore.fitting.model_selection import akaike
from piscivore.fitting.parameters import ParameterBounds
from piscivore.fitting.search import SAME_MODE, Derived, FittedModel
from piscivore.models.interface import Context, Outcome
from piscivore.numerics.arrays import Array
from piscivore.numerics.blas import one_blas_thread


@one_blas_thread()
def fit_growth(plan: Plan, context: Context) -> Outcome:
    growth = GrowthModel(plan.design, plan.space)
    (space, collapsed), variants = _search_with_variants(plan, growth, context)
    model = model_of(GrowthModel(plan.design, space), plan.samples)
    fitted = fit(model, plan.settings.fit, context)
    mode = fitted.best.mode
    tables, figure_data = result_tables(plan, growth, mode, fitted.converged)
    tables["parameters"] = _complete_parameters(fitted.tables["parameters"], model, mode, collapsed)
    count = int(plan.space.free.sum())
    tables["fit"] = fitted.tables["fit"].assign(
        parameters=count, reference_length_mm=plan.design.reference_length
    )
    if not plan.design.penalised:
        tables["fit"]["aic"] = akaike(mode.value, count)
        tables["variants"] = _variant_table(plan, growth, mode, variants)
    checks = model_checks(plan, collapsed, tables) if mode.stationary else []
    return replace(fitted.outcome(tables, checks, plan.place), figure_data=figure_data)


def _search_with_variants(
    plan: Plan, growth: GrowthModel, context: Context
) -> tuple[CollapsedBounds, list[Variant]]:
    """A simpler model cannot fit better. If one does, the search goes on from there."""
    laplace, samples = growth.laplace, plan.samples
    best = collapse_variances(laplace, samples, plan.space)
    if plan.design.penalised:
        return best, []
    work = partial(fit_variant, laplace, samples, best.space.start)
    variants = list(context.map("Variants", work, list(simpler_variants(plan.space).items())))
    for each in variants:
        if each.value < _block_objective(growth, samples, best.space.start, each.block) - SAME_MODE:
            own = laplace.blocks[each.block].parameters
            start = np.where(own, each.space.start, best.space.start)
            best = collapse_variances(laplace, samples, plan.space.starting_at(start))
    return best, variants


def _block_objective(growth: GrowthModel, samples: Samples, point: Array, block: int) -> float:
    return growth.laplace.only(block).value(point, samples)


def model_of(growth: GrowthModel, samples: Samples) -> FittedModel:
    years, laplace = slice(samples.span.stop), growth.laplace

    def tracked_given(data: Samples) -> Callable[[Array], dict[str, Array]]:
        def tracked(point: Array) -> dict[str, Array]:
            predicted = growth.outputs(laplace.effects(point, data).mode, point, data)
            names = ("l_infinity_mm", "youngest_length_mm", "reference_weight_g")
            return {name: predicted[name][years] for name in names if name in predicted}

        return tracked

    def approach(data: Samples, space: ParameterBounds) -> Array:
        return collapse_variances(laplace, data, space).space.start

    return FittedModel(
        growth.space,
        replace(laplace.objective(samples), approach=approach),
        growth.design.years[years],
        tracked_given(samples),
        Samples.peel_years,
        growth.simulate,
        derived=_derived(growth),
        tracked_given=tracked_given,
    )


def _derived(growth: GrowthModel) -> Derived:
    """The variances that a ratio sets, and the line of k on L∞ as the paper writes it."""
    sloped = "k_elasticity" in growth.space.named(growth.space.free)
    names = [*growth.design.tied, *["k_intercept_per_yr", "k_slope_per_yr_per_mm"] * sloped]

    def at(points: Array) -> Array:
        values = growth.values(points.reshape(-1, points.shape[-1]))
        k, elasticity = values["k_per_yr"], values["k_elasticity"]
        values["k_intercept_per_yr"] = k * (1 - elasticity)
        values["k_slope_per_yr_per_mm"] = k * elasticity / values["l_infinity_mm"]
        return np.stack([values[name].reshape(points.shape[:-1]) for name in names], axis=-1)

    if not names:
        return Derived()
    return Derived(names, lambda point: (at(point), at(point) * np.nan), lambda p, _: at(p))


def _complete_parameters(
    parameters: pd.DataFrame, model: FittedModel, mode: Mode, collapsed: list[str]
) -> pd.DataFrame:
    """With the derived parameters' errors, and zero for what stands for it."""
    rows, count = parameters.copy(), len(mode.point)
    if rows["se"].notna().any():
        errors = mode.errors_of(lambda point: model.derived.estimate(point)[0])
        rows.loc[count:, "se"] = np.where(errors > 0, errors, np.nan)
    absent = np.isclose(mode.point, np.log(NO_VARIANCE)) & ~mode.space.free
    values = [name for name in ("estimate", "mean", "q05", "q95") if name in rows]
    rows.loc[rows["parameter"].isin(mode.space.named(absent)), values] = 0.0
    rows.loc[rows["parameter"].isin(collapsed), "status"] = "on bound"
    return rows


def _variant_table(
    plan: Plan, growth: GrowthModel, mode: Mode, variants: list[Variant]
) -> pd.DataFrame:
    blocks = range(len(growth.laplace.blocks))
    parts = [_block_objective(growth, plan.samples, mode.point, block) for block in blocks]
    rows = pd.DataFrame(
        {
            "without": ["nothing", *(" + ".join(each.terms) for each in variants)],
            "parameters": [each.free.sum() for each in (plan.space, *(e.space for e in variants))],
            "objective": [mode.value, *(mode.value + e.value - parts[e.block] for e in variants)],
        }
    )
    rows["aic"] = list(map(akaike, rows["objective"], rows["parameters"]))
    return rows.assign(delta_aic=rows["aic"] - rows["aic"].min())
