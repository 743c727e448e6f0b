"""Forcing and mediation: the multipliers on search, exposure, production and other mortality."""

from piscivore.foodweb.arena import modify_links
from piscivore.foodweb.conditions import CURVE_POINTS, Driver
from piscivore.foodweb.layout import TRACE, ArenaRecords, WebRecords
from piscivore.numerics.arrays import Array, Records
from piscivore.numerics.compiled import subroutine
from piscivore.numerics.lanes import anywhere, maximum, minimum, where
from piscivore.numerics.narrow import pick
from piscivore.numerics.records import item


@subroutine
def _mediate(model: WebRecords, shapes: Array, now: Records) -> None:
    """Look up each curve at its mediators' level, in steps as EwE does."""
    for curve in model.curves:
        curve.level = 0.0
    for mediator in model.mediators:
        model.curves[mediator.target].level += (
            mediator.rate * item(model.groups, mediator.source).biomass
        )
    for mediator in model.fleet_mediators:
        model.curves[mediator.target].level += mediator.rate * now[mediator.effort_at].value
    for row in range(len(model.curves)):
        curve = model.curves[row]
        point = curve.level * curve.scale + 0.01
        point = minimum(where(point > 1.0, point, 1.0), float(CURVE_POINTS))
        curve.value = pick(shapes[row], point - 1.0)


@subroutine
def modify(model: WebRecords, arenas: ArenaRecords, shapes: Array, now: Records) -> None:
    """Set every multiplier from this month's series and the present biomass."""
    _mediate(model, shapes, now)
    for modifier in model.modifiers:
        if modifier.driver <= Driver.ARENA_AREA.value:
            link = item(model.links, modifier.target)
            link.search_factor = link.exposure_factor = 1.0
        else:
            group = item(model.groups, modifier.target)
            group.production_factor = group.mortality_factor = 1.0
    for modifier in model.modifiers:
        factor = (
            model.curves[modifier.curve_at].value
            if modifier.is_mediated
            else now[modifier.series_at].value
        )
        if modifier.driver == Driver.SEARCH_RATE.value:
            item(model.links, modifier.target).search_factor *= factor
        elif modifier.driver == Driver.VULNERABILITY.value:
            item(model.links, modifier.target).exposure_factor *= factor
        elif modifier.driver == Driver.ARENA_AREA.value:
            item(model.links, modifier.target).search_factor *= 1.0 / maximum(factor, TRACE)
        elif modifier.driver == Driver.PRODUCTION.value:
            item(model.groups, modifier.target).production_factor *= factor
        else:
            item(model.groups, modifier.target).mortality_factor *= factor
    for row in range(len(model.groups)):
        if anywhere(model.groups[row].is_modified > 0.0):
            modify_links(model, arenas, model.groups[row], arenas.diets[row])
