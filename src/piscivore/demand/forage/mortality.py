"""Builds a population's mortality by cause, with its scaling and size limits."""

from dataclasses import dataclass, field

import numpy as np

from piscivore.demand.forage.yearly import PopulationTables
from piscivore.demand.size_limits import apply_size_limit, legal_share
from piscivore.errors import InputError, quoted, suggestion
from piscivore.numerics.arrays import Array
from piscivore.population.growth import von_bertalanffy
from piscivore.tables.checks import check_no_total
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.table import Table

ALL_CAUSES = "all causes"
PULSES = ("harvest pulse", "maturation")


@dataclass(frozen=True)
class Causes:
    """By cause, then [year, age]."""

    rates: dict[str, Array] = field(default_factory=dict)  # [1/yr]
    released: dict[str, Array] = field(default_factory=dict)  # deaths of short fish [1/yr]
    limit_factors: dict[str, Array] = field(default_factory=dict)  # NaN where no limit holds

    @property
    def names(self) -> list[str]:
        """Every cause of death, in the order of `Flows`."""
        return [*self.rates, *(f"{cause} (released)" for cause in self.released), *PULSES]


def causes_of_death(yearly: PopulationTables) -> Causes:
    table, causes = yearly.own("mortality"), Causes()
    check_no_total(table, "cause", yearly.findings)
    for cause in table.names("cause") or [ALL_CAUSES]:
        what = cause if cause != ALL_CAUSES else ""
        causes.rates[cause] = yearly.values(table.where(cause=cause), "rate_per_yr", what)

    scaling = yearly.own("mortality_scaling")
    for cause in _known_causes(scaling, causes, yearly):
        own = scaling.where(cause=cause)
        factors = values_at(own, "factor", yearly.rows_once_begun(own, cause), 1.0)
        causes.rates[cause] = causes.rates[cause] * factors[:, None]

    limits = yearly.own("size_limits")
    for cause in _known_causes(limits, causes, yearly):
        with yearly.findings.collecting():
            _limit(causes, cause, limits.where(cause=cause), yearly)
    return causes


def _known_causes(table: Table, causes: Causes, yearly: PopulationTables) -> list[str]:
    """A row that names a population must name one of its causes."""
    if "population" in table and not yearly.tables["mortality"].pending:
        for cause in table.names("cause"):
            if cause not in causes.rates:
                yearly.findings.error(
                    table.place(table.named("cause", cause), "cause"),
                    f"{yearly.population} has no mortality named {quoted(cause)}. "
                    + suggestion(cause, causes.rates),
                )
    return [cause for cause in table.names("cause") if cause in causes.rates]


def _limit(causes: Causes, cause: str, limits: Table, yearly: PopulationTables) -> None:
    rows = yearly.rows_once_begun(limits, f"{yearly.population} {cause}")[:, None]
    legal = legal_share(
        values_at(limits, "minimum_length_mm", rows, 0.0), *_lengths(yearly, limits)
    )
    hooking = values_at(limits, "hooking_mortality", rows, 0.0)
    causes.rates[cause], causes.released[cause] = apply_size_limit(
        causes.rates[cause], legal, hooking
    )
    kept, released = apply_size_limit(np.ones(()), legal, hooking)
    causes.limit_factors[cause] = np.where(rows < 0, np.nan, kept + released)


def _lengths(yearly: PopulationTables, limits: Table) -> tuple[Array, Array]:
    """The mean and standard deviation of length at each age [mm]."""
    given, curve = yearly.own("lengths"), yearly.own("length_growth")
    if len(given) and len(curve):
        message = f"{yearly.population} also has lengths in {given.place()}. Keep one of the two."
        raise InputError.at(curve.place([0]), message)
    if len(curve):
        shape = (curve[name][0] for name in ("l_infinity_mm", "k_per_yr", "t0_yr"))
        mean = von_bertalanffy(yearly.ages.astype(float), *shape)
        return mean, mean * curve["cv"][0]
    if not len(given) and not (given.pending or curve.pending):
        message = f"a size limit needs a lengths or length_growth table with {yearly.population}."
        raise InputError.at(limits.place([0]), message)
    rows = rows_at(given, age=yearly.ages)
    if len(given):
        refuse_gaps(given, rows < 0, yearly.population, age=yearly.ages)
    return values_at(given, "length_mm", rows), values_at(given, "sd_mm", rows)
