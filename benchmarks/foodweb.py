"""Times a century of food-web dynamics: alone, in batches, beside NumPy and beside Rpath.

    python benchmarks/foodweb.py [--model EBS_model.csv] [--rpath R_LIBRARY]

Every fleet's effort is doubled, so that the web moves. Times are CPU time on one core, the least
of several tries, and include turning the balanced web into the kernel's records.
"""

import argparse
import os
import subprocess
import time
from dataclasses import fields, replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import foodweb_numpy
import numpy as np
from scipy.linalg import block_diag

from piscivore.foodweb.balance import balance
from piscivore.foodweb.conditions import Behaviour, Conditions, Driver, Lever
from piscivore.foodweb.dynamics import simulate, simulate_many
from piscivore.numerics.pool import available_cores
from piscivore.study.record import check_study, open_study

BERING_SEA = Path(__file__).resolve().parents[2] / "shared/reference/rpath/EBS/EBS_model.csv"
YEARS, EFFORT, BATCH = 100, 2.0, 128

TIME_RPATH = """
given <- commandArgs(TRUE)
suppressMessages(library(Rpath, lib.loc = c(given[1], .libPaths())))
file <- function(part) sub("_model.csv$", paste0("_", part, ".csv"), given[2])
params <- read.rpath.params(file("model"), file("diet"), file("pedigree"))
years <- seq_len(as.integer(given[3]))
scene <- rsim.scenario(rpath(params), params, years)
scene$fishing$ForcedEffort[, -1] <- as.numeric(given[4])
for (method in c("RK4", "AB"))
  cat(min(replicate(3, sum(system.time(rsim.run(scene, method, years))[1:2]))), "")
"""


def least_time(work, tries=7, clock=time.process_time):
    """Seconds. An untimed first try loads or compiles the kernel."""
    work()
    times = []
    for _ in range(tries):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def fished(web, years=YEARS, vulnerability=2.0):
    efforts = [Lever(Driver.EFFORT, fleet) for fleet in range(len(web.fleets))]
    forcing = dict.fromkeys(efforts, np.full(12 * years, EFFORT))
    return Conditions(12 * years, vulnerability, Behaviour(feeding_time_rate=0.0), forcing)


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


def rpath_times(library, model):
    command = ["Rscript", "-e", TIME_RPATH, library, model, YEARS, EFFORT]
    printed = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True)
    return map(float, printed.stdout.split()[-2:])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--model", type=Path, default=BERING_SEA, help="a web without stanzas")
    parser.add_argument("--rpath", type=Path, help="the R library in which Rpath is installed")
    options = parser.parse_args()
    record = check_study(open_study(str(options.model), {}))
    record.findings.stop_on_errors()
    solved = record.stages["baseline"].plan.balance
    web, conditions = solved.web, fished(solved.web)
    print(f"{len(web.names)} groups, {np.count_nonzero(solved.links)} links, {YEARS} years")

    alone = least_time(lambda: simulate(solved, conditions), tries=25)

    def show(label, seconds):
        print(f"{label:<44}{1000 * seconds:9.2f} ms{seconds / alone:9.2f} × one run")

    show("one run", alone)
    runs = [(solved, fished(web, vulnerability=each)) for each in np.linspace(1.5, 3, BATCH)]
    for label, details in (("all results", True), ("biomass only", False)):
        seconds = least_time(lambda details=details: simulate_many(runs, details=details), 5)
        show(f"a run in a batch of {BATCH}, {label}", seconds / BATCH)
    cores = available_cores()
    seconds = least_time(lambda: simulate_many(runs, cores, False), 5, time.perf_counter)
    show(f"the same on {cores} cores, by the wall clock", seconds / BATCH)

    longer, larger = fished(web, 10 * YEARS), balance(repeated(web, 10))
    show("ten times the years", least_time(lambda: simulate(solved, longer)))
    show("ten times the links and groups", least_time(lambda: simulate(larger, fished(larger.web))))

    show("NumPy", least_time(lambda: foodweb_numpy.simulate(solved, EFFORT, 12 * YEARS), 3))
    if options.rpath:
        for method, seconds in zip(
            ("RK4", "AB"), rpath_times(options.rpath, options.model), strict=True
        ):
            show(f"Rpath, {method}", seconds)
    theirs = foodweb_numpy.simulate(solved, EFFORT, 12 * YEARS)
    gap = np.abs(simulate(solved, conditions).biomass[1:] / theirs - 1).max()
    print(f"NumPy and the kernel differ by at most {gap:.0e} in any month's biomass.")


if __name__ == "__main__":
    main()
