"""Files that are read a block at a time."""

import pandas as pd
import pytest

from piscivore.energetics.runs.schemas import SCHEMAS
from piscivore.errors import Findings, InputError, Place
from piscivore.tables import grid
from piscivore.tables.reader import read_table

TEMPERATURE = next(schema for schema in SCHEMAS if schema.name == "temperature")


def test_two_loggers_are_not_averaged_when_each_fills_whole_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "_BLOCK", 29)
    times = pd.date_range("2020-01-01", periods=19, freq="15min")
    rows = [f"{time},{logger},4" for logger in "AB" for time in times]
    (path := tmp_path / "t.csv").write_text("\n".join(["date,logger,temp (C)", *rows]))
    with pytest.raises(InputError, match="column logger: tells apart readings of the same time"):
        read_table(path, Place("t.csv"), TEMPERATURE, Findings())
