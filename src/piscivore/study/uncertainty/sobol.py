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
from scipy.stats import sobol_indices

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


def variance_shares(inputs: Array, groups: Indices, result: Array, seed: int) -> SobolIndices:
    """Sobol indices for independent `groups` of inputs, which are by [draw, input] and all vary."""
    if not groups.any():
        return SobolIndices(np.ones(1), np.ones(1), 1.0)
    x = np.column_stack([(inputs - inputs.mean(axis=0)) / inputs.std(axis=0), np.ones(len(inputs))])
    y = (result - result.mean()) / result.std()
    pairs, slopes, explained = _fit_surface(x, y)

    random = np.random.default_rng([seed, 5])
    a, b = np.ones((2, x.shape[1], _POINTS))
    members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
    for columns in members:
        for sample in (a, b):
            sample[columns] = x[:, columns].T[
                :, random.permutation(np.resize(np.arange(len(x)), _POINTS))
            ]

    def predict(points: Array, terms: Indices) -> Array:
        predicted: Array = sum(
            (slopes[t] * points[pairs[t, 0]] * points[pairs[t, 1]] for t in terms),
            np.zeros(_POINTS),
        )
        return predicted

    f_a, f_b = (predict(sample, np.arange(len(pairs))) for sample in (a, b))
    f_ab = np.empty((len(members), 1, _POINTS))
    for group, columns in enumerate(members):
        terms, saved = np.flatnonzero(np.isin(pairs, columns).any(axis=1)), a[columns]
        f_ab[group, 0] = f_a - predict(a, terms)
        a[columns] = b[columns]
        f_ab[group, 0] += predict(a, terms)
        a[columns] = saved
    indices = sobol_indices(func={"f_A": f_a[None], "f_B": f_b[None], "f_AB": f_ab}, n=_POINTS)
    total = np.clip(np.ravel(indices.total_order), 0, 1)
    first = np.clip(np.ravel(indices.first_order), 0, total)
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
