"""Runs a study's harvest policies, and lays out their results."""

import numpy as np

from piscivore.errors import Findings, listing
from piscivore.foodweb.conditions import Driver
from piscivore.foodweb.dynamics import History
from piscivore.foodweb.ecosystem.harvest_policies import STATUS_QUO, Options
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.ecosystem.request import Request
from piscivore.foodweb.policies import ALIKE, Future, Means, continued, raised, unbeaten
from piscivore.models.interface import Context, Outcome
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array, ratio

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
    policies, efforts = _at_their_limits(plan, future, options, usual, findings)
    means, rows = dict(zip(policies, future.means([*policies.values()]), strict=True)), Rows()
    for name, (biomass, catch, fishing, _) in means.items():
        cells = {"biomass": biomass, "catch": catch, "fishing_per_yr": fishing}
        rows.add("policy_means", policy=name, group=plan.entered.names, **cells)
    _add_trade_offs(rows, options, means, efforts)
    _add_indirect(rows, future, options, usual)
    outcome.tables.update(rows.frames())

    if blown := [name for name, each in means.items() if np.isnan(each.biomass).any()]:
        findings.fail(plan.place, f"the run blew up under {listing(blown)}, which have no results.")
    factors = np.array([*policies.values()])[:, :-1]
    changed = ((factors != 1) * plan.entered.killed).sum(axis=(0, 1)) > 0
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


def _at_their_limits(
    plan: Plan, future: Future, options: Options, usual: Means, findings: Findings
) -> tuple[dict[str, Array], dict[str, float]]:
    """Every policy, and the effort of those that have limits."""
    policies, efforts = dict(options.policies), {}
    for name, relative in options.limits.items():
        limits = [each._replace(most=each.most * each.level(usual)) for each in relative]
        efforts[name] = effort = future.binding_effort(policies[name], limits)
        policies[name] = raised(policies[name], limits, effort)
        (means,) = future.means([policies[name]])
        if all(each.level(means) < (1 - ALIKE) * each.most for each in limits):
            message = f"no limit of {name} binds, and it is run at {effort:.3g} times the effort."
            findings.warn(plan.place, f"{message} A catch falls again once its stock is depleted.")
    return policies, efforts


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
