"""Time to load a logger's export, at ten years of 15-minute readings and at ten times that."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from piscivore.energetics.runs.schemas import DAILY_TABLES
from piscivore.errors import Findings, Place
from piscivore.tables.reader import read_table

from measuring import best_time, figure

SCHEMA = next(schema for schema in DAILY_TABLES if schema.name == "temperature")


def load_time(path, rows, target):
    times = pd.date_range("1920-01-01", periods=rows, freq="15min")
    noise = np.random.default_rng(1).normal(0, 0.5, rows)
    water = 54 - 16 * np.cos(2 * np.pi * times.day_of_year / 365) + noise
    columns = {"Date Time, GMT-05:00": times.strftime("%m/%d/%Y %I:%M:%S %p"), "Temp, °F": water}
    pd.DataFrame(columns).to_csv(path, index_label="#", float_format="%.3f")
    ours = best_time(lambda: read_table(path, Place(path.name), SCHEMA, Findings()), 3)
    plain = best_time(lambda: pd.read_csv(path), 3)
    measured = f"{ours:.2f} s; {ours / plain:.1f} times `pandas.read_csv` without dates or checks"
    figure(f"A logger's {rows:,} rows", measured, target)


with tempfile.TemporaryDirectory() as folder:
    for rows, target in ((350_000, "2 s"), (3_500_000, "")):
        load_time(Path(folder, "logger.csv"), rows, target)
