"""Tries a rule at each threshold and cut, and scores the best on trials that did not choose it."""

from dataclasses import replace
from itertools import product

import numpy as np

from piscivore.models.interface import Check, Context
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array
from piscivore.stocking.decisions import means
from piscivore.stocking.evaluation.plan import Plan
from piscivore.stocking.evaluation.running import FRESH, SHARED, run_trials
from piscivore.stocking.evaluation.settings import SearchSettings
from piscivore.stocking.lake import StockingPolicy
from piscivore.stocking.outcomes import HARVEST, chance_of

_Z_95 = 1.644854  # one-sided


def search(plan: Plan, wanted: SearchSettings, context: Context, rows: Rows) -> Check:
    pairs = np.array(list(product(sorted(set(wanted.thresholds)), sorted(set(wanted.cuts)))), float)
    tried = _scores(plan, wanted, pairs, context, SHARED)
    safe = tried["risk"] <= wanted.most_risk
    allowed = safe if safe.any() else tried["risk"] == tried["risk"].min()
    best = int(np.where(allowed, tried[HARVEST], -1).argmax())
    fresh = _scores(plan, wanted, pairs[best : best + 1], context, FRESH)
    for stage, scores, chosen in (
        ("search", tried, np.arange(len(pairs)) == best),
        ("fresh", fresh, True),
    ):
        within = scores["risk"] <= wanted.most_risk
        rows.add("search", stage=stage, **scores, within_limit=within, chosen=chosen)

    name, risk = "The search finds a rule within the risk limit", float(fresh["risk"][0])
    detail = f"On fresh trials its risk is {risk:.1%}, against a limit of {wanted.most_risk:.1%}."
    if not safe.any():
        remedy = "Try deeper cuts and more cautious thresholds, or accept more risk."
        return Check(
            name, "warn", f"No rule is safe enough, so the safest is given. {detail}", remedy
        )
    if risk - _Z_95 * fresh["risk_mc_se"][0] > wanted.most_risk:
        remedy = "Use more trials, or search with a lower most_risk."
        return Check(name, "warn", f"The best rule was within it by luck. {detail}", remedy)
    return Check(name, "pass", f"A best rule was found. {detail}")


def _scores(
    plan: Plan, wanted: SearchSettings, pairs: Array, context: Context, series: int
) -> dict[str, Array]:
    base, chance = (
        plan.experiment.policies[plan.policies.index(wanted.policy)],
        chance_of(wanted.limit),
    )
    policies = [_vary_rule(base, plan.searched, threshold, cut) for threshold, cut in pairs]
    experiment = replace(plan.experiment, policies=policies, only=(HARVEST, chance))
    metrics = run_trials(experiment, plan.settings.trials, context, series).metrics
    harvest, risk = means(metrics[HARVEST]), means(metrics[chance])
    return {
        "threshold": pairs[:, 0],
        "cut": pairs[:, 1],
        HARVEST: harvest.value,
        "mc_se": harvest.error,
        "risk": risk.value,
        "risk_mc_se": risk.error,
    }


def _vary_rule(
    policy: StockingPolicy, predator: int, threshold: float, cut: float
) -> StockingPolicy:
    thresholds, cuts = policy.rules.threshold.copy(), policy.rules.cut.copy()
    thresholds[0], cuts[0, predator] = threshold, cut
    return policy._replace(rules=policy.rules._replace(threshold=thresholds, cut=cuts))
