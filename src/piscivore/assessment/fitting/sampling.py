"""Draws from the posterior with NUTS, under priors that are flat between the bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from arviz_stats.base import array_stats
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo
from scipy.special import expit, logit

from piscivore.assessment.engine import Traced, compiled, jax, jit
from piscivore.assessment.fitting.mode import Mode, find_mode
from piscivore.assessment.fitting.objective import Objective
from piscivore.assessment.fitting.parameters import Space
from piscivore.numerics.arrays import Array
from piscivore.numerics.pool import in_parallel

_BATCH = 20  # iterations between reports of progress, which are also chances to interrupt
_ACCEPTANCE = 0.8
_MOST_DOUBLINGS = 9


@dataclass(frozen=True)
class Posterior:
    points: Array  # [chain, draw, parameter]
    divergences: int
    gradients: int  # evaluated after warm-up


@dataclass(frozen=True)
class Unbounded:
    """The free parameters as logits of their places between the bounds."""

    objective: Objective
    space: Space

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

    def approximation(self, near: Array) -> tuple[Array, Array]:
        """The centre and covariance of a normal distribution that is like the posterior.

        Unlike the mode of the point, that of the logits is never on a bound, and has curvature.
        """
        space, free = self.space, self.space.free
        place = (near - space.lower)[free] / (space.upper - space.lower)[free]
        start, limit = logit(np.clip(place, 0.001, 0.999)), np.full(len(place), 30.0)
        logits = Space(tuple(space.named(free)), np.zeros(len(place), bool), start, -limit, limit)
        mode = find_mode(
            Objective(lambda x, _: self.potential(x), None, self.with_gradient), logits
        )
        return mode.point, mode.covariance


def sample(
    objective: Objective,
    mode: Mode,
    *,
    chains: int,
    warmup: int,
    draws: int,
    seed: int,
    workers: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Posterior:
    """The same seed gives the same draws for any number of workers.

    The sampler moves in coordinates in which the normal approximation has unit variance. Warm-up
    then has only to correct each one's scale, and not to learn the correlations.
    """
    target = Unbounded(objective, mode.space)
    centre, covariance = target.approximation(mode.point)
    root = np.linalg.cholesky(covariance)
    start, advance = _kernel(lambda z: target.potential(centre + root @ z), warmup)

    random = np.random.default_rng(seed)
    states = []
    for position in random.normal(0, 0.5, (chains, len(centre))):
        value, gradient = target.with_gradient(centre + root @ position)
        key = random.integers(2**32, size=2, dtype=np.uint32)
        states.append(start(ParamInfo(position, np.float64(value), gradient @ root), key))
    advance = advance.lower(states[0]).compile()

    def batch_of(chain: int) -> Any:
        states[chain], batch = advance(states[chain])
        return jax.device_get(batch)

    total, batches = warmup + draws, []
    for done in range(0, total, _BATCH):
        progress(done, total)
        batch = in_parallel(batch_of, range(chains), workers)
        batches.append([np.stack(each) for each in zip(*batch, strict=True)])
    progress(total, total)
    moves, diverged, steps = (
        np.hstack(each)[:, warmup:total] for each in zip(*batches, strict=True)
    )
    points = compiled(target.point)(centre + moves @ root.T)
    return Posterior(points, int(diverged.sum()), int(steps.sum()))


def _kernel(potential: Callable[[Traced], Traced], warmup: int) -> tuple[Any, Any]:
    """Functions that start a chain, and advance one by a batch."""
    initial, transition = hmc(potential, algo="NUTS")

    def start(first: ParamInfo, key: Traced) -> Any:
        return initial(
            first,
            warmup,
            step_size=0.1,
            target_accept_prob=_ACCEPTANCE,
            max_tree_depth=_MOST_DOUBLINGS,
            rng_key=key,
        )

    def step(state: Any, _: None) -> tuple[Any, Any]:
        state = transition(state)
        return state, (state.z, state.diverging, state.num_steps)

    return jit(start), jit(lambda state: jax.lax.scan(step, state, length=_BATCH))


def mixing(draws: Array) -> tuple[Array, Array]:
    """Rank-normalised R-hat and bulk effective sample size of [chain, draw, quantity].

    Both are NaN for a quantity that does not vary.
    """
    varies = np.ptp(draws, axis=(0, 1)) > 0
    r_hat, size = np.full((2, len(varies)), np.nan)
    if varies.any():
        with np.errstate(divide="ignore", invalid="ignore"):
            r_hat[varies] = array_stats.rhat(draws[..., varies], 0, 1, method="rank")
            size[varies] = array_stats.ess(draws[..., varies], 0, 1, method="bulk")
    return r_hat, size
