"""Numbers as people type them, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from piscivore.tables.grid import Cell

_MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "nan", "null", "<na>", "nd", "n.d.", "-", "--", "–", "—", "−", "."]
)
_SHEET_ERROR = re.compile(r"#[^\W\d][\w/.¡¿]*[!?]|#[¡¿]\S+|#N/?[ABDV]|#+|Err:\d+")
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‒": "-", "’": "'"} | dict.fromkeys("\xa0\u202f\u2009", " ")
)
_NUMBER = re.compile(
    r"([+-]?) ?([0-9](?:[0-9.,' ]*[0-9])?[.,]?|[.,][0-9]+)([eE][+-]?[0-9]+)? ?([^0-9+.,' -].*)?"
)
_GROUPED = {
    mark: re.compile(
        rf"[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}


class Numeral(NamedTuple):
    """A cell's value under each decimal mark, NaN where it is no number; and what follows it."""

    with_point: float
    with_comma: float
    suffix: str = ""

    @property
    def is_number(self) -> bool:
        return not (math.isnan(self.with_point) and math.isnan(self.with_comma))

    def value(self, decimal: str) -> float:
        """Under that decimal mark if it can be read so, else under the other."""
        first, second = self[:2] if decimal != "," else self[1::-1]
        return second if math.isnan(first) else first


_NO_NUMBER = Numeral(math.nan, math.nan)


def is_missing(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return math.isnan(cell)
    if len(cell) > 14:
        return False
    return cell.lower() in _MISSING or (cell[0] in "#E" and bool(_SHEET_ERROR.fullmatch(cell)))


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SHEET_ERROR.fullmatch(cell))


def numeral(cell: Cell) -> Numeral:
    if not isinstance(cell, str):
        return Numeral(cell, cell) if math.isfinite(cell) else _NO_NUMBER
    whole, point, part = cell.partition(".")
    if (whole + part).isdecimal() and cell.isascii() and len(cell) < 30:  # by far the most usual
        grouped = len(part) == 3 and 0 < len(whole) < 4 and whole[0] != "0"
        return Numeral(float(cell), float(whole + part) if grouped or not point else math.nan)
    text = cell if cell.isascii() else cell.translate(_SIGNS)
    found = _NUMBER.fullmatch(text.removeprefix("'")) if len(text) < 100 else None
    if not found:
        return _NO_NUMBER
    sign, digits, exponent, suffix = found.groups("")
    return Numeral(_value(sign, digits, exponent, "."), _value(sign, digits, exponent, ","), suffix)


def _value(sign: str, digits: str, exponent: str, mark: str) -> float:
    if not digits.replace(mark, "", 1).isdigit():
        grouped = None if exponent else _GROUPED[mark].fullmatch(digits)
        if not grouped:
            return math.nan
        digits = digits.replace(grouped[1], "")
    value = float(sign + digits.replace(",", ".") + exponent)
    return value if math.isfinite(value) else math.nan


def is_number(cell: Cell) -> bool:
    found = numeral(cell)
    return found.is_number and found.suffix in ("", "%")


def proven_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    marks = set()
    for cell in cells:
        point, comma, _ = numeral(cell)
        if math.isnan(point) != math.isnan(comma):
            marks.add("." if math.isnan(comma) else ",")
    return marks


def as_text(cell: Cell) -> str:
    """A cell as a name. The apostrophe that keeps a spreadsheet from computing it is dropped."""
    if isinstance(cell, str):
        return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell
    return f"{cell:.15g}"
