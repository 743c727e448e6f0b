"""Reads a table from where a study says it is: a file, a data frame or a link."""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from piscivore.errors import Findings, InputError, Place, quoted, suggestion
from piscivore.models.arguments import FrameEntry, frame_entry_keys, is_frame_entry
from piscivore.models.validation import validate_settings
from piscivore.numerics.arrays import Indices
from piscivore.study.config import File, Link
from piscivore.study.study import Study
from piscivore.tables.grid import MOST_BYTES
from piscivore.tables.header import Hints
from piscivore.tables.names import fold_name
from piscivore.tables.reader import read_frame, read_table
from piscivore.tables.schema import Schema
from piscivore.tables.table import Table


def sources_in(entry: Any, place: Place) -> list[File | Link | FrameEntry]:
    """A table's entry is a path, a file with hints, a link, a data frame, or a list to stack."""
    if isinstance(entry, list):
        return [
            source
            for number, each in enumerate(entry, 1)
            for source in sources_in(each, replace(place, key=f"{place.key}[{number}]"))
        ]
    if is_frame_entry(entry):
        return [validate_settings(FrameEntry, frame_entry_keys(entry), place)]
    if isinstance(entry, dict) and "study" in entry:
        return [validate_settings(Link, entry, place)]
    if not isinstance(entry, str | dict):
        raise InputError.at(
            place, f'is {quoted(entry)}, expected a file such as "table.csv", or a link.'
        )
    return [
        validate_settings(
            File, {"file": entry} if isinstance(entry, str) else entry, place, ["study"]
        )
    ]


def file_and_sheet(source: File, study: Study) -> tuple[str, str]:
    name, sheet = source.file, ""
    if "#" in name and not study.file(name).exists():
        name, _, sheet = name.rpartition("#")
    return name, sheet


def file_version(source: File, study: Study) -> str:
    """A hash of the file's content. Modification times are too coarse to detect an edit."""
    try:
        path = study.file(file_and_sheet(source, study)[0])
        if not path.is_file() or path.stat().st_size > MOST_BYTES:
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, InputError):
        return ""


def read_file(source: File, study: Study, schema: Schema, findings: Findings) -> Table:
    name, sheet = file_and_sheet(source, study)
    place = Place(study.label(name), sheet)
    return read_table(study.file(name), place, schema, findings, source.hints)


def read_result(
    frame: pd.DataFrame, link: Link, place: Place, schema: Schema, findings: Findings
) -> Table:
    hints = Hints(columns=link.columns, units=link.units, ignore=link.ignore)
    return read_frame(frame.iloc[linked_rows(frame, link, place)], place, schema, findings, hints)


def linked_rows(frame: pd.DataFrame, link: Link, place: Place) -> Indices:
    chosen = np.ones(len(frame), bool)
    for name, wanted in link.where.items():
        if name not in frame:
            hint = suggestion(name, frame.columns)
            message = f"has no column {quoted(name)} to choose rows by. {hint}"
            raise InputError.at(place, message)
        options = {
            fold_name(str(each)) for each in (wanted if isinstance(wanted, list) else [wanted])
        }
        chosen &= np.array([fold_name(str(cell)) in options for cell in frame[name]], bool)
    if not chosen.any():
        raise InputError.at(place, f"has no rows{' that match where' if link.where else ''}.")
    return np.flatnonzero(chosen)
