"""Balances a study's web within its confidences, and runs other webs drawn from them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from piscivore.errors import listing
from piscivore.foodweb.balancing import find_nearest_balance
from piscivore.foodweb.conditions import RunConditions
from piscivore.foodweb.confidence import ROUNDING, PedigreeBounds
from piscivore.foodweb.ecosystem.build_web import TYPES
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.ecosystem.request import WebRequest, with_invaders
from piscivore.foodweb.fitting import FitParameters, WebFitProblem
from piscivore.foodweb.mass_balance import MassBalance, solve_mass_balance
from piscivore.foodweb.monte_carlo import (
    integrate_ensemble,
    lag_one_autocorrelation,
    sample_balanced_webs,
)
from piscivore.foodweb.trophic import trophic_levels
from piscivore.foodweb.web import IMPORT, WebArrays, WebError
from piscivore.models.interface import Check, Context, Outcome
from piscivore.models.rows import Rows
from piscivore.models.wording import rounded
from piscivore.numerics.arrays import Array

# An input that moved by less than this share of its confidence counts as unchanged.
_UNCHANGED = 1e-9
# With more correlation between successive draws, under a tenth of them count.
_MAX_AUTOCORRELATION = 0.8


def _with_web(plan: Plan, web: WebArrays) -> Plan:
    solved = solve_mass_balance(web)
    conditions = plan.conditions.with_start_biomass(plan.balance.web.biomass, solved.web.biomass)
    levels = trophic_levels(solved)
    return replace(plan, entered=web, balance=solved, levels=levels, conditions=conditions)


def rebalance(request: WebRequest, outcome: Outcome) -> tuple[Plan, Array | None]:
    """The plan with its web balanced if that was asked, and a point that balances."""
    plan, pedigree, trust = request.plan, request.pedigree, request.settings.balancing.trust
    if pedigree is None:
        return plan, None
    point, balances, is_least = find_nearest_balance(pedigree, trust or "neither")
    place = replace(plan.place, key="balancing")
    if not balances:
        outcome.findings.warn(place, _obstacles(pedigree, point))
        return plan, None
    if not trust:
        return plan, point
    if not is_least:
        outcome.findings.warn(place, "the web balances, but smaller changes might also do.")
    outcome.tables["changes"] = _changes(pedigree, point)
    return _with_web(plan, pedigree.web(point)), point


def _obstacles(pedigree: PedigreeBounds, point: Array) -> str:
    names, message = pedigree.entered.names, "the web cannot be balanced within its confidences"
    try:
        ee = solve_mass_balance(pedigree.web(point)).web.ee
    except WebError as error:
        return f"{message}. {error}"
    over, cannot_respire = pedigree.slack(point).reshape(2, -1) < -ROUNDING
    faults = [f"{names[at]} has an EE of {rounded(ee[at], 4)}" for at in np.flatnonzero(over)]
    faults += [f"{names[at]} has nothing left to respire" for at in np.flatnonzero(cannot_respire)]
    best = listing(faults) or "a diet passes its limit"
    return (
        f"{message}, and is left as entered. At best, {best}. "
        "Check the inputs of those groups and their predators, or widen their confidence."
    )


def _changes(pedigree: PedigreeBounds, point: Array) -> pd.DataFrame:
    names, cells = np.array(pedigree.entered.names, object), pedigree.cells
    where = [np.nonzero(each) for each in cells.values()]
    prey = np.full(len(point), None)
    prey[pedigree.kinds == "diet"] = names[np.nonzero(cells["diet"])[0]]
    factor = np.exp(pedigree.spans * point)
    table = pd.DataFrame(
        {
            "input": pedigree.kinds,
            "group": names[np.concatenate([each[-1] for each in where])],
            "prey": prey,
            "entered": pedigree.values,
            "balanced": pedigree.values * factor,
            "factor": factor,
            "confidence_used": np.abs(point).clip(max=1),
        }
    )
    changed = table[table["confidence_used"] > _UNCHANGED]
    return changed.sort_values("confidence_used", ascending=False, kind="stable", ignore_index=True)


def entered_tables(web: WebArrays) -> dict[str, pd.DataFrame]:
    """In the form of the tables `groups` and `diet`."""
    given = ("biomass", "pb", "qb", "ee", "pq", "unassimilated", "accumulation")
    groups = pd.DataFrame(
        {
            "group": web.names,
            "type": np.array(TYPES)[web.producer + 2 * web.detritus],
            **{name: getattr(web, name) for name in given},
            "accumulation_per_yr": web.accumulation_rate,
            "immigration": web.immigration,
            "emigration": web.emigration,
            "emigration_per_yr": web.emigration_rate,
            "detritus_import": web.detritus_import,
        }
    )
    names, diet = np.array([*web.names, IMPORT]), np.vstack([web.diet, web.imported_diet])
    predator, prey = np.nonzero(diet.T)
    links = {"predator": names[predator], "prey": names[prey], "share": diet[prey, predator]}
    return {"groups": groups, "diet": pd.DataFrame(links)}


def add_bands(
    request: WebRequest,
    start: Array | None,
    fit: FitParameters | None,
    context: Context,
    outcome: Outcome,
) -> None:
    """Each drawn web is run as the study's is, with the same fitted values."""
    pedigree, count, years = request.pedigree, request.settings.balancing.draws, request.plan.years
    if pedigree is None or start is None or not count:
        return
    points = sample_balanced_webs(pedigree, start, count, np.random.default_rng(context.seed))

    def run_at(point: Array) -> tuple[MassBalance, RunConditions]:
        plan = with_invaders(request, _with_web(request.plan, pedigree.web(point)))
        problem = WebFitProblem(plan.balance, plan.conditions, [])
        return plan.balance, plan.conditions if fit is None else problem.conditions_for(fit)

    ensemble = integrate_ensemble(
        points,
        run_at,
        context.workers,
        lambda done: context.progress("Running drawn webs", done, count),
    )
    if lost := count - len(ensemble.biomass):
        message = f"{lost} of {count} drawn webs blew up, and are not in the bands."
        outcome.findings.fail(request.plan.place, message)
    names, rows = pedigree.entered.names, Rows()
    keys = {"year": np.repeat(years, len(names)), "group": names * len(years)}
    measures = {"biomass": ensemble.biomass, "relative_biomass": ensemble.relative_biomass}
    for measure, values in measures.items() if lost < count else ():
        q05, q50, q95 = np.quantile(values, [0.05, 0.5, 0.95], axis=0).reshape(3, -1)
        rows.add("bands", measure=measure, **keys, q05=q05, q50=q50, q95=q95)
    outcome.tables.update(rows.frames())
    outcome.checks.append(_mixing(pedigree, points))


def _mixing(pedigree: PedigreeBounds, points: Array) -> Check:
    owners = np.concatenate([np.nonzero(each)[-1] for each in pedigree.cells.values()])
    slow = [
        f"{pedigree.kinds[at]} of {pedigree.entered.names[owners[at]]}"
        for at in np.flatnonzero(lag_one_autocorrelation(points) > _MAX_AUTOCORRELATION)
    ]
    return Check(
        "The drawn webs differ from one another",
        "warn" if slow else "pass",
        f"Successive draws are much alike in: {listing(slow)}."
        if slow
        else f"In no input do successive draws correlate by more than {_MAX_AUTOCORRELATION}.",
        "Balance leaves these inputs little room to move, so their bands may be too narrow. "
        "Raise balancing.draws, and compare two seeds.",
    )
