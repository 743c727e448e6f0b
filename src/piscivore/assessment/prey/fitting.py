"""Hands the prey model to the fitting machinery."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from piscivore.assessment.prey.checks import model_checks
from piscivore.assessment.prey.lake import PreyObservations
from piscivore.assessment.prey.likelihood import (
    PreyModel,
    error_scale,
    peel_years,
    simulate_observations,
)
from piscivore.assessment.prey.likelihood import effective_sample_size as sample_size
from piscivore.assessment.prey.plan import Plan
from piscivore.assessment.prey.results import ESTIMATES, result_tables
from piscivore.fitting.fit import fit
from piscivore.fitting.objective import Objective
from piscivore.fitting.search import Derived, FittedModel
from piscivore.models.interface import Context, Outcome
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import compiled
from piscivore.population.recruitment import Ricker, ricker_draws, ricker_fit

Outputs = Callable[[Array], dict[str, Array]]

_SETTLED = 1e-3  # the relative change in the diets' precision at which its iteration ends
_LEAST_PRECISION = 1.0


def assess(plan: Plan, context: Context) -> Outcome:
    prey = PreyModel(plan.lake, plan.design)
    outputs = compiled(prey.outputs)
    fitted = fit(model_of(plan, prey, outputs), plan.settings.fit, context)
    point, observed = fitted.best.mode.point, fitted.best.objective.data
    at_mode = outputs(point)

    def estimates(each: Array) -> dict[str, Array]:
        return {name: cells for name, cells in outputs(each).items() if name in ESTIMATES}

    tables = result_tables(plan, fitted.intervals(estimates), observed, at_mode)
    statistics = {"error_scale": error_scale(observed, at_mode)}
    if observed.has_diet.any():
        statistics["diet_precision"] = float(observed.precision)
        statistics["diet_sample_size"] = sample_size(observed, at_mode)
    tables["fit"] = fitted.tables["fit"].assign(**statistics)
    checks = []
    if fitted.best.mode.stationary:
        further = PreyModel(replace(plan.lake, passes=plan.lake.passes + 1), plan.design)
        checks = model_checks(plan, at_mode, compiled(further.outputs)(point), tables["residuals"])
    return fitted.outcome(tables, checks, plan.place)


def model_of(plan: Plan, prey: PreyModel, outputs: Outputs) -> FittedModel:
    def tracked(point: Array) -> dict[str, Array]:
        predicted = outputs(point)
        return {
            f"{label}:{stock.name}": predicted[name][:, at]
            for label, name in (("biomass_kg", "total_biomass"), ("recruits", "recruits"))
            for at, stock in enumerate(plan.lake.stocks)
        }

    def simulate(
        observed: PreyObservations, point: Array, random: np.random.Generator
    ) -> PreyObservations:
        predicted = outputs(point)
        return simulate_observations(observed, predicted, error_scale(observed, predicted), random)

    def reweight(observed: PreyObservations, point: Array) -> PreyObservations | None:
        if plan.settings.diet_precision or not observed.has_diet.any():
            return None
        precision = max(sample_size(observed, outputs(point)) - 1, _LEAST_PRECISION)
        settled = abs(precision / observed.precision - 1) < _SETTLED
        return None if settled else observed._replace(precision=np.array(precision))

    objective = Objective.of(prey.objective, plan.observed)
    curves = _ricker_curves(plan, outputs)
    return FittedModel(
        plan.space, objective, plan.lake.years, tracked, peel_years, simulate, reweight, curves
    )


def _ricker_curves(plan: Plan, outputs: Outputs) -> Derived:
    stocks = plan.lake.stocks

    def pairs(points: Array) -> list[tuple[Array, Array]]:
        """Each prey's spawning stocks and their recruits, by [point, year]."""
        predicted = (outputs(point) for point in points)
        spawners, recruits = np.stack(
            [(e["spawning_stock"], e["recruits"]) for e in predicted], axis=1
        )
        return [
            (spawners[:, years, at], recruits[:, years + stocks[at].recruit_lag, at])
            for at, years in plan.spawning_years.items()
        ]

    def estimate(point: Array) -> tuple[Array, Array]:
        fits = np.reshape([ricker_fit(*each) for each in pairs(point[None])], (-1, 2, 3))
        return fits[:, 0].ravel(), fits[:, 1].ravel()

    def draw(points: Array, random: np.random.Generator) -> Array:
        curves = [ricker_draws(*each, random) for each in pairs(np.vstack(list(points)))]
        return np.reshape(curves, (-1, *points.shape[:2])).transpose(1, 2, 0)

    names = [f"ricker_{e}:{stocks[at].name}" for at in plan.spawning_years for e in Ricker._fields]
    return Derived(names, estimate, draw) if names else Derived()
