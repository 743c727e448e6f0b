"""Forcing and mediation: the multipliers on search, exposure, production and other mortality."""

from piscivore.foodweb.arena import modify_links
from piscivore.foodweb.conditions import CURVE_POINTS, Driver
from piscivore.foodweb.layout import TRACE, Model
from piscivore.numerics.arrays import Array, Records
from piscivore.numerics.compiled import subroutine
from piscivore.numerics.lanes import maximum, minimum, where
from piscivore.numerics.records import pick


@subroutine
def _mediate(model: Model, shapes: Array, now: Records) -> None:
    """Look up each curve at its mediators' level, in steps as EwE does."""
    for curve in model.curves:
        curve.level = 0.0
    for each in model.mediators:
        model.curves[each.target].level += each.rate * model.groups[each.source].biomass
    for each in model.fleet_mediators:
        model.curves[each.target].level += each.rate * now[each.effort_at].value
    for at in range(len(model.curves)):
        curve = model.curves[at]
        point = curve.level * curve.scale + 0.01
        point = minimum(where(point > 1.0, point, 1.0), float(CURVE_POINTS))
        curve.value = pick(shapes[at], point - 1.0)


@subroutine
def modify(model: Model, shapes: Array, now: Records) -> None:
    """Set every multiplier from this month's series and the present biomass."""
    _mediate(model, shapes, now)
    for each in model.modifiers:
        if each.driver <= Driver.ARENA_AREA.value:
            link = model.link_bases[each.target]
            link.search_factor = link.exposure_factor = 1.0
        else:
            group = model.groups[each.target]
            group.production_factor = group.mortality_factor = 1.0
    for each in model.modifiers:
        factor = (
            model.curves[each.curve_at].value if each.is_mediated else now[each.series_at].value
        )
        if each.driver == Driver.SEARCH_RATE.value:
            model.link_bases[each.target].search_factor *= factor
        elif each.driver == Driver.VULNERABILITY.value:
            model.link_bases[each.target].exposure_factor *= factor
        elif each.driver == Driver.ARENA_AREA.value:
            model.link_bases[each.target].search_factor *= 1.0 / maximum(factor, TRACE)
        elif each.driver == Driver.PRODUCTION.value:
            model.groups[each.target].production_factor *= factor
        else:
            model.groups[each.target].mortality_factor *= factor
    _pass_on(model)


@subroutine
def _pass_on(model: Model) -> None:
    for predator in model.groups:
        if predator.is_modified or predator.switches:
            modify_links(model, predator)
