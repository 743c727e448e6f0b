"""Shares a result's variance among the inputs, with no more runs than the draws.

Sobol's design needs thousands of runs for each input. It is run on a quadratic surface fitted to
the draws, and every index is scaled by the share of the variance that the surface predicts in
draws left out of its fit.

References
----------
Saltelli et al. (2010). Variance based sensitivity analysis of model output. Computer Physics
Communications 181: 259-270.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import linalg

from piscivore.numerics.arrays import Array, Indices

DRAWS_PER_TERM = 3
MOST_DRAWS = 4000
_POINTS = 2**13
_MAX_QUADRATIC_INPUTS = 12  # the strongest inputs, whose squares and products the surface may hold
_MIN_T_STATISTIC = 3.0  # standard errors from zero, for a square or product to stay


class SobolIndices(NamedTuple):
    first_order: Array  # by group
    total_order: Array
    explained: float


class SobolDesign:
    """The drawn inputs, and two samples of them in which each group is shuffled on its own."""

    def __init__(self, inputs: Array, groups: Indices, seed: int) -> None:
        """`inputs` are by [draw, input] and all vary. Their `groups` are independent."""
        standardised = (inputs - inputs.mean(axis=0)) / inputs.std(axis=0)
        self.x = x = np.column_stack([standardised, np.ones(len(inputs))])
        self.members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
        random, draws = np.random.default_rng([seed, 5]), np.resize(np.arange(len(x)), _POINTS)
        self.samples = np.ones((2, x.shape[1], _POINTS))
        for columns in self.members:
            for sample in self.samples:
                sample[columns] = x[:, columns].T[:, random.permutation(draws)]


def variance_shares(design: SobolDesign, result: Array) -> SobolIndices:
    """The Sobol indices of one result, which has a value for each draw."""
    members, (a, b) = design.members, design.samples
    if len(members) == 1:
        return SobolIndices(np.ones(1), np.ones(1), 1.0)
    pairs, slopes, explained = _fit_surface(design.x, (result - result.mean()) / result.std())

    def predict(points: Array, terms: Indices) -> Array:
        predicted: Array = sum(
            (slopes[t] * points[pairs[t, 0]] * points[pairs[t, 1]] for t in terms),
            np.zeros(_POINTS),
        )
        return predicted

    f_a, f_b = (predict(sample, np.arange(len(pairs))) for sample in (a, b))
    change = np.empty((len(members), _POINTS))  # from taking one group's inputs from b
    for group, columns in enumerate(members):
        terms, saved = np.flatnonzero(np.isin(pairs, columns).any(axis=1)), a[columns]
        change[group] = -predict(a, terms)
        a[columns] = b[columns]
        change[group] += predict(a, terms)
        a[columns] = saved
    # The estimators of Saltelli et al. (2010), as in SciPy, whose statistics are slow to import.
    both = np.concatenate([f_a, f_b])
    total = np.clip(np.mean(change**2, axis=1) / 2 / both.var(), 0, 1)
    first = np.clip(np.mean((f_b - both.mean()) * change, axis=1) / both.var(), 0, total)
    return SobolIndices(first * explained, total * explained, explained)


def _fit_surface(x: Array, y: Array) -> tuple[Indices, Array, float]:
    """A quadratic surface: each term's two columns of `x` (the last is ones), slopes, and R²."""
    one = x.shape[1] - 1
    pairs = np.array([(column, one) for column in range(one + 1)])
    slopes, _, explained = _least_squares(x, y, pairs)
    strong = np.argsort(-np.abs(slopes[:one]), kind="stable")[:_MAX_QUADRATIC_INPUTS].tolist()
    squares = [
        (column, column)
        for column in [*strong, *(range(one) if one < 4 * _MAX_QUADRATIC_INPUTS else ())]
    ]
    quadratic = list(dict.fromkeys([*squares, *combinations(strong, 2)]))
    if room := max(len(x) // DRAWS_PER_TERM - len(pairs), 0):
        trial = np.vstack([pairs, quadratic[:room]])
        significant = np.abs(_least_squares(x, y, trial)[1]) > _MIN_T_STATISTIC
        trial = trial[significant | (np.arange(len(trial)) <= one)]
        better, _, gained = _least_squares(x, y, trial)
        if gained > explained:
            return trial, better, gained
    return pairs, slopes, explained


def _least_squares(x: Array, y: Array, pairs: Indices) -> tuple[Array, Array, float]:
    """The slopes, their t statistics, and the leave-one-out R²."""
    design = x[:, pairs[:, 0]] * x[:, pairs[:, 1]]
    # Shares add to 1, so some columns follow from the others.
    inverse = linalg.pinvh(design.T @ design, rtol=1e-10)
    slopes = inverse @ (design.T @ y)
    residuals, leverage = y - design @ slopes, ((design @ inverse) * design).sum(axis=1)
    errors = np.sqrt(np.diag(inverse) * max(np.mean(residuals**2), 1e-20))
    press = np.mean((residuals / np.maximum(1 - leverage, 1e-6)) ** 2)
    return slopes, slopes / np.maximum(errors, 1e-300), max(1 - float(press), 0.0)
