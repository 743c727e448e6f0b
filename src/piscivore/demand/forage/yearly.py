"""One population's view of a study's tables, as index maps by year and age."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from piscivore.errors import Findings
from piscivore.numerics.arrays import Indices, Mask
from piscivore.tables.lookup import refuse_gaps, rows_at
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
        """The population's rows of a table."""
        return self.tables[name].where(population=self.population)

    def has(self, name: str) -> bool:
        """Whether a table has rows for the population, or may have once its link has run."""
        return self.tables[name].pending or bool(len(self.own(name)))

    def rows(self, table: Table, what: str = "", excused: Mask | None = None) -> Indices:
        """The row for each [year, age]. The year before is like the first unless it is given."""
        rows = rows_at(table, year=self.years, age=self.ages)
        what, before = f"{self.population} {what}".strip(), self.years[0]
        if (rows[0] < 0).all() and (rows[1] >= 0).any() and (table.span("year")[1] < before).any():
            self.findings.warn(
                table.place(),
                f"has earlier years for {what}, but not {before}, which leads up to the first "
                f"year. It is taken to be like {before + 1}.",
            )
        rows[0] = np.where(rows[0] < 0, rows[1], rows[0])
        gaps = rows[1:] < 0 if excused is None else (rows[1:] < 0) & ~excused[1:, None]
        with self.findings.collecting():
            refuse_gaps(table, gaps, what, year=self.years[1:], age=self.ages)
        return rows

    def rows_once_begun(self, table: Table, what: str) -> Indices:
        """The row for each year of a measure, which is not in force before its first row."""
        rows = rows_at(table, year=self.years)
        begun = (self.years >= table.span("year")[0].min()) & (self.years > self.years[0])
        with self.findings.collecting():
            refuse_gaps(table, begun & (rows < 0), what, year=self.years)
        return rows
