"""A population's wild and stocked recruits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from piscivore.demand.forage.yearly import PopulationTables
from piscivore.demand.stocking import stocked_recruits
from piscivore.errors import Findings, quoted, suggestion
from piscivore.models.shares import ShareSets, share_sets
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.checks import describe
from piscivore.tables.lookup import CellMap, map_cells
from piscivore.tables.names import fold_name
from piscivore.tables.table import Table


class StockingSite(NamedTuple):
    name: str
    rows: Table  # of site_stocking
    destinations: int  # its set among those of the movement table; -1 if it has none


@dataclass(frozen=True)
class MovementMap:
    """Where the fish of each site go. Its shares are by [site, population]."""

    sites: list[StockingSite]
    populations: list[str]
    shares: ShareSets


@dataclass(frozen=True)
class RecruitMap:
    """By [year] of recruitment."""

    assessed: Mask  # the years whose recruits an assessment gives
    wild: CellMap
    direct: CellMap
    at_sites: CellMap  # [site, year]
    from_sites: tuple[Indices, int]  # where their shares stand among the movement's
    survival: CellMap

    def recruits(self, tables: Mapping[str, Table], movement: Array) -> tuple[Array, Array]:
        """Wild and stocked, by [draw, year]; NaN where an assessment gives them."""
        direct, at_sites, survival = (
            cells.gather(tables) for cells in (self.direct, self.at_sites, self.survival)
        )
        sites, population = self.from_sites
        stocked = stocked_recruits(direct, at_sites, movement[:, sites, population], survival)
        wild = self.wild.gather(tables)
        return np.where(self.assessed, np.nan, wild), np.where(self.assessed, np.nan, stocked)


def bind_movement(tables: Mapping[str, Table], findings: Findings) -> MovementMap:
    """Every stocked site must be in the movement table."""
    movement, stocked = tables["movement"], tables["site_stocking"]
    populations, origins = movement.names("population"), list(movement.groups("species", "site"))
    rows = np.full((len(origins), len(populations) + 1), -1)  # the last column is for no population
    for of_origin, members in zip(rows, origins, strict=True):
        of_origin[[populations.index(name) for name in movement["population"][members]]] = members
    keys = ["site", *["species"] * ("species" in movement and "species" in stocked)]
    origin_of = {_names(movement, members[0], keys): at for at, members in enumerate(origins)}

    sites = []
    for members in stocked.groups("species", "site"):
        name = describe(stocked, members[0], but="year")
        origin = origin_of.get(_names(stocked, members[0], keys), -1)
        sites.append(StockingSite(name, stocked.take(members), origin))
        if origin < 0 and not movement.pending:
            hint = suggestion(name, movement.names("site")) if len(movement) else "Add that table."
            message = f"the movement table does not say where fish from {quoted(name)} go. {hint}"
            findings.error(stocked.place(members, "site"), message)
    if len(stocked) and len(movement) and ("species" in stocked) != ("species" in movement):
        message = "and site_stocking must both have a species column, or neither."
        findings.error(movement.place(), message)
    return MovementMap(sites, populations, share_sets(movement, rows, "population"))


def _names(table: Table, row: int, keys: list[str]) -> tuple[str, ...]:
    return tuple(fold_name(table[key][row]) for key in keys)


def bind_recruits(
    yearly: PopulationTables, entry: Table, movement: MovementMap, assessed: Mask
) -> RecruitMap:
    """Fish are stocked `stocking_lag` years before they recruit."""
    wild = _numbers(yearly, yearly.own("recruits"), assessed)
    released = replace(yearly, years=yearly.years - int(entry.numbers("stocking_lag", 0)[0]))
    direct = _numbers(released, yearly.own("stocking"), assessed)
    receives = yearly.population in movement.populations
    sites = [site for site in movement.sites if receives and site.destinations >= 0]
    rows = [
        _numbers(replace(released, population=site.name), site.rows, assessed).rows
        for site in sites
    ]
    return RecruitMap(
        assessed,
        wild,
        direct,
        CellMap("site_stocking", "number", np.array(rows, int).reshape(-1, len(assessed)), 0.0),
        (
            np.array([site.destinations for site in sites], int),
            movement.populations.index(yearly.population) if receives else -1,
        ),
        map_cells(entry, "stocking_survival", np.zeros(1, int), 1.0),
    )


def _numbers(yearly: PopulationTables, table: Table, assessed: Mask) -> CellMap:
    """The table needs no row for a year whose recruits an assessment gives."""
    rows = yearly.rows(table, excused=assessed)[:, 0] if len(table) else np.full(len(assessed), -1)
    return map_cells(table, "number", rows, 0.0)
