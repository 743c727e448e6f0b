"""The cells of a file, before anything is known of their meaning."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from piscivore.errors import Place, refusal
from piscivore.numerics.arrays import Indices, Mask
from piscivore.tables.names import tidied

MOST_BYTES = 600_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 60_000_000
TOP_ROWS = 200  # the header is looked for among these

Cell: TypeAlias = str | float


class Cells(NamedTuple):
    """A column as its distinct values and each row's position among them.

    Long tables repeat few values, so each is parsed once and stored once.
    """

    codes: Indices
    values: Sequence[Cell]

    def where(self, test: Callable[[Cell], object]) -> Mask:
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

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
            raise refusal(
                place,
                f"has more than the {most:,} {what} that a table may have. "
                "Delete stray cells far from the table, or split or summarise it.",
            )


def encoded(place: Place, rows: Iterable[Sequence[Cell]]) -> tuple[list[Cells], Indices]:
    """Rows as columns, read a few at a time so that only distinct values are kept."""
    known: list[defaultdict[Cell, int]] = []
    parts: list[list[Indices]] = []
    lengths = [np.zeros(0, np.int32)]
    done, stream = 0, iter(rows)
    while chunk := list(islice(stream, 500)):
        lengths.append(np.fromiter(map(len, chunk), np.int32, len(chunk)))
        width = max(int(lengths[-1].max()), len(known))
        check_size(place, done + len(chunk), width)
        while len(known) < width:
            known.append(defaultdict(count(1).__next__, {"": 0}))
            parts.append([np.zeros(done, np.int32)])
        columns = zip_longest(*chunk, fillvalue="")
        for codes, part in zip(known, parts, strict=True):
            cells = next(columns, ("",) * len(chunk))
            part.append(np.fromiter(map(codes.__getitem__, cells), np.int32, len(chunk)))
        done += len(chunk)
    result = []
    while known:
        values = [tidied(cell) if isinstance(cell, str) else cell for cell in known.pop()]
        result.append(Cells(np.concatenate(parts.pop()), values))
    return result[::-1], np.concatenate(lengths)


def frame_grid(place: Place, frame: Any) -> Grid:
    """A data frame as if it had been saved and opened again."""
    columns = []
    for name in frame.columns:
        codes, distinct = pd.factorize(frame[name])
        values = [
            float(value) if isinstance(value, int | float) else str(value)
            for value in distinct.tolist()
        ]
        codes = np.append(0, codes + 2).astype(np.int32)
        columns.append(Cells(codes, [str(name), "", *values]))
    return Grid(place, "passed in memory", columns, np.full(len(frame) + 1, len(columns)))
