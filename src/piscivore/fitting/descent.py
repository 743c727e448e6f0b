"""Comes near the mode of a few parameters with few gradients."""

import numpy as np
from scipy.optimize import Bounds, minimize

from piscivore.fitting.objective import Objective
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array, Mask

_STEP, _ROUNDING, _OVERFLOW = 1e-4, 1e-9, 1e12


def descend(objective: Objective, space: ParameterBounds, among: Mask) -> Array:
    """Moves the chosen parameters by SLSQP, each in units of its curvature at the start."""
    value, gradient = objective(space.start)
    if not np.isfinite(value):
        return space.start
    steps = np.eye(len(among))[among]
    bends = [(objective(space.start + _STEP * step)[1] - gradient) @ step / _STEP for step in steps]
    units = steps / np.sqrt(np.maximum(np.abs(bends), 1))[:, None]
    lowest, best = value, space.start

    def scaled(offset: Array) -> tuple[float, Array]:
        nonlocal lowest, best
        point = space.start + offset @ units
        reached = [point < space.lower + _ROUNDING, point > space.upper - _ROUNDING]
        point = np.select(reached, [space.lower, space.upper], point)
        found, slope = objective(point)
        if found < lowest:
            lowest, best = found, point
        return min(found - value, _OVERFLOW), units @ slope

    limits = ((end - space.start)[among] / units.sum(axis=1) for end in (space.lower, space.upper))
    options = {"ftol": 1e-7, "maxiter": 200}
    start = np.zeros(len(units))
    minimize(scaled, start, jac=True, method="SLSQP", bounds=Bounds(*limits), options=options)
    return best
