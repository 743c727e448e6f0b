"""Finds the p at which each fish of a block reaches its end weight or its consumption.

Growth rises with p, then falls as wastes take over, so a target may have two roots or none. The
search climbs to the lowest root by interpolation, and once a trial has overshot it keeps a
bracket, which it halves whenever interpolation strays or stalls.

It runs first on a rough model with long steps. The root, slope and bend found there leave three or
four trials to the daily model, which alone decides whether a target is met.
"""

from typing import NamedTuple

import numpy as np

from piscivore.energetics.layout import BatchOptions, Feeding, RunStatus, Workspace
from piscivore.energetics.periods import average_periods, step_through_periods
from piscivore.energetics.physiology import Physiology
from piscivore.energetics.stepping import WITH_SUMS, step_through
from piscivore.numerics.arrays import Mask, Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, anywhere, exp, filled, log, maximum, minimum, where

# Relative error in the target at which a fit stops.
TOLERANCE = 1e-11
# Energy-density lines that overlap make weight jump, so that no p may hit the target exactly.
# A miss this small is accepted once the bracket has closed on the jump.
JUMP_TOLERANCE = 1e-4
_MOST_PASSES = 200
_LONGEST_STEP = 0.5
_FIRST_P = 0.5
_ROUGH_TOLERANCE = 1e-5
_MOST_ROUGH_PASSES = 12
# From this trial on, any may be the last, so each sums the budget and saves a pass to do so.
_FIRST_SUMMED_PASS = 3
# Not literals, for each of which numba would compile the search again.
_ROUGH, _DAILY = np.True_, np.False_


class Trial(NamedTuple):
    p: Lanes
    miss: Lanes  # negative below the target


class Curve(NamedTuple):
    """The first and second divided differences of p as a function of the miss; 0 if unknown."""

    slope: Lanes
    bend: Lanes


@inlined
def _miss(feeding: int, reached: Lanes, target: Lanes, status: Lanes) -> Lanes:
    """The miss on a scale that is nearly straight in p, so that few trials are needed."""
    power = 1 / 3 if feeding == Feeding.END_WEIGHT.value else 1 / 2
    miss = (exp(power * log(maximum(reached / target, 1e-300))) - 1) * (1 / power)
    if feeding == Feeding.END_WEIGHT.value:
        miss = where(status == RunStatus.STARVED.value, -1 / power, miss)
    return where(status == RunStatus.NO_WEIGHT.value, 1 / power, miss)


@inlined
def _through(new: Trial, old: Trial, older: Trial, passes: int, before: Curve) -> Curve:
    """The parabola through the last three trials. What too few leave open stays as `before`."""
    if passes == 1:
        return before
    slope = (new.p - old.p) / (new.miss - old.miss)
    if passes == 2:
        return Curve(slope, before.bend)
    return Curve(slope, (slope - before.slope) / (new.miss - older.miss))


@inlined
def _interpolate_root(new: Trial, old: Trial, curve: Curve) -> Lanes:
    """Where the miss is zero. Without a slope, a short step in its direction."""
    step: Lanes = -new.miss * curve.slope
    bend = new.miss * old.miss * curve.bend
    step = where(abs(bend) < 0.5 * abs(step), step + bend, step)
    return new.p + where(curve.slope == 0, where(new.miss < 0, 0.1, -0.1), step)


@inlined
def _keep_in_bracket(guess: Lanes, low: Lanes, high: Lanes, stalled: Mask, highest: float) -> Lanes:
    """The next trial. `low` is negative and `high` above `highest` until trials have set them."""
    inside = (guess > low) & (guess < high) & ~stalled
    ceiling = minimum(low + _LONGEST_STEP, highest)
    climbing = where(inside, minimum(guess, ceiling), ceiling)
    descending = where(inside, maximum(guess, 0.0), 0.0)
    closing = where(inside, guess, 0.5 * (low + high))
    return where(high > highest, climbing, where(low < 0, descending, closing))


@subroutine
def _search(
    fish: Physiology,
    feeding: int,
    block: Records,
    space: Workspace,
    options: BatchOptions,
    rough: np.bool,
    searching: Mask,
    curve: Curve,
) -> tuple[Curve, bool]:
    """Move `block.p` to the root in the lanes that are `searching`, and set their verdicts.

    Returns the curve near each root, and whether the last daily trial summed the budget.
    """
    target, highest, p = block.target, options.highest_p, block.p
    low, high = filled(p, -1.0), filled(p, highest + 1)
    smallest = filled(p, 1e300)
    old = older = Trial(p, smallest)
    block.verdict = where(searching, RunStatus.TARGET_SKIPPED.value, block.verdict)

    for passes in range(1, 1 + (_MOST_ROUGH_PASSES if rough else _MOST_PASSES)):
        block.p = p
        if rough:
            step_through_periods(fish, block, space)
        else:
            step_through(fish, feeding, block, space, options, passes >= _FIRST_SUMMED_PASS)
            block.passes = where(searching, block.passes + 1, block.passes)
        reached = block.final_weight if feeding == Feeding.END_WEIGHT.value else block.eaten
        new = Trial(p, _miss(feeding, reached, target, block.status))
        size = abs(new.miss)
        block.nearest = where(searching & (size < smallest), reached, block.nearest)
        smallest = minimum(smallest, size)
        slope, bend = _through(new, old, older, passes, curve)
        curve = Curve(where(searching, slope, curve.slope), where(searching, bend, curve.bend))
        low = where(searching & (new.miss < 0), p, low)
        high = where(searching & (new.miss > 0), p, high)

        closed = high - low < 1e-13
        tolerance = _ROUGH_TOLERANCE if rough else TOLERANCE
        hit = (size < tolerance) | (closed & (size < JUMP_TOLERANCE))
        verdict = where(low >= highest, RunStatus.TARGET_TOO_HIGH.value, block.verdict)
        verdict = where(high <= 0, RunStatus.TARGET_TOO_LOW.value, verdict)
        block.verdict = where(searching, where(hit, RunStatus.OK.value, verdict), block.verdict)
        searching = searching & ~(hit | closed | (low >= highest) | (high <= 0))
        if not anywhere(searching):
            break

        stalled = (size > 0.5 * abs(older.miss)) & (high <= highest)
        guess = _interpolate_root(new, new if passes == 1 else old, curve)
        p = where(searching, _keep_in_bracket(guess, low, high, stalled, highest), p)
        old, older = new, old
    return curve, passes >= _FIRST_SUMMED_PASS


@subroutine
def fit_p(
    fish: Physiology, feeding: int, block: Records, space: Workspace, options: BatchOptions
) -> None:
    """Set the block's `p` and its totals there, its `verdict`, and `slope` or `nearest`."""
    first, every = min(_FIRST_P, options.highest_p), block.days > 0
    unknown = Curve(filled(block.p, 0.0), filled(block.p, 0.0))
    average_periods(block, space)
    block.p, block.verdict = first, RunStatus.TARGET_SKIPPED.value
    curve, _ = _search(fish, feeding, block, space, options, _ROUGH, every, unknown)

    guided = (block.verdict == RunStatus.OK.value) & (curve.slope > 0)
    block.p = where(guided, block.p, first)
    curve = Curve(where(guided, curve.slope, 0.0), where(guided, curve.bend, 0.0))
    curve, summed = _search(fish, feeding, block, space, options, _DAILY, every, curve)
    slope = curve.slope

    # The rough root may lie past a narrow peak of growth, so a miss from there proves nothing.
    misled = guided & (block.verdict != RunStatus.OK.value)
    if anywhere(misled):
        block.p = where(misled, first, block.p)
        curve, summed = _search(fish, feeding, block, space, options, _DAILY, misled, unknown)
        slope = where(misled, curve.slope, slope)
    block.slope = where(slope == 0, 0.0, block.target / slope)
    if not summed:
        step_through(fish, feeding, block, space, options, WITH_SUMS)
