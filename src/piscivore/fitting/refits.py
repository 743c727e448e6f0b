"""Tests a fit by repeating it: from other starts, with a parameter held, or on other data."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from piscivore.fitting.mode import Mode
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array

_PROFILE = np.linspace(-3, 3, 13)  # in standard errors
_WITHOUT_ERROR = 0.5  # stands in for the standard error of a parameter on a bound
_Z_95 = 1.959964
# A logarithm with a larger standard error is whatever the search started from.
_NO_INFORMATION = 10.0


def jitter_start(space: ParameterBounds, random: np.random.Generator) -> ParameterBounds:
    """Logged starts move by a factor of about e, and others by a tenth of their range."""
    spread = np.where(space.logged, 1.0, (space.upper - space.lower) / 10)
    return space.starting_at(random.normal(space.start, spread))


def profile_spaces(mode: Mode, position: int) -> list[ParameterBounds]:
    """The mode's space with one parameter held at each of several values around its estimate."""
    space = mode.space.starting_at(mode.point)
    error = np.nan_to_num(mode.errors[position], nan=_WITHOUT_ERROR)
    values = np.clip(
        mode.point[position] + error * _PROFILE, space.lower[position], space.upper[position]
    )
    return [space.holding(position, value) for value in np.unique(values)]


def identified_values(mode: Mode, function: Callable[[Array], Array]) -> Array:
    """A positive vector at a mode, with NaN for whatever the data leave open."""
    errors = mode.errors_of(lambda point: np.log(function(point)))
    return np.where(mode.stationary & (errors < _NO_INFORMATION), function(mode.point), np.nan)


def mohns_rho(estimates: Array) -> float:
    """The mean relative error in the last year of each peel.

    `estimates` is by [peel, year], from the fit to all years. Peels that are NaN are left out.
    """
    peels = np.arange(1, len(estimates))
    errors = estimates[peels, -1 - peels] / estimates[0, -1 - peels] - 1
    return float(np.nanmean(errors)) if np.isfinite(errors).any() else np.nan


class Recovery(NamedTuple):
    """By parameter."""

    bias: Array  # the median estimate over the truth, less 1
    coverage: Array  # of 95% intervals, among the refits in which it has one


def recovery(truth: Mode, refits: Sequence[Mode]) -> Recovery:
    points, errors = (np.array([getattr(e, name) for e in refits]) for name in ("point", "errors"))
    true, median = truth.space.natural(np.stack([truth.point, np.median(points, axis=0)]))
    covered = (np.abs(points - truth.point) <= _Z_95 * errors).sum(axis=0)
    counts = np.isfinite(errors).sum(axis=0)
    return Recovery(
        median / np.where(true != 0, true, np.nan) - 1, covered / np.where(counts, counts, np.nan)
    )
