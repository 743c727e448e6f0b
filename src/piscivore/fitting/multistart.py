"""Looks for other modes around one that has been found."""

import numpy as np
from scipy.optimize import minimize

from piscivore.fitting.mode import Mode, find_mode
from piscivore.fitting.objective import Objective
from piscivore.numerics.arrays import Array

_SCATTER = 2.0  # of the starts, in standard errors
_DISTINCT, _NEGLIGIBLE, _OVERFLOW = 0.02, 8.0, 1e12  # as values of the objective
_LEVEL = 0.1  # the slope per standard error below which a search has arrived
_MOST_MOVES = 10


def nearby_modes(objective: Objective, mode: Mode, random: np.random.Generator) -> list[Array]:
    """This mode and the others that are not negligible, roughly located and best first.

    The searches work in units of standard errors, and so take few steps.
    """
    space, inside = mode.space, mode.inside
    root = np.zeros((len(inside), inside.sum()))
    root[inside] = np.linalg.cholesky(mode.covariance[np.ix_(inside, inside)])

    def scaled(offset: Array) -> tuple[float, Array]:
        wanted = mode.point + root @ offset
        value, gradient = objective(point := np.clip(wanted, space.lower, space.upper))
        return min(value, _OVERFLOW), (gradient * (point == wanted)) @ root

    found = {mode.value: mode.point}
    for start in random.normal(
        0, _SCATTER, (objective.rival_searches * inside.any(), inside.sum())
    ):
        end = minimize(scaled, start, jac=True, method="L-BFGS-B", options={"maxiter": 200})
        point = np.clip(wanted := mode.point + root @ end.x, space.lower, space.upper)
        # Beyond a bound the ground is level without being a mode.
        arrived = np.abs(end.jac).max() < _LEVEL and (point == wanted).all()
        limit = mode.value + _NEGLIGIBLE * arrived
        if end.fun < limit and all(abs(end.fun - value) > _DISTINCT for value in found):
            found[end.fun] = point
    return [found[value] for value in sorted(found)]


def best_nearby(objective: Objective, mode: Mode, random: np.random.Generator) -> tuple[Mode, int]:
    """Moves from mode to better mode. Returns the last, and how many others lie around it."""
    others = 0
    for _ in range(_MOST_MOVES if mode.converged else 0):
        best, *rest = nearby_modes(objective, mode, random)
        others = len(rest)
        if best is mode.point:
            break
        mode = find_mode(objective, mode.space.starting_at(best))
    return mode, others
