"""Consumption in the foraging arena.

Prey move at rate v T into an arena and out of it at v; there predators search at rate a.
With the arena in equilibrium, a predator takes

    Q = B y / (resistance + crowding y),   resistance = (1 + 1/T) / a,   crowding = 1 / (v T),

where B and T are the prey's biomass and feeding time. The predator's effort y is its feeders
times its feeding time, over H, the slowing by handling time.

References
----------
Walters, Christensen and Pauly (1997). Rev. Fish Biol. Fish. 7: 139-172.
"""

from piscivore.foodweb.layout import TRACE, Model
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import fused, inlined, subroutine
from piscivore.numerics.lanes import Lanes, exp, log, maximum


@inlined
def power(base: Lanes, exponent: Lanes) -> Lanes:
    return exp(exponent * log(maximum(base, 1e-300)))


@fused
def _find_food(groups: Records, links: Records, predator: Records) -> Lanes:
    """The sum of Q / y. Links go in pairs to share a division, which costs more than the rest."""
    effort, found = predator.effort, 0.0
    for pair in range(predator.first_link >> 1, predator.last_link >> 1):
        one, two = links[2 * pair], links[2 * pair + 1]
        first = one.resistance + one.crowding * effort
        second = two.resistance + two.crowding * effort
        both = groups[one.prey].biomass * second + groups[two.prey].biomass * first
        found += both / (first * second)
    return found  # type: ignore[return-value]


@fused
def _take_food(groups: Records, links: Records, predator: Records) -> None:
    effort, eats = predator.effort, predator.imported_qb * predator.biomass
    for pair in range(predator.first_link >> 1, predator.last_link >> 1):
        one, two = links[2 * pair], links[2 * pair + 1]
        first = one.resistance + one.crowding * effort
        second = two.resistance + two.crowding * effort
        shared, prey, other = effort / (first * second), groups[one.prey], groups[two.prey]
        eats += (prey.biomass * second + other.biomass * first) * shared
        prey.predation += second * shared
        other.predation += first * shared
    predator.consumption = eats


@subroutine
def feed(groups: Records, links: Records) -> None:
    """Set each group's consumption, and its mortality from predation.

    As in EwE, H moves halfway to its equilibrium at each evaluation. Each step has a loop of its
    own, so that the processor need not wait for one predator to finish before the next.
    """
    for group in groups:
        group.effort = group.feeding_time * group.feeders / group.handling
        group.predation = 0.0
    for group in groups:
        slowing = 1.0 + group.handling_time * group.feeding_time * _find_food(groups, links, group)
        group.handling = 0.5 * (group.handling + slowing)
    for group in groups:
        group.effort = group.feeding_time * group.feeders / group.handling
    for group in groups:
        _take_food(groups, links, group)


@subroutine
def open_arenas(model: Model) -> None:
    """Set every link for the month's feeding times."""
    for group in model.groups:
        group.hiding = 1.0 / maximum(group.feeding_time, TRACE)
    for at in range(len(model.links)):
        link, base = model.links[at], model.link_bases[at]
        hiding = model.groups[link.prey].hiding
        link.resistance, link.crowding = base.search_time * (1.0 + hiding), base.stay * hiding


@subroutine
def modify_links(model: Model, predator: Records) -> None:
    """Set a predator's links with its forcing, mediation and switching."""
    groups, links, bases = model.groups, model.links, model.link_bases
    suitability = 0.0
    for at in range(predator.first_link, predator.last_link if predator.switches else 0):
        prey, base = groups[links[at].prey], bases[at]
        base.appeal = power(prey.biomass / prey.base, predator.switching)
        suitability += base.preference * base.appeal
    for at in range(predator.first_link, predator.last_link):
        link, base = links[at], bases[at]
        search = base.search_factor
        if predator.switches:
            search *= base.appeal / maximum(suitability, 1e-300)
        hiding = groups[link.prey].hiding / maximum(base.exposure_factor, TRACE)
        link.resistance = base.search_time * (1.0 + hiding) / maximum(search, TRACE)
        link.crowding = base.stay * hiding
