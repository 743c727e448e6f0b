"""The compiled entry point: steps a web through its months."""

from piscivore.foodweb.ageing import age_species
from piscivore.foodweb.arena import open_arenas
from piscivore.foodweb.layout import TRACE, UNFORCED, ArenaRecords, WebRecords
from piscivore.foodweb.modifiers import modify
from piscivore.foodweb.rates import evaluate, set_fishing, set_transfers, settle_pools
from piscivore.numerics.arrays import Array, Mask, Records
from piscivore.numerics.compiled import inlined, lean_kernel, subroutine
from piscivore.numerics.lanes import Lanes, anywhere, maximum, minimum, where
from piscivore.numerics.records import item, opened

MONTH = 1 / 12
# A group that turns over faster than this [1/yr] is moved towards its equilibrium, not integrated.
FAST = 24.0


@inlined
def _set_biomass(group: Records, biomass: Lanes) -> None:
    group.biomass = biomass
    group.feeders = biomass * group.feeders_per_biomass


@subroutine
def _force_biomass(groups: Records, members: Records, now: Records) -> None:
    for member in members:
        group = item(groups, member.group)
        if group.biomass_at != UNFORCED:
            forced = now[group.biomass_at].value
            biomass = maximum(forced, TRACE * group.base)
            group.feeders = where(forced >= 0.0, biomass * group.feeders_per_biomass, group.feeders)
            group.biomass = where(forced >= 0.0, biomass, group.biomass)


@inlined
def _arrive(model: WebRecords, month: int) -> None:
    """Keep a group at a trace until its month, from 1, and then bring it in."""
    for member in model.forced:
        group = item(model.groups, member.group)
        if group.arrival and month <= group.arrival:
            share = group.arrival_share if month == group.arrival else TRACE
            _set_biomass(group, share * group.base)
            group.feeding_time = group.activity = 1.0
            for row in range(group.first_age, group.last_age):
                age = model.ages[row]
                age.number, age.weight = share * age.base_number, age.base_weight


@subroutine
def _keep_first_stage(groups: Records) -> None:
    for group in groups:
        group.start, group.slope = group.biomass, 0.0
        group.first_consumption, group.first_feeders = group.consumption, group.feeders
        group.first_eaten = group.predation * group.biomass
        group.first_mortality = group.mortality


@inlined
def _move(group: Records, change: Lanes, damping: Lanes) -> Lanes:
    """Set a trial or final biomass. Returns it as it was before the floor."""
    biomass: Lanes = group.start + change
    if anywhere(group.fast > 0.0):
        settled = group.gain / maximum(group.mortality, TRACE)
        biomass = where(group.fast > 0.0, settled + damping * (group.start - settled), biomass)
    group.biomass = maximum(biomass, TRACE * group.base)
    group.feeders = where(group.is_stanza > 0.0, group.feeders, group.biomass)
    return biomass


@inlined
def _try_stage(groups: Records, stage: int, damping: Lanes) -> None:
    """Move to the next trial value of the classical Runge-Kutta step."""
    weight, reach = 2.0 if stage else 1.0, MONTH if stage == 2 else MONTH / 2
    for group in groups:
        change = group.gain - group.mortality * group.biomass
        group.slope += weight * change
        _move(group, reach * change, damping)


@inlined
def _finish_step(groups: Records, month: int, damping: Lanes) -> None:
    for group in groups:
        slope = group.slope + group.gain - group.mortality * group.biomass
        below = _move(group, slope * (MONTH / 6), damping) < 0.0
        if anywhere(below):
            first = below & (group.is_stanza == 0.0) & (group.overshoot == 0.0)
            first = first & (group.start > 1e-6 * group.base)
            group.overshoot = where(first, float(month), group.overshoot)


@subroutine
def _adjust_feeding_time(model: WebRecords) -> None:
    """Feed for longer when food is short, and for less when predators are many."""
    least = model.whole[0].min_feeding_time
    for group in model.groups:
        if not anywhere(group.adjusts > 0.0):
            continue
        risk = maximum(group.first_eaten / group.biomass + group.other_mortality, TRACE)
        wanted = group.ration * (1.0 + group.risk_response * (group.base_risk / risk - 1.0))
        shortfall = wanted * group.first_feeders / maximum(group.first_consumption, 1e-200)
        time = group.feeding_time * (1.0 + group.feeding_time_rate * (shortfall - 1.0))
        time = minimum(least + (1.0 - least) * time, group.max_feeding_time)
        adjusts = (group.adjusts > 0.0) & (group.fast == 0.0) & (group.first_consumption > 0.0)
        group.feeding_time = where(adjusts, time, group.feeding_time)
        group.activity = 1.0 + group.feeding_mortality * (group.feeding_time - 1.0)


@inlined
def _record(groups: Records, month: int, results: Records) -> None:
    for column in range(len(groups)):
        group = groups[column]
        results[0, month, column].value = group.biomass
        if len(results) > 1:
            lost = group.first_mortality * group.start
            results[1, month, column].value = group.fishing
            results[2, month, column].value = lost / group.biomass
            results[3, month, column].value = group.consumption
            results[4, month, column].value = group.feeding_time


@inlined
def _is_beyond(group: Records, whole: Records) -> Mask:
    # NaN is not below the ceiling either.
    return where(group.biomass < whole.ceiling, 0.0, 1.0) > 0.0


@inlined
def _stop_blow_ups(model: WebRecords, count: int, month: int) -> None:
    """Note when each run first goes out of bounds, and in which of the `count` groups."""
    whole, any_beyond = model.whole[0], False
    for group in model.groups:
        any_beyond |= anywhere(_is_beyond(group, whole))
    for position in range(count if any_beyond else 0):
        first = _is_beyond(item(model.groups, position), whole) & (whole.stopped == 0.0)
        whole.culprit = where(first, float(position), whole.culprit)
        whole.stopped = where(first, float(month), whole.stopped)


@subroutine
def _start(model: WebRecords, arenas: ArenaRecords, unforced: Records) -> None:
    """Evaluate the balanced web once, to see which groups are fast."""
    _arrive(model, 0)
    set_fishing(model, unforced)
    set_transfers(model, unforced)
    open_arenas(model.groups, model.links, arenas)
    evaluate(model, arenas, unforced)
    settle_pools(model, unforced)
    _keep_first_stage(model.groups)
    for group in model.groups:
        group.fast = where((group.is_stanza == 0.0) & (group.first_mortality > FAST), 1.0, 0.0)


@subroutine
def _step(model: WebRecords, arenas: ArenaRecords, shapes: Array, month: int) -> None:
    now, whole = model.series[month], model.whole[0]
    _arrive(model, month)
    _force_biomass(model.groups, model.forced, now)
    set_fishing(model, now)
    set_transfers(model, now)
    if whole.adjusts:
        open_arenas(model.groups, model.links, arenas)
    for stage in range(4):
        if whole.is_modified:
            modify(model, arenas, shapes, now)
        evaluate(model, arenas, now)
        if stage == 0:
            if month == 1 and whole.settles_again:
                settle_pools(model, now)
            _keep_first_stage(model.groups)
        if stage < 3:
            _try_stage(model.groups, stage, whole.damping)
    _finish_step(model.groups, month, whole.damping)
    if whole.adjusts:
        _adjust_feeding_time(model)
    if len(model.species):
        age_species(model, now)
    _force_biomass(model.groups, model.forced, now)


@lean_kernel
def run_months(stored: WebRecords, feeding: ArenaRecords, shapes: Array, results: Records) -> None:
    """Fill `results[measure, month, group]` with biomass and, if there is room, the DETAILS.

    Month 0 is the start.
    """
    model = WebRecords(
        opened(stored.whole),
        opened(stored.groups),
        opened(stored.links),
        opened(stored.link_ends),
        opened(stored.sources),
        opened(stored.forced),
        opened(stored.catches),
        opened(stored.fates),
        opened(stored.transfers),
        opened(stored.modifiers),
        opened(stored.curves),
        opened(stored.mediators),
        opened(stored.fleet_mediators),
        opened(stored.species),
        opened(stored.stanzas),
        opened(stored.ages),
        opened(stored.series),
    )
    arenas = ArenaRecords(
        feeding.diets, feeding.prey, opened(feeding.states), opened(feeding.predation)
    )
    _start(model, arenas, model.series[0])
    for month in range(len(model.series)):
        if month:
            _step(model, arenas, shapes, month)
        _record(model.groups, month, opened(results))
        _stop_blow_ups(model, len(arenas.predation), month)
        if not anywhere(model.whole[0].stopped == 0.0):
            break
