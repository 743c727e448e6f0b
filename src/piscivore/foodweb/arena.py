"""Consumption in the foraging arena.

Prey move at rate v T into an arena and out of it at v; there predators search at rate a.
With the arena in equilibrium, a predator takes

    Q = B y / (resistance + crowding y),   resistance = (1 + 1/T) / a,   crowding = 1 / (v T),

where B and T are the prey's biomass and feeding time. The predator's foraging y is its feeders
times its feeding time, over H, the slowing by handling time.

References
----------
Walters, Christensen and Pauly (1997). Rev. Fish Biol. Fish. 7: 139-172.
"""

import numpy as np

from piscivore.foodweb.layout import TRACE, WebRecords
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, exp, log, maximum
from piscivore.numerics.records import ZERO

# Unsigned, since numba checks a signed index for counting from the end.
_ONE = np.uint64(1)


@inlined
def power(base: Lanes, exponent: Lanes) -> Lanes:
    return exp(exponent * log(maximum(base, 1e-300)))


@inlined
def _find_food(groups: Records, links: Records, predator: Records) -> None:
    """Move H halfway to its equilibrium, as EwE does. Links go in pairs to share a division."""
    foraging, encounters = predator.pace * predator.feeders, ZERO
    link = np.uint64(predator.first_link)
    while link < predator.last_link:
        one, two = links[link], links[link + _ONE]
        link += _ONE + _ONE
        first = one.resistance + one.crowding * foraging
        second = two.resistance + two.crowding * foraging
        both = groups[one.prey].biomass * second + groups[two.prey].biomass * first
        encounters += both / (first * second)
    slowing = 1.0 + predator.handling_time * predator.feeding_time * encounters
    predator.handling = 0.5 * (predator.handling + slowing)
    predator.pace = predator.feeding_time / predator.handling


@inlined
def _take_food(groups: Records, links: Records, predator: Records) -> None:
    foraging, eats = predator.pace * predator.feeders, predator.imported_qb * predator.biomass
    link = np.uint64(predator.first_link)
    while link < predator.last_link:
        one, two = links[link], links[link + _ONE]
        link += _ONE + _ONE
        first = one.resistance + one.crowding * foraging
        second = two.resistance + two.crowding * foraging
        shared, prey, other = foraging / (first * second), groups[one.prey], groups[two.prey]
        eats += (prey.biomass * second + other.biomass * first) * shared
        prey.predation += second * shared
        other.predation += first * shared
    predator.consumption = eats


@inlined
def feed(groups: Records, links: Records) -> None:
    """Set each group's consumption, and its mortality from predation.

    In two loops, the processor need not wait for a predator's divisions before it goes on.
    """
    for group in range(len(groups)):
        groups[group].predation = 0.0
        _find_food(groups, links, groups[group])
    for group in range(len(groups)):
        _take_food(groups, links, groups[group])


@subroutine
def open_arenas(model: WebRecords) -> None:
    """Set every link for the month's feeding times."""
    for group in model.groups:
        group.hiding = 1.0 / maximum(group.feeding_time, TRACE)
        group.pace = group.feeding_time / group.handling
    for row in range(len(model.links)):
        link, base = model.links[row], model.link_bases[row]
        hiding = model.groups[link.prey].hiding
        link.resistance, link.crowding = base.search_time * (1.0 + hiding), base.stay * hiding


@subroutine
def modify_links(model: WebRecords, predator: Records) -> None:
    """Set a predator's links with its forcing, mediation and switching."""
    groups, links, bases = model.groups, model.links, model.link_bases
    suitability = ZERO
    for row in range(predator.first_link, predator.last_link if predator.switches else 0):
        prey, base = groups[links[row].prey], bases[row]
        base.appeal = power(prey.biomass / prey.base, predator.switching)
        suitability += base.preference * base.appeal
    for row in range(predator.first_link, predator.last_link):
        link, base = links[row], bases[row]
        search = base.search_factor
        if predator.switches:
            search *= base.appeal / maximum(suitability, 1e-300)
        hiding = groups[link.prey].hiding / maximum(base.exposure_factor, TRACE)
        link.resistance = base.search_time * (1.0 + hiding) / maximum(search, TRACE)
        link.crowding = base.stay * hiding
