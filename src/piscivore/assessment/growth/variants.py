"""Finds which variances the data do without, and fits simpler models beside the full one."""

from typing import NamedTuple

import numpy as np

from piscivore.assessment.growth.parameters import (
    LENGTH_TERMS,
    NO_VARIANCE,
    TERMS,
    WEIGHT_TERMS,
    without,
)
from piscivore.assessment.growth.samples import Samples
from piscivore.fitting.laplace import Laplace
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array

_NO_LOSS = 1e-4  # of the objective
_LEVEL = 0.1  # the slope per unit, within which a search counts as finished
_LADDER = np.log([1e-6, 1e-5, 1e-4, 1e-3, 1e-2])
_MOST_ROUNDS = 4

# Each term alone, and then the paper's first attempts and no change at all.
VARIANTS = (
    *((term,) for term in LENGTH_TERMS),
    ("k_slope", "k_deviations"),
    ("k_slope", "k_deviations", "youngest_walk"),
    tuple(LENGTH_TERMS),
    *((term,) for term in WEIGHT_TERMS),
    tuple(WEIGHT_TERMS),
)


class CollapsedBounds(NamedTuple):
    space: ParameterBounds  # starts near the mode, and holds the collapsed variances at zero
    collapsed: list[str]


def collapse_variances(
    laplace: Laplace, samples: Samples, space: ParameterBounds
) -> CollapsedBounds:
    """The objective is level in the logarithm of a variance near zero, where a search may stop.

    Such a variance is tried at larger values. If none fits better, it has collapsed.
    """
    floor = np.log(NO_VARIANCE)
    own = np.any([block.parameters for block in laplace.blocks], axis=0)
    variances = np.flatnonzero(own & space.free & np.isclose(space.lower, floor)).tolist()

    def value(at: int, level: float) -> float:
        return laplace.value(space.holding(at, level).start, samples)

    low: list[int] = []
    for _ in range(_MOST_ROUNDS):
        space = space.starting_at(laplace.approach(samples, space))
        if not laplace.integrated:
            low = [at for at in variances if space.start[at] < floor + 1]
            break
        best = laplace.value(space.start, samples)
        low = [at for at in variances if value(at, floor) < best + _NO_LOSS]
        tries = [(value(at, level), at, level) for at in low for level in _LADDER]
        if not tries or min(tries)[0] > best - _NO_LOSS:
            break
        space = space.starting_at(space.holding(*min(tries)[1:]).start)
    collapsed = [space.names[at] for at in low]
    return CollapsedBounds(without(space, collapsed), collapsed)


class Variant(NamedTuple):
    terms: tuple[str, ...]  # that it does without
    space: ParameterBounds  # starts at its mode
    block: int
    value: float  # of that block's objective; NaN if the search did not finish


def simpler_variants(space: ParameterBounds) -> dict[tuple[str, ...], ParameterBounds]:
    """The distinct variants that have fewer parameters than this space."""
    found, estimated = {}, space.named(space.free)
    for terms in VARIANTS:
        own = without(space, [TERMS[term] for term in terms if TERMS[term] in estimated])
        lost = space.named(space.free & ~own.free)
        if lost:
            found[tuple(term for term, parameter in TERMS.items() if parameter in lost)] = own
    return found


def fit_variant(
    laplace: Laplace,
    samples: Samples,
    start: Array,
    variant: tuple[tuple[str, ...], ParameterBounds],
) -> Variant:
    """Only the block that it changes is fitted again."""
    terms, space = variant
    block = int(terms[0] in WEIGHT_TERMS)
    own = laplace.only(block)
    found = space.starting_at(start)
    if (found.start == start).all():  # the full model's variance has collapsed
        return Variant(terms, found, block, own.value(start, samples))
    found = collapse_variances(own, samples, found).space
    value, slope = own.objective(samples)(found.start)
    step = np.clip(found.start - slope, found.lower, found.upper) - found.start
    finished = np.isfinite(value) and np.abs(step).max() < _LEVEL
    return Variant(terms, space.starting_at(found.start), block, value if finished else np.nan)
