"""Fits vulnerabilities and production anomalies to observed series, by least squares.

As in Ecosim, a vulnerability k is searched as ln(k - 1), and anomalies as logarithms with a mean
of 0 that multiply every producer's production.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import helmert, norm
from scipy.optimize import least_squares

from piscivore.foodweb.conditions import Driver, ForcingTarget, RunConditions
from piscivore.foodweb.dynamics import integrate_webs
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.misfit import ObservedQuantity, ObservedSeries, misfit
from piscivore.numerics.arrays import Array

# Vulnerabilities run from 1.0001 to 10,001. Runs hardly differ beyond.
MAX_LOG_VULNERABILITY = float(np.log(1e4))
# A search that starts where the run no longer responds cannot find its way back.
_MAX_START_LOG = float(np.log(100))
# Anomalies take steps a tenth as long as vulnerabilities do, as in Ecosim.
_ANOMALY_SCALE = 0.1
# A search ends when a round gains less than the first of these shares of the sum of squares,
# or a leg of several rounds less than the second.
_TOLERANCE, _CRAWL, _LEG = 1e-5, 1e-3, 20
# It has stalled if one parameter alone could then still gain this share.
_STALLED = 0.01


class VulnerabilityBlock(NamedTuple):
    """Links with one vulnerability. A prey of -1 is every prey."""

    predator: int
    prey: int = -1

    @property
    def cells(self) -> tuple[int | slice, int]:
        return slice(None) if self.prey < 0 else self.prey, self.predator


class FitParameters(NamedTuple):
    """Each block's ln(k - 1), and the coefficients of `anomaly_basis`."""

    blocks: Mapping[VulnerabilityBlock, float]
    anomalies: Array

    @property
    def point(self) -> Array:
        return np.append(list(self.blocks.values()), self.anomalies)

    @property
    def knots(self) -> int:
        return len(self.anomalies) + bool(len(self.anomalies))

    @property
    def scales(self) -> Array:
        return np.repeat([1, _ANOMALY_SCALE], [len(self.blocks), len(self.anomalies)])

    def with_point(self, point: Array) -> "FitParameters":
        return FitParameters(dict(zip(self.blocks, point, strict=False)), point[len(self.blocks) :])


@dataclass(frozen=True)
class WebFit:
    """`fault` says why the search did not converge; it is empty if it did."""

    parameters: FitParameters
    sum_of_squares: float
    observations: int
    slopes: Array  # of the residuals, by [residual, parameter]
    fault: str = ""

    @property
    def aicc(self) -> float:
        n, k = self.observations, len(self.parameters.point)
        if n <= k + 1:
            return np.inf
        lack = n * np.log(max(self.sum_of_squares, 1e-300) / n)
        return float(lack + 2 * k + 2 * k * (k + 1) / (n - k - 1))


@cache
def anomaly_basis(years: int, knots: int) -> Array:
    """Log anomalies by [year, coefficient]: a cubic spline with flat ends and even knots.

    The knots' mean is 0, so there is one coefficient fewer. A knot a year gives free yearly values.
    """
    if knots < 2:
        return np.zeros((years, 0))
    spline = CubicSpline(np.linspace(0, years - 1, knots), helmert(knots).T, bc_type="clamped")
    return np.asarray(spline(np.arange(years)))


@dataclass(frozen=True)
class WebFitProblem:
    balance: MassBalance
    conditions: RunConditions
    observed: Sequence[ObservedSeries]
    max_rounds: int = 200
    workers: int = 1

    @property
    def years(self) -> int:
        return self.conditions.months // 12

    @property
    def observations(self) -> int:
        return sum(len(series.values) for series in self.observed if series.weight > 0)

    def start(self, blocks: Sequence[VulnerabilityBlock], knots: int) -> FitParameters:
        """The vulnerabilities in force, and no anomalies."""
        eaten = self.balance.links > 0
        given = np.broadcast_to(self.conditions.vulnerability, eaten.shape)
        usual = [np.median(given[block.cells][eaten[block.cells]]) for block in blocks]
        logs = np.log(np.maximum(np.subtract(usual, 1), 1e-9)).clip(-_MAX_START_LOG, _MAX_START_LOG)
        return FitParameters(dict(zip(blocks, logs, strict=True)), np.zeros(max(knots - 1, 0)))

    def log_anomalies(self, parameters: FitParameters) -> Array:
        return anomaly_basis(self.years, parameters.knots) @ parameters.anomalies

    def conditions_for(self, parameters: FitParameters) -> RunConditions:
        values = self.conditions.vulnerability + np.zeros(self.balance.links.shape)
        for block, log in parameters.blocks.items():
            values[block.cells] = 1 + np.exp(log)
        monthly = np.repeat(np.exp(self.log_anomalies(parameters)), 12)
        producers = np.flatnonzero(self.balance.web.producer).tolist() if parameters.knots else []
        forced = self.conditions.with_multipliers(
            {ForcingTarget(Driver.PRODUCTION, group): monthly for group in producers}
        )
        return replace(forced, vulnerability=values)

    def residuals(self, candidates: Sequence[FitParameters]) -> Array:
        """By [candidate, observation]; NaN for a run that blows up."""
        details = any(series.measure is not ObservedQuantity.BIOMASS for series in self.observed)
        runs = [(self.balance, self.conditions_for(candidate)) for candidate in candidates]
        residuals = np.full(
            (len(runs), sum(len(series.values) for series in self.observed)), np.nan
        )
        for row, history in zip(
            residuals, integrate_webs(runs, self.workers, details), strict=True
        ):
            if not history.stop:
                row[:] = np.concatenate(
                    [misfit(history, series).residuals for series in self.observed]
                )
        return residuals

    def slopes(self, parameters: FitParameters, residuals: Array) -> Array:
        # Mediation curves are read in steps, which a small difference would fall between.
        step = 1e-2 if self.conditions.mediations else 1e-5
        moved = parameters.point + step * np.eye(len(parameters.point))
        rises = self.residuals([*map(parameters.with_point, moved)]) - residuals
        for parameter in np.flatnonzero(np.isnan(rises).any(axis=1)):
            rises[parameter] = (
                residuals
                - self.residuals([parameters.with_point(2 * parameters.point - moved[parameter])])[
                    0
                ]
            )
        return np.nan_to_num(rises).T / step


def possible_gains(parameters: FitParameters, residuals: Array, slopes: Array) -> Array:
    """By how much a modest step in each parameter alone would lower the sum of squares."""
    pull, curvature = -residuals @ slopes, (slopes**2).sum(axis=0)
    step = np.clip(pull / np.maximum(curvature, 1e-300), -parameters.scales, parameters.scales)
    step = (
        np.clip(parameters.point + step, -MAX_LOG_VULNERABILITY, MAX_LOG_VULNERABILITY)
        - parameters.point
    )
    return np.asarray(2 * pull * step - curvature * step**2)


def fit_web(problem: WebFitProblem, start: FitParameters) -> WebFit:
    """Searches from `start`, by Gauss-Newton steps within a trust region."""
    latest: dict[bytes, Array] = {}

    def residuals(point: Array) -> Array:
        if (key := point.tobytes()) not in latest:
            latest.clear()
            latest[key] = problem.residuals([start.with_point(point)])[0]
        return latest[key].copy()

    first, count = residuals(start.point), problem.observations
    if np.isnan(first).any():
        return WebFit(
            start, np.inf, count, np.zeros((0, 0)), "the run blows up at its first values"
        )
    if not len(start.point):
        return WebFit(start, float(first @ first), count, np.zeros((len(first), 0)))
    point, scales, squares = start.point, start.scales, float(first @ first)
    for left in range(problem.max_rounds, 0, -_LEG):
        solution = least_squares(
            residuals,
            point,
            lambda point: problem.slopes(start.with_point(point), residuals(point)),
            (-MAX_LOG_VULNERABILITY, MAX_LOG_VULNERABILITY),
            x_scale=scales,
            ftol=_TOLERANCE,
            xtol=_TOLERANCE,
            max_nfev=min(left, _LEG) + 1,
        )
        point, before, squares = solution.x, squares, 2 * float(solution.cost)
        if ended := solution.status or (left >= _LEG and squares > (1 - _CRAWL) * before):
            break
        # Parameters to which the run is very sensitive would otherwise keep every step short.
        scales = start.scales / np.hypot(
            1, start.scales * norm(solution.jac, axis=0) / norm(solution.fun)
        )
    end, fault = start.with_point(point), ""
    # A fit that is exact but for rounding has nothing left to gain.
    enough = _STALLED * squares + 1e-8 * count
    if not ended:
        fault = f"it was still moving at its limit of rounds, {problem.max_rounds}"
    elif possible_gains(end, solution.fun, solution.jac).max() > enough:
        fault = "it stalled on a slope, where the run jumps or blows up"
    return WebFit(end, squares, count, solution.jac, fault)
