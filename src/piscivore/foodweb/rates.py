"""Each group's gains and losses, given the state of the web."""

from piscivore.foodweb.arena import feed
from piscivore.foodweb.layout import TRACE, ArenaRecords, WebRecords
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, anywhere, maximum, minimum, where
from piscivore.numerics.narrow import tile_sum
from piscivore.numerics.records import ZERO, item

# A forced catch may take no more than this [1/yr].
MAX_FISHING = 3.0


@inlined
def set_fishing(model: WebRecords, now: Records) -> None:
    """F for the month: from effort, unless F or catch is forced."""
    for group in model.groups:
        group.fishing = 0.0
    for flow in model.catches:
        item(model.groups, flow.source).fishing += flow.rate * now[flow.effort_at].value
    for group in model.groups:
        if anywhere(group.catchability > 1.0):
            crowded = 1.0 + (group.catchability - 1.0) * group.biomass / group.base
            group.fishing *= where(group.catchability > 1.0, group.catchability / crowded, 1.0)
    for member in model.forced:
        _force_fishing(item(model.groups, member.group), now)


@inlined
def _force_fishing(group: Records, now: Records) -> None:
    forced, catch = now[group.fishing_at].value, now[group.catch_at].value
    fishing = where(forced >= 0.0, forced, group.fishing)
    needed = minimum(catch / group.biomass, MAX_FISHING)
    group.fishing = where(catch >= 0.0, needed, fishing)
    group.forced_mortality = now[group.mortality_at].value


@inlined
def set_transfers(model: WebRecords, now: Records) -> None:
    """The month's rates of discards, and of pools' surplus, into each pool."""
    for pool in range(len(model.fates)):
        for fate in model.fates[pool]:
            fate.rate = 0.0
    for transfer in model.transfers:
        fates = model.fates[item(model.groups, transfer.target).pool_at]
        item(fates, transfer.source).rate += transfer.rate * now[transfer.effort_at].value


@inlined
def _nutrient_limit(whole: Records, bound: Lanes, now: Records) -> Lanes:
    """Production relative to the start, as biomass binds nutrients or frees them."""
    free = whole.nutrients * now[whole.nutrients_at].value - bound
    free = maximum(free, 0.00101 * whole.free_nutrients)
    limit: Lanes = 2.0 * free / (free + whole.free_nutrients)
    return limit


@inlined
def _gain_and_lose(group: Records, whole: Records) -> None:
    """All but primary production and the inflow of detritus."""
    other = group.other_mortality * group.mortality_factor
    group.waste = group.unassimilated * group.consumption + other * group.biomass
    group.gain = group.immigration + group.efficiency * group.consumption
    if whole.forces_mortality:
        total = group.forced_mortality
        rest = total - group.predation - other * group.activity - group.emigration
        group.fishing = where(total >= 0.0, maximum(rest, 0.0), group.fishing)
    if whole.is_shielded:
        shielded = 1.0 + group.shielding * group.predation * group.biomass
        unshielded = group.unshielded_mortality * group.mortality_factor
        other = where(group.is_shielded > 0.0, unshielded / shielded, other)
    group.mortality = group.predation + other * group.activity + group.emigration + group.fishing


@inlined
def _produce(group: Records, nutrients: Lanes) -> None:
    crowding = group.base / (group.base + (group.max_pb - 1.0) * group.biomass)
    pb = nutrients * group.production_factor * group.max_pb * group.pb * crowding
    group.gain += pb * group.biomass


@inlined
def _fill(pool: Records, groups: Records, fates: Records) -> None:
    inflow = ZERO
    for row in range(len(groups)):
        inflow += fates[row].share * groups[row].waste + fates[row].rate * groups[row].biomass
    pool.gain += pool.supply * pool.production_factor + tile_sum(inflow)
    pool.mortality += pool.outflow


@inlined
def evaluate(model: WebRecords, arenas: ArenaRecords, now: Records) -> None:
    groups, whole, bound = model.groups, model.whole[0], ZERO
    feed(groups, arenas)
    for group in groups:
        _gain_and_lose(group, whole)
        bound += group.biomass
    nutrients = _nutrient_limit(whole, tile_sum(bound), now)
    for source in model.sources:
        one = item(groups, source.group)
        if one.is_pool:
            _fill(one, groups, model.fates[one.pool_at])
        else:
            _produce(one, nutrients)


@subroutine
def settle_pools(model: WebRecords, now: Records) -> None:
    """Fix the outflow at which, with effort at 1, each pool changes by just its accumulation."""
    groups = model.groups
    for source in model.sources:
        pool = item(groups, source.group)
        if pool.is_pool:
            pool.mortality = pool.predation + pool.emigration
            pool.outflow = pool.gain - pool.mortality * pool.biomass - pool.accumulation
    for transfer in model.transfers:
        extra_rate = transfer.rate * (now[transfer.effort_at].value - 1.0)
        item(groups, transfer.target).outflow += -extra_rate * item(groups, transfer.source).biomass
    for source in model.sources:
        pool = item(groups, source.group)
        if pool.is_pool:
            pool.outflow = maximum(pool.outflow / pool.biomass, TRACE)
            pool.mortality += pool.outflow
