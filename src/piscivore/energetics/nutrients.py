"""Where the nitrogen or phosphorus in a fish's food goes.

References
----------
Deslauriers et al. (2017).
"""

from typing import NamedTuple

from piscivore.numerics.arrays import Array


class NutrientFlows(NamedTuple):
    """By day [g]. Excretion is negative when growth needs more than the food gives."""

    eaten: Array
    growth: Array
    excreted: Array
    egested: Array


def nutrient_flows(
    meals: Array, in_prey: Array, assimilation: Array, weight_gain: Array, in_body: Array
) -> NutrientFlows:
    """The balance of one nutrient.

    Parameters
    ----------
    meals : prey eaten, by [prey, day] [g]
    in_prey, in_body : the nutrient's share of wet weight [g/g]
    assimilation : share of each prey's nutrient that is absorbed
    weight_gain : by day [g]
    """
    eaten = meals * in_prey
    absorbed, growth = (eaten * assimilation).sum(axis=0), weight_gain * in_body
    egested = (eaten * (1 - assimilation)).sum(axis=0)
    return NutrientFlows(eaten.sum(axis=0), growth, absorbed - growth, egested)
