"""Splits a long file of delimited text into columns with NumPy.

It gives the cells that Python's `csv` module would, several times as fast. Where that takes more
than finding the delimiters and taking off a cell's outer quotation marks, it declines.
"""

import csv
from typing import NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray

from piscivore.numerics.arrays import Indices
from piscivore.tables.grid import Cells, exceeded_limit, merge_blocks
from piscivore.tables.packed import (
    MOST_PACKED_BYTES,
    Bytes,
    LongTexts,
    PackedTexts,
    factorize_bytes,
)

_BLOCK = 2**20  # characters
_FEWEST_PACKED = 500  # fewer distinct texts are handled faster as a list
_MOST_COLUMNS = 200  # with more, a block has too few rows to gain from NumPy
_MOST_LONG_TEXTS = 10_000  # each takes more memory here than the csv module gives it
_MOST_INDENT = 100
_NEWLINE, _QUOTE, _SPACE = b'\n" '
_FIRST_BYTES = np.array([b"\xff" * count for count in range(9)], "S8").view(np.uint64)


class _Spans(NamedTuple):
    """Where the cells of a block of lines lie, in reading order."""

    starts: Indices
    sizes: Indices  # in bytes
    row_starts: Indices  # each row's first cell
    row_lengths: Indices  # in cells


def split_columns(file: TextIO, delimiter: str) -> tuple[list[Cells], Indices] | None:
    """The columns and each row's length, or None. `file` must give every line's end as `\\n`."""
    blocks: list[list[tuple[Indices, Bytes]]] = []  # by column: each block's codes and texts
    lengths: list[Indices] = [np.zeros(0, np.int32)]
    rows, long = 0, LongTexts()
    while text := file.read(_BLOCK) + file.readline():
        lines = (text if text.endswith("\n") else f"{text}\n").encode()
        if (spans := _find_cells(lines, ord(delimiter))) is None:
            return None
        width = max(int(spans.row_lengths.max()), len(blocks))
        if width > _MOST_COLUMNS or exceeded_limit(rows + len(spans.row_lengths), width):
            return None
        while len(blocks) < width:
            blocks.append([(np.zeros(rows, np.uint8), np.zeros(1, "S8"))])
        lines += bytes(MOST_PACKED_BYTES)
        for position, parts in enumerate(blocks):
            codes, texts = factorize_bytes(_pack_column(lines, spans, position, long))
            parts.append((codes.astype(np.min_scalar_type(len(texts))), texts))
        if len(long.texts) > _MOST_LONG_TEXTS:
            return None
        lengths.append(spans.row_lengths.astype(np.int32))
        rows += len(spans.row_lengths)
    columns = [_merge_column(blocks.pop(), long) for _ in range(len(blocks))]
    return columns[::-1], np.concatenate(lengths)


def _find_cells(lines: bytes, delimiter: int) -> _Spans | None:
    if b"\x1a" in lines:  # DOS's mark for the end of a file
        return None
    data = np.frombuffer(lines, np.uint8)
    is_end = (data == delimiter) | (data == _NEWLINE)
    if has_quotes := _QUOTE in lines:
        in_quotes = np.logical_xor.accumulate(data == _QUOTE)
        if (in_quotes & (data == _NEWLINE)).any():
            return None
        is_end &= ~in_quotes
    ends = np.flatnonzero(is_end)
    starts = np.append(0, ends[:-1] + 1)
    last_cells = np.flatnonzero(data[ends] == _NEWLINE)
    row_starts = np.append(0, last_cells[:-1] + 1)
    # An empty line has no cells, but a line of spaces has one.
    row_lengths = (last_cells + 1 - row_starts) * (starts[row_starts] < ends[last_cells])
    if _SPACE in lines and not _skip_spaces(data, starts):
        return None
    if has_quotes and not _skip_quotes(data, starts, ends):
        return None
    sizes = ends - starts
    if sizes.max() >= csv.field_size_limit():
        return None
    return _Spans(starts, sizes, row_starts, row_lengths)


def _skip_spaces(data: NDArray[np.uint8], starts: Indices) -> bool:
    """Move each start past its leading spaces. False if there are too many."""
    indented = np.flatnonzero(data[starts] == _SPACE)
    for _ in range(_MOST_INDENT):
        if not len(indented):
            return True
        starts[indented] += 1
        indented = indented[data[starts[indented]] == _SPACE]
    return False


def _skip_quotes(data: NDArray[np.uint8], starts: Indices, ends: Indices) -> bool:
    """Move each cell's limits inside its quotation marks. False if any mark stands elsewhere."""
    # Marks come in pairs within each cell, so a lone one cannot count as both ends.
    enclosed = (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE)
    starts += enclosed
    ends -= enclosed
    return bool(np.count_nonzero(data == _QUOTE) == 2 * np.count_nonzero(enclosed))


def _pack_column(lines: bytes, spans: _Spans, position: int, long: LongTexts) -> Bytes:
    """The cell at one position in each row, which is empty in a row that is too short."""
    present = position < spans.row_lengths
    cells = (spans.row_starts + position) * present
    starts, sizes = spans.starts[cells], spans.sizes[cells] * present
    long_rows = np.flatnonzero(sizes > MOST_PACKED_BYTES)
    limits = zip(starts[long_rows].tolist(), sizes[long_rows].tolist(), strict=True)
    stand_ins = [long.stand_in(lines[start : start + size]) for start, size in limits]
    sizes[long_rows] = 0

    word_count = max(-(-int(sizes.max()) // 8), 1)
    # Overlapping items, of which one begins at each byte.
    windows = np.ndarray(len(lines) - 8 * word_count + 1, f"S{8 * word_count}", lines, 0, (1,))
    texts: Bytes = windows[starts]
    words = texts.view(np.uint64).reshape(-1, word_count)
    for word in range(word_count):
        words[:, word] &= _FIRST_BYTES.take(sizes - 8 * word, mode="clip")
    texts[long_rows] = stand_ins
    return texts


def _merge_column(parts: list[tuple[Indices, Bytes]], long: LongTexts) -> Cells:
    codes, distinct = merge_blocks(parts, factorize_bytes)
    texts = PackedTexts(distinct, long.texts).clean()
    return Cells(codes, texts if len(texts) >= _FEWEST_PACKED else texts[:])
