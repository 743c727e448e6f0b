"""Speed of michigan-stocking beside plain NumPy, and the memory of a million trials."""

import tempfile
import time
from pathlib import Path

import numpy as np

from piscivore.models.interface import Context
from piscivore.numerics.threads import limit_threads
from piscivore.stocking import dynamics, random_draws
from piscivore.stocking.evaluation.running import run_trials
from piscivore.stocking.trials import blocks
from piscivore.study.result import check_study, open_study

import stocking_numpy
from measuring import beside_other, command, cpu_seconds, figure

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
            run_trials(plan.experiment, plan.settings.trials, Context(WORKERS, seed=1))

    design(plans[:1])  # compiles the model
    count = sum(plan.settings.trials * len(plan.policies) for plan in plans)
    wall, used = timed(lambda: design(plans))
    figure(f"The {count:,} trials of `{EXAMPLE}`", f"{wall:.2f} s, or {used:.1f} CPU s", "3 s")


def beside_numpy(experiment):
    """Both get the same parameters and process noise, a block at a time, which suits both best."""
    lake, known, passes = experiment.lake, experiment.uncertainty, experiment.passes
    drawn = [
        (
            random_draws.trial_parameters(known, random_draws.draw_parameters(known, block)),
            random_draws.draw_process_noise(known, block, len(lake.predators.fishing)),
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
    thousands = len(experiment.policies) * len(drawn) * random_draws.BLOCK / 1000
    fast, slow = (1e3 * timed(run)[1] / thousands for run in (ours, plain))
    assert abs(second / first - 1) < 1e-6
    measured = f"{fast:.0f} CPU ms; NumPy takes {slow / fast:.1f} times as long"
    figure("One policy and 1,000 trials", measured)


def from_the_command(name, target, *options, **environment):
    with tempfile.TemporaryDirectory() as folder:
        job = ("run", EXAMPLE, "--out", Path(folder, "out"), "--workers", WORKERS)
        seconds, megabytes, _ = command(*job, *options, **environment)
    figure(name, f"{seconds:.1f} s, {megabytes:,.0f} MB", target)


def whole_command():
    with tempfile.TemporaryDirectory() as folder:
        job = ("run", EXAMPLE, "--out", Path(folder, "out"), "--workers", WORKERS)
        seconds, other = beside_other(lambda python: cpu_seconds(*job, python=python), rounds=2)
    figure("Later runs' CPU time", f"{seconds:.1f} s{other}", "1.5 times")


if __name__ == "__main__":
    limit_threads(WORKERS)
    runs = check_study(open_study(EXAMPLE, {})).runs
    whole_design([each.plan for each in runs.values()])
    beside_numpy(runs["baseline"].plan.experiment)
    uncached = {"JAX_ENABLE_COMPILATION_CACHE": "false"}
    from_the_command("All of them from the command, with compiling", "20 s", **uncached)
    whole_command()
    million = ("--set", "trials=125000", "--set", "scenarios={}")
    from_the_command("A million trials, 125,000 of each policy", "2,000 MB", *million)
