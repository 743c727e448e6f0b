"""Turns a balanced web and its conditions into the kernel's records."""

import numpy as np

from piscivore.foodweb import layout
from piscivore.foodweb.conditions import CURVE_POINTS, Driver, ForcingTarget, RunConditions
from piscivore.foodweb.layout import FLOW, ONES, UNFORCED, WebRecords
from piscivore.foodweb.life_tables import life_tables
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.series import ForcingColumns
from piscivore.foodweb.web import WebArrays, shares
from piscivore.numerics.arrays import Array, Indices, Records
from piscivore.numerics.records import records

# A group that outgrows the whole starting web by this factor has blown up.
CEILING = 1e6
_MAX_VULNERABILITY = 1e8


def assemble(balance: MassBalance, conditions: RunConditions) -> tuple[WebRecords, Array]:
    """The model at its start, and its mediation curves by [curve, point]."""
    web, series = balance.web, ForcingColumns(conditions)
    groups = _groups(balance, conditions, series)
    species, stanzas, ages = life_tables(balance, series, groups, conditions.ewe_shortcuts)
    _feeding(balance, conditions, groups)
    links, link_ends = _links(balance, conditions, groups)
    effort = series.for_each(Driver.EFFORT, len(web.fleets))
    (fleet, caught), aimed = np.nonzero(web.killed), series.by_catch(effort, len(groups))
    catches = _flows((web.killed / web.biomass)[fleet, caught], caught, 0, aimed[fleet, caught])
    total = float(web.biomass @ ~web.absent)
    nutrients = total / (1 - conditions.free_nutrient_share)
    whole = records(
        layout.WHOLE,
        1,
        nutrients=nutrients,
        free_nutrients=nutrients - total,
        min_feeding_time=conditions.min_feeding_time,
        damping=conditions.fast_group_damping,
        ceiling=CEILING * web.biomass.sum(),
        nutrients_at=series.column(ForcingTarget(Driver.NUTRIENTS)),
        settles_again=conditions.ewe_shortcuts,
    )
    modifiers = _modifiers(conditions, series, groups, link_ends)
    whole["adjusts"] = groups["adjusts"].any()
    whole["is_shielded"] = groups["is_shielded"].any()
    whole["forces_mortality"] = (groups["mortality_at"] != UNFORCED).any()
    whole["is_modified"] = len(modifiers) or groups["is_modified"].any()
    curves, mediators, fleet_mediators = _mediators(web, conditions, effort)
    model = WebRecords(
        whole=whole,
        groups=groups,
        links=links,
        link_ends=link_ends,
        sources=np.flatnonzero(~web.consumer).astype(layout.MEMBER),
        forced=_forced(groups),
        catches=catches,
        fates=_fates(web),
        transfers=_transfers(balance, aimed),
        modifiers=modifiers,
        curves=curves,
        mediators=mediators,
        fleet_mediators=fleet_mediators,
        species=species,
        stanzas=stanzas,
        ages=ages,
        series=series.table(),
    )
    shapes = [
        mediation.curve / mediation.curve[mediation.base - 1] for mediation in conditions.mediations
    ]
    return model, np.reshape(shapes, (len(shapes), CURVE_POINTS))


def _groups(balance: MassBalance, conditions: RunConditions, series: ForcingColumns) -> Records:
    web, behaviour, count = balance.web, conditions.behaviour, len(balance.eaten)
    other, predation = np.maximum(balance.other_mortality, 0), balance.eaten / web.biomass
    # Predators may take prey that would have died anyway, and so shield the rest.
    spared = (1 - behaviour.additive_predation_share) * predation * (other > 0)
    groups = records(
        layout.GROUP,
        count,
        biomass=web.biomass,
        base=web.biomass,
        feeders=web.biomass,
        feeding_time=1,
        activity=1,
        forced_mortality=-1,
        production_factor=1,
        mortality_factor=1,
        imported_qb=balance.imported_food / web.biomass,
        efficiency=shares(web.pb, web.qb),
        unassimilated=web.unassimilated,
        pb=web.pb,
        max_pb=behaviour.max_relative_pb,
        other_mortality=other,
        unshielded_mortality=other + spared,
        shielding=shares(spared, other * balance.eaten),
        is_shielded=spared > 0,
        base_risk=predation + other,
        feeding_mortality=behaviour.feeding_mortality_share,
        emigration=web.emigration / web.biomass + web.emigration_rate,
        immigration=web.immigration,
        supply=web.detritus_import,
        catchability=behaviour.max_relative_catchability,
        is_pool=web.detritus,
        pool_at=np.cumsum(web.detritus) - web.detritus,
        is_stanza=web.is_stanza,
        biomass_at=series.for_each(Driver.BIOMASS, count),
        fishing_at=series.for_each(Driver.FISHING_MORTALITY, count),
        mortality_at=series.for_each(Driver.TOTAL_MORTALITY, count),
        catch_at=series.for_each(Driver.CATCH, count),
    )
    groups["accumulation"][web.pools] = balance.to_detritus[web.pools].diagonal()
    for group, arrival in conditions.arrivals.items():
        groups["arrival"][group], groups["arrival_share"][group] = arrival.month + 1, arrival.share
    return groups


def _feeding(balance: MassBalance, conditions: RunConditions, groups: Records) -> None:
    behaviour, max_qb = conditions.behaviour, conditions.behaviour.max_relative_qb
    groups["feeders_per_biomass"] = groups["feeders"] / groups["base"]
    groups["ration"] = balance.consumption / groups["feeders"]
    handled = balance.consumption - balance.imported_food * (not conditions.ewe_shortcuts)
    groups["handling_time"] = shares(groups["feeders"], max_qb * np.maximum(handled, 0))
    groups["handling"] = max_qb / (max_qb + 1 if conditions.ewe_shortcuts else max_qb - 1)
    groups["switching"] = behaviour.switching_power
    groups["is_modified"] = groups["switching"] > 0
    for name in ("risk_response", "feeding_time_rate", "max_feeding_time"):
        groups[name] = getattr(behaviour, name)
    moves = (groups["feeding_time_rate"] > 0) | (groups["max_feeding_time"] < 1)
    groups["adjusts"] = balance.web.consumer & moves


def _links(
    balance: MassBalance, conditions: RunConditions, groups: Records
) -> tuple[Records, Records]:
    """Search rates that give the balanced flows. With them, each link's two ends."""
    web, count = balance.web, len(groups)
    vulnerability = np.broadcast_to(conditions.vulnerability, balance.links.shape)
    predator, prey = np.nonzero(((balance.links > 0) & (vulnerability >= 1)).T)
    k = np.minimum(vulnerability[prey, predator], _MAX_VULNERABILITY) + 1e-10
    max_qb = np.broadcast_to(conditions.behaviour.max_relative_qb, count)[predator]
    exchange = k * balance.links[prey, predator] / web.biomass[prey]
    rate = max_qb / (max_qb - 1) * 2 * exchange / ((k - 1) * groups["feeders"][predator])
    appeal = rate * (web.biomass[prey] / web.biomass.max()) ** groups["switching"][predator]
    available = ~web.absent[prey] | web.absent[predator]
    preference = shares(appeal, 1.0 * np.bincount(predator, appeal * available, count)[predator])

    groups["hunts"][predator] = True
    links = records(
        layout.LINK,
        len(prey),
        search_time=1 / rate,
        stay=1 / exchange,
        search_factor=1,
        exposure_factor=1,
        preference=preference,
    )
    return links, records(layout.LINK_ENDS, len(prey), predator=predator, prey=prey)


def _forced(groups: Records) -> Records:
    columns = [groups[name] for name in ("biomass_at", "fishing_at", "mortality_at", "catch_at")]
    forced = np.not_equal(columns, UNFORCED).any(axis=0) | (groups["arrival"] > 0)
    return np.flatnonzero(forced).astype(layout.MEMBER)


def _flows(rate: Array, source: Indices, target: Indices | int, effort: Indices | int) -> Records:
    return records(FLOW, len(rate), rate=rate, source=source, target=target, effort_at=effort)


def _fates(web: WebArrays) -> Records:
    """With a single pool, Ecosim sends all dead matter to it."""
    fate = web.detritus_fate if len(web.pools) > 1 else np.ones_like(web.detritus_fate)
    return records(layout.FATE, fate.T.shape, share=fate.T * ~web.detritus)


def _transfers(balance: MassBalance, effort: Indices) -> Records:
    """Flows into pools that go with their source's biomass: discards, then pools' surplus."""
    web, pools = balance.web, balance.web.pools
    passed = balance.to_detritus * web.detritus[:, None]
    passed[pools, np.arange(len(pools))] = 0
    dead = (web.discards * web.discard_mortality)[:, :, None] * web.discard_fate[:, None, :]
    rates = np.concatenate([dead, passed[None]]) / web.biomass[:, None]
    fleet, source, pool = np.nonzero(rates)
    effort = np.vstack([effort, np.full(len(web.names), ONES)])
    return _flows(rates[fleet, source, pool], source, pools[pool], effort[fleet, source])


def _modifiers(
    conditions: RunConditions, series: ForcingColumns, groups: Records, ends: Records
) -> Records:
    sources = [
        (target, (series.column(target), 0, False))
        for target in conditions.forcing
        if target.driver <= Driver.OTHER_MORTALITY
    ]
    for curve, mediation in enumerate(conditions.mediations):
        sources += [(target, (ONES, curve, True)) for target in mediation.targets]
    rows = []
    for target, source in sources:
        changed = [target.position]
        if target.driver <= Driver.ARENA_AREA:
            groups["is_modified"][target.position] = True
            eaten = (ends["prey"] == target.prey) | (target.prey < 0)
            changed = np.flatnonzero((ends["predator"] == target.position) & eaten).tolist()
        rows += [(target.driver.value, row, *source) for row in changed]
    return np.array(rows, layout.MODIFIER)


def _mediators(web: WebArrays, conditions: RunConditions, effort: Indices) -> tuple[Records, ...]:
    """Curves, and the weights of groups and of fleets in them."""
    if not (mediations := conditions.mediations):
        return records(layout.CURVE, 0), records(FLOW, 0), records(FLOW, 0)
    groups = np.array([mediation.groups for mediation in mediations])
    fleets = np.array([mediation.fleets for mediation in mediations])
    bases = np.array([mediation.base for mediation in mediations])
    scale = bases / (groups @ web.biomass + fleets.sum(axis=1))
    (curve, group), (fleet_curve, fleet) = np.nonzero(groups), np.nonzero(fleets)
    return (
        records(layout.CURVE, len(mediations), scale=scale),
        _flows(groups[curve, group], group, curve, ONES),
        _flows(fleets[fleet_curve, fleet], fleet, fleet_curve, effort[fleet]),
    )
