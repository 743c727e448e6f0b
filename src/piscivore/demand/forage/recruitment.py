"""Builds a population's wild and stocked recruits."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from piscivore.demand.forage.yearly import PopulationTables
from piscivore.errors import Findings, quoted, suggestion
from piscivore.numerics.arrays import Array, Mask
from piscivore.tables.checks import check_sums, describe
from piscivore.tables.lookup import values_at
from piscivore.tables.reuse import cached_by_tables
from piscivore.tables.table import Table


def rescaled_movement(tables: Mapping[str, Table], findings: Findings) -> Table:
    """The movement table with each site's shares adding to 1. Every stocked site must be in it."""
    rescaled = cached_by_tables(tables["movement"], _rescaled, _rescaled, tables, findings)
    _check_sites(tables["movement"], tables["site_stocking"], findings)
    return rescaled


def _rescaled(tables: Mapping[str, Table], findings: Findings) -> Table:
    movement = tables["movement"]
    shares = movement["share"].copy()
    for rows in movement.groups("species", "site"):
        total = shares[rows].sum()
        site = describe(movement, rows[0], but="population")
        check_sums(np.array(total), site, movement.place(rows), findings)
        shares[rows] /= total or 1
    return movement.with_columns(share=shares)


def _check_sites(movement: Table, stocked: Table, findings: Findings) -> None:
    for rows in stocked.groups("species", "site"):
        if not movement.pending and not len(_from_site(movement, stocked, rows[0])):
            site = describe(stocked, rows[0], but="year")
            hint = suggestion(site, movement.names("site")) if len(movement) else "Add that table."
            message = f"the movement table does not say where fish from {quoted(site)} go. {hint}"
            findings.error(stocked.place(rows, "site"), message)
    if len(stocked) and len(movement) and ("species" in stocked) != ("species" in movement):
        message = "and site_stocking must both have a species column, or neither."
        findings.error(movement.place(), message)


def _from_site(movement: Table, stocked: Table, row: int) -> Table:
    names = stocked.cached(
        ("names at", row), lambda: {name: stocked.texts(name)[row] for name in ("site", "species")}
    )
    return movement.where(**names)


def wild_recruits(yearly: PopulationTables, assessed: Mask) -> Array:
    return _numbers(yearly, yearly.own("recruits"), assessed)


def stocked_fish(yearly: PopulationTables, lag: int, assessed: Mask) -> Array:
    """Fish released for each year's recruitment, directly or at sites, `lag` years before it."""
    return yearly.cached(_direct, lag, assessed) + yearly.cached(_from_sites, lag, assessed)


def _direct(yearly: PopulationTables, lag: int, assessed: Mask) -> Array:
    return _numbers(replace(yearly, years=yearly.years - lag), yearly.own("stocking"), assessed)


def _from_sites(yearly: PopulationTables, lag: int, assessed: Mask) -> Array:
    total, movement = np.zeros(len(assessed)), yearly.own("movement")
    if not len(movement):
        return total
    stocked = yearly.tables["site_stocking"]
    for rows in stocked.groups("species", "site"):
        share = _from_site(movement, stocked, rows[0])["share"].sum()
        name = stocked.cached(("site", rows[0]), partial(describe, stocked, rows[0], but="year"))
        site = PopulationTables(
            name, yearly.years - lag, yearly.ages, yearly.tables, yearly.findings
        )
        total += share * _numbers(site, stocked.take(rows), assessed)
    return total


def _numbers(yearly: PopulationTables, table: Table, assessed: Mask) -> Array:
    """NaN in the years whose recruits an assessment gives, where the table needs no row."""
    rows = yearly.rows(table, excused=assessed)[:, 0] if len(table) else np.full(len(assessed), -1)
    return np.where(assessed, np.nan, values_at(table, "number", rows, 0.0))
