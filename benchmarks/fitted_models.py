"""The time from command to report of the growth, feeding and salmon examples, on two cores."""

import os
import tempfile
from pathlib import Path

import pandas as pd

from measuring import command

EXAMPLES = ("michigan-bloater-growth", "huron-chinook-feeding", "michigan-chinook")
WORKERS, REPEATS, TARGET = 2, 2, 20


def timed(example, out):
    """Seconds, CPU seconds and peak MB. A fit that does not converge stops the benchmark."""
    before = sum(os.times()[2:4])
    seconds, megabytes, _ = command("run", example, "--out", out, "--workers", WORKERS)
    return seconds, sum(os.times()[2:4]) - before, megabytes


if __name__ == "__main__":
    for example in EXAMPLES:
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "out")
            # The first run on a machine also compiles the kernels of a linked energetics study.
            seconds, used, megabytes = min(timed(example, out) for _ in range(REPEATS))
            scenarios = len(pd.read_csv(out / "fit.csv"))
        print(
            f"{example}, {scenarios} scenarios: {seconds:.1f} s (target {TARGET} s), "
            f"{used:.1f} CPU s, {megabytes:.0f} MB",
            flush=True,
        )
