"""Measures the error rates that docs/field.md quotes: `python scripts/field_error_rates.py`."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from simulate_samples import EXAMPLES, stomach_samples, true_diet, write

import piscivore
from piscivore.field.energy_density.segments import fit_weight_line


def diet_coverage(folder, stomachs, surveys):
    held = []
    for seed in range(100, 100 + surveys):
        write(stomach_samples(np.random.RandomState(seed), stomachs), folder)
        for row in piscivore.run(folder, {"resamples": 1000}).tables["diet"].itertuples():
            true = true_diet(int(row.age[0]), row.first_day // 30 + 1)[row.prey]
            held.append(row.share_q025 <= true <= row.share_q975)
    return np.mean(held)


def false_segments(lines=2000):
    random = np.random.default_rng(0)
    weights = (random.lognormal(7, 0.7, 100) for _ in range(lines))
    fits = (fit_weight_line(each, 5000 + each + random.normal(0, 700, 100)) for each in weights)
    return np.mean([np.isfinite(fit.cutoff) for fit in fits])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        shutil.copy(EXAMPLES / "reservoir-diet" / "study.toml", name)
        for stomachs, surveys in ((30, 40), (150, 20)):
            share = diet_coverage(Path(name), stomachs, surveys)
            print(f"{stomachs} stomachs, two thirds with food: intervals hold {share:.1%}")
    print(f"Straight lines given a second segment: {false_segments():.1%}")
