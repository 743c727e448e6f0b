"""Balances a study's web within its confidences, and runs other webs drawn from them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from piscivore.errors import listing
from piscivore.foodweb.balancing import balanced_draws, nearest_balanced
from piscivore.foodweb.confidence import ROUNDING, Doubts
from piscivore.foodweb.dynamics import simulate_many
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.ecosystem.read_web import TYPES
from piscivore.foodweb.ecosystem.request import Request, invaded
from piscivore.foodweb.fitting import Guess, Problem
from piscivore.foodweb.mass_balance import balance
from piscivore.foodweb.trophic import trophic_levels
from piscivore.foodweb.web import IMPORT, Web, WebError, shares
from piscivore.models.interface import Check, Context, Outcome
from piscivore.models.rows import Rows
from piscivore.models.wording import rounded
from piscivore.numerics.arrays import Array, ratio

# Below this, a coordinate is what the search left of zero.
_UNCHANGED = 1e-9
# With more correlation between successive draws, under a tenth of them count.
_STICKY = 0.8
_AT_ONCE = 128


def _with_web(plan: Plan, web: Web) -> Plan:
    solved = balance(web)
    conditions = plan.conditions.rebased(plan.balance.web.biomass, solved.web.biomass)
    levels = trophic_levels(solved)
    return replace(plan, entered=web, balance=solved, levels=levels, conditions=conditions)


def rebalanced(request: Request, outcome: Outcome) -> tuple[Plan, Array | None]:
    """The plan with its web balanced if that was asked, and a point that balances."""
    plan, doubts, trust = request.plan, request.doubts, request.settings.balancing.trust
    if doubts is None:
        return plan, None
    point, balances, is_least = nearest_balanced(doubts, trust or "neither")
    place = replace(plan.place, key="balancing")
    if not balances:
        outcome.findings.warn(place, _obstacles(doubts, point))
        return plan, None
    if not trust:
        return plan, point
    if not is_least:
        outcome.findings.warn(place, "the web balances, but smaller changes might also do.")
    outcome.tables["changes"] = _changes(doubts, point)
    return _with_web(plan, doubts.web(point)), point


def _obstacles(doubts: Doubts, point: Array) -> str:
    names, message = doubts.entered.names, "the web cannot be balanced within its confidences"
    try:
        ee = balance(doubts.web(point)).web.ee
    except WebError as error:
        return f"{message}. {error}"
    over, breathless = doubts.slack(point).reshape(2, -1) < -ROUNDING
    faults = [f"{names[at]} has an EE of {rounded(ee[at], 4)}" for at in np.flatnonzero(over)]
    faults += [f"{names[at]} has nothing left to respire" for at in np.flatnonzero(breathless)]
    best = listing(faults) or "a diet passes its limit"
    return (
        f"{message}, and is left as entered. At best, {best}. "
        "Check the inputs of those groups and their predators, or widen their confidence."
    )


def _changes(doubts: Doubts, point: Array) -> pd.DataFrame:
    names, cells = np.array(doubts.entered.names, object), doubts.cells
    where = [np.nonzero(each) for each in cells.values()]
    prey = np.full(len(point), None)
    prey[doubts.kinds == "diet"] = names[np.nonzero(cells["diet"])[0]]
    factor = np.exp(doubts.spans * point)
    table = pd.DataFrame(
        {
            "input": doubts.kinds,
            "group": names[np.concatenate([each[-1] for each in where])],
            "prey": prey,
            "entered": doubts.values,
            "balanced": doubts.values * factor,
            "factor": factor,
            "confidence_used": np.abs(point).clip(max=1),
        }
    )
    changed = table[table["confidence_used"] > _UNCHANGED]
    return changed.sort_values("confidence_used", ascending=False, kind="stable", ignore_index=True)


def entered_tables(web: Web) -> dict[str, pd.DataFrame]:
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
    request: Request, start: Array | None, fit: Guess | None, context: Context, outcome: Outcome
) -> None:
    """Each drawn web is run as the study's is, with the same fitted values."""
    doubts, count, years = request.doubts, request.settings.balancing.draws, request.plan.years
    if doubts is None or start is None or not count:
        return
    points = balanced_draws(doubts, start, count, np.random.default_rng(context.seed))
    names, yearly, starts = doubts.entered.names, [], []
    for first in range(0, count, _AT_ONCE):
        runs = []
        for point in points[first : first + _AT_ONCE]:
            plan = invaded(request, _with_web(request.plan, doubts.web(point)))
            problem = Problem(plan.balance, plan.conditions, [])
            runs.append((plan.balance, problem.applied(fit) if fit else plan.conditions))
        for (solved, _), run in zip(runs, simulate_many(runs, context.workers, False), strict=True):
            if not run.stop:
                yearly.append(run.biomass[1:].reshape(len(years), 12, -1).mean(axis=1))
                starts.append(solved.web.biomass[None])
        context.progress("Running drawn webs", min(first + _AT_ONCE, count), count)
    if len(yearly) < count:
        message = f"{count - len(yearly)} of {count} drawn webs blew up, and are not in the bands."
        outcome.findings.fail(request.plan.place, message)
    rows, keys = Rows(), {"year": np.repeat(years, len(names)), "group": names * len(years)}
    biomass = np.array(yearly)
    both = {"biomass": biomass, "relative_biomass": ratio(biomass, np.array(starts))}
    for measure, values in both.items() if yearly else ():
        q05, q50, q95 = np.quantile(values, [0.05, 0.5, 0.95], axis=0).reshape(3, -1)
        rows.add("bands", measure=measure, **keys, q05=q05, q50=q50, q95=q95)
    outcome.tables.update(rows.frames())
    outcome.checks.append(_mixing(doubts, points))


def _mixing(doubts: Doubts, points: Array) -> Check:
    offsets = points - points.mean(axis=0)
    spread = (offsets**2).sum(axis=0)
    memory = np.where(spread > 0, shares((offsets[1:] * offsets[:-1]).sum(axis=0), spread), 1)
    owners = np.concatenate([np.nonzero(each)[-1] for each in doubts.cells.values()])
    slow = [
        f"{doubts.kinds[at]} of {doubts.entered.names[owners[at]]}"
        for at in np.flatnonzero(memory > _STICKY)
    ]
    return Check(
        "The drawn webs differ from one another",
        "warn" if slow else "pass",
        f"Successive draws are much alike in: {listing(slow)}."
        if slow
        else f"In no input do successive draws correlate by more than {_STICKY}.",
        "Balance leaves these inputs little room to move, so their bands may be too narrow. "
        "Raise balancing.draws, and compare two seeds.",
    )
