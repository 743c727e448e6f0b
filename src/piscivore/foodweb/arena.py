"""Consumption in the foraging arena.

Prey move at rate v T into an arena and out of it at v; there predators search at rate a T / H.
With the arena in equilibrium, a predator whose feeders are P takes

    Q = a y B T / (1 + T + y a / v),   y = T_predator P / H,

where T is feeding time and H the slowing by handling time.

References
----------
Walters, Christensen and Pauly (1997). Rev. Fish Biol. Fish. 7: 139-172.
"""

from piscivore.foodweb.layout import TRACE, Model
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, exp, log, maximum


@inlined
def power(base: Lanes, exponent: Lanes) -> Lanes:
    return exp(exponent * log(maximum(base, 1e-300)))


@inlined
def _yields(groups: Records, one: Records, two: Records, effort: Lanes) -> tuple[Lanes, Lanes]:
    """Q / y on two links. They share a division, which costs more than all the rest."""
    first, second = groups[one.prey], groups[two.prey]
    below_first = one.refuge + first.feeding_time + one.crowding * effort
    below_second = two.refuge + second.feeding_time + two.crowding * effort
    inverse = 1.0 / (below_first * below_second)
    return (
        one.rate * first.exposed * below_second * inverse,
        two.rate * second.exposed * below_first * inverse,
    )


@subroutine
def feed(groups: Records, links: Records) -> None:
    """Set each group's consumption and what is eaten of it.

    As in EwE, H moves halfway to its equilibrium at each evaluation.
    """
    for group in groups:
        group.exposed = group.biomass * group.feeding_time
        group.eaten = 0.0
    for predator in groups:
        searching = predator.feeding_time * predator.feeders
        effort, found = searching / predator.handling, 0.0
        for at in range(predator.first_link, predator.last_link, 2):
            first, second = _yields(groups, links[at], links[at + 1], effort)
            found += first + second
        slowing = 1.0 + predator.handling_time * predator.feeding_time * found
        predator.handling = 0.5 * (predator.handling + slowing)
        effort, found = searching / predator.handling, 0.0
        for at in range(predator.first_link, predator.last_link, 2):
            first, second = _yields(groups, links[at], links[at + 1], effort)
            groups[links[at].prey].eaten += first * effort
            groups[links[at + 1].prey].eaten += second * effort
            found += first + second
        predator.consumption = found * effort + predator.imported_qb * predator.biomass


@subroutine
def modify_links(model: Model, predator: Records) -> None:
    """Apply forcing, mediation and switching to a predator's links."""
    groups, links, bases = model.groups, model.links, model.link_bases
    suitability = 0.0
    for at in range(predator.first_link, predator.last_link):
        prey, link = groups[links[at].prey], links[at]
        # The rate holds the link's appeal until the sum over all links is known.
        link.rate = (
            power(prey.biomass / prey.base, predator.switching) if predator.switches else 1.0
        )
        suitability += bases[at].preference * link.rate
    for at in range(predator.first_link, predator.last_link):
        link, base = links[at], bases[at]
        search = base.search_factor
        if predator.switches:
            search *= link.rate / maximum(suitability, 1e-300)
        link.refuge = 1.0 / maximum(base.exposure_factor, TRACE)
        link.rate = base.rate * search
        link.crowding = base.crowding * search * link.refuge
