"""Reads a table of posterior or bootstrap draws, whose rows stand in for a distribution."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from piscivore.errors import Findings, InputError, Place, listing, quoted, suggestion
from piscivore.study.uncertainty.inputs import UncertainInput, labels_of
from piscivore.study.uncertainty_config import ReplicateRows
from piscivore.tables.checks import check_keys
from piscivore.tables.schema import Column, Kind, Schema
from piscivore.tables.table import ROW, Table

Reader = Callable[[Any, Place, Schema, Findings], Table]

_DRAW = Column(
    "draw",
    Kind.NAME,
    "the draw that a row belongs to",
    "draw, replicate, iteration, bootstrap",
    required=False,
    key=True,
)


def read_replicates(
    source: UncertainInput, distribution: ReplicateRows, target: Schema | None, read: Reader
) -> list[str]:
    """Set the input's `replicates`, by [draw, label], and return the names of the draws."""
    keys, findings = source.config, Findings()
    entry: dict[str, Any] = (
        {"file": distribution.source}
        if isinstance(distribution.source, str)
        else distribution.source
    )
    if "column" in distribution.model_fields_set and isinstance(
        hints := entry.get("columns", {}), dict
    ):
        entry = entry | {"columns": hints | {"value": distribution.column}}
    table = read(entry, source.place, _schema(source, distribution, target), findings)
    findings.stop_on_errors()
    if table.pending:
        return []
    for name, wanted in distribution.where.items():
        if not (chosen := table.named(name, str(wanted))).any():
            message = f"no {name} of {table.place()} is {quoted(wanted)}."
            raise InputError.at(
                source.place, f"{message} {suggestion(str(wanted), table.names(name))}"
            )
        table = table.take(chosen)
    if "draw" in table:
        check_keys(table, findings)
        findings.stop_on_errors()
    elif keys.each:
        raise InputError.at(
            table.place(), "needs a draw column, to say which rows belong together."
        )

    cells = np.asarray(table["draw"], str) if "draw" in table else table[ROW].astype(str)
    names, positions = np.unique(cells, return_inverse=True)
    values = np.full((len(names), len(source.labels)), np.nan)
    for rows in table.groups(*(n for name in keys.each for n in (name, f"last_{name}"))):
        if (slot := source.labels.get(labels_of(table, [rows[0]], keys.each)[0])) is not None:
            values[positions[rows], slot] = table["value"][rows]
    for label, slot in source.labels.items():
        if (gaps := np.isnan(values[:, slot])).any():
            which = "" if gaps.all() else f" in draw {listing(names[gaps], 5)}"
            raise InputError.at(
                table.place(), f"has no value for {source.label_names[label][1]}{which}."
            )
    reading = table.readings[0]
    origin = reading.digest or f"{reading.place}{entry.get('scenario', '')}"
    source.replicates, source.stream = values, zlib.crc32(origin.encode())
    return list(names.tolist())


def _schema(source: UncertainInput, distribution: ReplicateRows, target: Schema | None) -> Schema:
    keys = source.config
    like = target[keys.column or ""] if target and keys.to else None
    value = Column("value", Kind.NUMBER, "a drawn value", quantity=like.quantity if like else None)
    chosen = [
        Column(name, Kind.NAME, "what a row is of") for name in distribution.where if name != "draw"
    ]
    labels = (
        [replace(target[name], required=True, key=True) for name in keys.each] if target else []
    )
    return Schema("a table of draws", "draws", (_DRAW, *chosen, *labels, value), has_others=True)
