"""CPU time to read a logger's export of 15-minute readings, and to run a long FB4 design."""

import argparse
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from designs import write_design
from measuring import beside_other, cpu_seconds, figure

# Each kind of export: its time stamps, and how pandas is to write the rest.
LOGGERS = {
    "US dates and commas": ("%m/%d/%Y %I:%M:%S %p", {"index_label": "#", "float_format": "%.3f"}),
    "ISO dates and tabs": ("%Y-%m-%dT%H:%M:%SZ", {"index": False, "sep": "\t"}),
    "German dates, semicolons and decimal commas": (
        "%d.%m.%Y %H:%M",
        {"index": False, "sep": ";", "decimal": ",", "lineterminator": "\r\n"},
    ),
}
# Runs under any installation, since it takes the table's schema from the registry.
READING_SECONDS = """
import pathlib, sys, time, timeit
from piscivore.analyses.registry import analysis_named
from piscivore.errors import Findings, Place
from piscivore.tables.reader import read_table
analysis = analysis_named("energetics")
schema = next(each for each in getattr(analysis, "model", analysis).schemas
    if each.name == "temperature")
read = lambda: read_table(pathlib.Path(sys.argv[1]), Place(""), schema, Findings())
print(min(timeit.repeat(read, timer=time.process_time, repeat=3, number=1)))
"""


def write_logger(path, rows, stamp, dialect):
    times = pd.date_range("1920-01-01", periods=rows, freq="15min")
    noise = np.random.default_rng(1).normal(0, 0.5, rows)
    water = 54 - 16 * np.cos(2 * np.pi * times.day_of_year / 365) + noise
    columns = {"Date Time": times.strftime(stamp), "Temp (°F)": water}
    pd.DataFrame(columns).to_csv(path, **{"float_format": "%.2f"} | dialect)


def reading_seconds(path, python):
    return float(subprocess.check_output([python, "-c", READING_SECONDS, path]))


def design_seconds(design, python):
    return cpu_seconds("run", design, "--out", design.with_name("out"), python=python)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--readings", type=int, default=350_000)
parser.add_argument("--runs", type=int, default=200_000)
options = parser.parse_args()
with tempfile.TemporaryDirectory() as folder:
    for kind, (stamp, dialect) in LOGGERS.items():
        write_logger(path := Path(folder, "logger.csv"), options.readings, stamp, dialect)
        seconds, other = beside_other(partial(reading_seconds, path), 1)
        case = f"A logger's {options.readings:,} rows, with {kind}"
        figure(case, f"{seconds:.2f} CPU s{other}", "3 times")

    # A short design first, so that compiling is not counted.
    beside_other(partial(design_seconds, write_design(Path(folder), 10, [0, 1, 2])), 1)
    design = write_design(Path(folder), options.runs, [0, 1, 2])
    seconds, other = beside_other(partial(design_seconds, design), 1)
    case = f"An FB4 design of {options.runs:,} rows, from the command"
    figure(case, f"{seconds:.1f} CPU s{other}", "2 times")
