"""Applies a scenario's changes to settings and to cells."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from piscivore.analyses.interface import Analysis
from piscivore.errors import Findings, InputError, Place, listing, quoted
from piscivore.models.draws import flag_draws
from piscivore.models.interface import Inputs
from piscivore.models.validation import validate_settings
from piscivore.study.companions import with_new_values
from piscivore.study.config import Change, StudyConfig
from piscivore.study.document import key_parts, value_at, with_value
from piscivore.study.selection import as_number, column_named, select_rows
from piscivore.tables.checks import check_drawn_values
from piscivore.tables.schema import Kind
from piscivore.tables.table import Table, categorical


def change_setting(
    analysis: Analysis[Any], given: Inputs[Any], change: Change, place: Place
) -> dict[str, Any]:
    """The settings after one change. `given` holds them unvalidated, as in the study file."""
    key = check_setting_key(change.setting or "", place)
    if change.to is not None:
        return with_value(given.settings, key, change.to, place)
    value = effective_setting(analysis, given, key)
    if value is None:
        message = (
            f"the study file gives {quoted(key)} no number to start from. Give it one, or use to."
        )
        raise InputError.at(place, message)
    new = _scale_or_shift(value, change)
    return with_value(
        given.settings, key, int(new) if isinstance(value, int) and new % 1 == 0 else new, place
    )


def check_setting_key(key: str, place: Place) -> str:
    if any(part in StudyConfig.model_fields for part in key_parts(key)[:1]):
        advice = ' To replace a table, write { table = "...", to = "other.csv" }.'
        raise InputError.at(place, f"{quoted(key)} is not a setting of the analysis.{advice}")
    return key


def effective_setting(analysis: Analysis[Any], given: Inputs[Any], key: str) -> float | None:
    """A setting's numeric value: from the study file, its default, or the model's own look-up."""
    value = value_at(given.settings, key)
    if value is None:
        valid = validate_settings(
            analysis.model.settings, given.settings, given.place, list(StudyConfig.model_fields)
        )
        value = value_at(valid.model_dump(), key)
        if value is None:
            value = analysis.model.default_setting(replace(given, settings=valid), key_parts(key))
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def _scale_or_shift(value: Any, change: Change) -> Any:
    return value + change.plus if change.plus is not None else value * change.times


def change_table(table: Table, change: Change, place: Place, findings: Sequence[Findings]) -> Table:
    """The table after one change, in each of its draws."""
    column = column_named(table, change.column or "", place)
    if table.pending:
        return table
    if not len(table):
        raise InputError.at(place, f"matches no row: the study has no table {table.schema.name}.")
    if column.key or (column.is_text and not isinstance(change.to, str)):
        raise InputError.at(
            place, f"{column.name} names a row's subject, and cannot be changed so."
        )
    before = check_drawn_values(table, len(findings))
    table, rows = select_rows(table, change.where, place)
    if column.is_text:
        texts = np.where(rows, change.to, np.asarray(table.texts(column.name), object))
        return table.with_columns(**{column.name: categorical(texts)})

    values = table.numbers(column.name)
    if change.to is None and np.isnan(values[..., rows]).all():
        raise InputError.at(place, f"matches no row of {table.place()} that has a {column.name}.")
    empty = rows & np.isnan(np.atleast_2d(values)) & (change.to is None and not table.schema.lines)
    for draw, of_draw in flag_draws(empty.any(axis=1), findings):
        where = table.place(empty[draw], column.name)
        of_draw.warn(place, f"leaves {where} as it is, since it is empty.")
    with np.errstate(over="ignore"):
        new = _scale_or_shift(values, change) if change.to is None else as_number(column, change.to)
    values = np.where(rows, new, values)
    fractional = column.kind is not Kind.NUMBER and (values[np.isfinite(values)] % 1 != 0).any()
    if fractional or (change.to is not None and np.isnan(new)):
        raise InputError.at(place, f"{column.name} must be a {column.kind.value} after the change.")
    table = with_new_values(table, change, column, rows, values, place)
    for of_draw, was, now in zip(
        findings, before, check_drawn_values(table, len(findings)), strict=True
    ):
        for problem in now.errors:
            of_draw.error(place, f"after this change, {problem}")
        for problem in now.warnings if len(now.warnings) > len(was.warnings) else ():
            of_draw.warn(place, f"after this change, {problem}")
    return table


def in_words(change: Change, effect: str | None = None) -> str:
    """`stocking: number × 0.5, where population is pike and year is 2002 or later`."""
    subject = change.setting or ": ".join(filter(None, [change.table, change.column]))
    subject += f" (and {listing(change.also)})" * bool(change.also)
    study = f" (in {change.study})" if change.study else ""
    changed = f"{subject} {_effect(change) if effect is None else effect}".strip()
    return f"{changed}{where_in_words(change.where)}{study}"


def _effect(change: Change) -> str:
    if change.times is not None:
        return f"× {change.times:g}"
    if change.plus is not None:
        return f"{'+' if change.plus >= 0 else '−'} {abs(change.plus):g}"
    return f"{'set to' if change.setting or change.column else 'from'} {_value(change.to)}"


def where_in_words(where: dict[str, Any]) -> str:
    parts = " and ".join(f"{name} is {_value(value)}" for name, value in where.items())
    return f", where {parts}" if parts else ""


def _value(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_value, value))
    if not isinstance(value, dict):
        return str(value)
    if value.keys() == {"from", "to"}:
        return f"{value['from']} to {value['to']}"
    if value.keys() in ({"from"}, {"to"}):
        return f"{value['from']} onwards" if "from" in value else f"up to {value['to']}"
    pairs = ", ".join(f"{key} = {_value(each)}" for key, each in value.items())
    return str(value.get("file") or value.get("study") or pairs)
