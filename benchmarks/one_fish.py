"""Speed of one fish's year from Python: as a function, and as a study in files.

The study is what an optimiser would have to call if there were no function: it writes the run's
row, and runs the study.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import piscivore

from measuring import best_time, figure

DAYS = np.arange(1, 366)
WATER = 9 - 5 * np.cos(2 * np.pi * DAYS / 365)
TABLES = ("runs", "temperature", "diet", "prey_energy", "indigestible")


def as_study(folder, species):
    header = "species,first_day,last_day,start_weight_g,end_weight_g"
    (folder / "runs.csv").write_text(f"{header}\n{species},1,365,800,1000\n")
    return piscivore.run(folder, workers=1).tables["runs"]["p"].item()


def write_study(folder):
    entries = "".join(f'{name} = "{name}.csv"\n' for name in TABLES)
    (folder / "study.toml").write_text(f'analysis = "energetics"\n[tables]\n{entries}')
    pd.Series(WATER, DAYS, name="temperature_c").to_csv(
        folder / "temperature.csv", index_label="day"
    )
    for name, value in (("diet", 1), ("prey_energy", 5000), ("indigestible", 0)):
        (folder / f"{name}.csv").write_text(f"fish\n{value}\n")


def study_time(folder, species):
    return best_time(lambda: as_study(folder, species), 40)


def compare(folder, species):
    fish = piscivore.energetics.load_species(species)

    def as_function():
        return piscivore.energetics.fit_consumption(fish, 800, 1000, WATER, 5000).p

    assert np.isclose(as_function(), as_study(folder, species), rtol=1e-12)
    function, study = best_time(as_function, 400), study_time(folder, species)
    measured = (
        f"{function * 1e3:.2f} ms; a study in files takes {study / function:.0f} times as long"
    )
    if other := os.environ.get("OTHER_PYTHON"):
        theirs = float(subprocess.check_output([other, __file__, "--study", species]))
        measured += f", and the other's {theirs / function:.0f} times ({theirs * 1e3:.1f} ms)"
    figure(f"`fit_consumption` of `{species}` for a year", measured, "20 times")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--study", metavar="SPECIES", help="only print the study's time in seconds")
options = parser.parse_args()
with tempfile.TemporaryDirectory() as name:
    write_study(Path(name))
    if options.study:
        print(study_time(Path(name), options.study))
    else:
        for species in ("walleye_huron", "lake_trout_michigan"):
            compare(Path(name), species)
