"""Writes data frames as CSV files that are safe to open in a spreadsheet."""

import re
from itertools import groupby, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import TypeAdapter

from piscivore.numerics.arrays import Mask

_COMPUTES = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s')
_CELLS_AT_A_TIME = 500_000
_LINES_AT_A_TIME = 500  # few enough to stay in the processor's cache
_FLOATS = TypeAdapter(list[float])


def write_csv(frame: Any, path: Path) -> None:
    """UTF-8 at full precision, with an empty cell for a missing value."""
    header = [_escape(str(name)) for name in frame.columns]
    columns = [frame.iloc[:, position] for position in range(len(header))]
    texts = {
        at: _factorize_texts(cells)
        for at, cells in enumerate(columns)
        if cells.dtype.kind not in "iuf"
    }
    # Excel takes a file for UTF-8 only if it has the mark; plain ASCII is better without one.
    words = [*header, *(text for _, distinct in texts.values() for text in distinct)]
    encoding = "utf-8" if all(map(str.isascii, words)) else "utf-8-sig"
    step = max(_CELLS_AT_A_TIME // max(len(header), 1), 1)
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        file.write(",".join(header) + "\n")
        for start in range(0, len(frame), step):
            rows = slice(start, start + step)
            block = [
                texts[at][1][texts[at][0][rows]] if at in texts else each.iloc[rows]
                for at, each in enumerate(columns)
            ]
            lines = map(",".join, zip(*_format_block(block), strict=True))
            while some := list(islice(lines, _LINES_AT_A_TIME)):
                file.write("\n".join(some) + "\n")


def _escape(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if _COMPUTES.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _factorize_texts(cells: Any) -> tuple[Any, Any]:
    codes, distinct = pd.factorize(cells)
    texts = [*map(_escape, map(str, distinct.tolist())), ""]
    return codes.astype(np.int32), np.array(texts, object)


def format_numbers(numbers: NDArray[Any]) -> list[str]:
    """The `repr` of each number: the fewest digits that give it back exactly."""
    values = numbers.tolist()
    if numbers.dtype != np.float64 or not values:
        return list(map(repr, values))
    texts = _FLOATS.dump_json(values).decode()[1:-1].split(",")
    for position in np.flatnonzero(~_is_plain(numbers)).tolist():
        texts[position] = repr(values[position])
    return texts


def _is_plain(numbers: NDArray[np.float64]) -> Mask:
    """Which numbers pydantic's JSON, which is several times as fast as `repr`, spells as it does.

    Both give the shortest digits, but they differ on exponents and on what is not finite.
    """
    sizes = np.abs(numbers)
    plain: Mask = ((sizes >= 1e-4) & (sizes < 1e15)) | ((numbers == 0) & ~np.signbit(numbers))
    return plain


def _format_block(columns: list[Any]) -> list[list[str]]:
    """The text of each column. Neighbouring columns of plain numbers are written as one.

    A column is an array of finished texts, or a series of numbers.
    """

    def holds_plain_numbers(cells: Any) -> bool:
        return cells.dtype == np.float64 and bool(_is_plain(cells.to_numpy()).all())

    texts = []
    for is_plain, group in groupby(columns, holds_plain_numbers):
        if is_plain:
            texts.append(_format_rows(np.column_stack([cells.to_numpy() for cells in group])))
        else:
            texts += [c.tolist() if c.dtype == object else _format_column(c) for c in group]
    return texts


def _format_rows(numbers: NDArray[np.float64]) -> list[str]:
    """Each row of plain numbers, with commas between them."""
    rows, width = [], numbers.shape[1]
    for start in range(0, len(numbers), _LINES_AT_A_TIME):
        values = numbers[start : start + _LINES_AT_A_TIME].ravel().tolist()
        text = np.frombuffer(_FLOATS.dump_json(values), np.uint8)[1:-1].copy()
        text[np.flatnonzero(text == ord(","))[width - 1 :: width]] = ord("\n")
        rows += text.tobytes().decode().split("\n")
    return rows


def _format_column(cells: Any) -> list[str]:
    codes, distinct = pd.factorize(cells)
    texts = [*format_numbers(distinct.to_numpy()), ""]
    found: list[str] = np.array(texts, object)[codes].tolist()
    return found
