"""A food web as it is entered.

Biomass is in any one unit, flows are in that unit a year, and rates are per year.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from piscivore.errors import listing
from piscivore.numerics.arrays import Array, Indices, Mask


@dataclass(frozen=True)
class StanzaSpecies:
    """A species whose stanzas (age ranges) are groups of the web, the youngest first.

    Attributes
    ----------
    first_ages : of each stanza [months]
    spawning : the share of each stanza's mature fish that spawn
    growth : von Bertalanffy's K [1/yr]
    maturity : weight at maturity over asymptotic weight
    stocked_share : of the fish of `stocking_age` [months] in the balanced web
    spawning_deaths : the share that spawn and die on reaching each age [months]
    """

    name: str
    groups: Indices
    first_ages: Indices
    spawning: Array
    growth: float
    maturity: float = 0.09
    recruitment_power: float = 1.0
    accumulation_rate: float = 0.0
    fixed_fecundity: bool = False
    stocked_share: float = 0.0
    stocking_age: int = 0
    spawning_deaths: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class WebArrays:
    """Arrays are by group unless noted. NaN in `biomass`, `pb`, `qb` or `ee` is to be estimated.

    Of each species, one stanza has a biomass and one a Q/B. A group that is `absent` arrives
    later: its values say how it lives once it is there, and the others balance without it.
    """

    names: tuple[str, ...]
    fleets: tuple[str, ...]
    producer: Mask
    detritus: Mask
    absent: Mask
    biomass: Array
    pb: Array
    qb: Array
    ee: Array
    pq: Array
    unassimilated: Array
    accumulation: Array
    accumulation_rate: Array
    immigration: Array
    emigration: Array
    emigration_rate: Array
    detritus_import: Array
    diet: Array  # [prey, predator]
    imported_diet: Array
    landings: Array  # [fleet, group]
    discards: Array  # [fleet, group]
    discard_mortality: Array  # [fleet, group]
    detritus_fate: Array  # [group, pool]
    discard_fate: Array  # [fleet, pool]
    species: tuple[StanzaSpecies, ...] = ()

    @property
    def consumer(self) -> Mask:
        return ~self.producer & ~self.detritus

    @property
    def pools(self) -> Indices:
        return self.detritus.nonzero()[0]

    @property
    def is_stanza(self) -> Mask:
        stanza = np.zeros(len(self.names), bool)
        for species in self.species:
            stanza[species.groups] = True
        return stanza

    @property
    def killed(self) -> Array:
        """Landings and dead discards, by [fleet, group]."""
        return self.landings + self.discards * self.discard_mortality


class WebError(ValueError):
    """The web has no solution, because of these groups."""

    def __init__(self, web: WebArrays, groups: Iterable[int], reason: str) -> None:
        self.groups = [int(group) for group in groups]
        super().__init__(f"{listing(web.names[group] for group in self.groups)}: {reason}")


def refuse(web: WebArrays, faulty: Mask, reason: str) -> None:
    if faulty.any():
        raise WebError(web, np.flatnonzero(faulty), reason)


def shares(parts: Array, whole: Array | float) -> Array:
    """`parts / whole`, and 0 where the whole is 0."""
    out = np.zeros(np.broadcast(parts, whole).shape)
    return np.divide(parts, whole, out=out, where=np.not_equal(whole, 0))


MAX_GROUPS = 2000

IMPORT = "import"
