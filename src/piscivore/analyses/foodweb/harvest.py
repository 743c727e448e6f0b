"""Runs a study's harvest policies, and lays out their results."""

import numpy as np

from piscivore.analyses.foodweb.options import STATUS_QUO, Options
from piscivore.analyses.foodweb.plan import Plan
from piscivore.analyses.foodweb.request import Request
from piscivore.analyses.frames import Rows
from piscivore.analyses.interface import Context, Outcome
from piscivore.errors import Findings, listing
from piscivore.foodweb.conditions import Driver
from piscivore.foodweb.dynamics import History
from piscivore.foodweb.policies import EFFORTS, Future, Means, continued, level, unbeaten
from piscivore.numerics.arrays import ratio

# What one species' fishing is multiplied by, to see the others respond.
_NUDGES = (0.5, 1.5)
_DEAFENING = (Driver.BIOMASS, Driver.CATCH, Driver.TOTAL_MORTALITY)


def add_policies(
    request: Request, plan: Plan, history: History, context: Context, outcome: Outcome
) -> None:
    if not (options := request.options):
        return
    settings, past, findings = request.settings.policy, plan.conditions, outcome.findings
    conditions = continued(past, history, plan.later, settings.years, settings.production_quantile)
    future = Future(plan.balance, conditions, past.months, settings.mean_years, context.workers)
    (usual,) = future.means([options.policies[STATUS_QUO]])
    efforts = _efforts(plan, future, options, usual, findings)
    policies = dict(options.policies)
    for name, effort in efforts.items():
        policies[name] = (
            policies[name] * np.where(options.raisings[name].fleets, effort, 1)[:, None]
        )
    means, rows = dict(zip(policies, future.means([*policies.values()]), strict=True)), Rows()
    for name, (biomass, catch, fishing) in means.items():
        cells = {"biomass": biomass, "catch": catch, "fishing_per_yr": fishing}
        rows.add("policy_means", policy=name, group=plan.entered.names, **cells)
    _add_trade_offs(rows, options, means, efforts)
    _add_indirect(rows, future, options, usual)
    outcome.tables.update(rows.frames())

    if blown := [name for name, each in means.items() if np.isnan(each.biomass).any()]:
        findings.fail(plan.place, f"the run blew up under {listing(blown)}, which have no results.")
    changed = ((np.array([*policies.values()])[:, :-1] != 1) & (plan.entered.killed > 0)).any(
        (0, 1)
    )
    deaf = [
        plan.entered.names[lever.target]
        for lever, values in conditions.forcing.items()
        if lever.driver in _DEAFENING
        and changed[lever.target]
        and np.isfinite(values[past.months :]).any()
    ]
    if deaf:
        message = f"policies do not act on {listing(deaf)} while biomass, catch or Z is forced."
        findings.warn(plan.place, message)


def _efforts(
    plan: Plan, future: Future, options: Options, usual: Means, findings: Findings
) -> dict[str, float]:
    found = {}
    for name, (fleets, relative) in options.raisings.items():
        limits = [
            each._replace(most=each.most * level(usual, each.groups, each.on_catch))
            for each in relative
        ]
        found[name] = effort = future.binding_effort(options.policies[name], fleets, limits)
        if effort == EFFORTS[0]:
            findings.warn(plan.place, f"{name} passes its limit even with its fleets closed.")
        elif effort == EFFORTS[-1]:
            message = f"no limit of {name} binds, so it is run at {effort:.0f} times the effort."
            findings.warn(plan.place, f"{message} A catch falls again once its stock is depleted.")
    return found


def _add_trade_offs(
    rows: Rows, options: Options, means: dict[str, Means], efforts: dict[str, float]
) -> None:
    aims = options.objectives
    scores = np.array(
        [[getattr(own, aim.measure)[aim.groups].sum() for aim in aims] for own in means.values()]
    )
    for name, own, best in zip(means, scores, unbeaten(scores), strict=True):
        rows.add(
            "trade_offs",
            policy=name,
            group=[aim.name for aim in aims],
            measure=[aim.measure for aim in aims],
            value=own,
            change_percent=100 * (ratio(own, scores[0]) - 1),
            effort=efforts.get(name, np.nan),
            unbeaten=best,
        )


def _add_indirect(rows: Rows, future: Future, options: Options, usual: Means) -> None:
    level_policy, members = options.policies[STATUS_QUO], np.array([*options.indirect.values()])
    for name, groups in options.indirect.items():
        if not usual.fishing[groups].any():
            continue
        policies = [level_policy * np.where(groups, each, 1) for each in _NUDGES]
        for nudge, means in zip(_NUDGES, future.means(policies), strict=True):
            biomass = members @ means.biomass
            rows.add(
                "indirect_effects",
                fished=name,
                multiplier=nudge,
                group=list(options.indirect),
                biomass=biomass,
                change_percent=100 * (ratio(biomass, members @ usual.biomass) - 1),
            )
