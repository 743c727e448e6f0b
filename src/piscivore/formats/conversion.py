"""Collects rows from another program's model, and checks them as if they had been typed."""

import csv
import hashlib
import io
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from piscivore.errors import Findings, InputError, Place
from piscivore.foodweb.web import IMPORT
from piscivore.formats.converted import Converted
from piscivore.tables.names import fold_name
from piscivore.tables.reader import read_frame
from piscivore.tables.schema import Kind, Schema
from piscivore.tables.text import encoding_of

MAX_BYTES = 200_000_000


class Conversion:
    """The settings, rows and warnings that have been taken from another program's model."""

    def __init__(self, path: Path, **keys: Any) -> None:
        self.place, self.keys = Place(path.name), keys
        self.digest = hashlib.sha256(contents(path)).hexdigest()
        self.rows: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        self.findings = Findings()

    def add(self, table: str, /, **cells: Any) -> None:
        self.rows[table].append(cells)

    def warn(self, message: str) -> None:
        self.findings.warn(self.place, message)

    def validate(self, schemas: Mapping[str, Schema]) -> Converted:
        tables, frames = {}, {}
        for name, schema in schemas.items():
            if not self.rows[name]:
                continue
            frames[name] = frame = _frame_of(self.rows[name], schema)
            place = Place(f"{name} from {self.place.file}")
            with self.findings.collecting():
                table = read_frame(frame, place, schema, self.findings)
                reading = replace(table.readings[0], form="converted", digest=self.digest)
                tables[name] = replace(table, readings=(reading,))
        self.findings.stop_on_errors()
        return Converted(self.keys, tables, self.findings, frames)


def _frame_of(rows: list[dict[str, Any]], schema: Schema) -> pd.DataFrame:
    """The schema's columns that are needed or used. Numbers are floats, so that any may be set."""
    frame = pd.DataFrame(rows)
    given = [column for column in schema.columns if column.name in frame]
    kept = [column for column in given if column.required or frame[column.name].notna().any()]
    numbers = {column.name: float for column in kept if column.kind is Kind.NUMBER}
    return frame[[column.name for column in kept]].astype(numbers)


def contents(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            message = f"is over the {MAX_BYTES // 10**6} MB that a model may take."
            raise InputError.at(Place(path.name), message)
        return path.read_bytes()
    except OSError as error:
        raise InputError.at(Place(path.name), f"cannot be read ({error.strerror}).") from None


def csv_rows(path: Path) -> tuple[list[list[str]], str]:
    """The cells of a file whose first line has its usual delimiter most often, and that one."""
    place, data = Place(path.name), contents(path)
    text = data.decode(encoding_of(path, place))
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    except csv.Error as error:
        raise InputError.at(place, f"is not a whole CSV file ({error}).") from None
    rows = [[cell.strip() for cell in row] for row in rows]
    while rows and not any(rows[-1]):
        rows.pop()
    if not rows:
        raise InputError.at(place, "is empty.")
    return rows, delimiter


def distinct_names(names: Iterable[str], kind: str) -> list[str]:
    """Names that a study can tell apart: one that repeats another gets its position."""
    found, taken = [], {IMPORT}
    for position, given in enumerate(names, 1):
        name = " ".join(given.split()) or f"{kind} {position}"
        while fold_name(name) in taken:
            name = f"{name} ({position})"
        taken.add(fold_name(name))
        found.append(name)
    return found
