"""What a run needs beyond the balance: how groups behave, and what is done to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array

CURVE_POINTS = 1200


class Driver(IntEnum):
    """The first five multiply a rate, and may be mediated as well as forced."""

    SEARCH_RATE = 0
    VULNERABILITY = 1
    ARENA_AREA = 2
    PRODUCTION = 3
    OTHER_MORTALITY = 4
    NUTRIENTS = 5
    EFFORT = 6
    BIOMASS = 7
    FISHING_MORTALITY = 8
    TOTAL_MORTALITY = 9
    CATCH = 10
    EGGS = 11
    HATCHERY = 12
    STOCKING = 13
    STOCKED_BIOMASS = 14


class ForcingTarget(NamedTuple):
    """A driver with the position of the group, fleet or species that it acts on.

    A prey of -1 is every prey. A fleet's effort on one prey comes on top of its effort on all.
    """

    driver: Driver
    position: int = 0
    prey: int = -1


@dataclass(frozen=True)
class Mediation:
    """A multiplier that depends on a weighted sum of biomass and effort.

    `curve` has CURVE_POINTS values; the one numbered `base`, from 1, is for the starting sum.
    """

    curve: Array
    base: int
    groups: Array
    fleets: Array
    targets: tuple[ForcingTarget, ...]


@dataclass(frozen=True)
class Behaviour:
    """Ecosim's parameters and defaults, by group or one for all."""

    max_relative_pb: Array | float = 2.0
    max_relative_qb: Array | float = 1000.0
    max_feeding_time: Array | float = 2.0
    feeding_time_rate: Array | float = 0.5
    feeding_mortality_share: Array | float = 0.0
    risk_response: Array | float = 0.0
    switching_power: Array | float = 0.0
    max_relative_catchability: Array | float = 1.0
    additive_predation_share: Array | float = 1.0


class Arrival(NamedTuple):
    """An absent group comes at the start of this month, from 0, as this share of its biomass."""

    month: int
    share: float


@dataclass(frozen=True)
class RunConditions:
    """`forcing` holds a value for each month, or NaN where the target is not forced.

    With `ewe_shortcuts`, a run starts as EwE's does, a little off its balance: in handling time,
    in the weight of plus groups, in the eggs that count as normal, and in detritus outflow, which
    takes in the first month's forcing.
    """

    months: int
    vulnerability: Array | float = 2.0  # [prey, predator]
    behaviour: Behaviour = field(default_factory=Behaviour)
    forcing: Mapping[ForcingTarget, Array] = field(default_factory=dict)
    mediations: tuple[Mediation, ...] = ()
    arrivals: Mapping[int, Arrival] = field(default_factory=dict)
    free_nutrient_share: float = 0.9999
    min_feeding_time: float = 0.01
    fast_group_damping: float = 0.5
    ewe_shortcuts: bool = False

    def with_forcing(self, forcing: Mapping[ForcingTarget, Array]) -> "RunConditions":
        return replace(self, forcing={**self.forcing, **forcing})

    def multiplier(self, target: ForcingTarget) -> Array:
        """By month, and 1 where the target is not forced."""
        values = self.forcing.get(target)
        return np.ones(self.months) if values is None else np.where(np.isnan(values), 1, values)

    def with_multipliers(self, factors: Mapping[ForcingTarget, Array | float]) -> "RunConditions":
        """With these multipliers on top of those in force."""
        return self.with_forcing(
            {target: self.multiplier(target) * factor for target, factor in factors.items()}
        )

    def with_start_biomass(self, old: Array, new: Array) -> "RunConditions":
        """For a web with `new` biomass in place of `old`: the same amounts arrive."""
        arrivals = {
            group: arrival._replace(share=arrival.share * old[group] / new[group])
            for group, arrival in self.arrivals.items()
        }
        return replace(self, arrivals=arrivals)
