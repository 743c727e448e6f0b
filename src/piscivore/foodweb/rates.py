"""Each group's gains and losses, given the state of the web."""

from piscivore.foodweb.arena import feed
from piscivore.foodweb.layout import TRACE, UNFORCED, Model
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, maximum, minimum, where

# A forced catch may take no more than this [1/yr].
MOST_FISHING = 3.0


@subroutine
def set_fishing(model: Model, now: Records) -> None:
    """F for the month: from effort, unless F or catch is forced."""
    for group in model.groups:
        group.fishing = 0.0
    for each in model.catches:
        model.groups[each.source].fishing += each.rate * now[each.effort_at].value
    for group in model.groups:
        crowded = group.base + (group.catchability - 1.0) * group.biomass
        group.fishing *= group.catchability * group.base / crowded
        if group.fishing_at != UNFORCED or group.catch_at != UNFORCED:
            forced, catch = now[group.fishing_at].value, now[group.catch_at].value
            fishing = where(forced >= 0.0, forced, group.fishing)
            needed = minimum(catch / group.biomass, MOST_FISHING)
            group.fishing = where(catch >= 0.0, needed, fishing)


@inlined
def _nutrient_limit(model: Model, now: Records) -> Lanes:
    """Production relative to the start, as biomass binds nutrients or frees them."""
    whole, bound = model.whole[0], 0.0
    for group in model.groups:
        bound += group.biomass
    free = whole.nutrients * now[whole.nutrients_at].value - bound
    free = maximum(free, 0.00101 * whole.free_nutrients)
    limit: Lanes = 2.0 * free / (free + whole.free_nutrients)
    return limit


@inlined
def _live(group: Records, nutrients: Lanes, now: Records) -> None:
    """A living group's gain and loss."""
    if group.is_producer:
        crowding = group.base / (group.base + (group.max_pb - 1.0) * group.biomass)
        pb = nutrients * group.production_factor * group.max_pb * group.pb * crowding
        group.gain = group.immigration + pb * group.biomass
    else:
        group.gain = group.immigration + group.efficiency * group.consumption
    activity = 1.0 + group.feeding_mortality * (group.feeding_time - 1.0)
    scale, other = group.mortality_factor * activity, group.other_mortality
    if group.mortality_at != UNFORCED:
        total = now[group.mortality_at].value
        rest = total - group.eaten / group.biomass - other * scale - group.emigration
        group.fishing = where(total >= 0.0, maximum(rest, 0.0), group.fishing)
    if group.is_shielded:
        other = group.unshielded_mortality / (1.0 + group.shielding * group.eaten)
    group.loss = group.eaten + group.biomass * (other * scale + group.emigration + group.fishing)


@inlined
def _fill_pools(model: Model, now: Records) -> None:
    """Add dead matter, discards and other pools' surplus to each pool's gain."""
    groups = model.groups
    for each in model.fates:
        source = groups[each.source]
        dying = source.other_mortality * source.mortality_factor * source.biomass
        groups[each.target].gain += each.rate * (source.unassimilated * source.consumption + dying)
    for each in model.transfers:
        flow = each.rate * now[each.effort_at].value * groups[each.source].biomass
        groups[each.target].gain += flow


@subroutine
def evaluate(model: Model, now: Records) -> None:
    feed(model.groups, model.links)
    nutrients = _nutrient_limit(model, now)
    for group in model.groups:
        if group.is_pool:
            group.gain = group.immigration + group.supply * group.production_factor
            leaving = group.emigration + group.outflow + group.fishing
            group.loss = group.eaten + group.biomass * leaving
        else:
            _live(group, nutrients, now)
    _fill_pools(model, now)


@subroutine
def settle_pools(model: Model, now: Records) -> None:
    """Fix the outflow at which, with effort at 1, each pool changes by just its accumulation."""
    groups = model.groups
    for group in groups:
        if group.is_pool:
            group.loss = group.loss - group.outflow * group.biomass
            group.outflow = group.gain - group.loss - group.accumulation
    for each in model.transfers:
        extra = each.rate * (now[each.effort_at].value - 1.0) * groups[each.source].biomass
        groups[each.target].outflow += -extra
    for group in groups:
        if group.is_pool:
            group.outflow = maximum(group.outflow / group.biomass, TRACE)
            group.loss += group.outflow * group.biomass
