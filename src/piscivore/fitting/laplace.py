"""Takes random effects out of a likelihood, so that the search sees only the parameters.

Effects are standard normal: a deviation is its standard deviation times an effect, so a variance
near zero does no harm. A model gives two derivatives by the effects, in NumPy, and those by the
parameters follow from steps along the imaginary axis, which are exact to rounding. JAX takes longer
to compile the third derivatives that Laplace's method needs than a whole fit takes this way.

The determinant is that of the expected Hessian. The observed one is the same in a linear Gaussian
model, but elsewhere it can turn singular, and a search then runs to that false infinite likelihood.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtri

from piscivore.fitting.descent import descend
from piscivore.fitting.mode import Mode
from piscivore.fitting.objective import Objective, derivatives
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array, Mask
from piscivore.numerics.jax_setup import Traced, call_numpy, jax

# Twice the gain of a Newton step. The Hessian of the parameters is a difference of gradients, which
# must therefore be good to about nine digits.
_ARRIVED = 1e-17
_ROUNDING = 1e-10  # the relative rise in the density that a step may bring
_MOST_STEPS, _DAMPING = 100, (0.0, *4.0 ** np.arange(25))
_IMAGINARY = 1e-30
_RIVAL_SEARCHES = 4


class Term(NamedTuple):
    """A part of a matrix by two directions: the symmetric part of `left.T @ (scale * right)`."""

    scale: Array  # [case, row, 1]
    left: Array  # [case, row, direction]
    right: Array


class Expansion(NamedTuple):
    """A negative log-likelihood and its derivatives by the effects, for each of several cases."""

    value: Array  # [case]
    slope: Array  # [case, effect, 1]
    information: list[Term]  # the Hessian's expectation over the data
    hessian: Callable[[], list[Term]]


class Effects(NamedTuple):
    """Their mode at a point. Their covariance there is `root @ root.T`."""

    mode: Array
    root: Array
    factor: Array  # the Hessian is `factor.T @ factor`


@dataclass(frozen=True)
class EffectBlock:
    """Effects that share no observation and no parameter with those of another block.

    Attributes
    ----------
    expand : of effects [case, effect, 1], points [case, parameter], directions [effect, direction]
        and the data. It must take complex numbers, and so do without `abs` and comparisons
    count : of the effects
    parameters : those on which it depends, and whose gradient is wanted
    """

    expand: Callable[[Array, Array, Array, Any], Expansion]
    count: int
    parameters: Mask


@dataclass(frozen=True)
class Laplace:
    """The sum of its blocks. Their effects are `integrated` out, or else held at their mode."""

    blocks: Sequence[EffectBlock]
    integrated: bool = True

    def only(self, block: int) -> "Laplace":
        return replace(self, blocks=[self.blocks[block]])

    def objective(self, data: Any) -> Objective:
        """Infinite where the effects have no mode."""
        return Objective(self._traced, data, self._with_gradient, self.approach, _RIVAL_SEARCHES)

    def value(self, point: Array, data: Any) -> float:
        """The objective without its gradient, which is most of the work."""
        total = 0.0
        for block in self.blocks:
            total += _value(block, point, data, _newton(block, point, data), self.integrated)
        return total if np.isfinite(total) else np.inf

    def approach(self, data: Any, space: ParameterBounds) -> Array:
        """A point near the mode, found block by block."""
        for block in self.blocks:
            if (among := block.parameters & space.free).any():
                own = replace(self, blocks=[replace(block, parameters=among)])
                space = space.starting_at(descend(own.objective(data), space, among))
        return space.start

    def effects(self, point: Array, data: Any) -> Effects:
        """Those of all blocks, end to end."""
        modes, *matrices = zip(*(_newton(block, point, data) for block in self.blocks), strict=True)
        return Effects(np.concatenate(modes), *(block_diag(*each) for each in matrices))

    def errors_of(self, function: Callable[[Array, Array], Array], mode: Mode, data: Any) -> Array:
        """Standard errors of a vector that depends on the effects and the point.

        To the effects' own uncertainty they add that of the parameters, which move the effects too.
        """
        centre, root, _ = self.effects(mode.point, data)
        origin, every = np.zeros(len(centre)), np.ones(len(centre), bool)
        slopes = derivatives(lambda z: function(centre + root @ z, mode.point), origin, every)
        passed_on = mode.errors_of(lambda point: function(self.effects(point, data).mode, point))
        errors: Array = np.sqrt((slopes**2).sum(axis=0) + passed_on**2)
        return errors

    def _with_gradient(self, point: Array, data: Any) -> tuple[float, Array]:
        total, gradient = 0.0, np.zeros(len(point))
        with np.errstate(all="ignore"):
            for block in self.blocks:
                arguments = (block, point, data, _newton(block, point, data), self.integrated)
                total += _value(*arguments)
                if block.parameters.any():
                    gradient[block.parameters] = _gradient(*arguments)
        return total, gradient

    def _traced(self, point: Traced, data: Any) -> Traced:
        """The objective for the sampler, which calls back here from compiled code."""
        still = jax.lax.stop_gradient(point)
        both = call_numpy(lambda at: np.append(*self.objective(data)(at)), still, len(point) + 1)
        return both[0] + both[1:] @ (point - still)


def _value(
    block: EffectBlock, point: Array, data: Any, effects: Effects, integrated: bool
) -> float:
    mode, root, _ = effects
    with np.errstate(all="ignore"):
        value = block.expand(mode[None, :, None], point[None], root[:, :0], data).value[0]
    widths = np.diag(root) if integrated else np.full(block.count, 1 / np.sqrt(2 * np.pi))
    return float(value + mode @ mode / 2 - np.log(widths).sum())


def _gradient(
    block: EffectBlock, point: Array, data: Any, effects_at_mode: Effects, integrated: bool
) -> Array:
    mode, root, factor = effects_at_mode
    points = point + 1j * _IMAGINARY * np.eye(len(point))[block.parameters]
    effects = np.tile(mode[:, None], (len(points), 1, 1))
    held = block.expand(effects, points, root[:, :0], data)
    if not integrated:
        return held.value.imag / _IMAGINARY
    # The mode moves with the point, and on its way log det H changes as the trace of root' H root.
    moved = effects - 1j * dpotrs(factor, held.slope.imag[..., 0].T)[0].T[..., None]
    terms = block.expand(moved, points, root, data).information
    trace = sum((c * (a[:, :, None] @ b[..., None])[..., 0]).sum(axis=(1, 2)) for c, a, b in terms)
    gradient: Array = np.imag(held.value + trace / 2) / _IMAGINARY
    return gradient


@np.errstate(all="ignore")
def _newton(block: EffectBlock, point: Array, data: Any) -> Effects:
    """NaN if there is no mode. Where Newton's step fails, one of damped scoring takes its place."""
    effects, identity = np.zeros(block.count), np.eye(block.count)

    def expand_at(at: Array) -> tuple[float, Array, Expansion]:
        expansion = block.expand(at[None, :, None], point[None], identity, data)
        return expansion.value[0] + at @ at / 2, expansion.slope[0, :, 0] + at, expansion

    def factorise(terms: list[Term], damping: float = 0.0) -> tuple[Array, int]:
        scale, left, right = (np.vstack([e[0] for e in part]) for part in zip(*terms, strict=True))
        matrix = left.T @ (scale * right)
        factor, indefinite = dpotrf((matrix + matrix.T) / 2 + (1 + damping) * identity)
        return factor, indefinite

    value, slope, expansion = expand_at(effects)
    for _ in range(_MOST_STEPS if np.isfinite(value) else 0):
        for damping in (None, *_DAMPING):
            exact = damping is None
            factor, bad = factorise(
                expansion.hessian() if exact else expansion.information, damping or 0.0
            )
            if bad:
                continue
            step = dpotrs(factor, slope)[0]
            if exact and slope @ step < _ARRIVED:
                return Effects(
                    effects - step, dtrtri(factorise(expansion.information)[0])[0], factor
                )
            trial = expand_at(effects - step)
            if trial[0] <= value + _ROUNDING * (1 + abs(value)):
                effects, (value, slope, expansion) = effects - step, trial
                break
        else:
            break
    return Effects(effects * np.nan, identity * np.nan, identity)
