"""A model's negative log-density, compiled once for any data of the same shape."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array, Mask
from piscivore.numerics.jax_setup import Traced, compiled, jax

# Near the cube root of the rounding error, which is best for a central difference.
_STEP = 1e-5


@dataclass(frozen=True)
class Objective:
    function: Callable[[Traced, Any], Traced]  # of a point and the data, in plain JAX
    data: Any
    with_gradient: Callable[[Array, Any], tuple[Traced, Traced]]
    # For a costly gradient: its own way to come near the mode, and fewer searches for rivals.
    approach: Callable[[Any, ParameterBounds], Array] | None = None
    rival_searches: int = 40

    @classmethod
    def of(cls, function: Callable[[Traced, Any], Traced], data: Any) -> "Objective":
        return cls(function, data, compiled(jax.value_and_grad(function)))

    def given(self, data: Any) -> "Objective":
        return replace(self, data=data)

    def __call__(self, point: Array) -> tuple[float, Array]:
        """The value and its gradient. The value is infinite where either cannot be computed."""
        value, gradient = self.with_gradient(point, self.data)
        if np.isfinite(value) and np.isfinite(gradient).all():
            return float(value), gradient
        return np.inf, np.zeros(len(point))

    def hessian(self, point: Array, among: Mask) -> Array:
        """Differences of exact gradients take less time than compiling second derivatives."""
        rows = derivatives(lambda each: self(each)[1], point, among)[:, among]
        return (rows + rows.T) / 2


def derivatives(function: Callable[[Array], Array], point: Array, among: Mask) -> Array:
    """Central differences of a vector, with a row for each chosen parameter."""
    steps = _STEP * np.eye(len(point))[among]
    rows = [(function(point + step) - function(point - step)) / (2 * _STEP) for step in steps]
    return np.array(rows).reshape(len(rows), len(function(point)))
