"""Draws of the whole Huron chain, and a bootstrap of one fit, from command to finished report."""

import tempfile
from pathlib import Path

import numpy as np

from measuring import beside_other, command, cpu_seconds, figure

BOOTSTRAP = {
    "study.toml": """analysis = "energetics"

[tables]
runs = "runs.csv"
temperature = "water.csv"
diet = "diet.csv"
prey_energy = "prey.csv"

[[uncertainty]]
table = "runs"
column = "end_weight_g"
to = { rows = { source = "bootstrap.csv" } }
""",
    "runs.csv": "species,first_day,last_day,start_weight_g,end_weight_g\n"
    "walleye_huron,1,365,400,650\n",
    "water.csv": "day,temperature_c\n1,4\n200,22\n365,4\n",
    "diet.csv": "shad,crayfish\n0.75,0.25\n",
    "prey.csv": "shad,crayfish\n5000,3000\n",
    "bootstrap.csv": "\n".join(
        ["value (g)", *map(str, np.random.default_rng(1).normal(650, 30, 3260))]
    ),
}


with tempfile.TemporaryDirectory() as folder:
    out = ("--out", Path(folder, "out"))
    command("run", "huron-forage", *out)  # compiles the model, if need be

    def huron(draws: int, workers: int) -> tuple[float, float]:
        return command("run", "huron-forage", "--draws", draws, "--workers", workers, *out)[:2]

    (two, memory), (one, _) = huron(1000, 2), huron(1000, 1)
    figure("1,000 draws of `huron-forage` on two workers", f"{two:.1f} s, {memory:.0f} MB", "30 s")
    figure("On one worker", f"{one:.1f} s; two gain {one / two:.2f} times", "1.6 times")
    thousand = ("run", "huron-forage", "--draws", 1000, "--workers", 1, *out)
    seconds, other = beside_other(lambda python: cpu_seconds(*thousand, python=python), rounds=1)
    figure("CPU time of those 1,000 draws", f"{seconds:.1f} s{other}", "5 times")
    seconds, more = huron(10_000, 2)
    figure("10,000 draws", f"{seconds:.0f} s; {more / memory:.2f} times the memory", "1.5 times")
    for name, text in BOOTSTRAP.items():
        Path(folder, name).write_text(text)
    figure("A bootstrap of 3,260 fits", f"{command('run', folder, '--draws', 3260, *out)[0]:.1f} s")
