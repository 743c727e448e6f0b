"""The mass balance of a web: every flow in its starting year.

References
----------
Christensen and Walters (2004). Ecol. Model. 172: 109-139.
"""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from piscivore.foodweb.solve_missing import net_outflow, solve_missing_values
from piscivore.foodweb.stanzas import MonthlyAges, stable_ages, stanza_values
from piscivore.foodweb.web import WebArrays, refuse, shares
from piscivore.numerics.arrays import Array, Mask

# Inputs printed to three digits leave an EE this far above 1 in a web that balances.
ROUNDED_EE = 1.005

StanzaCache: TypeAlias = dict[tuple[str, bytes], tuple[MonthlyAges, Array]]


@dataclass(frozen=True)
class MassBalance:
    """`web` has all its biomass, P/B, Q/B and EE. Flows are by group, in biomass a year.

    Attributes
    ----------
    links : by [prey, predator], with those of absent groups as they will be
    flows : by [prey, predator], among the groups that are present
    eaten : by those present; of an absent group, by all
    to_detritus : by [group, pool]; a pool's own cell is what it accumulates
    inflow : of each detritus pool, from all sources
    """

    web: WebArrays
    ages: tuple[MonthlyAges, ...]
    links: Array
    flows: Array
    imported_food: Array
    eaten: Array
    to_detritus: Array
    inflow: Array

    @property
    def consumption(self) -> Array:
        return self.web.biomass * self.web.qb

    @property
    def other_mortality(self) -> Array:
        return np.where(self.web.detritus, 0.0, (1 - self.web.ee) * self.web.pb)

    @property
    def respiration(self) -> Array:
        web = self.web
        return web.consumer * web.biomass * (web.qb * (1 - web.unassimilated) - web.pb)

    @property
    def unbalanced(self) -> Mask:
        """The living groups that lose more than they produce, beyond the last digits."""
        return ~self.web.detritus & (self.web.ee > 1 + 1e-9)


def solve_mass_balance(entered: WebArrays, cache: StanzaCache | None = None) -> MassBalance:
    """Raises a WebError if the web has no solution. An EE above 1 is a solution.

    Calls for webs with the same species may share a `cache` of their stable ages.
    """
    ages, biomass, qb = _stanzas(entered, {} if cache is None else cache)
    present = ~entered.absent
    rescaling = diet_rescaling(entered)
    diet = entered.diet * np.where(present[:, None], rescaling, 1)
    among = present[:, None] & present
    web = solve_missing_values(replace(entered, biomass=biomass, qb=qb), diet * among)

    consumption = np.nan_to_num(web.biomass * web.qb)
    links = diet * consumption
    flows = links * among
    eaten = np.where(present, flows.sum(axis=1), links.sum(axis=1))
    flow, rate = net_outflow(web)
    production = web.biomass * web.pb
    used = eaten + web.killed.sum(axis=0) + flow + rate * web.biomass
    ee = used / production
    dead = (production - used + web.unassimilated * consumption) * present
    dead = np.where(web.detritus, 0, dead)
    to_detritus, inflow = detritus_flows(web, dead, eaten, detritus_from_outside(web))

    pools, biomass, pb = web.pools, web.biomass.copy(), web.pb.copy()
    biomass[pools] = np.where(np.isnan(biomass[pools]), inflow / pb[pools], biomass[pools])
    reason = "a detritus pool needs a biomass, or else an inflow and its turnover as pb."
    refuse(web, web.detritus & ~(biomass > 0), reason)
    ee[pools], pb[pools] = shares(eaten[pools], inflow), inflow / biomass[pools]
    web = replace(web, biomass=biomass, pb=pb, ee=ee)
    imported = web.imported_diet * rescaling * consumption
    return MassBalance(web, ages, links, flows, imported, eaten, to_detritus, inflow)


def _stanzas(web: WebArrays, cache: StanzaCache) -> tuple[tuple[MonthlyAges, ...], Array, Array]:
    """Each species' ages, and the web's biomass and Q/B with those of every stanza."""
    ages, values = [], np.array([web.biomass, web.qb, web.pb])
    for species in web.species:
        if (key := (species.name, values[:, species.groups].tobytes())) not in cache:
            structure = stable_ages(web, species)
            cache[key] = structure, np.array(stanza_values(web, species, structure))
        structure, values[:2, species.groups] = cache[key]
        ages.append(structure)
    return tuple(ages), values[0], values[1]


def diet_rescaling(web: WebArrays) -> Array:
    """The factor by which a predator's other prey make up for those that have not arrived."""
    whole = web.diet.sum(axis=0) + web.imported_diet
    there = web.diet[~web.absent].sum(axis=0) + web.imported_diet
    feeding = web.consumer & ~web.absent
    refuse(web, feeding & (there <= 0), "all of its prey arrive later, so it has nothing to eat.")
    return np.where(feeding, shares(whole, there), 1.0)


def detritus_from_outside(web: WebArrays) -> Array:
    """Imports and discards, by pool."""
    return web.detritus_import[web.pools] + (web.discards @ ~web.absent) @ web.discard_fate


def detritus_flows(
    web: WebArrays, dead: Array, eaten: Array, outside: Array
) -> tuple[Array, Array]:
    """Flows to each pool and their sum. Pools pass on their surplus in the order of the web."""
    flows, pools = dead[:, None] * web.detritus_fate, web.pools
    inflow = flows.sum(axis=0) + outside
    for column, pool in enumerate(pools.tolist()):
        flows[pool] = max(inflow[column] - eaten[pool], 0) * web.detritus_fate[pool]
        inflow += flows[pool] * (pools != pool)
    return flows, inflow
