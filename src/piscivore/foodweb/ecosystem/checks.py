"""The checks of a balanced web and of its run."""

import numpy as np

from piscivore.errors import counted, listing
from piscivore.foodweb.dynamics import WebHistory
from piscivore.foodweb.ecosystem.balance_tables import deaths
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.misfit import predicted_series
from piscivore.models.interface import Check
from piscivore.models.wording import joined, rounded
from piscivore.numerics.arrays import Mask

# A group saws if its biomass turns by more than this share in most months of some year.
_SAWTOOTH = 0.05


def describe_month(plan: Plan, month: int) -> str:
    return f"month {(month - 1) % 12 + 1} of year {plan.years.start + (month - 1) // 12}"


def describe_imbalance(balance: MassBalance, group: int) -> str:
    """By how much a group is out of balance, and who takes most of it."""
    web, (causes, taken) = balance.web, deaths(balance)
    production = web.biomass[group] * web.pb[group]
    parts = taken[group] / production
    pressing = [f"{causes[at]} ({parts[at]:.0%})" for at in np.argsort(-parts)[:3] if parts[at] > 0]
    if (rest := web.ee[group] - parts.sum()) > 0.01:
        pressing.append(f"accumulation and emigration ({rest:.0%})")
    return (
        f"{web.names[group]} is unbalanced: its EE is {rounded(web.ee[group], 4)}, so it loses "
        f"{rounded((web.ee[group] - 1) * production)} a year more than the {rounded(production)} "
        f"that it produces. The largest takers, as shares of its production: {joined(pressing)}."
    )


def _check(name: str, names: list[str], fault: str, sound: str, remedy: str) -> Check:
    detail = f"{listing(names, 50)}: {fault}" if names else sound
    return Check(name, "warn" if names else "pass", detail, remedy)


def balance_checks(balance: MassBalance) -> list[Check]:
    web = balance.web

    def named(groups: Mask) -> list[str]:
        return [web.names[at] for at in np.flatnonzero(groups)]

    short = np.zeros(len(web.names), bool)
    short[web.pools] = balance.eaten[web.pools] > balance.inflow * (1 + 1e-9)
    return [
        _check(
            "The web balances",
            named(balance.unbalanced),
            "EE is above 1.",
            "No living group loses more than it produces.",
            "Raise the group's biomass or P/B, or lower what its predators and fleets take.",
        ),
        _check(
            "Detritus covers what is eaten of it",
            named(short),
            "more is eaten than flows in.",
            "No pool is eaten faster than it fills.",
            "Balance the living groups first; then check unassimilated shares, fates and imports.",
        ),
        _check(
            "Consumers have energy left to respire",
            named(balance.respiration < 0),
            "production and unassimilated food exceed consumption.",
            "Respiration is nowhere negative.",
            "Raise Q/B, or lower P/B or the unassimilated share.",
        ),
    ]


def run_checks(plan: Plan, history: WebHistory) -> list[Check]:
    names = plan.balance.web.names
    overshot = [
        f"{names[at]} ({describe_month(plan, history.overshoot[at])})"
        for at in np.flatnonzero(history.overshoot)
    ]
    checks = [
        _check(
            "A month is a short enough step",
            [*overshot, *(names[at] for at in np.flatnonzero(_saws(history)))],
            "biomass overshoots zero or saws from month to month, which is not ecology.",
            "No group overshoots zero or saws from month to month.",
            "Lower the forcing, effort or vulnerabilities, or raise fast_group_damping.",
        )
    ]
    if plan.observed and history.stop is None:
        unmatched = [
            f"{each.name} ({counted(count, 'value')})"
            for each in plan.observed
            if (
                count := int(
                    (predicted_series(history, each.measure, each.group)[each.months] <= 0).sum()
                )
            )
        ]
        checks.append(
            _check(
                "Every observation has a prediction",
                unmatched,
                "the run has no catch or no such group then, so these add nothing to the misfit.",
                "Each positive observation counts in the sum of squares.",
                "Check the fleet's effort and the group's arrival in those years.",
            )
        )
    return checks


def _saws(history: WebHistory) -> Mask:
    steps = np.diff(np.log(np.maximum(history.biomass, 1e-300)), axis=0)
    turns = (steps[1:] * steps[:-1] < 0) & (np.abs(steps[1:]) > _SAWTOOTH)
    running = np.cumsum(turns, axis=0)
    return np.asarray(np.any(running[12:] - running[:-12] > 6, axis=0))
