"""Months as people write them: `5`, `May`, `5-9` or `May to September`."""

import re

import numpy as np

from piscivore.errors import InputError, quoted
from piscivore.numerics.arrays import Indices
from piscivore.tables.dates import MONTHS, month_number
from piscivore.tables.table import Table

MONTH_NAMES = ("", *MONTHS)  # by number
_TO = re.compile(r"\s*(?:-|–|\bto\b)\s*")


def month_spans(table: Table) -> tuple[Indices, Indices]:
    """The first and last month of each row; the whole year if it names none."""
    spans = np.tile([1, 12], (len(table), 1))
    for text in table.names("month"):
        rows = np.asarray(table["month"] == text)
        parts = _TO.split("1-12" if text.lower() == "all" else text.lower())
        ends = [_number(part) for part in parts]
        # May-09 is how a spreadsheet shows May 2009.
        mixed = parts[0].isdecimal() != parts[-1].isdecimal()
        if mixed or len(ends) > 2 or not 1 <= ends[0] <= ends[-1] <= 12:
            raise InputError.at(
                table.place(rows, "month"),
                f"is {quoted(text)}, expected a month such as 5 or May, or a range within one "
                "calendar year such as May to September.",
            )
        spans[rows] = ends[0], ends[-1]
    return spans[:, 0], spans[:, 1]


def _number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 3 else month_number(text) or 0


def rows_by_month(table: Table, what: str) -> Indices:
    """The row that holds in each month, by its number; -1 where none does."""
    rows = np.full(13, -1)
    for row, (first, last) in enumerate(zip(*month_spans(table), strict=True)):
        if (earlier := rows[first : last + 1].max()) >= 0:
            message = f"{what} is given more than once for a month. Keep one row."
            raise InputError.at(table.place([earlier, row], "month"), message)
        rows[first : last + 1] = row
    return rows
