"""Finds the p at which each fish of a block reaches its end weight or its consumption.

Growth rises with p, then falls as wastes take over, so a target may have two roots or none. The
search climbs to the lowest root by interpolation, and once a trial has overshot it keeps a
bracket, which it halves whenever interpolation strays or stalls.
"""

from typing import NamedTuple

from piscivore.energetics.layout import BatchOptions, Feeding, RunStatus
from piscivore.energetics.physiology import Physiology
from piscivore.energetics.stepping import step_through
from piscivore.numerics.arrays import Mask, Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import (
    Lanes,
    anywhere,
    exp,
    filled,
    load,
    log,
    maximum,
    minimum,
    store,
    where,
)

# Relative error in the target at which a fit stops.
TOLERANCE = 1e-11
# Energy-density lines that overlap make weight jump, so that no p may hit the target exactly.
# A miss this small is accepted once the bracket has closed on the jump.
JUMP_TOLERANCE = 1e-4
_MOST_PASSES = 200
_LONGEST_STEP = 0.5


class Trial(NamedTuple):
    p: Lanes
    miss: Lanes  # negative below the target


@inlined
def _miss(feeding: int, reached: Lanes, target: Lanes, status: Lanes) -> Lanes:
    """The miss on a scale that is nearly straight in p, so that few trials are needed."""
    power = 1 / 3 if feeding == Feeding.END_WEIGHT.value else 1 / 2
    miss = (exp(power * log(maximum(reached / target, 1e-300))) - 1) * (1 / power)
    if feeding == Feeding.END_WEIGHT.value:
        miss = where(status == RunStatus.STARVED.value, -1 / power, miss)
    return where(status == RunStatus.NO_WEIGHT.value, 1 / power, miss)


@inlined
def _interpolate_root(new: Trial, old: Trial, older: Trial, passes: int) -> Lanes:
    """Where the miss is zero, by a line through two trials or a parabola through three."""
    if passes == 1:
        return new.p + where(new.miss < 0, 0.1, -0.1)
    slope = (new.p - old.p) / (new.miss - old.miss)
    step: Lanes = -new.miss * slope
    if passes > 2:
        earlier = (old.p - older.p) / (old.miss - older.miss)
        bend = new.miss * old.miss * (slope - earlier) / (new.miss - older.miss)
        step = where(abs(bend) < 0.5 * abs(step), step + bend, step)
    return new.p + step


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
def fit_p(
    fish: Physiology,
    feeding: int,
    block: Records,
    terms: Records,
    days: Records,
    length: int,
    options: BatchOptions,
) -> Lanes:
    """Set `block.p`. Returns each fit's status, and sets `block.nearest` for those that miss."""
    target, highest = load(block.target), options.highest_p
    p = minimum(filled(target, 0.5), highest)
    low, high = filled(p, -1.0), filled(p, highest + 1)
    verdict, counts = filled(p, RunStatus.TARGET_SKIPPED.value), filled(p, 0.0)
    nearest, smallest = filled(p, 0.0), filled(p, 1e300)
    old = older = Trial(p, smallest)
    slope = filled(p, 0.0)
    searching = load(block.days) > 0

    for passes in range(1, _MOST_PASSES + 1):
        store(block.p, p)
        step_through(fish, feeding, block, terms, days, length, options, False)
        reached = load(block.final_weight if feeding == Feeding.END_WEIGHT.value else block.eaten)
        new = Trial(p, _miss(feeding, reached, target, load(block.status)))
        size = abs(new.miss)
        counts = where(searching, passes, counts)
        nearest, smallest = where(size < smallest, reached, nearest), minimum(smallest, size)
        if passes > 1:
            slope = where(searching, target * (new.miss - old.miss) / (new.p - old.p), slope)
        low = where(searching & (new.miss < 0), p, low)
        high = where(searching & (new.miss > 0), p, high)

        closed = high - low < 1e-13
        hit = (size < TOLERANCE) | (closed & (size < JUMP_TOLERANCE))
        verdict = where(searching & (low >= highest), RunStatus.TARGET_TOO_HIGH.value, verdict)
        verdict = where(searching & (high <= 0), RunStatus.TARGET_TOO_LOW.value, verdict)
        verdict = where(searching & hit, RunStatus.OK.value, verdict)
        searching = searching & ~(hit | closed | (low >= highest) | (high <= 0))
        if not anywhere(searching):
            break

        stalled = (size > 0.5 * abs(older.miss)) & (high <= highest)
        guess = _interpolate_root(new, old, older, passes)
        p = where(searching, _keep_in_bracket(guess, low, high, stalled, highest), p)
        old, older = new, old

    store(block.nearest, nearest)
    store(block.slope, slope)
    store(block.passes, counts)
    return verdict
