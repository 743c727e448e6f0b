"""The length-weight relation as tables give it: `weight_a` and `weight_b`, for g and mm."""

from dataclasses import replace

import numpy as np

from piscivore.errors import InputError
from piscivore.models.columns import optional
from piscivore.models.samples import positive
from piscivore.numerics.arrays import Array
from piscivore.tables.schema import Column
from piscivore.tables.table import Table

WEIGHT_A = positive("weight_a", "a in grams = a × millimetres^b", "weight a,a", None)
WEIGHT_B = replace(
    positive("weight_b", "b in grams = a × millimetres^b", "weight b,b", None),
    high=10,
    likely=(1.5, 4),
)
_NAMES = ("weight_a", "weight_b", "weight_at_1mm_g", "length_at_1kg_mm", "exponent")


def length_weight_columns(*superseded: Column) -> tuple[Column, ...]:
    """For a table that also reads an older pair of columns, which keep the headers they had."""
    current = (replace(WEIGHT_A, headers="weight a"), replace(WEIGHT_B, headers="weight b"))
    older = (replace(column, superseded_by="weight_a and weight_b") for column in superseded)
    return tuple(optional(column, blanks=True) for column in (*current, *older))


@np.errstate(over="ignore")
def from_length_at_1kg(length_mm: Array, exponent: Array) -> tuple[Array, Array]:
    """`weight_a` and `weight_b` of the curve: millimetres = length × kilograms^exponent."""
    return 1000 / length_mm ** (1 / exponent), 1 / exponent


def length_weight_of(table: Table) -> tuple[Array, Array]:
    """Each row's `weight_a` and `weight_b`, from those columns or from a superseded pair."""
    exponent = table.numbers("exponent")
    spellings = np.array(
        [
            (table.numbers("weight_a"), table.numbers("weight_b")),
            (table.numbers("weight_at_1mm_g"), exponent),
            from_length_at_1kg(table.numbers("length_at_1kg_mm"), exponent),
        ]
    )
    given = (spellings > 0).all(axis=1)
    if (none := ~given.any(axis=0)).any():
        raise InputError.at(
            table.place(np.flatnonzero(none)), "needs weight_a and weight_b, for g = a × mm^b."
        )
    # A cell beside a whole pair would be ignored, even where a scenario has set it.
    filled = np.isfinite([table.numbers(name) for name in _NAMES]).sum(axis=0)
    if (twice := filled > 2).any():
        message = "gives the length-weight relation twice. Keep weight_a and weight_b alone."
        raise InputError.at(table.place(twice), message)
    a, b = spellings[given.argmax(axis=0), :, np.arange(len(table))].T
    return a, b
