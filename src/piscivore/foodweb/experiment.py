"""How far two versions of a web part when both are disturbed alike.

References
----------
Langseth (2012), ch. 2, eq. 5-7, on biomass relative to the start.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from piscivore.foodweb.conditions import Driver, ForcingTarget, RunConditions
from piscivore.foodweb.web import WebArrays
from piscivore.numerics.arrays import Array, ratio

DISTURBANCES = ("production", "fishing")
# A change in biomass below this share is rounding, and no basis for index 3.
_UNMOVED = 1e-9


class Divergence(NamedTuple):
    """Index 1, the ratio between the webs, and index 2, the ratio to the start. Both are >= 1."""

    between: Array
    moved: Array

    @property
    def percent(self) -> Array:
        """Index 3: the difference between the webs as a percentage of the change in them."""
        change = np.where(self.moved - 1 > _UNMOVED, self.moved - 1, 0)
        return 100 * ratio(self.between - 1, change)

    def overall(self) -> "Divergence":
        return Divergence(*(np.median(index, keepdims=True) for index in self))


def apply_disturbance(
    web: WebArrays, usual: RunConditions, disturbance: str, vulnerability: float
) -> RunConditions:
    usual = replace(usual, vulnerability=vulnerability)
    if disturbance == "production":
        producers = np.flatnonzero(web.producer).tolist()
        return usual.with_multipliers(
            {ForcingTarget(Driver.PRODUCTION, group): 2.0 for group in producers}
        )
    fished = (Driver.FISHING_MORTALITY, Driver.CATCH)
    forced = {
        target: 2 * values for target, values in usual.forcing.items() if target.driver in fished
    }
    efforts = {ForcingTarget(Driver.EFFORT, fleet): 2.0 for fleet in range(len(web.fleets))}
    return usual.with_multipliers(efforts).with_forcing(forced)


def divergence(one: Array, other: Array) -> Divergence:
    """By group, from each web's biomass by [month, group]."""
    relative = np.array([one / one[0], other / other[0]])
    between = relative.max(axis=0) / relative.min(axis=0)
    moved = np.maximum(relative, 1 / relative).mean(axis=0)
    return Divergence(np.median(between, axis=0), np.median(moved, axis=0))
