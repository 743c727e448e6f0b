"""Finds the balanced web that is nearest to the entered one.

References
----------
Langseth (2012), ch. 2, for the two stances.
"""

from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from piscivore.foodweb.confidence import ROUNDING, UNSOLVABLE, PedigreeBounds
from piscivore.numerics.arrays import Array

Trust = Literal["consumption", "production", "neither"]

# Under a stance, a change to what is trusted counts as one this many times its size.
RELUCTANCE = 10.0
# The search aims this far below an EE of 1, so that its own tolerance leaves none above.
_MARGIN = 1e-5
_STEP, _SETTLED, _MAX_ROUNDS, _HIGHEST_PRICE = 1e-7, 5e-4, 60, 1e5


class NearestBalance(NamedTuple):
    """If no web balances, `point` is the one that comes closest."""

    point: Array
    balances: bool
    is_least: bool


def find_nearest_balance(pedigree: PedigreeBounds, trust: Trust) -> NearestBalance:
    """Minimises the sum of squares of the point's coordinates, with every EE at most 1.

    Each round solves that problem with EE linear in the coordinates. The price of a constraint is
    capped, so that a web which cannot balance ends as close to balance as it can.
    """
    point: Array = np.zeros(len(pedigree.spans))
    if (slack := pedigree.slack(point)).min() >= -ROUNDING:
        return NearestBalance(point, True, True)
    falling = np.isin(pedigree.kinds, ("biomass", "qb")) & (trust == "consumption")
    rising = np.isin(pedigree.kinds, ("biomass", "pb")) & (trust == "production")
    weights = np.where([falling, rising], RELUCTANCE**2, 1)
    prices: Array = np.zeros(len(slack) + len(pedigree.diets))
    damping = 0 * point
    for _ in range(_MAX_ROUNDS):
        moved = np.array([pedigree.slack(trial) for trial in point + _STEP * np.eye(len(point))])
        diets = pedigree.diets * pedigree.spans * np.exp(pedigree.spans * point)
        slopes = np.vstack([(moved - slack).T / _STEP, diets])
        step, prices = _priced_step(point, slack, slopes, weights, damping, prices)
        # EE is a sum of exponentials, whose curvature is at most its slope times the span.
        damping = pedigree.spans * (np.abs(prices) @ np.abs(slopes))
        short = slack.clip(max=0).sum()
        while (slack := pedigree.slack(point + step)).max() == UNSOLVABLE:
            step /= 2
        point = pedigree.normalise_diets(point + step)
        stuck = (
            prices.max() >= _HIGHEST_PRICE and abs(slack.clip(max=0).sum() - short) < -short / 100
        )
        if (still := bool(np.abs(step).max() < _SETTLED)) or stuck:
            break
    balances = slack.min() >= -ROUNDING and np.abs(point).max() <= 1 + _MARGIN
    return NearestBalance(point, bool(balances), still)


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
    solution = minimize(dual, prices, jac=True, method="L-BFGS-B", bounds=bounds, options=exact)
    return best(solution.x)[0], solution.x
