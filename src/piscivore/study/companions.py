"""Moves the cells that go with changed ones: a diet's other shares, and those under `also`."""

import numpy as np

from piscivore.errors import InputError, Place
from piscivore.numerics.arrays import Array, Indices, Mask, ratio
from piscivore.numerics.sums import GroupSums
from piscivore.study.selection import column_named, split_at_common_ends
from piscivore.study.target import Target
from piscivore.tables.schema import Column
from piscivore.tables.table import Table

_CHANGED = "_changed"  # the number of the last change to each share, from 1; 0 for none
_FORMER = "_former"


def with_new_values(
    table: Table, target: Target, column: Column, rows: Indices | Mask, values: Array, place: Place
) -> Table:
    """The table with `values` as the whole column, of which these rows were changed."""
    old, columns = table.numbers(column.name), {column.name: values}
    for name in target.also:
        if column_named(table, name, place).name not in table.schema.values or name == column.name:
            raise InputError.at(
                place, f"also takes other columns of numbers, and {name} is not one."
            )
        if name in table:
            columns[name] = table[name] * np.nan_to_num(ratio(values, old, 1.0), nan=1.0)
    if column.adds_over in table:
        changed = table[_CHANGED].copy() if _CHANGED in table else np.zeros(len(table), int)
        changed[rows] = changed.max(initial=0) + 1
        columns |= {_CHANGED: changed, _FORMER: table.columns.get(_FORMER, old)}
    return table.with_columns(**columns)


def rescale_other_shares(table: Table, place: Place, rounding: float = 0.0) -> Table:
    """Where only some shares of a diet were changed, scale the others to keep its sum.

    It comes after all the changes, so that those which make up for each other move nothing else.
    They count as doing so if the diet then adds to 1, or, after several changes, to within
    `rounding` of it. A diet whose changed shares leave no room is left to the check of its sum.
    """
    if _CHANGED not in table:
        return table
    column = next(column for column in table.schema.columns if column.adds_over)
    keys = [key for key in table.schema.keys if key.name != column.adds_over]
    if not table[_CHANGED].all():
        names = table.group_codes(key.name for key in keys if not key.span)
        touched = np.isin(names, names[table[_CHANGED] > 0])
        table = split_at_common_ends(table, np.where(touched, names, -1), place)
        diet = table.group_codes(name for key in keys for name in (key.name, key.last))
        changed, shares = table[_CHANGED] > 0, table[column.name]
        add_up = GroupSums.of(np.arange(len(table)), diet).add_up
        others = add_up(shares * ~changed)
        room = others - add_up((shares - table[_FORMER]) * changed)
        factor = np.where(room > -1e-12, ratio(np.maximum(room, 0), others, 1.0), 1.0)
        changes = np.unique(np.column_stack([diet, table[_CHANGED]])[changed], axis=0)[:, 0]
        several = np.bincount(changes, minlength=factor.shape[-1]) > 1
        factor = np.where(abs(add_up(shares) - 1) <= several * rounding + 1e-12, 1.0, factor)
        table = table.with_columns(
            **{column.name: np.where(changed, shares, shares * factor[..., diet])}
        )
    return table.without_columns(_CHANGED, _FORMER)
