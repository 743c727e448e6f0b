"""Reads what forces or mediates a run."""

from collections.abc import Mapping

import numpy as np

from piscivore.errors import Findings, InputError
from piscivore.foodweb.conditions import CURVE_POINTS, Driver, ForcingTarget, Mediation
from piscivore.foodweb.ecosystem.group_index import GroupIndex, refuse_rows
from piscivore.foodweb.web import WebArrays
from piscivore.numerics.arrays import Array, Indices
from piscivore.tables.lookup import rows_at, values_at
from piscivore.tables.table import Table

_ON_LINKS = (Driver.SEARCH_RATE, Driver.VULNERABILITY, Driver.ARENA_AREA)


def _targets(web: WebArrays, driver: Driver) -> tuple[GroupIndex, Indices]:
    """What a driver may act on, and the position of each among the groups, fleets or species."""
    names, kind, allowed = web.names, "living group", ~web.detritus
    if driver is Driver.EFFORT:
        names, kind, allowed = web.fleets, "fleet", np.ones(len(web.fleets), bool)
    elif driver >= Driver.EGGS:
        names, kind = tuple(each.name for each in web.species), "species"
        allowed = np.ones(len(names), bool)
    elif driver in _ON_LINKS:
        kind, allowed = "consumer", web.consumer
    elif driver is Driver.PRODUCTION:
        kind, allowed = "producer or detritus group", ~web.consumer
    elif driver is Driver.BIOMASS:
        kind, allowed = "group", np.ones(len(names), bool)
    positions = np.flatnonzero(allowed)
    return GroupIndex(kind, (names[at] for at in positions)), positions


def _read_target(web: WebArrays, rows: Table, last: Driver) -> ForcingTarget:
    """The target that these rows share, of the drivers up to `last`."""
    drivers = GroupIndex("driver", (each.name.lower() for each in Driver if each <= last))
    driver = Driver(drivers.find(rows, "driver")[0])
    prey, name = int(GroupIndex("group", web.names).find(rows, "prey")[0]), driver.name.lower()
    every = np.ones(len(rows), bool)
    refuse_rows(
        rows, every & (prey >= 0 and driver not in _ON_LINKS), "prey", f"{name} takes no prey."
    )
    if driver is Driver.NUTRIENTS:
        refuse_rows(rows, every & bool(rows.names("target")), "target", f"{name} takes no target.")
        return ForcingTarget(driver)
    allowed, positions = _targets(web, driver)
    named = allowed.find(rows, "target")
    refuse_rows(rows, named < 0, "target", f"is empty, expected the {allowed.kind}.")
    position = int(positions[named[0]])
    if prey >= 0 and not web.diet[prey, position]:
        refuse_rows(rows, every, "prey", f"{web.names[position]} does not eat {web.names[prey]}.")
    if driver >= Driver.STOCKING and not web.species[position].stocking_age:
        refuse_rows(rows, every, "target", "needs a stocking_age_months in the species table.")
    if driver is Driver.STOCKING and not web.species[position].stocked_share:
        message = "multiplies the species' stocked_share, which is 0. Use stocked_biomass."
        refuse_rows(rows, every, "driver", message)
    return ForcingTarget(driver, position, prey)


def read_forcing(
    web: WebArrays, table: Table, years: range, findings: Findings
) -> dict[ForcingTarget, Array]:
    forcing = {}
    for rows in map(table.take, table.groups("driver", "target", "prey")):
        with findings.collecting():
            target = _read_target(web, rows, max(Driver))
            covering = rows_at(rows, year=np.array(years), month=np.arange(1, 13)).ravel()
            if (covering >= 0).any():
                forcing[target] = values_at(rows, "value", covering)
            elif years:
                span = f"{years[0]}-{years[-1]}"
                message = f"has no effect, as the run covers the years {span}."
                findings.warn(rows.place(np.arange(len(rows)), "year"), message)
    return forcing


def read_mediations(web: WebArrays, tables: Mapping[str, Table]) -> tuple[Mediation, ...]:
    uses, weights, points = tables["mediation"], tables["mediators"], tables["curves"]
    curves = GroupIndex("curve", points.names("curve"))
    used, weighted = curves.find(uses, "curve"), curves.find(weights, "curve")
    refuse_rows(uses, ~np.isin(used, weighted), "curve", "has no rows in the mediators table.")
    group = GroupIndex("group", web.names).find(weights, "group")
    fleet = GroupIndex("fleet", web.fleets).find(weights, "fleet")
    refuse_rows(weights, (group < 0) == (fleet < 0), "", "name either a group or a fleet.")
    # The spare last column takes the rows that name the other kind.
    groups = np.zeros((len(curves), len(web.names) + 1))
    fleets = np.zeros((len(curves), len(web.fleets) + 1))
    groups[weighted, group] = fleets[weighted, fleet] = weights.numbers("weight", 1)
    return tuple(
        Mediation(
            *_curve(points.where(curve=curves.names[curve])),
            groups[curve, :-1],
            fleets[curve, :-1],
            tuple(
                _read_target(web, uses.take(row), Driver.OTHER_MORTALITY)
                for row in np.argwhere(used == curve)
            ),
        )
        for curve in np.unique(used)
    )


def _curve(points: Table) -> tuple[Array, int]:
    """Straight lines between the points, and flat beyond them, on EwE's grid."""
    order = np.argsort(points["level"])
    levels, values = points["level"][order], points["value"][order]
    base = round(CURVE_POINTS / max(levels[-1], 1))
    curve = np.interp(np.arange(1, CURVE_POINTS + 1) / base, levels, values)
    if curve[base - 1] <= 0:
        raise InputError.at(points.place(order, "value"), "the curve must be above 0 at level 1.")
    return curve, base
