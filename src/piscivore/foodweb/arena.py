"""Consumption in the foraging arena.

Prey move at rate v T into an arena and out of it at v; there predators search at rate a.
With the arena in equilibrium, a predator takes

    Q = B y / (resistance + crowding y),   resistance = (1 + 1/T) / a,   crowding = 1 / (v T),

where B and T are the prey's biomass and feeding time. The predator's foraging y is its feeders
times its feeding time, over H, the slowing by handling time.

A `predator` below is a record of the groups: a tile of them, or one in several runs.

References
----------
Walters, Christensen and Pauly (1997). Rev. Fish Biol. Fish. 7: 139-172.
"""

import numpy as np

from piscivore.foodweb.layout import TRACE, ArenaRecords, WebRecords
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, anywhere, exp, log, maximum, where
from piscivore.numerics.narrow import tile_sum
from piscivore.numerics.records import ZERO, item

# Unsigned, since numba checks a signed index for counting from the end.
_ONE = np.uint64(1)


@inlined
def power(base: Lanes, exponent: Lanes) -> Lanes:
    return exp(exponent * log(maximum(base, 1e-300)))


@inlined
def _find_food(groups: Records, arenas: ArenaRecords, predator: Records, diet: Records) -> None:
    """Move H halfway to its equilibrium, as EwE does. Links go in pairs to share a division."""
    foraging, encounters = predator.pace * predator.feeders, ZERO
    link, last = np.uint64(diet.first_link), diet.last_link
    while link < last:
        one, two = arenas.states[link], arenas.states[link + _ONE]
        prey, other = arenas.prey[link].group, arenas.prey[link + _ONE].group
        link += _ONE + _ONE
        first = one.resistance + one.crowding * foraging
        second = two.resistance + two.crowding * foraging
        both = item(groups, prey).biomass * second + item(groups, other).biomass * first
        encounters += both / (first * second)
    slowing = 1.0 + predator.handling_time * predator.feeding_time * encounters
    predator.handling = 0.5 * (predator.handling + slowing)
    predator.pace = predator.feeding_time / predator.handling


@inlined
def _take_food(groups: Records, arenas: ArenaRecords, predator: Records, diet: Records) -> None:
    foraging = predator.pace * predator.feeders * predator.hunts
    eats = predator.imported_qb * predator.biomass
    link, last = np.uint64(diet.first_link), diet.last_link
    while link < last:
        one, two = arenas.states[link], arenas.states[link + _ONE]
        prey, other = arenas.prey[link].group, arenas.prey[link + _ONE].group
        link += _ONE + _ONE
        first = one.resistance + one.crowding * foraging
        second = two.resistance + two.crowding * foraging
        shared = foraging / (first * second)
        eats += (item(groups, prey).biomass * second + item(groups, other).biomass * first) * shared
        arenas.predation[prey].value += second * shared
        arenas.predation[other].value += first * shared
    predator.consumption = eats


@inlined
def feed(groups: Records, arenas: ArenaRecords) -> None:
    """Set each group's consumption, and its mortality from predation.

    A predator takes its food one turn after finding it. By then its divisions are done, and its
    links are still in the processor's cache.
    """
    for row in range(len(groups) + 1):
        if row < len(groups):
            _find_food(groups, arenas, groups[row], arenas.diets[row])
        if row:
            _take_food(groups, arenas, groups[row - 1], arenas.diets[row - 1])
    for prey in range(len(arenas.predation)):
        item(groups, prey).predation = tile_sum(arenas.predation[prey].value)
        arenas.predation[prey].value = 0.0


@subroutine
def open_arenas(groups: Records, links: Records, arenas: ArenaRecords) -> None:
    """Set every link for the month's feeding times."""
    for group in groups:
        group.hiding = 1.0 / maximum(group.feeding_time, TRACE)
        group.pace = group.feeding_time / group.handling
    for row in range(len(links)):
        link, arena = links[row], arenas.states[row]
        hiding = item(groups, arenas.prey[row].group).hiding
        arena.resistance, arena.crowding = link.search_time * (1.0 + hiding), link.stay * hiding


@inlined
def _weigh_prey(model: WebRecords, arenas: ArenaRecords, predator: Records, diet: Records) -> Lanes:
    """Set each prey's appeal to a predator that switches. Returns their weighted mean."""
    suitability: Lanes = ZERO
    for row in range(diet.first_link, diet.last_link):
        prey, link = item(model.groups, arenas.prey[row].group), model.links[row]
        link.appeal = power(prey.biomass / prey.base, predator.switching)
        suitability += link.preference * link.appeal
    return suitability


@inlined
def modify_links(model: WebRecords, arenas: ArenaRecords, predator: Records, diet: Records) -> None:
    """Set a predator's links with its forcing, mediation and switching."""
    switches = predator.switching > 0.0
    suitability = _weigh_prey(model, arenas, predator, diet) if anywhere(switches) else ZERO
    for row in range(diet.first_link, diet.last_link):
        link, arena = model.links[row], arenas.states[row]
        search = link.search_factor
        if anywhere(switches):
            search = where(switches, search * link.appeal / maximum(suitability, 1e-300), search)
        hiding = item(model.groups, arenas.prey[row].group).hiding
        hiding = hiding / maximum(link.exposure_factor, TRACE)
        arena.resistance = link.search_time * (1.0 + hiding) / maximum(search, TRACE)
        arena.crowding = link.stay * hiding
