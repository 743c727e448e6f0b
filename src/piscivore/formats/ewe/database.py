"""The tables of an EwE model, whichever kind of file held them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from piscivore.errors import InputError, Place, quoted
from piscivore.numerics.arrays import Array

MISSING = -9999
MAX_ROWS = 1_000_000

Found = TypeVar("Found")


def damaged(place: Place, what: str) -> InputError:
    return InputError.at(place, f"is damaged or cut short: {what}. Save it again from EwE.")


@dataclass(frozen=True)
class Row:
    """Cells by their column's name in lower case. An absent column is an empty cell."""

    cells: Mapping[str, Any]
    file: str
    table: str
    position: int

    def at(self, column: str) -> Place:
        return Place(self.file, key=f"table {self.table}, row {self.position}, {column}")

    def text(self, column: str) -> str:
        cell = self.cells.get(column.lower())
        return "" if cell is None else str(cell).strip()

    def number(self, column: str, default: float = math.nan) -> float:
        text = self.text(column)
        try:
            value = float({"true": 1, "false": 0, "": MISSING}.get(text.lower(), text))
        except ValueError:
            raise InputError.at(self.at(column), f"is {quoted(text)}, expected a number.") from None
        if not abs(value) < 1e38:
            raise InputError.at(self.at(column), f"is {quoted(text)}, expected a finite number.")
        # Access hands over 32-bit numbers widened: 0.2 as 0.20000000298.
        return default if value == MISSING else float(str(np.float32(value)))

    def whole(self, column: str, default: int, low: int, high: int) -> int:
        value = self.number(column, default)
        if not low <= value <= high:
            raise InputError.at(self.at(column), f"is {value:,.0f}, expected {low:,} to {high:,}.")
        return int(value)

    def numbers(self, column: str) -> Array:
        try:
            values = np.array(self.text(column).split(), float)
        except ValueError:
            values = np.array([np.nan])
        if not np.isfinite(values).all():
            raise InputError.at(self.at(column), "expected numbers with spaces between them.")
        return values

    def among(self, column: str, known: Mapping[float, Found]) -> Found:
        """What this row's ID stands for."""
        if self.number(column) not in known:
            message = f"is {quoted(self.text(column))}, which the model does not define."
            raise InputError.at(self.at(column), message)
        return known[self.number(column)]


@dataclass
class Database:
    """`read` gives a table's rows by its name in lower case, or none if there is no such table."""

    place: Place
    read: Callable[[str], list[dict[str, Any]]]
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)

    def cells(self, table: str) -> list[dict[str, Any]]:
        if table.lower() not in self.tables:
            self.tables[table.lower()] = self.read(table.lower())
        return self.tables[table.lower()]

    def rows(self, table: str, order: str = "", **wanted: float) -> list[Row]:
        every = (
            Row(row, self.place.file, table, at) for at, row in enumerate(self.cells(table), 1)
        )
        rows = [row for row in every if all(row.number(k) == v for k, v in wanted.items())]
        return sorted(rows, key=lambda row: row.number(order, 0)) if order else rows

    def only(self, table: str) -> Row:
        if not (rows := self.rows(table)):
            raise InputError.at(self.place, f"is not an EwE 6 model: it has no {table} rows.")
        return rows[0]


def by_id(rows: Iterable[Row], column: str) -> dict[float, Row]:
    return {row.number(column): row for row in rows}
