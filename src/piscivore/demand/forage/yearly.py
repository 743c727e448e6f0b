"""One population's view of a study's tables, as arrays by year and age."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from piscivore.errors import Findings
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.lookup import refuse_gaps, rows_at, values_at
from piscivore.tables.reuse import Found, cached_by_tables
from piscivore.tables.table import Table


@dataclass(frozen=True)
class PopulationTables:
    """`years` begins with the year before the first, which sets the starting equilibrium."""

    population: str
    years: Indices
    ages: Indices
    tables: Mapping[str, Table]
    findings: Findings

    def own(self, name: str) -> Table:
        return self.tables[name].where(population=self.population)

    def cached(self, work: Callable[..., Found], *given: object) -> Found:
        """`work(self, *given)`. Draws and scenarios leave most of a population as it was."""

        def anew(tables: Mapping[str, Table], findings: Findings) -> Found:
            return work(
                PopulationTables(self.population, self.years, self.ages, tables, findings), *given
            )

        numbers = [each for each in given if isinstance(each, int | float)]
        others = [each for each in given if not isinstance(each, int | float)]
        key = (work, self.population, self._identity, *numbers)
        return cached_by_tables(
            self.tables["populations"], key, anew, self.tables, self.findings, others
        )

    @cached_property
    def _identity(self) -> Hashable:
        return self.years.tobytes(), self.ages.tobytes()

    def rows(self, table: Table, what: str = "", excused: Mask | None = None) -> Indices:
        """The row for each [year, age]. The year before is like the first unless it is given."""
        rows, gaps = table.cached(self._identity, lambda: self._rows(table))
        if gaps is not None:
            gaps = gaps if excused is None else gaps & ~excused[1:, None]
            with self.findings.collecting():
                what = f"{self.population} {what}".strip()
                refuse_gaps(table, gaps, what, year=self.years[1:], age=self.ages)
        return rows

    def _rows(self, table: Table) -> tuple[Indices, Mask | None]:
        rows = rows_at(table, year=self.years, age=self.ages)
        rows[0] = np.where(rows[0] < 0, rows[1], rows[0])
        rows.flags.writeable = False
        return rows, gaps if (gaps := rows[1:] < 0).any() else None

    def values(self, table: Table, column: str, what: str = "") -> Array:
        return values_at(table, column, self.rows(table, what))

    def rows_once_begun(self, table: Table, what: str) -> Indices:
        """The row for each year of a measure, which is not in force before its first row."""
        rows = rows_at(table, year=self.years)
        begun = (self.years >= table.span("year")[0].min()) & (self.years > self.years[0])
        with self.findings.collecting():
            refuse_gaps(table, begun & (rows < 0), what, year=self.years)
        return rows
