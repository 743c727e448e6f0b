"""Searches that make several fits: from several starts, or adding parameters step by step."""

from collections.abc import Iterator, Sequence

import numpy as np

from piscivore.foodweb.fitting import (
    Block,
    Fit,
    Guess,
    Problem,
    anomaly_basis,
    fitted,
    possible_gains,
)

# The stepwise search ends after this many steps that do not lower the least AICc.
_PATIENCE = 2


def from_starts(
    problem: Problem, like: Guess, count: int, random: np.random.Generator
) -> Iterator[Fit]:
    """Fits of the same parameters, from random points about vulnerabilities of 2."""
    for _ in range(count if len(like.point) else 0):
        yield fitted(problem, like.at(random.normal(0, 1.5 * like.scales).clip(-4, 4)))


def stepwise(
    problem: Problem, current: Fit, blocks: Sequence[Block], most_knots: int
) -> Iterator[Fit]:
    """Each step tries the most promising block, and a finer spline, and keeps the better."""
    least, idle = current.aicc, 0
    while idle < _PATIENCE and np.isfinite(current.sum_of_squares):
        options = _next_steps(problem, current.guess, blocks, most_knots)
        if not (tried := [fitted(problem, each) for each in options]):
            return
        yield from tried
        current = min(tried, key=lambda each: each.aicc)
        least, idle = min(least, current.aicc), 0 if current.aicc < least else idle + 1


def _next_steps(
    problem: Problem, guess: Guess, blocks: Sequence[Block], most_knots: int
) -> Iterator[Guess]:
    if waiting := [each for each in blocks if each not in guess.blocks]:
        starts = problem.start(waiting, 0).blocks
        every = Guess({**starts, **guess.blocks}, guess.anomalies)
        residuals = problem.residuals([every])[0]
        gains = possible_gains(every, residuals, problem.slopes(every, residuals))
        best = waiting[int(np.nan_to_num(gains[: len(waiting)]).argmax())]
        yield Guess({**guess.blocks, best: starts[best]}, guess.anomalies)
    if guess.knots < most_knots:
        knots = min(max(guess.knots * 3 // 2, guess.knots + 2), most_knots)
        basis = anomaly_basis(problem.years, knots)
        yield Guess(guess.blocks, np.linalg.lstsq(basis, problem.log_anomalies(guess))[0])
