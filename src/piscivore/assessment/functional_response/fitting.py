"""Fits every hypothesis on the search rates, and reports one in full."""

from dataclasses import replace

import numpy as np

from piscivore.assessment.functional_response.checks import model_checks
from piscivore.assessment.functional_response.comparison import aic_of, comparison_tables
from piscivore.assessment.functional_response.forager import Forager, foraging_of
from piscivore.assessment.functional_response.hypotheses import NESTED
from piscivore.assessment.functional_response.plan import Plan
from piscivore.assessment.functional_response.results import result_tables
from piscivore.fitting.fit import fit
from piscivore.fitting.mode import Mode, find_mode
from piscivore.fitting.search import SAME_MODE, best_of_starts
from piscivore.models.interface import Context, Outcome
from piscivore.numerics.arrays import Array
from piscivore.numerics.blas import one_blas_thread


@one_blas_thread()
def fit_functional_response(plan: Plan, context: Context) -> Outcome:
    foraging = foraging_of(plan, plan.cases)
    foragers = {name: Forager(plan, foraging, name) for name in plan.hypotheses}
    modes: dict[str, Mode] = {}
    starts: dict[str, Array] = {}
    for name in foragers:
        modes[name], starts[name] = _mode(name, foragers, modes, context)
    best = min(modes, key=lambda name: (not modes[name].converged, aic_of(modes[name])))
    chosen = plan.settings.hypothesis or best
    forager = foragers[chosen]
    model = forager.model()
    model = replace(model, space=model.space.starting_at(starts[chosen]))
    fitted = fit(model, plan.settings.fit, context)
    mode = modes[chosen] = fitted.best.mode
    tables = result_tables(forager, fitted) | comparison_tables(plan, modes, chosen)
    checks = model_checks(plan, modes, chosen, tables["residuals"]) if mode.stationary else []
    return fitted.outcome(tables, checks, plan.place)


def _mode(
    name: str, foragers: dict[str, Forager], simpler: dict[str, Mode], context: Context
) -> tuple[Mode, Array]:
    """The best mode, and its start: the study's own, or a simpler hypothesis's best fit.

    No hypothesis then fits worse than one that it holds.
    """
    forager = foragers[name]
    model, jitters = forager.model(), forager.plan.settings.fit.jitters
    start = model.space.start
    if jitters:
        best = best_of_starts(model, jitters, context)[0].mode
    else:
        best = find_mode(model.objective, model.space)
    for held in (each for each, full in NESTED if full == name and each in simpler):
        if best.converged and best.value < simpler[held].value:
            continue
        point = np.linalg.pinv(forager.spread) @ foragers[held].spread @ simpler[held].point
        mode = find_mode(model.objective, model.space.starting_at(point))
        if mode.value < best.value - SAME_MODE:
            best, start = mode, point
    return best, start
