"""Finds the balanced web that is nearest to the entered one, and draws others at random.

References
----------
Langseth (2012), ch. 2, for the two stances.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from piscivore.foodweb.confidence import ROUNDING, UNSOLVABLE, Doubts
from piscivore.numerics.arrays import Array

Trust = Literal["consumption", "production", "neither"]

# Under a stance, a change to what is trusted counts as one this many times its size.
RELUCTANCE = 10.0
# The search aims this far below an EE of 1, so that its own tolerance leaves none above.
_MARGIN = 1e-5
_STEP, _SETTLED, _MOST_ROUNDS, _HIGHEST_PRICE = 1e-7, 5e-4, 60, 1e5
# A stated factor is taken as two standard deviations of the logarithm, and as a hard limit.
_SD = 0.5
_WARM_UP, _SWEEPS_PER_DRAW = 30, 3


class Nearest(NamedTuple):
    """If no web balances, `point` is the one that comes closest."""

    point: Array
    balances: bool
    is_least: bool


def nearest_balanced(doubts: Doubts, trust: Trust) -> Nearest:
    """Minimises the sum of squares of the point's coordinates, with every EE at most 1.

    Each round solves that problem with EE linear in the coordinates. The price of a constraint is
    capped, so that a web which cannot balance ends as close to balance as it can.
    """
    point: Array = np.zeros(len(doubts.spans))
    if (slack := doubts.slack(point)).min() >= -ROUNDING:
        return Nearest(point, True, True)
    falling = np.isin(doubts.kinds, ("biomass", "qb")) & (trust == "consumption")
    rising = np.isin(doubts.kinds, ("biomass", "pb")) & (trust == "production")
    weights = np.where([falling, rising], RELUCTANCE**2, 1)
    prices: Array = np.zeros(len(slack) + len(doubts.diets))
    damping = 0 * point
    for _ in range(_MOST_ROUNDS):
        moved = np.array([doubts.slack(each) for each in point + _STEP * np.eye(len(point))])
        diets = doubts.diets * doubts.spans * np.exp(doubts.spans * point)
        slopes = np.vstack([(moved - slack).T / _STEP, diets])
        step, prices = _priced_step(point, slack, slopes, weights, damping, prices)
        # EE is a sum of exponentials, whose curvature is at most its slope times the span.
        damping = doubts.spans * (np.abs(prices) @ np.abs(slopes))
        short = slack.clip(max=0).sum()
        while (slack := doubts.slack(point + step)).max() == UNSOLVABLE:
            step /= 2
        point = doubts.settled(point + step)
        stuck = (
            prices.max() >= _HIGHEST_PRICE and abs(slack.clip(max=0).sum() - short) < -short / 100
        )
        if (still := bool(np.abs(step).max() < _SETTLED)) or stuck:
            break
    balances = slack.min() >= -ROUNDING and np.abs(point).max() <= 1 + _MARGIN
    return Nearest(point, bool(balances), still)


def _priced_step(
    point: Array, slack: Array, slopes: Array, weights: Array, damping: Array, prices: Array
) -> tuple[Array, Array]:
    """Solves a round through its dual: at given prices, each coordinate has its own best value."""
    # What nothing can change needs no margin.
    gaps = np.append(slack, np.zeros(len(slopes) - len(slack)))
    gaps[: len(slack)] -= _MARGIN * slopes[: len(slack)].any(axis=1)

    def best(prices: Array) -> tuple[Array, Array]:
        pull = prices @ slopes + damping * point
        weight = np.where(pull < 0, weights[0], weights[1])
        return np.clip(pull / (weight + damping), -1, 1) - point, weight

    def dual(prices: Array) -> tuple[float, Array]:
        step, weight = best(prices)
        left = gaps + slopes @ step
        return float(prices @ left - (weight @ (point + step) ** 2 + damping @ step**2) / 2), left

    lowest = np.where(np.arange(len(gaps)) < len(slack), 0, -np.inf)
    bounds = Bounds(lowest, np.where(lowest, np.inf, _HIGHEST_PRICE))
    exact = {"ftol": 0, "gtol": _MARGIN / 100, "maxiter": 2000}
    found = minimize(dual, prices, jac=True, method="L-BFGS-B", bounds=bounds, options=exact)
    return best(found.x)[0], found.x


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
            if within and doubts.slack(tried).min() >= -ROUNDING:
                point = tried
        draws.append(doubts.settled(point))
    return np.array(draws[_WARM_UP::_SWEEPS_PER_DRAW])
