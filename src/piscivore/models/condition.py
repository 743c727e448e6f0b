"""Catches a wrong unit of length or weight by the shape of fish that it implies."""

from piscivore.errors import Findings
from piscivore.tables.table import Table

_CONDITION = (0.03, 10)  # Fulton's, 1e5 g/mm³: an eel has 0.15, and a sunfish 2.5


def check_condition(table: Table, findings: Findings) -> None:
    column, grams = ("weight_g", 1) if "weight_g" in table else ("weight_kg", 1000)
    weight, length = grams * table.numbers(column), table.numbers("length_mm")
    condition = 1e5 * weight / length**3
    if (odd := (condition < _CONDITION[0]) | (condition > _CONDITION[1])).any():
        message = f"{weight[odd][0]:,g} g is unlikely at {length[odd][0]:g} mm. Check both units."
        findings.warn(table.place(odd, column), message)
