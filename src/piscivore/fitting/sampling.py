"""Draws from the posterior with NUTS, helped by jumps between its modes and along its tails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from arviz_stats.base import array_stats
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo

from piscivore.fitting.mode import Mode
from piscivore.fitting.multistart import nearby_modes
from piscivore.fitting.objective import Objective
from piscivore.fitting.unbounded import Unbounded
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import Traced, compiled
from piscivore.numerics.pool import ParallelMap, in_parallel

_BATCH = 20  # iterations between reports of progress, which are also chances to interrupt
_STAGES = 3  # of warm-up; the coordinates are renewed between them
_TUNING = {"step_size": 0.1, "target_accept_prob": 0.8, "max_tree_depth": 8}
_MOST_MODES, _JUMPS = 8, 5  # the modes that jumps join, and the tries of each kind after a draw
_CURVATURE = 0.3  # the gradients' weight in new coordinates; with more, long tails mix slowly
_PRIOR_DRAWS = 5  # the weight of the old coordinates among the draws that give the new


@dataclass(frozen=True)
class Posterior:
    points: Array  # [chain, draw, parameter]
    divergences: int
    gradients: int  # that NUTS evaluated after warm-up


def sample(
    objective: Objective,
    mode: Mode,
    *,
    chains: int,
    warmup: int,
    draws: int,
    seed: int,
    rivals: Sequence[Mode] = (),
    workers: int = 1,
    cluster: ParallelMap | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Posterior:
    """The same seed gives the same draws for any number of workers.

    Bounded parameters are logit-transformed. Chains move in coordinates z, with logits = root @ z,
    where root @ root.T approximates the logits' covariance: NUTS's inverse mass matrix.
    """
    target = Unbounded(objective, mode.space)
    random, *randoms = np.random.default_rng(seed).spawn(chains + 1)
    potential, root, peaks = _find_peaks(target, [mode, *rivals], random)
    stage = -(-warmup // _STAGES)
    kernel = _Kernel.of(target, potential, [a - b for a, b in permutations(peaks, 2)], stage)
    logits = [
        peaks[at % len(peaks)] + root @ random.normal(0, 0.5, len(root)) for at in range(chains)
    ]

    spread, advance = cluster or partial(in_parallel, workers=workers), kernel.advance
    done, total = 0, _STAGES * stage + draws
    for count in [*[stage] * (_STAGES - 1), stage + draws]:
        places = [kernel.first(root, *each) for each in zip(logits, randoms, strict=True)]
        records: list[list[list[Array]]] = [[] for _ in places]
        for left in range(count, 0, -_BATCH):
            progress(done, total)
            pieces = [(place, min(left, _BATCH)) for place in places]
            for chain, (place, more) in enumerate(spread(advance, pieces)):
                places[chain], randoms[chain] = place, place.random
                records[chain] += more
            done += min(left, _BATCH)
        z, slopes, diverged, steps = (
            np.array([[record[at] for record in each] for each in records]) for at in range(4)
        )
        moves = z @ root.T
        logits, root = (
            list(moves[:, -1]),
            root @ _update_mass_matrix(z[:, stage // 5 :], slopes[:, stage // 5 :]),
        )
    progress(total, total)
    points = compiled(target.point)(moves[:, stage:])
    return Posterior(points, int(diverged[:, stage:].sum()), int(steps[:, stage:].sum()))


def _find_peaks(
    target: Unbounded, modes: list[Mode], random: np.random.Generator
) -> tuple[Objective, Array, list[Array]]:
    """The potential, a first root, and the best peaks around these modes, in logits.

    Searches from around a narrow mode do not reach a broad one, so each known mode is explored.
    """
    peaks: dict[float, Array] = {}
    for mode in modes:
        potential, peak = target.approximation(mode.point)
        for each in nearby_modes(potential, peak, random):
            peaks.setdefault(round(potential(each)[0], 1), each)
    best = [peaks[value] for value in sorted(peaks)[:_MOST_MODES]]
    return potential, np.linalg.cholesky(peak.covariance), best


def _update_mass_matrix(z: Array, slopes: Array) -> Array:
    """A root of a geometric mean of the draws' covariance and the inverse of their gradients'.

    For a normal density that is its covariance, even from few draws. Elsewhere it is a compromise
    between the width of the posterior and the curvature that limits the step.
    """

    def scatter(values: Array) -> Array:
        centred: Array = np.vstack(list(values - values.mean(axis=1, keepdims=True)))
        return centred.T @ centred + _PRIOR_DRAWS * np.eye(centred.shape[1])

    half = np.linalg.cholesky(scatter(z))
    sizes, directions = np.linalg.eigh(half.T @ scatter(slopes) @ half)
    draws = z.shape[0] * z.shape[1] + _PRIOR_DRAWS
    root: Array = half @ directions / np.sqrt(draws) / (sizes / draws**2) ** (_CURVATURE / 2)
    return root


class _ChainPosition(NamedTuple):
    """All that a chain needs to go on."""

    root: Array
    inverse: Array
    state: Any
    random: np.random.Generator


@dataclass(frozen=True)
class _Kernel:
    potential: Objective
    jumps: list[Array]  # in logits, and the reverse of each
    start: Callable[..., Any]
    step: Callable[..., Any]

    @classmethod
    def of(
        cls, target: Unbounded, potential: Objective, jumps: list[Array], tuned: int
    ) -> "_Kernel":
        initial, step = hmc(potential_fn_gen=lambda root: lambda z: target.potential(root @ z))

        def start(first: ParamInfo, key: Traced) -> Any:
            # `first` has its gradient, so no root is needed. NumPyro would keep a traced one
            # inside `step`, which could then not be sent to a cluster.
            options = {"adapt_mass_matrix": False, "model_args": (None,), "rng_key": key}
            return initial(first, tuned, **options, **_TUNING)

        return cls(
            potential, jumps, compiled(start), compiled(lambda state, root: step(state, (root,)))
        )

    def first(self, root: Array, logits: Array, random: np.random.Generator) -> _ChainPosition:
        place = _ChainPosition(root, np.linalg.inv(root), None, random)
        key = random.integers(2**32, size=2, dtype=np.uint32)
        state = self.start(_Chain(self, place).at(place.inverse @ logits), key)
        # The first step compiles, which the chains should not all do at once.
        self.step(state, root)
        return place._replace(state=state)

    def advance(
        self, piece: tuple[_ChainPosition, int]
    ) -> tuple[_ChainPosition, list[list[Array]]]:
        """Where a chain stands after some steps, and a record of each."""
        place, count = piece
        chain, state, records = _Chain(self, place), place.state, []
        for _ in range(count):
            state = chain.jumped(self.step(state, place.root))
            record = (state.z, state.z_grad, state.diverging, state.num_steps)
            records.append([np.array(each) for each in record])
        return place._replace(state=state), records


class _Chain:
    def __init__(self, kernel: _Kernel, place: _ChainPosition) -> None:
        self.kernel, (self.root, self.inverse, _, self.random) = kernel, place
        self.jumps = [self.inverse @ each for each in kernel.jumps]

    def at(self, z: Array) -> ParamInfo:
        value, gradient = self.kernel.potential(self.root @ z)
        return ParamInfo(z, np.float64(value), gradient @ self.root)

    def jumped(self, state: Any) -> Any:
        """Metropolis-Hastings moves to where NUTS seldom goes: other modes, and flat tails."""
        random = self.random
        here = ParamInfo(*map(np.asarray, (state.z, state.potential_energy, state.z_grad)))
        for _ in range(min(len(self.jumps), _JUMPS)):
            trial = self.at(here.z + self.jumps[random.integers(len(self.jumps))])
            if trial.potential_energy - here.potential_energy < random.exponential():
                here = trial
        for _ in range(_JUMPS):
            chances = self._flatness(here)
            at = random.choice(len(chances), p=chances)
            trial = self.at(here.z + random.normal() * self.inverse[:, at])
            back = np.log(self._flatness(trial)[at] / chances[at])
            if trial.potential_energy - here.potential_energy - back < random.exponential():
                here = trial
        return state._replace(**here._asdict())

    def _flatness(self, place: ParamInfo) -> Array:
        """The chance that each logit is moved alone, which is high where it has little slope."""
        weights: Array = 1 / (1 + np.minimum(np.abs(place.z_grad @ self.inverse), 1e6) ** 2)
        return weights / float(weights.sum())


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
