"""Fresh samples from the script that simulates the field examples, and their true values."""

import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np

truth = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "simulate_samples.py"))
)


def example(name, folder, seed=truth.SEED, **options):
    """A copy of an example, with its samples drawn anew."""
    shutil.copytree(truth.EXAMPLES / name, folder, dirs_exist_ok=True)
    truth.write(truth.SIMULATIONS[name](np.random.RandomState(seed), **options), folder)
    return folder


def baseline(result, table):
    return result.tables[table].query("scenario == 'baseline'")
