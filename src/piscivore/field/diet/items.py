"""Turns the rows of stomach records into what each stomach held."""

from dataclasses import dataclass

import numpy as np

from piscivore.errors import Findings, quoted, suggestion
from piscivore.field.diet.composition import StomachContents
from piscivore.field.diet.prey_size import fulton_condition, total_length
from piscivore.field.diet.schemas import PARTIAL_LENGTHS
from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.population.growth import weight_from_length
from piscivore.tables.names import fold_name
from piscivore.tables.table import Table

_EMPTY = ("", "empty", "none", "nothing")
_LENGTHS = tuple(f"{kind}_length_mm" for kind in ("prey", *PARTIAL_LENGTHS))
# Fulton's condition, 100,000 × g/mm³, is about 1 for most fish and 0.1 for the thinnest eels.
# A rule for centimetres, read as one for millimetres, gives about 1,000.
_CONDITION = (0.02, 30)


@dataclass(frozen=True)
class PreyRecords:
    """The rows of the stomachs table, beside the prey table's rules for them."""

    table: Table
    rules: Table
    unidentified: list[str]

    @property
    def prey(self) -> list[str]:
        skipped = {*_EMPTY, *map(fold_name, self.unidentified)}
        return [name for name in self.table.names("prey") if fold_name(name) not in skipped]

    def rule(self, column: str) -> Array:
        """A column of the prey table, by identified prey."""
        given = dict(zip(self.rules["prey"], self.rules.numbers(column), strict=True))
        return np.array([given.get(name, np.nan) for name in self.prey], float)

    def positions(self) -> Indices:
        """Each row's place among the identified prey; -1 if unidentified, -2 if empty."""
        identified, cells = (
            {name: position for position, name in enumerate(self.prey)},
            self.table["prey"],
        )
        by_name = [
            identified.get(name, -2 if fold_name(name) in _EMPTY else -1)
            for name in cells.categories
        ]
        positions: Indices = np.array(by_name)[cells.codes]
        return positions

    def contents(self, stomachs: Indices, findings: Findings) -> StomachContents:
        """`stomachs` numbers each row's stomach from 0."""
        table, prey = self.table, self.positions()
        number, weighed = table.numbers("number", 1), table.numbers("prey_weight_g")
        has_length = np.isfinite(np.fmax.reduce([table.numbers(name) for name in _LENGTHS]))
        if (wrong := (prey == -2) & (has_length | (weighed > 0) | (number > 1))).any():
            message = "names no prey, but has a prey's size or number."
            findings.error(table.place(wrong, "prey"), message)
        if (wrong := (number == 0) & (has_length | (weighed > 0))).any():
            message = "is 0, but the row has a prey's size. Leave it empty for one prey or lot."
            findings.error(table.place(wrong, "number"), message)
        from_length = number * self._weight_at_capture(prey, has_length, findings)
        weight = np.where(np.isnan(from_length), weighed, from_length)
        measured = np.isfinite(weight)

        def total(values: Array, rows: Mask, columns: Indices, width: int) -> Array:
            sums = np.zeros((stomachs.max() + 1, width))
            np.add.at(sums, (stomachs[rows], columns[rows]), values[rows])
            return sums

        named, unnamed = (prey, len(self.prey)), (np.zeros_like(prey), 1)
        return StomachContents(
            total(weight, (prey >= 0) & measured, *named),
            total(number, (prey >= 0) & measured, *named),
            total(number, (prey >= 0) & ~measured, *named),
            total(weight, (prey == -1) & measured, *unnamed),
            total(number, (prey == -1) & ~measured, *unnamed),
        )

    def _weight_at_capture(self, prey: Indices, has_length: Mask, findings: Findings) -> Array:
        """The weight of one prey at capture [g], by the most complete length that has a rule."""
        table = self.table

        def rule(column: str) -> Array:
            by_row: Array = np.append(self.rule(column), [np.nan, np.nan])[prey]
            return by_row

        total = table.numbers("prey_length_mm")
        for kind in PARTIAL_LENGTHS:
            intercept = np.nan_to_num(rule(f"{kind}_intercept_mm"))
            whole = total_length(
                table.numbers(f"{kind}_length_mm"), intercept, rule(f"{kind}_slope")
            )
            total = np.where(np.isnan(total), whole, total)
        if (wrong := total <= 0).any():
            findings.error(table.place(wrong), "the prey's rule gives it a length of 0 or less.")
        total = np.where(wrong, 1, total)
        weight = weight_from_length(total, rule("weight_a"), rule("weight_b"))
        condition = fulton_condition(weight, total)
        odd = ((condition < _CONDITION[0]) | (condition > _CONDITION[1])) & (rule("is_fish") != 0)
        for position, name in enumerate(self.prey):
            if (rows := (prey == position) & has_length & np.isnan(weight)).any():
                self._report_no_rule(name, rows, np.isnan(total), findings)
            if (rows := (prey == position) & odd).any():
                findings.error(
                    self.rules.place(self.rules.named("prey", name), "weight_a"),
                    f"makes a {name} of {total[rows][0]:.0f} mm weigh {weight[rows][0]:.3g} g. "
                    "Expected a rule for grams and millimetres: divide an a for centimetres by "
                    "10^b. If the prey is not a fish, set is_fish to no.",
                )
        return weight

    def _report_no_rule(self, name: str, rows: Mask, no_total: Mask, findings: Findings) -> None:
        table, lacking = self.table, "length-weight rule (weight_a and weight_b)"
        if (rows & no_total).any():
            rows = rows & no_total
            kind = next(
                partial
                for partial in PARTIAL_LENGTHS
                if np.isfinite(table.numbers(f"{partial}_length_mm")[rows]).any()
            )
            lacking = f"rule for total length from {kind} length ({kind}_slope)"
        message = f"{quoted(name)} has a length, but the prey table gives it no {lacking}."
        unweighed = rows & np.isnan(table.numbers("prey_weight_g"))
        if not unweighed.any():
            findings.warn(table.place(rows), f"{message} Its weight in the stomach is used.")
            return
        hint = "" if name in (listed := self.rules.names("prey")) else suggestion(name, listed)
        advice = hint if hint.startswith("Did") else "Add the rule, or give the prey's weight."
        findings.error(table.place(unweighed), f"{message} {advice}")
