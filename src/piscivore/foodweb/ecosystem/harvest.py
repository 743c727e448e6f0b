"""Runs a study's harvest policies, and lays out their results."""

import numpy as np

from piscivore.errors import Findings, listing
from piscivore.foodweb.conditions import Driver
from piscivore.foodweb.dynamics import WebHistory
from piscivore.foodweb.ecosystem.harvest_policies import STATUS_QUO, HarvestPolicies
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.ecosystem.request import WebRequest
from piscivore.foodweb.policies import (
    ALIKE,
    FinalMeans,
    HarvestProjection,
    extend_conditions,
    multiply_effort,
    pareto_optimal,
)
from piscivore.models.interface import Context, Outcome
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array, ratio

# What one species' fishing is multiplied by, to see the others respond.
_INDIRECT_MULTIPLIERS = (0.5, 1.5)
_OVERRIDING = (Driver.BIOMASS, Driver.CATCH, Driver.TOTAL_MORTALITY)


def add_policies(
    request: WebRequest, plan: Plan, history: WebHistory, context: Context, outcome: Outcome
) -> None:
    if not (harvest := request.policies):
        return
    settings, past, findings = request.settings.policy, plan.conditions, outcome.findings
    conditions = extend_conditions(
        past, history, plan.later, settings.years, settings.production_quantile
    )
    projection = HarvestProjection(
        plan.balance, conditions, past.months, settings.mean_years, context.workers
    )
    (usual,) = projection.means([harvest.multipliers[STATUS_QUO]])
    policies, efforts = _at_their_limits(plan, projection, harvest, usual, findings)
    means, rows = dict(zip(policies, projection.means([*policies.values()]), strict=True)), Rows()
    for name, (biomass, catch, fishing, _) in means.items():
        cells = {"biomass": biomass, "catch": catch, "fishing_per_yr": fishing}
        rows.add("policy_means", policy=name, group=plan.entered.names, **cells)
    _add_trade_offs(rows, harvest, means, efforts)
    _add_indirect(rows, projection, harvest, usual)
    outcome.tables.update(rows.frames())

    if blown := [name for name, each in means.items() if np.isnan(each.biomass).any()]:
        findings.fail(plan.place, f"the run blew up under {listing(blown)}, which have no results.")
    factors = np.array([*policies.values()])[:, :-1]
    changed = ((factors != 1) * plan.entered.killed).sum(axis=(0, 1)) > 0
    overridden = [
        plan.entered.names[target.position]
        for target, values in conditions.forcing.items()
        if target.driver in _OVERRIDING
        and changed[target.position]
        and np.isfinite(values[past.months :]).any()
    ]
    if overridden:
        message = (
            f"policies do not act on {listing(overridden)} while biomass, catch or Z is forced."
        )
        findings.warn(plan.place, message)


def _at_their_limits(
    plan: Plan,
    projection: HarvestProjection,
    harvest: HarvestPolicies,
    usual: FinalMeans,
    findings: Findings,
) -> tuple[dict[str, Array], dict[str, float]]:
    """Every policy, and the effort of those that have limits."""
    policies, efforts = dict(harvest.multipliers), {}
    for name, relative in harvest.limits.items():
        limits = [limit._replace(maximum=limit.maximum * limit.level(usual)) for limit in relative]
        efforts[name] = effort = projection.binding_effort(policies[name], limits)
        policies[name] = multiply_effort(policies[name], limits, effort)
        (means,) = projection.means([policies[name]])
        if all(limit.level(means) < (1 - ALIKE) * limit.maximum for limit in limits):
            message = f"no limit of {name} binds, and it is run at {effort:.3g} times the effort."
            findings.warn(plan.place, f"{message} A catch falls again once its stock is depleted.")
    return policies, efforts


def _add_trade_offs(
    rows: Rows, harvest: HarvestPolicies, means: dict[str, FinalMeans], efforts: dict[str, float]
) -> None:
    aims = harvest.objectives
    scores = np.array(
        [[getattr(own, aim.measure)[aim.groups].sum() for aim in aims] for own in means.values()]
    )
    for name, own, best in zip(means, scores, pareto_optimal(scores), strict=True):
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


def _add_indirect(
    rows: Rows, projection: HarvestProjection, harvest: HarvestPolicies, usual: FinalMeans
) -> None:
    level_policy, members = harvest.multipliers[STATUS_QUO], np.array([*harvest.indirect.values()])
    for name, groups in harvest.indirect.items():
        if not usual.fishing[groups].any():
            continue
        policies = [level_policy * np.where(groups, factor, 1) for factor in _INDIRECT_MULTIPLIERS]
        for nudge, means in zip(_INDIRECT_MULTIPLIERS, projection.means(policies), strict=True):
            biomass = members @ means.biomass
            rows.add(
                "indirect_effects",
                fished=name,
                multiplier=nudge,
                group=list(harvest.indirect),
                biomass=biomass,
                change_percent=100 * (ratio(biomass, members @ usual.biomass) - 1),
            )
