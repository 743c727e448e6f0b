"""A weight-length relation that drifts from year to year, and its likelihood.

References
----------
Szalai (2003), ch. 1, Tables 2 and 3.
"""

from typing import NamedTuple

import numpy as np

from piscivore.assessment.growth.samples import GrowthDesign, Samples
from piscivore.assessment.growth.terms import Values, by_age, normal, spread, walk, walk_back
from piscivore.fitting.laplace import Expansion, Term
from piscivore.numerics.arrays import Array


class Relation(NamedTuple):
    log_reference_weight: Array  # [g]
    exponent: Array
    reference_length: float  # [mm]

    def log_weight(self, log_length: Array) -> Array:
        """T2.4."""
        relative: Array = log_length - np.log(self.reference_length)
        return self.log_reference_weight + self.exponent * relative


def relation(effects: Array, values: Values, design: GrowthDesign) -> Relation:
    of_condition, of_exponent = np.split(effects, 2, axis=-2)
    first = values["weight_exponent"]
    exponent = first * np.exp(spread(values, "exponent") * walk(of_exponent))  # T2.8
    level = np.log(values["reference_weight_g"]) + spread(values, "condition") * walk(of_condition)
    level = level + (exponent - first) * np.log(design.reference_length / design.pivot)  # T2.7
    return Relation(level, exponent, design.reference_length)


def weight_variance(values: Values, samples: Samples) -> Array:
    """Of the logarithm of a mean weight, given the mean length: T3.7."""
    return values["variance:weight"] / by_age(samples.fish)


def weight_expansion(
    effects: Array, values: Values, directions: Array, samples: Samples, design: GrowthDesign
) -> Expansion:
    """T3.7."""
    line, log_length = relation(effects, values, design), by_age(samples.log_length)
    seen, variance = by_age(samples.weighed), weight_variance(values, samples)
    misses = by_age(samples.log_weight) - line.log_weight(log_length)
    sd_condition, sd_exponent = spread(values, "condition"), spread(values, "exponent")
    lever = line.exponent * (log_length - np.log(design.pivot))  # of log weight, by log exponent
    precision = seen / variance
    by_level, by_log_exponent = (-(precision * misses * each).sum(axis=0) for each in (1, lever))
    slope = [sd_condition * walk_back(by_level), sd_exponent * walk_back(by_log_exponent)]

    of_condition, of_exponent = np.split(directions, 2)
    d_level, d_log_exponent = sd_condition * walk(of_condition), sd_exponent * walk(of_exponent)
    information = [
        Term(precision.sum(axis=0), d_level, d_level),
        Term(2 * (precision * lever).sum(axis=0), d_level, d_log_exponent),
        Term((precision * lever**2).sum(axis=0), d_log_exponent, d_log_exponent),
    ]
    hessian = [*information, Term(by_log_exponent, d_log_exponent, d_log_exponent)]
    value = normal(misses, variance, seen)
    return Expansion(value, np.concatenate(slope, axis=1), information, lambda: hessian)
