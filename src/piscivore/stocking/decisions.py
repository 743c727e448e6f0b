"""Compares policies on shared trials. Arrays of outcomes are by [policy, trial]."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from piscivore.numerics.arrays import Array, Mask, ratio

_FOLDS = 5
_MOST_IN_REGRESSION = 50_000  # trials


class PolicyEstimates(NamedTuple):
    """A value for each policy, with the covariance of their Monte Carlo errors."""

    value: Array
    covariance: Array
    trials: int

    @property
    def error(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @property
    def differences(self) -> Array:
        return self.value[:, None] - self.value

    @property
    def difference_errors(self) -> Array:
        variance = np.diag(self.covariance)
        return np.sqrt(np.maximum(variance[:, None] + variance - 2 * self.covariance, 0))

    @property
    def distinct(self) -> Mask:
        """Whether each difference's 95% interval leaves out 0, by more than rounding."""
        half_width = stdtrit(self.trials - 1, 0.975) * self.difference_errors
        distinct: Mask = np.abs(self.differences) > half_width + 1e-12 * np.abs(self.value)
        return distinct


def _products(first: Array, second: Array) -> Array:
    """`first @ second.T`, without BLAS, whose order of summing depends on its threads."""
    products: Array = np.einsum("it,jt->ij", first, second)
    return products


def _estimates(value: Array, influence: Array) -> PolicyEstimates:
    """Errors by the delta method, from each trial's influence on each policy's value."""
    count = influence.shape[1]
    return PolicyEstimates(value, _products(influence, influence) / (count * (count - 1)), count)


def means(outcomes: Array) -> PolicyEstimates:
    """Over the trials that are not NaN; 0 if there are none."""
    counted = ~np.isnan(outcomes)
    share, influence = counted.mean(axis=1), np.where(counted, outcomes, 0.0)
    mean = ratio(influence.mean(axis=1), share, 0.0)
    influence -= mean[:, None]
    influence *= counted
    influence *= ratio(np.ones(len(share)), share, 0.0)[:, None]
    return _estimates(mean, influence)


def certainty_equivalents(outcomes: Array, aversion: float) -> PolicyEstimates:
    """The sure outcome that is as good as each gamble, for utility x^(1 - aversion).

    An aversion of 0 gives the mean, and one of 1 the geometric mean. From 1 upwards, a single
    outcome of nothing makes the gamble worth nothing.
    """
    power = 1 - aversion
    scale = (outcomes.max(axis=1) if power > 0 else outcomes.min(axis=1))[:, None]
    relative = ratio(outcomes, scale, 1.0)
    utility = relative**power if power else np.log(relative)
    mean = utility.mean(axis=1, keepdims=True)
    value = scale * (mean ** (1 / power) if power else np.exp(mean))
    utility -= mean
    utility *= value / (power * mean) if power else value
    return _estimates(value[:, 0], utility)


def gain_from_choices(choices: Array, outcomes: Array) -> tuple[float, float]:
    """The mean gain of a choice for each trial over the best single policy, and its error."""
    trials = np.arange(outcomes.shape[1])
    gains = outcomes[choices.astype(int), trials] - outcomes[outcomes.mean(axis=1).argmax()]
    return max(float(gains.mean()), 0.0), float(gains.std(ddof=1) / np.sqrt(len(gains)))


def value_of_information(quantities: list[Array], outcomes: Array) -> tuple[float, float]:
    """The gain from learning these quantities before choosing, and its error.

    A regression on them picks each trial's policy. It is fitted to other trials, so that it gains
    nothing from fitting their noise, and the value errs on the low side.
    """
    outcomes = outcomes[:, :_MOST_IN_REGRESSION]
    terms = _terms([each[:_MOST_IN_REGRESSION] for each in quantities])
    squares, products = _products(terms, terms), _products(terms, outcomes)
    choices = np.zeros(outcomes.shape[1])
    for fold in (slice(each, None, _FOLDS) for each in range(_FOLDS)):
        held_out = terms[:, fold]
        training = (
            squares - _products(held_out, held_out),
            products - _products(held_out, outcomes[:, fold]),
        )
        choices[fold] = _products(np.linalg.lstsq(*training, rcond=1e-10)[0].T, held_out.T).argmax(
            axis=0
        )
    return gain_from_choices(choices, outcomes)


def _terms(quantities: list[Array]) -> Array:
    """A cubic in each quantity's normal score, and the products of pairs, as [term, trial]."""
    scores = []
    for values in quantities:
        ordered = np.sort(values)
        ranks = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")
        scores.append(ndtri(ranks / (2 * len(values))))
    products = [a * b for a, b in combinations_with_replacement(scores, 2)]
    return np.array([np.ones(len(scores[0])), *scores, *products, *np.power(scores, 3)])
