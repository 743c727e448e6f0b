"""Hands the salmon model to the fitting machinery."""

from collections.abc import Callable
from functools import partial

import numpy as np

from piscivore.analyses.catch_at_age.checks import model_checks, prior_check
from piscivore.analyses.catch_at_age.plan import Plan
from piscivore.analyses.catch_at_age.residuals import residual_table
from piscivore.analyses.catch_at_age.results import ESTIMATES, result_tables
from piscivore.analyses.fitted.fit import fit
from piscivore.analyses.fitted.search import Model
from piscivore.analyses.interface import Context, Outcome
from piscivore.assessment.engine import compiled, limit_threads
from piscivore.assessment.fitting.objective import Objective
from piscivore.assessment.salmon import model
from piscivore.assessment.salmon.stock import Observed
from piscivore.numerics.arrays import Array

Outputs = Callable[[Array], dict[str, Array]]


def assess(plan: Plan, context: Context) -> Outcome:
    limit_threads(context.workers)
    outputs = compiled(partial(model.outputs, plan.stock))
    fitted = fit(model_of(plan, outputs), plan.settings.fit, context)
    mode = fitted.found.mode
    at_mode = outputs(mode.point)

    def estimates(point: Array) -> dict[str, Array]:
        return {name: cells for name, cells in outputs(point).items() if name in ESTIMATES}

    tables = result_tables(plan, fitted, fitted.intervals(estimates))
    tables["residuals"] = residual_table(plan, at_mode)
    checks = model_checks(plan, mode, at_mode, tables["residuals"]) if mode.stationary else []
    if fitted.points is not None and plan.stock.effect_years.any():
        checks.append(prior_check(plan, fitted.points))
    return fitted.outcome(tables, checks, plan.place)


def model_of(plan: Plan, outputs: Outputs) -> Model:
    first = int(np.argmax(plan.stock.fished))

    def tracked(point: Array) -> dict[str, Array]:
        found = outputs(point)
        return {name: found[name][first:] + model.NOTHING for name in ("older_number", "spawners")}

    def drawn(observed: Observed, point: Array, random: np.random.Generator) -> Observed:
        return model.simulated(observed, outputs(point), random)

    objective = Objective.of(partial(model.objective, plan.stock), plan.observed)
    return Model(plan.space, objective, plan.stock.years[first:], tracked, model.peeled, drawn)
