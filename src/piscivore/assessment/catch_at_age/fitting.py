"""Hands the salmon model to the fitting machinery."""

from collections.abc import Callable
from functools import partial

import numpy as np

from piscivore.assessment.catch_at_age import likelihood as model
from piscivore.assessment.catch_at_age.checks import model_checks, prior_check
from piscivore.assessment.catch_at_age.plan import Plan
from piscivore.assessment.catch_at_age.residuals import residual_table
from piscivore.assessment.catch_at_age.results import ESTIMATES, result_tables
from piscivore.assessment.catch_at_age.stock import CatchObservations
from piscivore.fitting.fit import fit
from piscivore.fitting.objective import Objective
from piscivore.fitting.search import FittedModel
from piscivore.models.interface import Context, Outcome
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import compiled

Outputs = Callable[[Array], dict[str, Array]]


def assess(plan: Plan, context: Context) -> Outcome:
    outputs = compiled(partial(model.outputs, plan.stock))
    fitted = fit(model_of(plan, outputs), plan.settings.fit, context)
    mode = fitted.best.mode
    at_mode = outputs(mode.point)

    def estimates(point: Array) -> dict[str, Array]:
        return {name: cells for name, cells in outputs(point).items() if name in ESTIMATES}

    tables = result_tables(plan, fitted, fitted.intervals(estimates))
    tables["residuals"] = residual_table(plan, at_mode)
    checks = model_checks(plan, mode, at_mode, tables["residuals"]) if mode.stationary else []
    if fitted.points is not None and plan.stock.effect_years.any():
        checks.append(prior_check(plan, fitted.points))
    return fitted.outcome(tables, checks, plan.place)


def model_of(plan: Plan, outputs: Outputs) -> FittedModel:
    first = int(np.argmax(plan.stock.fished))

    def tracked(point: Array) -> dict[str, Array]:
        predicted = outputs(point)
        return {
            name: predicted[name][first:] + model.NOTHING for name in ("older_number", "spawners")
        }

    def simulate(
        observed: CatchObservations, point: Array, random: np.random.Generator
    ) -> CatchObservations:
        return model.simulate_observations(observed, outputs(point), random)

    objective = Objective.of(partial(model.objective, plan.stock), plan.observed)
    return FittedModel(
        plan.space, objective, plan.stock.years[first:], tracked, model.peel_years, simulate
    )
