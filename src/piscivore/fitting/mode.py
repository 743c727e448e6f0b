"""Finds the mode, and judges from the slope and curvature there whether it is one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from piscivore.fitting.objective import Objective, derivatives
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array, Mask

# A search is finished when Newton's method foresees less gain in log-density than this. The mode
# is then within 0.002 standard errors, whatever the parameters' units.
TOLERANCE = 1e-6
# A smaller curvature means a standard error above 100, which is a factor of 1e43 if logged.
_FLAT = 1e-4
_BOX = 1.5
_MOST_BOXES, _STEPS_IN_BOX, _MOST_NEWTON_STEPS = 40, 150, 60
_NEAR = 1e-8


@dataclass(frozen=True)
class Mode:
    space: ParameterBounds
    point: Array
    value: float
    gradient: Array
    gain: float  # what one more Newton step would take off the value
    on_bound: Mask
    unidentified: Mask  # those that move along a direction without curvature
    covariance: Array  # zero for parameters that are fixed or on a bound

    @property
    def stationary(self) -> bool:
        return self.gain < TOLERANCE

    @property
    def converged(self) -> bool:
        return self.stationary and not self.unidentified.any()

    @property
    def inside(self) -> Mask:
        return self.space.free & ~self.on_bound

    @property
    def errors(self) -> Array:
        """Standard errors of the point; NaN where there is none, and for all if not converged."""
        return np.where(self.inside & self.converged, np.sqrt(np.diag(self.covariance)), np.nan)

    def errors_of(self, function: Callable[[Array], Array]) -> Array:
        """Standard errors of a vector that depends on the point, by the delta method."""
        slopes = derivatives(function, self.point, self.inside)
        variances = (slopes * (self.covariance[np.ix_(self.inside, self.inside)] @ slopes)).sum(0)
        errors: Array = np.sqrt(np.maximum(variances, 0))
        return errors


def find_mode(objective: Objective, space: ParameterBounds) -> Mode:
    """Quasi-Newton steps come near, and Newton steps finish."""
    mode = _examine_point(objective, space, _approach(objective, space))
    for _ in range(_MOST_NEWTON_STEPS):
        if (point := _improve_point(objective, mode)) is None:
            break
        mode = _examine_point(objective, space, point)
    return mode


def _approach(objective: Objective, space: ParameterBounds) -> Array:
    """L-BFGS-B gives up where a long step overflows, so it works in a box that moves with it."""
    if objective.approach:
        return objective.approach(objective.data, space)
    point, value, reach = space.start, objective(space.start)[0], _BOX
    for _ in range(_MOST_BOXES if np.isfinite(value) and space.free.any() else 0):
        box = Bounds(np.maximum(space.lower, point - reach), np.minimum(space.upper, point + reach))
        options = {"maxiter": _STEPS_IN_BOX, "maxcor": 20, "ftol": 1e-12}
        found = minimize(objective, point, jac=True, method="L-BFGS-B", bounds=box, options=options)
        gain = value - found.fun
        if gain > 0:
            point, value = found.x, found.fun
        if gain > 0.01:
            reach = _BOX
        elif reach < _BOX / 10:
            break
        else:
            reach /= 4
    return point


def _examine_point(objective: Objective, space: ParameterBounds, point: Array) -> Mode:
    value, gradient = objective(point)
    low, high = point <= space.lower + _NEAR, point >= space.upper - _NEAR
    on_bound = space.free & ((low & (gradient > 0)) | (high & (gradient < 0)))
    inside = space.free & ~on_bound
    hessian, covariance = np.zeros((2, len(point), len(point)))
    hessian[np.ix_(space.free, space.free)] = objective.hessian(point, space.free)
    curvatures, directions = np.linalg.eigh(hessian[np.ix_(inside, inside)])
    # Without its sign, a curvature gives a step that leads downhill from a saddle too.
    inverse = directions / np.maximum(np.abs(curvatures), _FLAT) @ directions.T
    covariance[np.ix_(inside, inside)] = inverse
    gain = gradient @ covariance @ gradient / 2 if np.isfinite(value) else np.inf
    # A level ridge may end on a bound, which then only seems to determine the other parameters.
    loose = inside | (on_bound & (np.abs(gradient) < _FLAT))
    curvatures, directions = np.linalg.eigh(hessian[np.ix_(loose, loose)])
    parts = np.zeros(len(point))
    parts[loose] = (directions[:, curvatures < _FLAT] ** 2).sum(axis=1) * inside[loose]
    unidentified = (parts > 0.1 * parts.max()) & (parts.sum() > 0.01)
    return Mode(space, point, value, gradient, float(gain), on_bound, unidentified, covariance)


def _improve_point(objective: Objective, mode: Mode) -> Array | None:
    """A better point, unless the search is finished."""
    space = mode.space
    # A slope that fades toward a bound, as for a year class that is absent, is followed to its end.
    for at in np.flatnonzero(mode.unidentified):
        point: Array = mode.point.copy()
        point[at] = space.lower[at] if mode.gradient[at] > 0 else space.upper[at]
        if objective(point)[0] < mode.value - TOLERANCE / 1000:
            return point
    if not TOLERANCE / 100 < mode.gain < np.inf:
        return None
    for step in (mode.covariance @ mode.gradient, np.diag(mode.covariance) * mode.gradient):
        step = step / max(np.abs(step).max() / _BOX, 1)
        for share in 0.5 ** np.arange(20):
            trial: Array = np.clip(mode.point - share * step, space.lower, space.upper)
            if objective(trial)[0] < mode.value:
                return trial
    return None
