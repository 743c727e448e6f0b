"""Refits the example michigan-chinook to fresh samples, and prints bias and coverage.

    python scripts/recover_chinook.py [--replicates 100] [--set KEY=VALUE]... [--sample-times 1]

Each replicate is simulated by simulate_chinook.py, read as a study, and fitted from the default
starts. Bias is that of the median. Coverage is that of 95% intervals among all converged fits, so
an estimate on a bound, which has no interval, counts as a miss.
"""

import argparse
import runpy
import shutil
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd

from piscivore.assessment.catch_at_age import likelihood as model
from piscivore.assessment.catch_at_age.fitting import model_of
from piscivore.fitting.search import best_of_starts
from piscivore.models.interface import Context
from piscivore.numerics.blas import one_blas_thread
from piscivore.numerics.jax_setup import compiled
from piscivore.study.document import parse_assignment
from piscivore.study.result import check_study, open_study

chinook = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("simulate_chinook.py"))))
Z_95 = 1.959964
CELLS = [("natural", 2, 1988), ("natural", 2, 1992), ("number", 3, 1992), ("number", 3, 1999)]


def true_values(truth):
    """By the name of a parameter, or of a cell of the results."""
    weights = chinook.known_tables()["weights"].query("year >= 1985").groupby("age")
    means = weights["pulse_weight_kg"].mean()
    values = {"catchability": truth.catchability, "fishing_intensity:1992": truth.intensity[1992]}
    values |= {f"vulnerability:{age}": truth.vulnerability[age] for age in (1, 2)}
    for age, (intercept, slope) in chinook.CURVES.items():
        values[f"maturity_odds:{age}"] = np.exp(intercept + slope * means[age])
        values[f"maturity_slope:{age}"] = slope * means[age]
    values |= {f"age_effect:{age}": truth.age_effects[age] for age in (0, 1, 2)}
    values["year_effect:1992"] = truth.year_effects[1992]
    fish = chinook.history(truth).set_index(["age", "year"])
    return values | {f"{name}:{age}:{year}": fish[name][age, year] for name, age, year in CELLS}


def refits(truth, replicates, overrides):
    """Yields the estimates of each replicate that converges, on the scale of the search."""
    fitted = None
    for number in range(replicates):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(chinook.EXAMPLE, folder, dirs_exist_ok=True)
            random = np.random.RandomState([chinook.SEED, number])
            chinook.write(chinook.measurements(truth, random), Path(folder))
            plan = check_study(open_study(folder, overrides)).runs["baseline"].plan
        if plan is None:
            continue
        if fitted is None:
            # Only the measurements differ between replicates, so one compiled model serves all.
            outputs = compiled(partial(model.outputs, plan.stock))
            fitted = model_of(plan, outputs)
        own = replace(fitted, space=plan.space, objective=fitted.objective.given(plan.observed))
        mode = best_of_starts(own, 0, Context(seed=1))[0].mode
        if mode.converged:
            yield estimates(mode, plan.stock, outputs)


def estimates(mode, stock, outputs):
    def cells(point):
        found = outputs(point)
        found["natural"] = found["natural_mortality"]
        return np.log([found[name][year - stock.years[0], age] for name, age, year in CELLS])

    names = [*mode.space.names, *(":".join(map(str, cell)) for cell in CELLS)]
    columns = {
        "point": np.append(mode.point, cells(mode.point)),
        "se": np.append(mode.errors, mode.errors_of(cells)),
        "logged": np.append(mode.space.logged, [True] * len(CELLS)),
        "free": np.append(mode.space.free, [True] * len(CELLS)),
    }
    return pd.DataFrame(columns, names).query("free")


@one_blas_thread()
def recovery(truth, replicates, overrides):
    fits, rows = pd.concat(refits(truth, replicates, overrides)), {}
    for name, true in true_values(truth).items():
        if len(own := fits[fits.index == name]):
            scaled, natural = (np.log, np.exp) if own["logged"].all() else (float, float)
            rows[name] = {
                "truth": true,
                "bias": natural(own["point"].median()) / true - 1,
                "coverage": (abs(own["point"] - scaled(true)) <= Z_95 * own["se"]).mean(),
                "on_bound": own["se"].isna().mean(),
                "converged": len(own),
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def with_more_fish(truth, times):
    """The truth with larger samples of ages, and the settings that let them count in full."""
    samples = {name: (years, size * times) for name, (years, size) in truth.samples.items()}
    largest = {f"largest_sample.{name}": size for name, (_, size) in samples.items()}
    return replace(truth, samples=samples), largest


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--sample-times", type=int, default=1, help="a factor on the fish aged")
    parser.add_argument("--set", action="append", default=[], help="KEY=VALUE of the study")
    given = parser.parse_args()
    truth, overrides = with_more_fish(chinook.michigan(), given.sample_times)
    overrides |= dict(map(parse_assignment, given.set))
    print(recovery(truth, given.replicates, overrides).to_string(float_format="{:.3g}".format))
