"""Who feeds how high in a balanced web, and who affects whom."""

import numpy as np

from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.solve_missing import undetermined
from piscivore.foodweb.web import refuse, shares
from piscivore.numerics.arrays import Array

HIGHEST_LEVEL = 8


def _diet(balance: MassBalance) -> Array:
    """Shares of each predator's whole consumption, by [prey, predator]."""
    eats = np.where(balance.web.absent, balance.links, balance.flows)
    return shares(eats, balance.consumption)


def trophic_levels(balance: MassBalance) -> Array:
    """One more than the mean level of the prey. Imported food is left out."""
    diet, everyone = _diet(balance), np.ones(len(balance.eaten), bool)
    local = shares(diet, diet.sum(axis=0))
    # EwE does not rescale cannibalism for imported food.
    np.fill_diagonal(local, diet.diagonal())
    matrix = np.eye(len(diet)) - local.T
    reason = "they feed, in the end, on no producer, detritus or imported food. Check their diets."
    refuse(balance.web, undetermined(matrix, everyone), reason)
    return np.linalg.solve(matrix, np.ones(len(diet)))


def omnivory(balance: MassBalance, levels: Array) -> Array:
    """The variance of the prey's trophic levels; for detritus, of its sources'."""
    diet, pools = _diet(balance), balance.web.pools
    sources = balance.to_detritus * (np.arange(len(diet))[:, None] != pools)
    diet[:, pools] = shares(sources, balance.inflow)
    return np.asarray((diet * (levels[:, None] - levels @ diet) ** 2).sum(axis=0))


def system_omnivory(balance: MassBalance, levels: Array) -> float:
    """The consumers' mean omnivory, weighted by ln(consumption / the least consumption)."""
    feeding = balance.web.consumer & ~balance.web.absent
    eats, indices = balance.consumption[feeding], omnivory(balance, levels)[feeding]
    if not len(eats):
        return np.nan
    weights = np.log(eats / eats.min())
    return float(np.average(indices, weights=weights if weights.any() else None))


def trophic_impacts(balance: MassBalance) -> Array:
    """Mixed trophic impact of each row on each column: the groups, then the fleets.

    References
    ----------
    Ulanowicz and Puccia (1990). Coenoses 5: 7-16.
    """
    web, count = balance.web, len(balance.eaten)
    present = ~web.absent
    removed = balance.flows.sum(axis=1) + web.killed.sum(axis=0)
    direct = np.zeros((count + len(web.fleets),) * 2)
    direct[:count, :count] = _diet(balance) * present - shares(balance.flows.T, removed)
    direct[:count, count:] = shares((web.landings * present).T, web.landings @ present)
    direct[count:, :count] = -shares((web.landings + web.discards) * present, removed)
    identity = np.eye(len(direct))
    try:
        impacts = np.linalg.inv(identity - direct) - identity
    except np.linalg.LinAlgError:
        return np.full_like(direct, np.nan)
    impacts[web.pools, web.pools] = 0
    return impacts


def level_shares(balance: MassBalance) -> Array:
    """The share of each group's food that came through 0, 1, 2... others, by [level, group].

    The last level holds all higher ones. A group that lives on imports alone is at the first.
    """
    local = shares(balance.flows, balance.flows.sum(axis=0))
    levels = [1.0 * ~local.any(axis=0)]
    while len(levels) < HIGHEST_LEVEL - 1:
        levels.append(levels[-1] @ local)
    rest = 1 - np.sum(levels, axis=0)
    return np.array([*levels, np.where(rest > 1e-12, rest, 0)]) * ~balance.web.absent
