"""Finds the unit of a column of numbers, wherever the table declares it."""

import re
from dataclasses import dataclass

import numpy as np

from piscivore.errors import InputError, quoted
from piscivore.numerics.arrays import Array, Mask
from piscivore.tables.body import Body
from piscivore.tables.grid import Cells
from piscivore.tables.header import UNIT_COLUMN, Field, Layout, bracketed
from piscivore.tables.numbers import as_text, is_missing
from piscivore.tables.units import PERCENT, PURE, Quantity, Unit
from piscivore.tables.values import Parser

_IN_PROSE = re.compile(
    r"[(\[]([^()\[\]]+)[)\]]|\b(?:in|units?:) ((?:degrees |million )?[^\s\d,;.)][^\s,;.)]*)"
    r"|(?<![\d ]) ?(° ?[CF])\b|\b([a-z]+ ?/ ?[a-z]+|[a-z]+ [a-z]+\^?-1)\b(?! dry)",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(
    r"%|° ?F|\b(?:lbs?|oz|tonnes?|cm|inch(?:es)?|kj|k?cal|thousands?|millions?|per day)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Measurer:
    """Reads columns of numbers, and converts them to the schema's units."""

    parser: Parser
    layout: Layout
    body: Body

    def measure(self, field: Field, cells: Cells, may_be_empty: bool) -> tuple[Array, Unit | None]:
        """A column's numbers in our unit, and the unit that they were in."""
        quantity = field.column.quantity
        if quantity is None:
            return self._scale_unitless(
                field, self.parser.numbers(field, cells, may_be_empty)[0]
            ), None
        unit = self._find_unit(field, quantity)
        numbers, converted = self.parser.numbers(field._replace(unit=unit), cells, may_be_empty)
        bare = ~converted & ~np.isnan(numbers)
        for own, rows in self._row_units(field, quantity, unit):
            numbers[rows & bare] = own.convert(numbers[rows & bare])
            bare &= ~rows
        if not bare.any():
            return numbers, unit
        place = self.parser.grid.at([self.layout.row], field.header)
        if unit is None and quantity.must_state:
            raise InputError.at(
                place,
                f'has no unit. Add one of {quantity.choices}, as in "{field.header} '
                f'({quantity.units[0].label})", or give it in the study file: '
                f'units = {{ {field.column.name} = "{quantity.units[0].label}" }}.',
            )
        if unit is None and converted.any():
            first = cells.at(int(bare.argmax()))
            if np.any(numbers[bare] != 0):
                raise InputError.at(
                    self.parser.grid.at(
                        self.parser.rows[bare & (numbers != 0)][:1000], field.header
                    ),
                    f"has no unit ({quoted(first)}), though other cells of the column have one.",
                )
        if unit is not None:
            numbers[bare] = unit.convert(numbers[bare])
        return numbers, unit

    def _scale_unitless(self, field: Field, numbers: Array) -> Array:
        """A column without a unit may still be in % or thousands. Other units are warned of."""
        grid, texts = self.parser.grid, bracketed(field.header)
        if self.body.units_row is not None:
            texts.append(as_text(grid.columns[field.position].at(self.body.units_row)))
        for text in () if field.column.any_unit else texts:
            unit = PURE.find(text)
            # Shares under a % header are as likely to be fractions.
            if unit and (unit is not PERCENT or np.any(np.abs(numbers) > 1)):
                self.parser.remarks.append(f"{quoted(field.header)} is converted from {text}.")
                return unit.convert(numbers)
            if unit or _OTHER_UNIT.search(text):
                message = f"is read as typed, as {field.column.meaning}: {quoted(text)} is not"
                place = grid.at([self.layout.row], field.header)
                self.parser.findings.warn(place, f"{message} converted. Check the numbers.")
        return numbers

    def _find_unit(self, field: Field, quantity: Quantity) -> Unit | None:
        """From the study file; else the header or the row below it; else a title or note."""
        grid, stated = self.parser.grid, field.strange_unit
        if hinted := self.parser.hints.units.get(field.column.name):
            return quantity.find(hinted)
        unit, row = field.unit, self.layout.row
        if self.body.units_row is not None:
            cell = grid.columns[field.position].at(self.body.units_row)
            if not is_missing(cell):
                below, row = quantity.find(as_text(cell)), self.body.units_row
                stated = "" if below and unit in (None, below) else as_text(cell)
                unit = below
        if stated:
            raise InputError.at(
                grid.at([row], field.header),
                f"{quoted(stated)} is not a unit of {field.column.meaning}, or is one of two. "
                f"Expected one of: {quantity.choices}.",
            )
        return unit or self._find_unit_in_prose(field, quantity)

    def _find_unit_in_prose(self, field: Field, quantity: Quantity) -> Unit | None:
        mentions = [
            found[found.lastindex or 0] for found in _IN_PROSE.finditer(" ".join(self.body.prose))
        ]
        units = {unit for text in mentions if (unit := quantity.find(text))}
        if len(units) > 1:
            raise InputError.at(
                self.parser.grid.at([self.layout.row], field.header),
                "has no unit, and the table's titles and notes name several. Add it to the header.",
            )
        return units.pop() if units else None

    def _row_units(
        self, field: Field, quantity: Quantity, declared: Unit | None
    ) -> list[tuple[Unit, Mask]]:
        """The units that a column of units gives, each with its rows."""
        found = self.layout.fields.get(UNIT_COLUMN.name)
        if found is None or field.column.name in self.parser.hints.units:
            return []
        cells = self.parser.grid.columns[found.position].take(self.parser.rows)
        units = [quantity.find(as_text(cell)) for cell in cells.values]
        measured = {each.column.name for each in self.layout.used if each.column.quantity}
        if not any(units) and (declared or len(measured) > 1):
            return []
        wrong = [
            not is_missing(cell) and (unit is None or declared not in (None, unit))
            for cell, unit in zip(cells.values, units, strict=True)
        ]
        expected = f"{declared.label}, as the header says" if declared else quantity.choices
        self.parser.refuse(
            found, cells, np.array(wrong), lambda cell: f"is {quoted(cell)}, expected {expected}."
        )
        return [(unit, cells.codes == code) for code, unit in enumerate(units) if unit]
