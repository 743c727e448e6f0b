"""An uncertain input, and how one draw of it changes a study's settings or cells."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from piscivore.errors import Findings, InputError, Place, quoted
from piscivore.numerics.arrays import Array, Indices
from piscivore.study.document import value_at, with_value
from piscivore.study.selection import selected
from piscivore.study.uncertainty import distributions as laws
from piscivore.study.uncertainty.keys import Dirichlet, Rows, Uncertainty
from piscivore.tables.checks import check_values, span_text
from piscivore.tables.names import fold_name
from piscivore.tables.schema import Column, Kind
from piscivore.tables.table import HEADER, ORIGIN, ROW, Table

Label: TypeAlias = tuple[tuple[str, str], ...]  # columns and their cells
Cell: TypeAlias = tuple[int, int, str]  # its file, its row there, and any header across the top


@dataclass(eq=False)
class Input:
    """Each label gets one number in a draw, in whichever study or scenario it stands."""

    name: str
    keys: Uncertainty
    place: Place
    stream: int  # of random numbers; inputs that share a table of rows share one
    labels: dict[Label, int] = field(default_factory=dict)
    words: dict[Label, tuple[str, str]] = field(default_factory=dict)  # its group's, and its own
    replicates: Array | None = None  # [row, label]
    lost: float = 0.0  # the largest share of the distribution that a limit cuts off
    studies: dict[str, None] = field(default_factory=dict)


class Draw:
    """One world. A draw's numbers depend on the seed, its number and the input's name alone."""

    def __init__(self, seed: int, number: int, inputs: list[Input]) -> None:
        self.chances = {each: self._chances(each, seed, number) for each in inputs}
        self.numbers = {each: np.full(len(each.labels), np.nan) for each in inputs}

    @staticmethod
    def _chances(each: Input, seed: int, number: int) -> Array:
        if each.replicates is None:
            random = np.random.default_rng([seed, number, each.stream])
            return np.clip(random.random(len(each.labels)), 1e-12, 1 - 1e-12)
        # Every row has its turn before any comes again.
        turn, position = divmod(number, len(each.replicates))
        order = np.random.default_rng([seed, turn, each.stream]).permutation(len(each.replicates))
        row: Array = each.replicates[order[position]]
        return row

    def record(self, each: Input, slots: Indices, numbers: Array) -> None:
        """A label's number is that of its first cell."""
        known = self.numbers[each]
        first = known.copy()
        first[slots[::-1]] = numbers[::-1]
        self.numbers[each] = np.where(np.isnan(known), first, known)


@dataclass(eq=False)
class SettingUse:
    source: Input
    start: float  # its value where the study file gives none
    limits: tuple[float, float]
    whole: bool

    def apply(self, settings: dict[str, Any], draw: Draw) -> dict[str, Any]:
        source, key = self.source, self.source.keys.setting or ""
        given = value_at(settings, key)
        value = np.array([given if isinstance(given, int | float) else self.start], float)
        found = moved(source, value, draw.chances[source], self.limits)
        draw.record(source, np.zeros(1, np.int64), found.number)
        new = float(found.value[0])
        return with_value(settings, key, round(new) if self.whole else new, source.place)


class Cells(NamedTuple):
    rows: Indices
    labels: list[Label]
    wholes: Indices  # for shares, the same number for those that add up together


@dataclass(eq=False)
class CellUse:
    source: Input
    column: Column
    where: dict[str, Any]
    origins: list[int] | None = None  # only the rows of these files
    only: frozenset[Cell] | None = None

    @property
    def limits(self) -> tuple[float, float]:
        column = self.column
        return column.low + 1e-12 * max(abs(column.low), 1e-280) * column.above, column.high

    def cells(self, table: Table) -> tuple[Table, Cells]:
        table, chosen = selected(table, self.where, self.source.place)

        def found() -> Cells:
            own = chosen if self.origins is None else chosen & np.isin(table[ORIGIN], self.origins)
            rows, law = np.flatnonzero(own), self.source.keys.law
            if self.only is not None:
                rows = rows[[_cell(table, row) in self.only for row in rows.tolist()]]
            names = self.source.keys.each
            wholes: Indices = np.zeros(len(rows), np.int64)
            if isinstance(law, Dirichlet):
                others = [key for key in table.schema.keys if key.name != law.over]
                names = [*(names or [key.name for key in others]), law.over]
                wholes = table.group_codes(n for key in others for n in (key.name, key.last))[rows]
            return Cells(rows, [label_of(table, row, names) for row in rows.tolist()], wholes)

        return table, table.cached(self, found)

    def apply(self, table: Table, draw: Draw) -> Table:
        source, name = self.source, self.column.name
        table, cells = self.cells(table)
        slots = table.cached((self, "slots"), lambda: self._slots(cells))
        values, law = np.array(table.numbers(name)), source.keys.law
        old, chances = values[cells.rows], draw.chances[source][slots]
        if isinstance(law, Dirichlet):
            number = laws.dirichlet(np.nan_to_num(old), cells.wholes, law.sample_size, chances)
            new = np.minimum(number, self.column.high)
        else:
            number, new, _ = moved(source, old, chances, self.limits)
        draw.record(source, slots, number)
        new = new if self.column.kind is Kind.NUMBER else np.round(new)
        values[cells.rows] = new if source.keys.is_absolute else np.where(np.isnan(old), old, new)
        table = table.with_columns(**{name: values})
        if isinstance(law, Rows):
            check_values(table, findings := Findings())
            findings.stop_on_errors()
        return table

    def _slots(self, cells: Cells) -> Indices:
        known = self.source.labels
        for label in (each for each in cells.labels if each not in known):
            words = quoted(" ".join(text for _, text in label))
            raise InputError.at(self.source.place, f"meets {words}, which the best estimate lacks.")
        return np.array([known[label] for label in cells.labels], np.int64)


def moved(source: Input, values: Array, chances: Array, limits: tuple[float, float]) -> laws.Drawn:
    """For a table of rows, `chances` are the row's own numbers."""
    law, effect = source.keys.law, source.keys.effect
    if isinstance(law, Rows | Dirichlet):
        new = {"times": values * chances, "plus": values + chances, "to": chances}[effect]
        return laws.Drawn(chances, new, np.ones(len(values)))
    return laws.drawn(law, effect, values, chances, limits)


def unchanged(table: Table, usual: list[Table], column: str) -> frozenset[Cell]:
    """The cells of a replacement that say what the usual table says."""
    keys = [each.name for each in table.schema.keys]

    def said(own: Table) -> list[tuple[Label, str]]:
        values = own.numbers(column)
        return [(label_of(own, row, keys), f"{values[row]:.12g}") for row in range(len(own))]

    known = {each for own in usual for each in said(own)}
    return frozenset(_cell(table, row) for row, each in enumerate(said(table)) if each in known)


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
