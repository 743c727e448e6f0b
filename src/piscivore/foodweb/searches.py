"""Searches that make several fits: from several starts, or adding parameters step by step."""

from collections.abc import Iterator, Sequence

import numpy as np

from piscivore.foodweb.fitting import (
    FitParameters,
    VulnerabilityBlock,
    WebFit,
    WebFitProblem,
    anomaly_basis,
    fit_web,
    possible_gains,
)

# The stepwise search ends after this many steps that do not lower the least AICc.
_PATIENCE = 2


def multistart_fits(
    problem: WebFitProblem, like: FitParameters, count: int, random: np.random.Generator
) -> Iterator[WebFit]:
    """Fits of the same parameters, from random points about vulnerabilities of 2."""
    for _ in range(count if len(like.point) else 0):
        yield fit_web(problem, like.with_point(random.normal(0, 1.5 * like.scales).clip(-4, 4)))


def stepwise_fits(
    problem: WebFitProblem, current: WebFit, blocks: Sequence[VulnerabilityBlock], max_knots: int
) -> Iterator[WebFit]:
    """Each step tries the most promising block, and a finer spline, and keeps the better."""
    least, idle = current.aicc, 0
    while idle < _PATIENCE and np.isfinite(current.sum_of_squares):
        starts = _next_steps(problem, current.parameters, blocks, max_knots)
        if not (tried := [fit_web(problem, start) for start in starts]):
            return
        yield from tried
        current = min(tried, key=lambda fit: fit.aicc)
        least, idle = min(least, current.aicc), 0 if current.aicc < least else idle + 1


def _next_steps(
    problem: WebFitProblem,
    parameters: FitParameters,
    blocks: Sequence[VulnerabilityBlock],
    max_knots: int,
) -> Iterator[FitParameters]:
    if waiting := [block for block in blocks if block not in parameters.blocks]:
        starts = problem.start(waiting, 0).blocks
        every = FitParameters({**starts, **parameters.blocks}, parameters.anomalies)
        residuals = problem.residuals([every])[0]
        gains = possible_gains(every, residuals, problem.slopes(every, residuals))
        best = waiting[int(np.nan_to_num(gains[: len(waiting)]).argmax())]
        yield FitParameters({**parameters.blocks, best: starts[best]}, parameters.anomalies)
    if parameters.knots < max_knots:
        knots = min(max(parameters.knots * 3 // 2, parameters.knots + 2), max_knots)
        basis = anomaly_basis(problem.years, knots)
        yield FitParameters(
            parameters.blocks, np.linalg.lstsq(basis, problem.log_anomalies(parameters))[0]
        )
