"""Writes data frames as CSV files that are safe to open in a spreadsheet."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_COMPUTES = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s')
_CELLS_AT_A_TIME = 500_000


def write_csv(frame: Any, path: Path) -> None:
    """UTF-8 at full precision, with an empty cell for a missing value."""
    header = [_text(str(name)) for name in frame.columns]
    columns = [frame.iloc[:, position] for position in range(len(header))]
    texts = {at: _coded(cells) for at, cells in enumerate(columns) if cells.dtype.kind not in "iuf"}
    # Excel takes a file for UTF-8 only if it has the mark; plain ASCII is better without one.
    words = [*header, *(text for _, distinct in texts.values() for text in distinct)]
    encoding = "utf-8" if all(map(str.isascii, words)) else "utf-8-sig"
    step = max(_CELLS_AT_A_TIME // max(len(header), 1), 1)
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        file.write(",".join(header) + "\n")
        for start in range(0, len(frame), step):
            rows = slice(start, start + step)
            cells = [
                texts[at][1][texts[at][0][rows]].tolist()
                if at in texts
                else _numbers(each.iloc[rows])
                for at, each in enumerate(columns)
            ]
            file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def _text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if _COMPUTES.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _coded(cells: Any) -> tuple[Any, Any]:
    codes, distinct = pd.factorize(cells)
    return codes.astype(np.int32), np.array([*map(_text, map(str, distinct.tolist())), ""], object)


def _numbers(cells: Any) -> list[str]:
    codes, distinct = pd.factorize(cells)
    texts = [*map(repr, distinct.tolist()), ""]
    found: list[str] = np.array(texts, object)[codes].tolist()
    return found
