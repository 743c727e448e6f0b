"""An uncertain input, and how one draw of it changes a study's settings or cells."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from piscivore.errors import Findings, InputError, Place, quoted
from piscivore.numerics.arrays import Array, Indices
from piscivore.study.document import value_at, with_value
from piscivore.study.selection import select_rows
from piscivore.study.uncertainty import distributions
from piscivore.study.uncertainty_keys import Dirichlet, ReplicateRows, Uncertainty
from piscivore.tables.checks import check_values, span_text
from piscivore.tables.names import fold_name
from piscivore.tables.schema import Column, Kind
from piscivore.tables.table import HEADER, ORIGIN, ROW, Table

Label: TypeAlias = tuple[tuple[str, str], ...]  # a group of rows, as (column, value) pairs
Cell: TypeAlias = tuple[int, int, str]  # file, row, and column header in a wide table


@dataclass(eq=False)
class UncertainInput:
    """One [[uncertainty]] of a study.

    One random value is drawn for each label (such as each population), and is used in every
    scenario and linked study.
    """

    name: str
    config: Uncertainty
    place: Place
    stream: int  # of random numbers; inputs that share a table of rows share one
    labels: dict[Label, int] = field(default_factory=dict)
    label_names: dict[Label, tuple[str, str]] = field(default_factory=dict)  # group, full name
    replicates: Array | None = None  # [row, label]
    truncated_share: float = 0.0  # the most of the distribution that a limit cuts off
    studies: dict[str, None] = field(default_factory=dict)


class Draw:
    """The random values of one draw. They depend only on the seed, draw and input's name."""

    def __init__(self, seed: int, number: int, inputs: list[UncertainInput]) -> None:
        self.variates = {source: self._variates(source, seed, number) for source in inputs}
        self.numbers = {source: np.full(len(source.labels), np.nan) for source in inputs}

    @staticmethod
    def _variates(source: UncertainInput, seed: int, number: int) -> Array:
        """One for each label: a uniform variate, or the value from a table of replicates."""
        if source.replicates is None:
            random = np.random.default_rng([seed, number, source.stream])
            return np.clip(random.random(len(source.labels)), 1e-12, 1 - 1e-12)
        # Sampling without replacement: every row is used once before any is used again.
        turn, position = divmod(number, len(source.replicates))
        random = np.random.default_rng([seed, turn, source.stream])
        order = random.permutation(len(source.replicates))
        row: Array = source.replicates[order[position]]
        return row

    def record(self, source: UncertainInput, slots: Indices, numbers: Array) -> None:
        """Keep the factor, addition or value that was applied to the first cell of each label."""
        recorded = self.numbers[source]
        first = recorded.copy()
        first[slots[::-1]] = numbers[::-1]
        self.numbers[source] = np.where(np.isnan(recorded), first, recorded)


@dataclass(eq=False)
class SettingUse:
    """Applies an uncertain input to a setting of one scenario."""

    source: UncertainInput
    start: float  # its value where the study file gives none
    limits: tuple[float, float]
    is_integer: bool

    def apply(self, settings: dict[str, Any], draw: Draw) -> dict[str, Any]:
        source, key = self.source, self.source.config.setting or ""
        given = value_at(settings, key)
        value = np.array([given if isinstance(given, int | float) else self.start], float)
        sample = sample_input(source, value, draw.variates[source], self.limits)
        draw.record(source, np.zeros(1, np.int64), sample.number)
        new = float(sample.value[0])
        return with_value(settings, key, round(new) if self.is_integer else new, source.place)


class UncertainCells(NamedTuple):
    rows: Indices
    labels: list[Label]
    share_groups: Indices  # for a Dirichlet: equal for the shares that add up together


@dataclass(eq=False)
class CellUse:
    """Applies an uncertain input to cells of one scenario's table."""

    source: UncertainInput
    column: Column
    where: dict[str, Any]
    origins: list[int] | None = None  # only the rows of these files
    only: frozenset[Cell] | None = None

    @property
    def limits(self) -> tuple[float, float]:
        column = self.column
        return column.low + 1e-12 * max(abs(column.low), 1e-280) * column.above, column.high

    def cells(self, table: Table) -> tuple[Table, UncertainCells]:
        table, chosen = select_rows(table, self.where, self.source.place)

        def find_cells() -> UncertainCells:
            mask = chosen if self.origins is None else chosen & np.isin(table[ORIGIN], self.origins)
            rows, distribution = np.flatnonzero(mask), self.source.config.distribution
            if self.only is not None:
                rows = rows[[_cell(table, row) in self.only for row in rows.tolist()]]
            names = self.source.config.each
            share_groups: Indices = np.zeros(len(rows), np.int64)
            if isinstance(distribution, Dirichlet):
                others = [key for key in table.schema.keys if key.name != distribution.over]
                names = [*(names or [key.name for key in others]), distribution.over]
                columns = [name for key in others for name in (key.name, key.last)]
                share_groups = table.group_codes(columns)[rows]
            return UncertainCells(
                rows, [label_of(table, row, names) for row in rows.tolist()], share_groups
            )

        return table, table.cached(self, find_cells)

    def apply(self, table: Table, draw: Draw) -> Table:
        source, name = self.source, self.column.name
        table, cells = self.cells(table)
        slots = table.cached((self, "slots"), lambda: self._slots(cells))
        values, distribution = np.array(table.numbers(name)), source.config.distribution
        old, variates = values[cells.rows], draw.variates[source][slots]
        if isinstance(distribution, Dirichlet):
            number = distributions.dirichlet(
                np.nan_to_num(old), cells.share_groups, distribution.sample_size, variates
            )
            new = np.minimum(number, self.column.high)
        else:
            number, new, _ = sample_input(source, old, variates, self.limits)
        draw.record(source, slots, number)
        new = new if self.column.kind is Kind.NUMBER else np.round(new)
        values[cells.rows] = new if source.config.is_absolute else np.where(np.isnan(old), old, new)
        table = table.with_columns(**{name: values})
        if isinstance(distribution, ReplicateRows):
            check_values(table, findings := Findings())
            findings.stop_on_errors()
        return table

    def _slots(self, cells: UncertainCells) -> Indices:
        slot_of = self.source.labels
        for label in (label for label in cells.labels if label not in slot_of):
            words = quoted(" ".join(text for _, text in label))
            raise InputError.at(
                self.source.place,
                f"a draw produced a row for {words} that the run without draws does not have, "
                "so it cannot be given an interval.",
            )
        return np.array([slot_of[label] for label in cells.labels], np.int64)


def sample_input(
    source: UncertainInput, values: Array, variates: Array, limits: tuple[float, float]
) -> distributions.Sample:
    """Apply one draw to `values`. `variates` are uniform, or the values of a replicate."""
    distribution, effect = source.config.distribution, source.config.effect
    if isinstance(distribution, ReplicateRows | Dirichlet):
        new = {"times": values * variates, "plus": values + variates, "to": variates}[effect]
        return distributions.Sample(variates, new, np.ones(len(values)))
    return distributions.drawn(distribution, effect, values, variates, limits)


def unchanged_cells(table: Table, usual: list[Table], column: str) -> frozenset[Cell]:
    """The cells of a replacement table that have the same keys and value in the usual one."""
    keys = [key.name for key in table.schema.keys]

    def contents(version: Table) -> list[tuple[Label, str]]:
        values = version.numbers(column)
        return [
            (label_of(version, row, keys), f"{values[row]:.12g}") for row in range(len(version))
        ]

    usual_cells = {cell for version in usual for cell in contents(version)}
    return frozenset(
        _cell(table, row) for row, cell in enumerate(contents(table)) if cell in usual_cells
    )


def _cell(table: Table, row: int) -> Cell:
    return int(table[ORIGIN][row]), int(table[ROW][row]), table.texts(HEADER)[row]


def label_of(table: Table, row: int, names: list[str]) -> Label:
    cells = ((name, cell_text(table, row, name)) for name in sorted(names) if name in table)
    return tuple((name, fold_name(text)) for name, text in cells if text)


def cell_text(table: Table, row: int, name: str) -> str:
    column = table.schema[name]
    if column.is_text:
        return str(table[name][row])
    return span_text(column, table[name][row], table.numbers(column.last)[row])
