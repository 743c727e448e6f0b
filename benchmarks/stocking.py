"""Speed of michigan-stocking beside plain NumPy, and the memory of a million trials.

`--quick` leaves out the million trials, which take some minutes.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from piscivore.analyses.interface import Context
from piscivore.analyses.stocking.running import trials_of
from piscivore.stocking import chance, dynamics
from piscivore.stocking.trials import blocks
from piscivore.study.record import check_study, open_study

import stocking_numpy
from measuring import command

EXAMPLE, WORKERS = "michigan-stocking", 2


def timed(call, repeats=3):
    """The least wall and CPU time [s]."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter(), time.process_time()
        call()
        times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
    return np.min(times, axis=0)


def whole_design(plans):
    def design(chosen):
        for plan in chosen:
            trials_of(plan.experiment, plan.settings.trials, Context(WORKERS, seed=1))

    print(
        "The first scenario, with compiling: {:.1f} s, {:.1f} CPU s".format(
            *timed(lambda: design(plans[:1]), 1)
        )
    )
    count = sum(plan.settings.trials * len(plan.policies) for plan in plans)
    wall, used = timed(lambda: design(plans))
    print(f"{count:,} trials, drawn and scored: {wall:.2f} s (target 3 s), {used:.2f} CPU s")


def beside_numpy(experiment):
    """Both get the same parameters and luck, a block at a time, which suits both best."""
    lake, known, passes = experiment.lake, experiment.uncertainty, experiment.passes
    drawn = [
        (
            chance.truth_of(known, chance.parameters_of(known, block)),
            chance.luck_of(known, block, len(lake.predators.fishing)),
        )
        for block in blocks(1, 0, 1000)
    ]

    def ours():
        return [dynamics.simulate(lake, experiment.policies, *each, passes) for each in drawn]

    def plain():
        return [
            [stocking_numpy.simulate(lake, policy, *each, passes) for policy in experiment.policies]
            for each in drawn
        ]

    first, second = (sum(e.harvest.sum() for part in run() for e in part) for run in (ours, plain))
    thousands = len(experiment.policies) * len(drawn) * chance.BLOCK / 1000
    fast, slow = (1e3 * timed(run)[1] / thousands for run in (ours, plain))
    print(
        f"One policy and 1,000 trials: {fast:.0f} CPU ms. NumPy takes {slow:.0f} ms, "
        f"{slow / fast:.1f} times as long, and its harvest differs by {abs(second / first - 1):.0e}"
    )


def from_the_command(name, target, *options):
    with tempfile.TemporaryDirectory() as folder:
        before, out = sum(os.times()[2:4]), Path(folder, "out")
        seconds, megabytes, _ = command(
            "run", EXAMPLE, "--out", out, "--workers", WORKERS, *options
        )
    used = sum(os.times()[2:4]) - before
    print(f"{name}: {seconds:.1f} s, {used:.1f} CPU s, {megabytes:.0f} MB (target {target})")


if __name__ == "__main__":
    stages = check_study(open_study(EXAMPLE, {})).stages
    whole_design([each.plan for each in stages.values()])
    beside_numpy(stages["baseline"].plan.experiment)
    from_the_command("The whole design from the command", "20 s")
    if "--quick" not in sys.argv:
        million = ("--set", "trials=1000000", "--set", "scenarios={}")
        from_the_command("A million trials of each of the eight policies", "2,000 MB", *million)
