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

from piscivore.foodweb.conditions import Conditions, Driver, Lever
from piscivore.foodweb.dynamics import simulate_many
from piscivore.foodweb.mass_balance import Balance
from piscivore.foodweb.misfit import Measure, Observed, misfit
from piscivore.numerics.arrays import Array

# Vulnerabilities run from 1.0001 to 10,001. Runs hardly differ beyond.
REACH = float(np.log(1e4))
# A search that starts where the run no longer responds cannot find its way back.
_START_REACH = float(np.log(100))
# Anomalies take steps a tenth as long as vulnerabilities do, as in Ecosim.
_ANOMALY_SCALE = 0.1
# A search ends when a round gains less than the first of these shares of the sum of squares,
# or a leg of several rounds less than the second.
_TOLERANCE, _CRAWL, _LEG = 1e-5, 1e-3, 20
# It has stalled if one parameter alone could then still gain this share.
_STALLED = 0.01


class Block(NamedTuple):
    """Links with one vulnerability. A prey of -1 is every prey."""

    predator: int
    prey: int = -1

    @property
    def cells(self) -> tuple[int | slice, int]:
        return slice(None) if self.prey < 0 else self.prey, self.predator


class Guess(NamedTuple):
    """Each block's ln(k - 1), and the coefficients of `anomaly_basis`."""

    blocks: Mapping[Block, float]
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

    def at(self, point: Array) -> "Guess":
        return Guess(dict(zip(self.blocks, point, strict=False)), point[len(self.blocks) :])


@dataclass(frozen=True)
class Fit:
    """`fault` says why the search did not converge; it is empty if it did."""

    guess: Guess
    sum_of_squares: float
    observations: int
    slopes: Array  # of the residuals, by [residual, parameter]
    fault: str = ""

    @property
    def aicc(self) -> float:
        n, k = self.observations, len(self.guess.point)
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
class Problem:
    balance: Balance
    conditions: Conditions
    observed: Sequence[Observed]
    most_rounds: int = 200
    workers: int = 1

    @property
    def years(self) -> int:
        return self.conditions.months // 12

    @property
    def observations(self) -> int:
        return sum(len(each.values) for each in self.observed if each.weight > 0)

    def start(self, blocks: Sequence[Block], knots: int) -> Guess:
        """The vulnerabilities in force, and no anomalies."""
        eaten = self.balance.links > 0
        given = np.broadcast_to(self.conditions.vulnerability, eaten.shape)
        usual = [np.median(given[each.cells][eaten[each.cells]]) for each in blocks]
        logs = np.log(np.maximum(np.subtract(usual, 1), 1e-9)).clip(-_START_REACH, _START_REACH)
        return Guess(dict(zip(blocks, logs, strict=True)), np.zeros(max(knots - 1, 0)))

    def log_anomalies(self, guess: Guess) -> Array:
        return anomaly_basis(self.years, guess.knots) @ guess.anomalies

    def applied(self, guess: Guess) -> Conditions:
        values = self.conditions.vulnerability + np.zeros(self.balance.links.shape)
        for block, log in guess.blocks.items():
            values[block.cells] = 1 + np.exp(log)
        monthly = np.repeat(np.exp(self.log_anomalies(guess)), 12)
        producers = np.flatnonzero(self.balance.web.producer).tolist() if guess.knots else []
        forced = self.conditions.scaled({Lever(Driver.PRODUCTION, at): monthly for at in producers})
        return replace(forced, vulnerability=values)

    def residuals(self, guesses: Sequence[Guess]) -> Array:
        """By [guess, observation]; NaN for a run that blows up."""
        details = any(each.measure is not Measure.BIOMASS for each in self.observed)
        runs = [(self.balance, self.applied(each)) for each in guesses]
        found = np.full((len(runs), sum(len(each.values) for each in self.observed)), np.nan)
        for row, history in zip(found, simulate_many(runs, self.workers, details), strict=True):
            if not history.stop:
                row[:] = np.concatenate([misfit(history, own).residuals for own in self.observed])
        return found

    def slopes(self, guess: Guess, residuals: Array) -> Array:
        # Mediation curves are read in steps, which a small difference would fall between.
        step = 1e-2 if self.conditions.mediations else 1e-5
        moved = guess.point + step * np.eye(len(guess.point))
        rises = self.residuals([*map(guess.at, moved)]) - residuals
        for at in np.flatnonzero(np.isnan(rises).any(axis=1)):
            rises[at] = residuals - self.residuals([guess.at(2 * guess.point - moved[at])])[0]
        return np.nan_to_num(rises).T / step


def possible_gains(guess: Guess, residuals: Array, slopes: Array) -> Array:
    """By how much a modest step in each parameter alone would lower the sum of squares."""
    pull, curvature = -residuals @ slopes, (slopes**2).sum(axis=0)
    step = np.clip(pull / np.maximum(curvature, 1e-300), -guess.scales, guess.scales)
    step = np.clip(guess.point + step, -REACH, REACH) - guess.point
    return np.asarray(2 * pull * step - curvature * step**2)


def fitted(problem: Problem, start: Guess) -> Fit:
    """Searches from `start`, by Gauss-Newton steps within a trust region."""
    latest: dict[bytes, Array] = {}

    def residuals(point: Array) -> Array:
        if (key := point.tobytes()) not in latest:
            latest.clear()
            latest[key] = problem.residuals([start.at(point)])[0]
        return latest[key].copy()

    first, count = residuals(start.point), problem.observations
    if np.isnan(first).any():
        return Fit(start, np.inf, count, np.zeros((0, 0)), "the run blows up at its first values")
    if not len(start.point):
        return Fit(start, float(first @ first), count, np.zeros((len(first), 0)))
    point, scales, squares = start.point, start.scales, float(first @ first)
    for left in range(problem.most_rounds, 0, -_LEG):
        found = least_squares(
            residuals,
            point,
            lambda point: problem.slopes(start.at(point), residuals(point)),
            (-REACH, REACH),
            x_scale=scales,
            ftol=_TOLERANCE,
            xtol=_TOLERANCE,
            max_nfev=min(left, _LEG) + 1,
        )
        point, before, squares = found.x, squares, 2 * float(found.cost)
        if ended := found.status or (left >= _LEG and squares > (1 - _CRAWL) * before):
            break
        # Parameters to which the run is very sensitive would otherwise keep every step short.
        scales = start.scales / np.hypot(
            1, start.scales * norm(found.jac, axis=0) / norm(found.fun)
        )
    end, fault = start.at(point), ""
    # A fit that is exact but for rounding has nothing left to gain.
    enough = _STALLED * squares + 1e-8 * count
    if not ended:
        fault = f"it was still moving at its limit of rounds, {problem.most_rounds}"
    elif possible_gains(end, found.fun, found.jac).max() > enough:
        fault = "it stalled on a slope, where the run jumps or blows up"
    return Fit(end, squares, count, found.jac, fault)
