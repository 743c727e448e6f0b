"""Von Bertalanffy growth whose parameters change from year to year, and its likelihood.

References
----------
Szalai (2003), ch. 1, Tables 2 and 3.
"""

from typing import NamedTuple

import numpy as np

from piscivore.assessment.growth.samples import Samples
from piscivore.assessment.growth.terms import Values, by_age, normal, spread, walk, walk_back
from piscivore.fitting.laplace import Expansion, Term
from piscivore.numerics.arrays import Array, Indices
from piscivore.population.growth import von_bertalanffy_step


class Growth(NamedTuple):
    l_infinity: Array  # [mm]
    k: Array  # [1/yr]
    k_deviation: Array
    lengths: Array  # [mm], by age


def lengths_at_age(first_year: Array, youngest: Array, l_infinity: Array, k: Array) -> Array:
    """From the first year's older ages, laid along the axis of years, and each year's youngest.

    A year's L∞ and k carry its fish to the next year.
    """
    ages = [youngest]
    for age in range(first_year.shape[1]):
        older = von_bertalanffy_step(ages[-1], l_infinity, k)[:, :-1]
        ages.append(np.concatenate([first_year[:, age : age + 1], older], axis=1))
    return np.stack(ages)


def growth(effects: Array, values: Values, ages: Indices) -> Growth:
    of_l_infinity, of_youngest, of_k = _kinds(effects)
    relative = np.exp(spread(values, "l_infinity") * walk(of_l_infinity))  # T2.5
    deviation = spread(values, "k") * of_k
    # T2.6, about the first year's L∞. Its intercept b is k (1 − elasticity).
    k = values["k_per_yr"] * (1 + values["k_elasticity"] * (relative - 1)) + deviation
    first = von_bertalanffy_step(
        0, values["l_infinity_mm"], k[:, :1] * (ages[:, None] - values["t0_yr"])
    )  # T2.1
    youngest = first[:, :1] * np.exp(spread(values, "youngest") * walk(of_youngest))  # T2.3
    l_infinity = values["l_infinity_mm"] * relative
    return Growth(l_infinity, k, deviation, lengths_at_age(first[:, 1:], youngest, l_infinity, k))


def length_variance(values: Values, samples: Samples) -> Array:
    """Of the logarithm of a mean length: T3.1."""
    return values["variance:process"] + values["variance:measurement"] / by_age(samples.fish)


def length_expansion(
    effects: Array, values: Values, directions: Array, samples: Samples, ages: Indices
) -> Expansion:
    """T3.1. Each step of `growth` adds its curvature, times the slope by its result."""
    l_infinity, k, _, lengths = growth(effects, values, ages)
    seen, variance = by_age(samples.measured), length_variance(values, samples)
    misses = by_age(samples.log_length) - np.log(lengths)
    sd_l_infinity, sd_youngest, sd_k = (spread(values, e) for e in ("l_infinity", "youngest", "k"))
    left, youngest = np.exp(-k), lengths[0]  # the share of the way to L∞ that a year leaves
    gain = (l_infinity - lengths) * left  # of next year's length, for each unit of k
    k_slope = values["k_per_yr"] * values["k_elasticity"] / values["l_infinity_mm"]
    # The first year's lengths by age, as functions of its k.
    span = ages[:, None, None, None] - values["t0_yr"]
    first_gain = (l_infinity[:, :1] - lengths[:, :, :1]) * span
    start_gain = first_gain[0] / youngest[:, :1]  # of the logarithm of every year's youngest

    by_length, by_next = -seen * misses / (variance * lengths), np.zeros_like(lengths)
    for age in reversed(range(len(ages) - 1)):
        by_next[age, :, :-1] = by_length[age + 1, :, 1:]
        by_length[age] += left * by_next[age]
    by_log_youngest, by_first = by_length[0] * youngest, by_length[:, :, :1].copy()
    by_first[0] = by_log_youngest.sum(axis=1, keepdims=True) / youngest[:, :1]
    by_k, by_all_next = (by_next * gain).sum(axis=0), by_next.sum(axis=0)
    k_curvature = -by_k
    k_curvature[:, :1] -= (by_first * first_gain * span).sum(axis=0)
    by_k[:, :1] += (by_first * first_gain).sum(axis=0)
    by_log_l_infinity = (by_all_next * (1 - left) + by_k * k_slope) * l_infinity
    slope = [
        sd_l_infinity * walk_back(by_log_l_infinity),
        sd_youngest * walk_back(by_log_youngest),
        sd_k * by_k,
    ]
    first_order = normal(misses, variance, seen), np.concatenate(slope, axis=1)
    if not directions.size:
        return Expansion(*first_order, [], list)

    of_l_infinity, of_youngest, of_k = _kinds(directions)
    d_log_l_infinity, d_walk = sd_l_infinity * walk(of_l_infinity), sd_youngest * walk(of_youngest)
    d_l_infinity = l_infinity * d_log_l_infinity
    d_k = k_slope * d_l_infinity + sd_k * of_k
    d_start, d_added = start_gain * d_k[:, :1], (1 - left) * d_l_infinity
    d_lengths = [youngest * (d_walk + d_start)]
    for age in range(1, len(ages)):
        older = left * d_lengths[-1] + d_added + gain[age - 1] * d_k
        d_lengths.append(np.concatenate([first_gain[age] * d_k[:, :1], older[:, :-1]], axis=1))
    precision = seen / (variance * lengths**2)

    def hessian() -> list[Term]:
        d_carried = sum(by * d for by, d in zip(by_next, d_lengths, strict=True))
        with_k = k_curvature * d_k + 2 * left * (by_all_next * d_l_infinity - d_carried)
        return [
            *map(Term, precision * (1 + misses), d_lengths, d_lengths),
            Term(by_log_l_infinity, d_log_l_infinity, d_log_l_infinity),
            Term(by_log_youngest, d_walk, d_walk + 2 * d_start),
            Term(np.ones_like(k), d_k, with_k),
        ]

    return Expansion(*first_order, list(map(Term, precision, d_lengths, d_lengths)), hessian)


def _kinds(effects: Array) -> list[Array]:
    """The steps of L∞, those of the youngest age's length, and each year's deviation in k."""
    steps = effects.shape[-2] // 3
    return np.split(effects, [steps, 2 * steps], axis=-2)
