"""Refits the example huron-chinook-feeding to fresh lakes, and prints bias and coverage.

    python scripts/recover_feeding.py [--replicates 100]

Each lake is simulated by simulate_feeding.py, and run as a study. Bias is that of the median.
Coverage is that of 95% intervals among the fits that have one; an estimate on a bound has none.
"""

import argparse
import runpy
import shutil
import tempfile
import tomllib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import tomli_w

import piscivore

script = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("simulate_feeding.py"))))
TRUTH = np.array([*script.LN_SEARCH_RATES[1], *script.LN_SEARCH_RATES[2]])


def copied(folder, tables):
    """The example without its scenarios and its link, and with these tables in place of its own."""
    shutil.copytree(script.EXAMPLE, folder, dirs_exist_ok=True)
    keys = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    del keys["scenarios"], keys["tables"]["energetics"]
    keys["tables"] |= {name: f"{name}.csv" for name in tables if name != "runs"}
    (folder / "study.toml").write_text(tomli_w.dumps(keys), "utf-8")
    script.write(tables, folder)
    return folder


def recovery(folder, count):
    """Bias of the median and coverage of 95% intervals, over lakes with seeds from 1."""
    errors, limits = [], []
    for seed in range(1, count + 1):
        lake = script.lake(seed)
        tables = piscivore.run(copied(folder, lake), workers=1).tables
        assert tables["fit"]["converged"].all()
        found, rations = tables["parameters"], tables["rations"]
        numbers = lake["prey_numbers"].iloc[:, 2:].to_numpy().T.reshape(-1, 2, len(script.LENGTHS))
        eaten = sum(
            script.growth(age, start, end, *numbers[year - script.YEARS[0] :][:2])
            / script.EFFICIENCY[age]
            for year, age, start, end in lake["weights"].itertuples(index=False)
        )
        true = np.append(TRUTH, np.log([script.GROWTH_SD**2, eaten]))
        errors.append(np.log([*found["estimate"], rations["consumption_kg"].sum()]) - true)
        limits.append([*(1.96 * found["se"] / found["estimate"]), np.nan])
    errors, limits = (
        pd.DataFrame(e, columns=[*found["parameter"], "eaten"]) for e in (errors, limits)
    )
    return pd.DataFrame(
        {
            "bias": np.exp(errors.median()) - 1,
            "coverage": (errors.abs() <= limits).sum() / limits.count(),
            "intervals": limits.count(),
            "spread": (errors.quantile(0.84) - errors.quantile(0.16)) / 2,
        }
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=100)
    with tempfile.TemporaryDirectory() as scratch:
        print(recovery(Path(scratch), parser.parse_args().replicates).round(3).to_string())
