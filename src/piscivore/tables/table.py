"""A checked table that remembers where each of its rows came from."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd

from piscivore.errors import InputError, Place
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.tables.names import fold_name
from piscivore.tables.schema import Kind, Schema
from piscivore.tables.units import Unit

ROW, ORIGIN, HEADER = "_row", "_origin", "_header"
_MOST_CACHED = 2000

Found = TypeVar("Found")


@dataclass(frozen=True)
class Reading:
    """How one file was understood."""

    place: Place
    form: str = ""
    headers: dict[str, str] = field(default_factory=dict)  # our column's name: the file's
    units: dict[str, Unit] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    digest: str = ""


@dataclass(frozen=True)
class Table:
    """Columns in the schema's units: text as categoricals, the rest as floats.

    An empty cell is "" or NaN. A pending table waits for a linked study that has not been run.

    Draws use the same rows many times with new values. Tables that differ only in their values
    then share a `memo` of all that follows from their other columns.
    """

    schema: Schema
    columns: dict[str, Any]
    readings: tuple[Reading, ...]
    pending: bool = False
    memo: dict[Hashable, Any] | None = field(default=None, compare=False, repr=False)

    def remembering(self) -> "Table":
        return replace(self, memo={})

    def cached(self, key: Hashable, work: Callable[[], Found]) -> Found:
        """`work()`, which must not depend on the table's values, nor be changed by its caller."""
        if self.memo is None:
            return work()
        if (found := self.memo.get(key)) is None:
            self.remember(key, found := work())
        return cast(Found, found)

    def remember(self, key: Hashable, value: object) -> None:
        if self.memo is not None:
            if len(self.memo) >= _MOST_CACHED:
                self.memo.clear()
            self.memo[key] = value

    @cached_property
    def values(self) -> dict[str, Array]:
        """The columns of measured numbers."""
        return {name: self.columns[name] for name in self.schema.values if name in self.columns}

    def __len__(self) -> int:
        return len(self.columns[ROW])

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Any:
        return self.columns[name]

    def numbers(self, name: str, default: float = np.nan) -> Array:
        """A column, with `default` for its empty cells or for all of it."""
        if name not in self:
            return self.cached(
                ("all", repr(default)), lambda: np.broadcast_to(float(default), len(self))
            )
        values: Array = self[name]
        return values if math.isnan(default) else np.where(np.isnan(values), default, values)

    def texts(self, name: str) -> Any:
        if name in self:
            return self[name]
        return self.cached("blank", lambda: categorical([""], np.zeros(len(self), np.int8)))

    def span(self, name: str) -> tuple[Array, Array]:
        """The first and last value that each row covers."""
        return self.cached(
            ("span", name),
            lambda: (self.numbers(name, -np.inf), self.numbers(f"last_{name}", np.inf)),
        )

    def names(self, column: str) -> list[str]:
        """The distinct names in a column, in the order in which they first appear."""

        def found() -> list[str]:
            if column not in self:
                return []
            values = self[column]
            return [name for name in values.categories[pd.unique(values.codes)].tolist() if name]

        return [*self.cached(("names", column), found)]

    def named(self, column: str, name: str) -> Mask:
        def found() -> Mask:
            values, wanted = self.texts(column), fold_name(name)
            alike = np.array(
                [fold_name(text) == wanted for text in values.categories.tolist()], bool
            )
            return cast(Mask, alike[values.codes])

        return self.cached(("named", column, name), found).copy()

    def where(self, **names: str) -> "Table":
        """The rows with these names. A table without such a column applies to every name."""

        def found() -> Cut:
            chosen = np.ones(len(self), bool)
            for column, name in names.items():
                if column in self:
                    chosen &= self.named(column, name)
            return self._cut(np.flatnonzero(chosen))

        return self.renewed(*self.cached(("where", *names.items()), found))

    def take(self, rows: Indices | Mask) -> "Table":
        if self.memo is None:
            return self._cut(rows)[-1]
        key = ("take", rows.dtype.char, rows.tobytes())
        return self.renewed(*self.cached(key, lambda: self._cut(rows.copy())))

    def _cut(self, rows: Any) -> "Cut":
        columns = {name: cells[rows] for name, cells in self.columns.items()}
        memo: dict[Hashable, Any] | None = None if self.memo is None else {}
        return rows, self.values, Table(self.schema, columns, self.readings, self.pending, memo)

    def renewed(self, rows: Indices, values: dict[str, Array], earlier: "Table") -> "Table":
        """A table that was made from these rows and values, with the values that they have now."""
        if values is self.values or not len(rows):
            return earlier
        columns = earlier.columns | {name: cells[rows] for name, cells in self.values.items()}
        return Table(self.schema, columns, self.readings, self.pending, earlier.memo)

    def with_columns(self, **columns: Any) -> "Table":
        same_rows = self.memo is None or columns.keys() <= self.values.keys()
        memo = self.memo if same_rows else {}
        return Table(self.schema, self.columns | columns, self.readings, self.pending, memo)

    def group_codes(self, names: Iterable[str]) -> Indices:
        """A number for each distinct combination of these columns, in order of appearance."""
        present = [name for name in names if name in self]

        def found() -> Indices:
            codes = np.zeros(len(self), np.int64)
            for name in present:
                own, distinct = pd.factorize(self[name], use_na_sentinel=False)
                codes = pd.factorize(codes * len(distinct) + own)[0]
            return codes

        if self.memo is None or self.values.keys() & present:
            return found()
        return self.cached(("codes", *present), found).copy()

    def groups(self, *names: str) -> Iterator[Indices]:
        """The rows of each distinct combination of these columns."""

        def found() -> list[Indices]:
            return group_rows(np.arange(len(self)), self.group_codes(names))

        by_value = self.values.keys() & names
        return iter(found() if by_value else self.cached(("groups", *names), found))

    def place(self, rows: Indices | Mask | Sequence[int] | None = None, column: str = "") -> Place:
        """Where these rows stand in the file that holds the first of them."""
        chosen = np.arange(len(self))[rows] if rows is not None else np.zeros(0, int)
        if not len(chosen):
            return self.readings[0].place
        origin = int(self[ORIGIN][chosen[0]])
        chosen, reading = chosen[self[ORIGIN][chosen] == origin], self.readings[origin]
        header = reading.headers.get(column, "")
        if column and not header and HEADER in self:
            header = self[HEADER][chosen[0]]
            chosen = chosen[self[HEADER][chosen] == header]
        numbers = tuple(np.unique(self[ROW][chosen])[:1000].tolist())
        return replace(reading.place, rows=numbers, column=header or column)

    def file_of(self, row: int) -> Place:
        return self.readings[int(self[ORIGIN][row])].place

    def frame(self) -> Any:
        return pd.DataFrame({name: cells for name, cells in self.columns.items() if name[0] != "_"})


Cut: TypeAlias = tuple[Indices, dict[str, Array], Table]  # as `Table.renewed` takes it


def group_rows(chosen: Indices, keys: Indices) -> list[Indices]:
    """The chosen positions, split by their key, in the order in which the keys first appear."""
    codes = pd.factorize(keys[chosen])[0]
    order = np.argsort(codes, kind="stable")
    return np.split(chosen[order], np.flatnonzero(np.diff(codes[order])) + 1) if len(chosen) else []


def empty_table(schema: Schema, place: Place, pending: bool = False) -> Table:
    """A table with no rows."""
    columns: dict[str, Any] = {ROW: np.zeros(0, np.int32), ORIGIN: np.zeros(0, np.int32)}
    for column in schema.columns:
        if column.required:
            columns[column.name] = pd.Categorical([]) if column.is_text else np.zeros(0)
    return Table(schema, columns, (Reading(place),), pending)


def stack_tables(parts: Sequence[Table]) -> Table:
    """Tables one below the other."""
    if len(parts) == 1:
        return parts[0]
    schema, readings = parts[0].schema, tuple(each for part in parts for each in part.readings)
    pending = any(part.pending for part in parts)
    offsets = np.cumsum([0, *(len(part.readings) for part in parts)])
    parts = [
        part.with_columns(**{ORIGIN: part[ORIGIN] + offset})
        for part, offset in zip(parts, offsets, strict=False)
        if len(part) or part is parts[0]
    ]
    for key in schema.keys:
        lacking = [part for part in parts if len(part) and key.name not in part]
        if key.kind is Kind.NAME and lacking and any(key.name in part for part in parts):
            raise InputError.at(
                lacking[0].place(),
                f"has no {key.name} column, but the table that it is listed with has one.",
            )
    ends = {key.name: -np.inf for key in schema.keys if key.span}
    ends |= {key.last: np.inf for key in schema.keys if key.span}
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part.columns):
        if any(isinstance(part.columns.get(name), pd.Categorical) for part in parts):
            texts = [np.asarray(part.texts(name), object) for part in parts]
            columns[name] = categorical(np.concatenate(texts))
        elif name in (ROW, ORIGIN):
            columns[name] = np.concatenate([part[name] for part in parts])
        else:
            fill = ends.get(name, np.nan)
            columns[name] = np.concatenate([part.numbers(name, fill) for part in parts])
    return Table(schema, columns, readings, pending)


def categorical(texts: Sequence[str] | Any, codes: Indices | None = None) -> Any:
    """`texts[codes]` as a categorical, whether or not the texts are distinct."""
    own, distinct = pd.factorize(np.asarray(texts, object))
    own = own.astype(np.int32)
    categories = pd.Index(distinct, dtype=object)
    return pd.Categorical.from_codes(own if codes is None else own[codes], categories)
