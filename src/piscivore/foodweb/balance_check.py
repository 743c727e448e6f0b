"""Tells whether a web still balances as its inputs change one at a time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from piscivore.foodweb.confidence import ROUNDING, PedigreeBounds
from piscivore.foodweb.mass_balance import detritus_flows, detritus_from_outside, diet_rescaling
from piscivore.foodweb.solve_missing import net_outflow, solve_missing_values
from piscivore.foodweb.stanzas import stable_ages, stanza_values
from piscivore.foodweb.web import StanzaSpecies, WebError
from piscivore.numerics.arrays import Array, Indices

_HIGHEST_EE = np.exp(ROUNDING)


class _Inputs(NamedTuple):
    """With every stanza's biomass and Q/B, and the diets as they count against each prey."""

    biomass: Array
    pb: Array
    qb: Array
    diet: Array


class BalancedWeb:
    """A balanced web that takes only those changes which keep it balanced.

    The verdict is that of `PedigreeBounds.slack`. It comes sooner because only what follows from
    the changed input is worked out again, and no flow that the verdict does not need.
    """

    def __init__(self, pedigree: PedigreeBounds, start: Array) -> None:
        self._web = web = pedigree.web(start)
        self._species = {group: each for each in web.species for group in each.groups.tolist()}
        self._inputs = _Inputs(web.biomass.copy(), web.pb.copy(), web.qb.copy(), self._diet())
        for species in web.species:
            self._inputs = self._with_stanzas(species)
        self._living, self._consumer, self._pools = ~web.detritus, web.consumer, web.pools
        self._dying = self._living & ~web.absent
        biomass, pb, qb, _ = self._inputs
        self._lacks_values = np.isnan([*(biomass * pb)[self._living], *qb[self._consumer]]).any()
        self._outside = detritus_from_outside(web)
        self._pools_without_biomass = np.isnan(web.biomass[self._pools])
        flow, self._outflow_rate = net_outflow(web)
        self._outflow = flow + web.killed.sum(axis=0)
        self._highest_pq = 1 - web.unassimilated - pedigree.min_respiration + ROUNDING

    def try_change(self, name: str, cells: tuple[Indices, ...], values: Array) -> bool:
        """Set one group's biomass, pb, qb or diet, and say whether the web has kept the change."""
        entered = getattr(self._web, name)
        before, entered[cells] = entered[cells], values
        try:
            inputs = self._following(name, int(cells[-1][0]))
            balances = self._balances(self._solved(inputs) if self._lacks_values else inputs)
        except WebError:
            balances = False
        if balances:
            self._inputs = inputs
        else:
            entered[cells] = before
        return balances

    def _following(self, name: str, group: int) -> _Inputs:
        if name == "diet":
            return self._inputs._replace(diet=self._diet())
        species, entered = self._species.get(group), getattr(self._web, name)[group]
        if species and name == "pb":
            return self._with_stanzas(species)
        values = getattr(self._inputs, name).copy()
        if species:
            # Every stanza's biomass, or Q/B, is in proportion to the leading one's.
            values[species.groups] *= entered / values[group]
        values[group] = entered
        return self._inputs._replace(**{name: values})

    def _with_stanzas(self, species: StanzaSpecies) -> _Inputs:
        web, biomass, qb = self._web, self._inputs.biomass.copy(), self._inputs.qb.copy()
        values = stanza_values(web, species, stable_ages(web, species))
        biomass[species.groups], qb[species.groups] = values
        return _Inputs(biomass, web.pb.copy(), qb, self._inputs.diet)

    def _diet(self) -> Array:
        """A prey that is present feeds only the predators that are; an absent one feeds all."""
        web = self._web
        if not web.absent.any():
            return web.diet.copy()
        return web.diet * np.where(web.absent[:, None], 1, diet_rescaling(web) * ~web.absent)

    def _solved(self, inputs: _Inputs) -> _Inputs:
        web = replace(self._web, biomass=inputs.biomass, pb=inputs.pb, qb=inputs.qb)
        web = solve_missing_values(web, inputs.diet * ~web.absent[:, None])
        return _Inputs(web.biomass, web.pb, web.qb, inputs.diet)

    def _balances(self, inputs: _Inputs) -> bool:
        biomass, pb, qb, diet = inputs
        if np.count_nonzero(self._consumer & (pb > self._highest_pq * qb) & (qb > 0)):
            return False
        consumption = np.where(self._consumer, biomass * qb, 0)
        eaten, production = diet @ consumption, biomass * pb
        used = eaten + self._outflow + self._outflow_rate * biomass
        if not (used[self._living] / production[self._living] <= _HIGHEST_EE).all():
            return False
        dead = np.where(self._dying, production - used + self._web.unassimilated * consumption, 0)
        return self._pools_last(dead, eaten, consumption.sum())

    def _pools_last(self, dead: Array, eaten: Array, consumption: float) -> bool:
        """Whether each pool's inflow covers what is eaten of it, and gives it a biomass."""
        _, inflow = detritus_flows(self._web, dead, eaten, self._outside)
        eaten = eaten[self._pools]
        short = (eaten > 0) & (inflow - eaten < -ROUNDING * (eaten + consumption))
        return not any(short | (self._pools_without_biomass & (inflow <= 0)))
