"""A population's mortality by cause, with its scaling and size limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from piscivore.demand.forage.yearly import PopulationTables
from piscivore.demand.size_limits import apply_size_limit, legal_share
from piscivore.errors import InputError, quoted, suggestion
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.population.growth import von_bertalanffy
from piscivore.tables.checks import check_no_total
from piscivore.tables.lookup import CellMap, map_cells, refuse_gaps, rows_at
from piscivore.tables.table import Table

ALL_CAUSES = "all causes"
PULSES = ("harvest pulse", "maturation")
_CURVE = ("l_infinity_mm", "k_per_yr", "t0_yr", "cv")


class SizeLimitMap(NamedTuple):
    """By [year, 1]."""

    in_force: Mask
    minimum_length: CellMap
    hooking_mortality: CellMap


@dataclass(frozen=True)
class MortalityMap:
    """By cause."""

    ages: Indices
    rates: dict[str, CellMap] = field(default_factory=dict)  # [year, age]
    scaling: dict[str, CellMap] = field(default_factory=dict)  # [year, 1]
    limits: dict[str, SizeLimitMap] = field(default_factory=dict)
    lengths: dict[str, CellMap] = field(default_factory=dict)  # by column: a curve's, or by age

    @property
    def causes(self) -> list[str]:
        """Every cause of death, in the order of `Flows`."""
        return [*self.rates, *(f"{cause} (released)" for cause in self.limits), *PULSES]

    def mortality(self, tables: Mapping[str, Table]) -> tuple[Array, dict[str, Array]]:
        """Rates [1/yr] by [cause, draw, year, age], and the factor of each size limit on them."""
        rates = {cause: cells.gather(tables) for cause, cells in self.rates.items()}
        for cause, cells in self.scaling.items():
            rates[cause] = rates[cause] * cells.gather(tables)
        released, factors = [], dict[str, Array]()
        for cause, limit in self.limits.items():
            legal = legal_share(limit.minimum_length.gather(tables), *self._length_at_age(tables))
            hooking = limit.hooking_mortality.gather(tables)
            rates[cause], after_release = apply_size_limit(rates[cause], legal, hooking)
            released.append(after_release)
            kept, lost = apply_size_limit(np.ones(()), legal, hooking)
            factors[cause] = (kept + lost)[:, limit.in_force[:, 0]]
        return np.stack(np.broadcast_arrays(*rates.values(), *released)), factors

    def _length_at_age(self, tables: Mapping[str, Table]) -> tuple[Array, Array]:
        """The mean and the standard deviation [mm], by [draw, 1, age]."""
        given = {name: cells.gather(tables)[:, None] for name, cells in self.lengths.items()}
        if "cv" not in given:
            return given["length_mm"], given["sd_mm"]
        mean = von_bertalanffy(self.ages, given["l_infinity_mm"], given["k_per_yr"], given["t0_yr"])
        return mean, mean * given["cv"]


def bind_mortality(yearly: PopulationTables) -> MortalityMap:
    table, bound = yearly.own("mortality"), MortalityMap(yearly.ages)
    check_no_total(table, "cause", yearly.findings)
    for cause in table.names("cause") or [ALL_CAUSES]:
        of_cause = table.where(cause=cause)
        rows = yearly.rows(of_cause, cause if cause != ALL_CAUSES else "")
        bound.rates[cause] = map_cells(of_cause, "rate_per_yr", rows)

    scaling = yearly.own("mortality_scaling")
    for cause in _known_causes(scaling, bound, yearly):
        of_cause = scaling.where(cause=cause)
        rows = yearly.rows_once_begun(of_cause, cause)[:, None]
        bound.scaling[cause] = map_cells(of_cause, "factor", rows, 1.0)

    limits = yearly.own("size_limits")
    for cause in _known_causes(limits, bound, yearly):
        with yearly.findings.collecting():
            of_cause = limits.where(cause=cause)
            rows = yearly.rows_once_begun(of_cause, f"{yearly.population} {cause}")[:, None]
            bound.lengths.update(_bind_lengths(yearly, of_cause))
            bound.limits[cause] = SizeLimitMap(
                rows >= 0,
                map_cells(of_cause, "minimum_length_mm", rows, 0.0),
                map_cells(of_cause, "hooking_mortality", rows, 0.0),
            )
    return bound


def _known_causes(table: Table, bound: MortalityMap, yearly: PopulationTables) -> list[str]:
    """A row that names a population must name one of its causes."""
    if "population" in table and not yearly.tables["mortality"].pending:
        for cause in table.names("cause"):
            if cause not in bound.rates:
                yearly.findings.error(
                    table.place(table.named("cause", cause), "cause"),
                    f"{yearly.population} has no mortality named {quoted(cause)}. "
                    + suggestion(cause, bound.rates),
                )
    return [cause for cause in table.names("cause") if cause in bound.rates]


def _bind_lengths(yearly: PopulationTables, limits: Table) -> dict[str, CellMap]:
    given, curve = yearly.own("lengths"), yearly.own("length_growth")
    if len(given) and len(curve):
        message = f"{yearly.population} also has lengths in {given.place()}. Keep one of the two."
        raise InputError.at(curve.place([0]), message)
    if len(curve):
        return {name: map_cells(curve, name, np.zeros(1, int)) for name in _CURVE}
    if not len(given) and not (given.pending or curve.pending):
        message = f"a size limit needs a lengths or length_growth table with {yearly.population}."
        raise InputError.at(limits.place([0]), message)
    rows = rows_at(given, age=yearly.ages)
    if len(given):
        refuse_gaps(given, rows < 0, yearly.population, age=yearly.ages)
    return {name: map_cells(given, name, rows) for name in ("length_mm", "sd_mm")}
