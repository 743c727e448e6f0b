"""Times a century of food-web dynamics: alone, in batches, beside NumPy and beside Rpath.

    python benchmarks/foodweb.py [--model EBS_model.csv] [--rpath R_LIBRARY]

Every fleet's effort is doubled, so that the web moves. Times are CPU time on one core, and include
turning the balanced web into the kernel's records. The cases take turns, so that a busy spell slows
them alike, and each one's least time counts.
"""

import argparse
import os
import subprocess
import sys
import time
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import foodweb_numpy
import numpy as np
from scipy.linalg import block_diag

from piscivore.foodweb.conditions import Behaviour, Driver, ForcingTarget, RunConditions
from piscivore.foodweb.dynamics import integrate_web, integrate_webs
from piscivore.foodweb.mass_balance import solve_mass_balance
from piscivore.numerics.pool import available_cores
from piscivore.study.result import check_study, open_study

from measuring import figure

BERING_SEA = Path(__file__).resolve().parents[2] / "shared/reference/rpath/EBS/EBS_model.csv"
YEARS, EFFORT, BATCH, ROUNDS = 100, 2.0, 128, 4

TIME_RPATH = """
given <- commandArgs(TRUE)
suppressMessages(library(Rpath, lib.loc = c(given[1], .libPaths())))
file <- function(part) sub("_model.csv$", paste0("_", part, ".csv"), given[2])
params <- read.rpath.params(file("model"), file("diet"), file("pedigree"))
years <- seq_len(as.integer(given[3]))
scene <- rsim.scenario(rpath(params), params, years)
scene$fishing$ForcedEffort[, -1] <- as.numeric(given[4])
cat(min(replicate(2, sum(system.time(rsim.run(scene, given[5], years))[1:2]))))
"""

# Each installation times its own copy of this benchmark, which is written in its own names.
TIME_CASES = """
import pathlib, sys, piscivore
sys.path.insert(0, str(pathlib.Path(piscivore.__file__).parents[2] / "benchmarks"))
from foodweb import cases, check_study, open_study
checked = check_study(open_study(sys.argv[1], {}))
runs = checked.runs if hasattr(checked, "runs") else checked.stages
solved = runs["baseline"].plan.plan.balance
timers = list(cases(solved).values())[:3]
print(*map(min, zip(*([timer() for timer in timers] for _ in range(2)))))
"""


def timed(work, tries=1, runs=1, clock=time.process_time):
    """A function that gives the least seconds that one of the work's runs takes."""

    def once():
        start = clock()
        work()
        return (clock() - start) / runs

    return lambda: min(once() for _ in range(tries))


def fished(web, years=YEARS, vulnerability=2.0):
    efforts = [ForcingTarget(Driver.EFFORT, fleet) for fleet in range(len(web.fleets))]
    forcing = dict.fromkeys(efforts, np.full(12 * years, EFFORT))
    return RunConditions(12 * years, vulnerability, Behaviour(feeding_time_rate=0.0), forcing)


def repeated(web, copies):
    """Copies of a web as one, with that many times the groups, links and fleets."""
    parts = {}
    for name in (field.name for field in fields(web)):
        value = getattr(web, name)
        if isinstance(value, np.ndarray):
            parts[name] = (
                np.tile(value, copies) if value.ndim == 1 else block_diag(*[value] * copies)
            )
    return replace(web, names=web.names * copies, fleets=web.fleets * copies, **parts)


def rpath_time(library, model, method):
    command = ["Rscript", "-e", TIME_RPATH, library, model, YEARS, EFFORT, method]
    printed = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True)
    return float(printed.stdout.split()[-1])


def beside_the_other(model, other):
    """Rows for a run alone and in a batch, beside the Python of another source checkout."""

    def seconds(python):
        printed = subprocess.check_output([python, "-c", TIME_CASES, model], text=True)
        return [*map(float, printed.split())]

    least = np.min([[seconds(sys.executable), seconds(other)] for _ in range(2)], axis=0)
    targets = {"A century alone": 2, "A century in a batch": 1.3, "The same, biomass only": 1.3}
    for (label, target), ours, theirs in zip(targets.items(), *least, strict=True):
        measured = f"{1000 * ours:.1f} ms; the other takes {theirs / ours:.2f} times as long"
        figure(label, measured, f"{target} times")


def cases(solved):
    web, cores = solved.web, available_cores()
    usual, longer, larger = (
        fished(web),
        fished(web, 10 * YEARS),
        solve_mass_balance(repeated(web, 10)),
    )
    runs = [(solved, fished(web, vulnerability=each)) for each in np.linspace(1.5, 3, BATCH)]
    return {
        "one run": timed(lambda: integrate_web(solved, usual), tries=20),
        f"A run in a batch of {BATCH}, all results": timed(lambda: integrate_webs(runs), 1, BATCH),
        "The same, biomass only": timed(lambda: integrate_webs(runs, 1, False), 1, BATCH),
        f"The same on {cores} cores, by the wall clock": timed(
            lambda: integrate_webs(runs, cores, False), 1, BATCH, time.perf_counter
        ),
        "Ten times the years": timed(lambda: integrate_web(solved, longer), 3),
        "Ten times the links and groups": timed(
            lambda: integrate_web(larger, fished(larger.web)), 3
        ),
        "The same equations in NumPy": timed(
            lambda: foodweb_numpy.simulate(solved, EFFORT, 12 * YEARS)
        ),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--model", type=Path, default=BERING_SEA, help="a web without stanzas")
    parser.add_argument("--rpath", type=Path, help="the R library in which Rpath is installed")
    options = parser.parse_args()
    if not options.model.exists():
        return figure("A century of a food web", "Not run: give --model one of Rpath's models")
    record = check_study(open_study(str(options.model), {}))
    record.findings.stop_on_errors()
    solved = record.runs["baseline"].plan.plan.balance
    web, conditions = solved.web, fished(solved.web)

    timers = cases(solved)
    for method in ("RK4", "AB") if options.rpath else ():
        timers[f"Rpath, {method}"] = partial(rpath_time, options.rpath, options.model, method)
    rounds = [[timer() for timer in timers.values()] for _ in range(ROUNDS)]
    least = np.min(rounds, axis=0)
    size = f"{YEARS} years of {len(web.names)} groups and {np.count_nonzero(solved.links)} links"
    figure(size, f"{1000 * least[0]:.1f} ms", "15 ms")
    for label, seconds in list(zip(timers, least, strict=True))[1:]:
        figure(label, f"{1000 * seconds:,.1f} ms; {seconds / least[0]:.3g} times one run")
    theirs = foodweb_numpy.simulate(solved, EFFORT, 12 * YEARS)
    gap = np.abs(integrate_web(solved, conditions).biomass[1:] / theirs - 1).max()
    assert gap < 1e-12, f"NumPy and the kernel differ by {gap:.0e}"
    if other := os.environ.get("OTHER_PYTHON"):
        beside_the_other(options.model, other)
    return None


if __name__ == "__main__":
    main()
