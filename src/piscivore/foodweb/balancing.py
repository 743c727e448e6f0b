"""Finds the balanced web that is nearest to the entered one, and draws others at random.

References
----------
Langseth (2012), ch. 2, for the two stances.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize

from piscivore.foodweb.confidence import Doubts
from piscivore.numerics.arrays import Array

Trust = Literal["consumption", "production", "neither"]

# Under a stance, a change to what is trusted counts as one this many times its size.
RELUCTANCE = 10.0
# The search aims this far below an EE of 1, so that its own tolerance leaves none above.
_MARGIN = 1e-6
_STEP = 1e-7
# A stated factor is taken as two standard deviations of the logarithm, and as a hard limit.
_SD = 0.5
_WARM_UP, _SWEEPS_PER_DRAW = 30, 3


class Nearest(NamedTuple):
    """If no web balances, `point` is the one that comes closest."""

    point: Array
    balances: bool
    is_least: bool


def nearest_balanced(doubts: Doubts, trust: Trust) -> Nearest:
    """Minimises the sum of squares of the point's coordinates, with every EE at most 1."""
    origin = np.zeros(len(doubts.spans))
    if (balances := bool(doubts.slack(origin).min() >= -1e-9)) or not len(origin):
        return Nearest(origin, balances, True)
    found = _least_change(doubts, trust, origin)
    if found.is_least:
        return found
    closest = _least_imbalance(doubts, origin)
    if not _balances(doubts, closest):
        return found if found.balances else Nearest(closest, False, False)
    found = _least_change(doubts, trust, closest)
    return found if found.balances else Nearest(closest, True, False)


def _balances(doubts: Doubts, point: Array) -> bool:
    return bool(doubts.slack(point).min() >= 0 and np.abs(point).max() <= 1 + _MARGIN)


def _slopes(doubts: Doubts, point: Array) -> Array:
    moved = [doubts.slack(each) for each in point + _STEP * np.eye(len(point))]
    return np.asarray((np.array(moved) - doubts.slack(point)).T / _STEP)


def _diet_slopes(doubts: Doubts, point: Array) -> Array:
    return doubts.diets * doubts.spans * np.exp(doubts.spans * point)


def _least_change(doubts: Doubts, trust: Trust, start: Array) -> Nearest:
    falling = np.isin(doubts.kinds, ("biomass", "qb")) & (trust == "consumption")
    rising = np.isin(doubts.kinds, ("biomass", "pb")) & (trust == "production")

    def cost(point: Array) -> tuple[float, Array]:
        weights = np.where(np.where(point < 0, falling, rising), RELUCTANCE**2, 1)
        return float(weights @ point**2) / 2, weights * point

    limits = [
        {
            "type": "ineq",
            "fun": lambda point: doubts.slack(point) - _MARGIN,
            "jac": lambda point: _slopes(doubts, point),
        },
        {
            "type": "eq",
            "fun": lambda point: doubts.diet_sums(point) - 1,
            "jac": lambda point: _diet_slopes(doubts, point),
        },
    ]
    found = minimize(
        cost,
        start,
        jac=True,
        method="SLSQP",
        bounds=[(-1, 1)] * len(start),
        constraints=limits if len(doubts.diets) else limits[:1],
        options={"maxiter": 200, "ftol": _MARGIN / 2},
    )
    point = doubts.settled(found.x)
    balances = _balances(doubts, point)
    return Nearest(point, balances, balances and found.success)


def _least_imbalance(doubts: Doubts, start: Array) -> Array:
    def faults(point: Array) -> Array:
        short = np.minimum(doubts.slack(point) - 100 * _MARGIN, 0)
        return np.append(short, 100 * (doubts.diet_sums(point) - 1))

    def slopes(point: Array) -> Array:
        short = doubts.slack(point) < 100 * _MARGIN
        own = _slopes(doubts, point) * short[:, None]
        return np.vstack([own, 100 * _diet_slopes(doubts, point)])

    return doubts.settled(least_squares(faults, start, slopes, (-1, 1), ftol=1e-4, max_nfev=60).x)


def balanced_draws(doubts: Doubts, start: Array, count: int, random: np.random.Generator) -> Array:
    """Points by [draw, coordinate]: normal about the entered web, given that they balance.

    Independent draws hardly ever balance, so these come from a Markov chain that begins at the
    balanced `start` and moves one input, or one diet, at a time. Its Crank-Nicolson proposals
    leave the normal distribution as it is, so that a move is taken whenever it balances.
    """
    blocks = [*np.argwhere(doubts.kinds != "diet"), *map(np.flatnonzero, doubts.diets)]
    point, draws = start, []
    for _ in range(_WARM_UP + _SWEEPS_PER_DRAW * count):
        for block in blocks:
            tried, reach = point.copy(), min(10 ** random.uniform(-1, 0.5), 1)
            noise = random.normal(0, _SD, len(block))
            tried[block] = np.sqrt(1 - reach**2) * point[block] + reach * noise
            within = np.abs(doubts.settled(tried)[block]).max() <= 1
            if within and doubts.slack(tried).min() >= -1e-9:
                point = tried
        draws.append(doubts.settled(point))
    return np.array(draws[_WARM_UP::_SWEEPS_PER_DRAW])
