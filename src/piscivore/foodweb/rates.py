"""Each group's gains and losses, given the state of the web."""

from piscivore.foodweb.arena import feed
from piscivore.foodweb.layout import TRACE, UNFORCED, WebRecords
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, anywhere, maximum, minimum, where
from piscivore.numerics.records import ZERO

# A forced catch may take no more than this [1/yr].
MAX_FISHING = 3.0


@inlined
def set_fishing(model: WebRecords, now: Records) -> None:
    """F for the month: from effort, unless F or catch is forced."""
    for group in model.groups:
        group.fishing = 0.0
    for flow in model.catches:
        model.groups[flow.source].fishing += flow.rate * now[flow.effort_at].value
    for group in model.groups:
        if anywhere(group.catchability > 1.0):
            crowded = 1.0 + (group.catchability - 1.0) * group.biomass / group.base
            group.fishing *= group.catchability / crowded
        if group.fishing_at != UNFORCED or group.catch_at != UNFORCED:
            forced, catch = now[group.fishing_at].value, now[group.catch_at].value
            fishing = where(forced >= 0.0, forced, group.fishing)
            needed = minimum(catch / group.biomass, MAX_FISHING)
            group.fishing = where(catch >= 0.0, needed, fishing)


@inlined
def _nutrient_limit(whole: Records, bound: Lanes, now: Records) -> Lanes:
    """Production relative to the start, as biomass binds nutrients or frees them."""
    free = whole.nutrients * now[whole.nutrients_at].value - bound
    free = maximum(free, 0.00101 * whole.free_nutrients)
    limit: Lanes = 2.0 * free / (free + whole.free_nutrients)
    return limit


@inlined
def _gain_and_lose(group: Records, now: Records) -> None:
    """All but primary production and the inflow of detritus."""
    other = group.other_mortality * group.mortality_factor
    group.waste = group.unassimilated * group.consumption + other * group.biomass
    group.gain = group.immigration + group.efficiency * group.consumption
    if group.mortality_at != UNFORCED:
        total = now[group.mortality_at].value
        rest = total - group.predation - other * group.activity - group.emigration
        group.fishing = where(total >= 0.0, maximum(rest, 0.0), group.fishing)
    if group.is_shielded:
        shielded = 1.0 + group.shielding * group.predation * group.biomass
        other = group.unshielded_mortality * group.mortality_factor / shielded
    group.mortality = group.predation + other * group.activity + group.emigration + group.fishing


@inlined
def _produce(group: Records, nutrients: Lanes) -> None:
    crowding = group.base / (group.base + (group.max_pb - 1.0) * group.biomass)
    pb = nutrients * group.production_factor * group.max_pb * group.pb * crowding
    group.gain += pb * group.biomass


@inlined
def _fill(pool: Records, groups: Records, fates: Records) -> None:
    inflow = pool.supply * pool.production_factor
    for row in range(pool.first_fate, pool.last_fate):
        inflow += fates[row].rate * groups[fates[row].source].waste
    pool.gain += inflow
    pool.mortality += pool.outflow


@inlined
def evaluate(model: WebRecords, now: Records) -> None:
    groups, bound = model.groups, ZERO
    feed(groups, model.links)
    for group in groups:
        _gain_and_lose(group, now)
        bound += group.biomass
    nutrients = _nutrient_limit(model.whole[0], bound, now)
    for source in model.sources:
        group = groups[source.group]
        if group.is_pool:
            _fill(group, groups, model.fates)
        else:
            _produce(group, nutrients)
    for transfer in model.transfers:
        flow = transfer.rate * now[transfer.effort_at].value * groups[transfer.source].biomass
        groups[transfer.target].gain += flow


@subroutine
def settle_pools(model: WebRecords, now: Records) -> None:
    """Fix the outflow at which, with effort at 1, each pool changes by just its accumulation."""
    groups = model.groups
    for group in groups:
        if group.is_pool:
            group.mortality = group.predation + group.emigration
            group.outflow = group.gain - group.mortality * group.biomass - group.accumulation
    for transfer in model.transfers:
        extra = (
            transfer.rate * (now[transfer.effort_at].value - 1.0) * groups[transfer.source].biomass
        )
        groups[transfer.target].outflow += -extra
    for group in groups:
        if group.is_pool:
            group.outflow = maximum(group.outflow / group.biomass, TRACE)
            group.mortality += group.outflow
