"""The cells of a file, before anything is known of their meaning."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from piscivore.errors import InputError, Place
from piscivore.numerics.arrays import Indices, Mask
from piscivore.tables.names import clean_text

MOST_BYTES = 600_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 60_000_000
TOP_ROWS = 200  # the header is looked for among these
_BLOCK = 200_000  # cells

Cell: TypeAlias = str | float


class Cells(NamedTuple):
    """A column as its values, with few repeats, and each row's position among them.

    Long tables repeat few values, so each is parsed once and stored once.
    """

    codes: Indices
    values: Sequence[Cell]

    def where(self, test: Callable[[Cell], object]) -> Mask:
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def mention(self, *texts: str) -> bool:
        """Whether any cell holds one of these lower-case texts: a quick way to rule cells out."""
        everything = "\0".join([each for each in self.values if isinstance(each, str)]).lower()
        return any(text in everything for text in texts)

    def take(self, rows: Indices | Mask) -> "Cells":
        codes = self.codes[rows]
        used = np.zeros(len(self.values), bool)
        used[codes] = True
        values = [self.values[code] for code in np.flatnonzero(used).tolist()]
        return Cells((np.cumsum(used, dtype=np.int32) - 1)[codes], values)

    def at(self, row: int) -> Cell:
        return self.values[int(self.codes[row])]


@dataclass(frozen=True)
class Grid:
    """Columns of equal length. Row 0 is the first row that a spreadsheet would show."""

    place: Place
    form: str  # how the file is encoded, in words
    columns: list[Cells]
    lengths: Indices  # how many cells each row has
    delimiter: str = ""
    is_workbook: bool = False
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # column, first and last row

    def top(self) -> list[list[Cell]]:
        rows = range(min(TOP_ROWS, len(self.lengths)))
        return [[cells.at(row) for cells in self.columns] for row in rows]

    def at(self, rows: Iterable[int] = (), column: str = "") -> Place:
        return replace(self.place, rows=tuple(int(row) + 1 for row in rows), column=column)


def check_size(place: Place, rows: int, columns: int) -> None:
    limits = (
        (rows - TOP_ROWS, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    )
    for found, most, what in limits:
        if found > most:
            raise InputError.at(
                place,
                f"has more than the {most:,} {what} that a table may have. "
                "Delete stray cells far from the table, or split or summarise it.",
            )


def encoded(place: Place, rows: Iterable[Sequence[Cell]]) -> tuple[list[Cells], Indices]:
    """Rows as columns, read a block at a time so that only distinct values are kept."""
    blocks: list[list[tuple[Indices, Any]]] = []  # by column: each block's codes and values
    lengths: list[Indices] = [np.zeros(0, np.int32)]
    done, stream = 0, iter(rows)
    cells: list[Cell] = []
    while len(own := _next_block(stream, cells)):
        lengths.append(own)
        width = max(int(own.max()), len(blocks))
        check_size(place, done + len(own), width)
        while len(blocks) < width:
            blocks.append([(np.zeros(done, np.uint8), np.array([""], object))])
        flat, starts = np.array([*cells, ""], object), np.cumsum(own) - own
        for at, parts in enumerate(blocks):
            codes, values = _distinct(flat[np.where(at < own, starts + at, -1)])
            parts.append((codes.astype(np.min_scalar_type(len(values))), values))
        done, cells = done + len(own), []
    columns = [_joined(blocks.pop()) for _ in range(len(blocks))]
    return columns[::-1], np.concatenate(lengths)


def _next_block(rows: Iterator[Sequence[Cell]], cells: list[Cell]) -> Indices:
    """Move rows into `cells` until it holds a block. Returns their lengths."""
    lengths = []
    for row in islice(rows, _BLOCK):
        cells += row
        lengths.append(len(row))
        if len(cells) > _BLOCK:
            break
    return np.array(lengths, np.int32)


def _distinct(cells: Any) -> tuple[Indices, Any]:
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    return codes, values


def _joined(parts: list[tuple[Indices, Any]]) -> Cells:
    positions, values = _distinct(np.concatenate([values for _, values in parts]))
    own = np.split(positions.astype(np.int32), np.cumsum([len(values) for _, values in parts]))
    codes = [each[codes] for each, (codes, _) in zip(own, parts, strict=False)]
    return Cells(np.concatenate(codes), _tidied(values.tolist()))


def _tidied(cells: list[Any]) -> Sequence[Cell]:
    if set(map(type, cells)) == {str} and all(map(str.isascii, cells)):
        return list(map(str.strip, cells))
    return [clean_text(cell) if isinstance(cell, str) else cell for cell in cells]


def frame_grid(place: Place, frame: pd.DataFrame) -> Grid:
    """A data frame as if it had been saved and opened again."""
    columns = []
    for name, cells in frame.items():
        codes, distinct = pd.factorize(cells)
        values = _tidied([str(name), "", *map(_cell, distinct.tolist())])
        codes = np.append(0, codes + 2).astype(np.int32)
        columns.append(Cells(codes, values))
    return Grid(place, "passed in memory", columns, np.full(len(frame) + 1, len(columns)))


def _cell(value: object) -> Cell:
    """True is no number, and a long tag number would lose digits as a float."""
    if isinstance(value, float | np.floating):
        return float(value)
    if (
        isinstance(value, int | np.integer)
        and not isinstance(value, bool)
        and abs(int(value)) < 1e15
    ):
        return float(value)
    return str(value)
