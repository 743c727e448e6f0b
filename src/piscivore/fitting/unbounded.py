"""The posterior without its bounds, under priors that are flat between them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from piscivore.fitting.mode import Mode, find_mode
from piscivore.fitting.objective import Objective
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import Traced, jax


@dataclass(frozen=True)
class Unbounded:
    """The free parameters as logits of their places between the bounds."""

    objective: Objective
    space: ParameterBounds

    def point(self, logits: Traced) -> Traced:
        width = self.space.upper - self.space.lower
        at = np.cumsum(self.space.free) - 1
        return self.space.lower + width * jax.nn.sigmoid(logits)[..., at]

    def potential(self, logits: Traced) -> Traced:
        stretch = jax.nn.log_sigmoid(logits) + jax.nn.log_sigmoid(-logits)
        return self.objective.function(self.point(logits), self.objective.data) - stretch.sum()

    def with_gradient(self, logits: Array, _: None = None) -> tuple[float, Array]:
        """The potential and its gradient, from the objective that is already compiled."""
        space, place = self.space, expit(logits)
        point, width = space.lower.copy(), (space.upper - space.lower)[space.free]
        point[space.free] += width * place
        value, gradient = self.objective(point)
        slope = place * (1 - place)
        return value - np.log(slope).sum(), gradient[space.free] * width * slope + 2 * place - 1

    def approximation(self, near: Array) -> tuple[Objective, Mode]:
        """The potential as an objective, and its mode, whose covariance is like the posterior's.

        Unlike the mode of the point, that of the logits is never on a bound, and has curvature.
        """
        space, free = self.space, self.space.free
        place = (near - space.lower)[free] / (space.upper - space.lower)[free]
        start, limit = logit(np.clip(place, 0.001, 0.999)), np.full(len(place), 30.0)
        logits = ParameterBounds(
            tuple(space.named(free)), np.zeros(len(place), bool), start, -limit, limit
        )
        objective = Objective(lambda x, _: self.potential(x), None, self.with_gradient)
        objective = replace(objective, rival_searches=self.objective.rival_searches)
        return objective, find_mode(objective, logits)
