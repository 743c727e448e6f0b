"""Python's values as a study file would hold them, with data frames in place of files."""

import os
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray
from pydantic import Field, InstanceOf

from piscivore.errors import Findings, Place
from piscivore.models.interface import Settings
from piscivore.tables.frames import FrameSnapshot, is_frame, snapshot
from piscivore.tables.header import Hints
from piscivore.tables.reader import read_snapshot
from piscivore.tables.schema import Schema
from piscivore.tables.table import Table

# A data frame, or one with hints for its reader: {"frame": frame, "units": {...}}.
TableInput: TypeAlias = pd.DataFrame | pd.Series | Mapping[str, Any]


class ReadingHints(Settings):
    columns: dict[str, str | int] = Field(
        default={}, description="Our column's header, or its position."
    )
    units: dict[str, str] = Field(
        default={}, description="Units of columns whose headers have none."
    )
    ignore: list[str] = Field(default=[], description="Headers to leave out.")


class TextHints(ReadingHints):
    date_order: Literal["", "dmy", "mdy", "ymd"] = ""
    decimal: Literal["", ".", ","] = ""

    @property
    def hints(self) -> Hints:
        return Hints(self.date_order, self.decimal, self.columns, self.units, self.ignore)


class FrameEntry(TextHints):
    frame: InstanceOf[FrameSnapshot] = Field(description="A pandas data frame.")

    def read(self, name: str, schema: Schema, findings: Findings) -> Table:
        place = Place(f"data frame {name}", in_memory=True)
        return read_snapshot(self.frame, place, schema, findings, self.hints)


def is_frame_entry(value: object) -> bool:
    if isinstance(value, Mapping):
        return is_frame(value.get("frame"))
    return is_frame(value)


def frame_entry_keys(value: Any) -> Any:
    return value if isinstance(value, Mapping) else {"frame": value}


def to_study_value(value: Any) -> Any:
    """A deep copy in TOML's types, so that `np.int64(3)` and `(1990, 2000)` are not refused.

    A key whose value is None is left out, as TOML has no such value.
    """
    if isinstance(value, pd.DataFrame | pd.Series):
        return snapshot(value)
    if isinstance(value, Mapping):
        return {str(key): to_study_value(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range | pd.Index | ExtensionArray):
        return [to_study_value(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return os.fspath(value) if isinstance(value, os.PathLike) else value
