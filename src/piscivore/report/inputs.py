"""Describes how each input table was read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from piscivore.errors import counted, listing
from piscivore.study.result import StudyResult
from piscivore.tables.dates import day_text
from piscivore.tables.schema import Column, Kind
from piscivore.tables.table import Reading, Table

_MOST_FILES = 12  # for one table; a design may name thousands


class InputDescription(NamedTuple):
    table: str
    source: str
    form: str
    columns: list[tuple[str, str, str]]  # our name, the file's header and what it holds
    remarks: list[str]


def describe_inputs(result: StudyResult) -> list[InputDescription]:
    notes: dict[tuple[str, str], list[str]] = {}
    for note in result.findings.notes:
        text = f"{note.message[0].upper()}{note.message[1:]}"
        notes.setdefault((note.place.file, note.place.sheet), []).append(text)
    by_table: dict[str, list[tuple[Reading, Table]]] = {}
    for reading, table in result.inputs:
        by_table.setdefault(table.schema.name, []).append((reading, table))
    descriptions = []
    for name, parts in by_table.items():
        for reading, table in parts[:_MOST_FILES]:
            remarks = [*reading.remarks, *notes.get((reading.place.file, reading.place.sheet), [])]
            form = f"{counted(len(table), 'row')}, {reading.form}"
            descriptions.append(
                InputDescription(
                    name, str(reading.place), form, list(_columns(reading, table)), remarks
                )
            )
        if len(parts) > _MOST_FILES:
            descriptions.append(
                InputDescription(name, counted(len(parts) - _MOST_FILES, "more file"), "", [], [])
            )
    return descriptions


def study_notes(result: StudyResult) -> list[str]:
    """What was assumed where the study file is silent."""
    return [str(note) for note in result.findings.notes if note.place.key]


def _columns(reading: Reading, table: Table) -> Iterator[tuple[str, str, str]]:
    for column in table.schema.columns:
        if column.name in table and (holds := _describe_values(table, column)):
            unit = reading.units.get(column.name)
            if column.quantity and unit and unit != column.quantity.units[0]:
                holds += f" (converted from {unit.label})"
            yield column.name, reading.headers.get(column.name, ""), holds


def _describe_values(table: Table, column: Column) -> str:
    if column.is_text:
        values = table[column.name]
        names = [name[:60] for name in values.categories[np.unique(values.codes[:10_000])] if name]
        return listing(names, 8)
    values = table[column.name]
    if column.span:
        values = np.concatenate([values, table[column.last]])
    given = values[np.isfinite(values)]
    if not len(given):
        return "all" if column.span else ""
    if column.kind is Kind.FLAG:
        return " or ".join("yes" if each else "no" for each in np.unique(given))
    show = {Kind.DAY: day_text, Kind.WHOLE: "{:.0f}".format}.get(column.kind, "{:,.7g}".format)
    text = " to ".join(dict.fromkeys([show(given.min()), show(given.max())]))
    text += "+" if column.span and np.isposinf(values).any() else ""
    empty = int(np.isnan(values).sum())
    return f"{text}; {empty:,} empty" if empty else text
