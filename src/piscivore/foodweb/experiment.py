"""How far two versions of a web part when both are disturbed alike.

References
----------
Langseth (2012), ch. 2, eq. 5-7, on biomass relative to the start.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from piscivore.foodweb.conditions import Conditions, Driver, Lever
from piscivore.foodweb.web import Web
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
        return Divergence(*(np.median(each, keepdims=True) for each in self))


def doubled(web: Web, usual: Conditions, disturbance: str, vulnerability: float) -> Conditions:
    usual = replace(usual, vulnerability=vulnerability)
    if disturbance == "production":
        producers = np.flatnonzero(web.producer).tolist()
        return usual.scaled({Lever(Driver.PRODUCTION, at): 2.0 for at in producers})
    fished = (Driver.FISHING_MORTALITY, Driver.CATCH)
    forced = {lever: 2 * each for lever, each in usual.forcing.items() if lever.driver in fished}
    efforts = {Lever(Driver.EFFORT, at): 2.0 for at in range(len(web.fleets))}
    return usual.scaled(efforts).forced(forced)


def divergence(one: Array, other: Array) -> Divergence:
    """By group, from each web's biomass by [month, group]."""
    relative = np.array([one / one[0], other / other[0]])
    between = relative.max(axis=0) / relative.min(axis=0)
    moved = np.maximum(relative, 1 / relative).mean(axis=0)
    return Divergence(np.median(between, axis=0), np.median(moved, axis=0))
