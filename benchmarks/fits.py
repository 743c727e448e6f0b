"""Speed of 365-day fits to weight: in the kernel, in plain Python, from the command line, in FB4.

Every fit has its own weights and one of 100 temperature series. Give --fb4 a command that runs an
installed FB4 on the design file whose path is added to it.
"""

import argparse
import pickle
import shlex
import subprocess
import tempfile
from dataclasses import astuple
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from piscivore.energetics.batch import Batch, grow
from piscivore.energetics.layout import RUN, BatchOptions, DailySeries
from piscivore.energetics.species import Species
from piscivore.numerics.pool import available_cores

import plain_model
from designs import SETS, SPECIES, WATERS, write_design
from measuring import beside_other, best_time, command, figure

FISH = 10_000
# Runs under any installation, whose own classes it takes from the fields of its Batch.
KERNEL_SECONDS = """
import pickle, sys, time, timeit, typing, numpy
from piscivore.energetics.batch import Batch, grow
from piscivore.energetics.layout import RUN
species, series, given, options, ready = pickle.load(sys.stdin.buffer)
runs = numpy.zeros(len(given), RUN)
for name in {*RUN.names} & {*given.dtype.names}:
    runs[name] = given[name]
kinds = typing.get_type_hints(Batch)
fish = typing.get_args(kinds["species"])[0](*species)
batch = Batch([fish], kinds["conditions"](*series), runs, kinds["options"](*options), ready)
print(min(timeit.repeat(lambda: grow(batch), timer=time.process_time, repeat=4, number=1)))
"""


def fits(name):
    """The same kind of runs as `write_design` gives."""
    random, runs = np.random.default_rng(1), np.zeros(FISH, RUN)
    runs["start_weight"] = random.uniform(200, 3000, FISH)
    runs["target"] = runs["start_weight"] * random.uniform(1.05, 1.3, FISH)
    runs["days"], runs["temperature"] = 365, np.arange(FISH) % 100
    runs["number"], runs["preferred_temperature"], runs["oxycalorific"] = 1, np.inf, 13560
    ones = np.ones((1, 366))
    food = (np.outer(each, ones)[None] for each in ([0.2, 0.8], [4000, 5250], [0.05, 0.05]))
    series = DailySeries(np.array(WATERS), SETS[name].get("ED", 1) * ones, 0 * ones, ones, *food)
    fish = Species(name, SETS[name]).physiology()
    return Batch([fish], series, runs, BatchOptions(), np.ones(FISH, bool))


def kernel_seconds(batch, python):
    fish, series, options = astuple(batch.species[0]), [*batch.conditions], [*batch.options]
    plain = pickle.dumps((fish, series, batch.runs, options, batch.ready))
    return float(subprocess.check_output([python, "-c", KERNEL_SECONDS], input=plain)) / FISH


def plain_fits(name, runs):
    def miss(p, run, water):
        return plain_model.grow(SETS[name], run[0], p, water, 5000, 0.05)[0] - run[1]

    pairs = zip(runs[["start_weight", "target"]].tolist(), WATERS, strict=False)
    return [brentq(miss, 0, 1.5, (run, water.tolist()), rtol=1e-11) for run, water in pairs]


def time_in_fb4(program, folder, species):
    """The difference between a long design and a short one leaves out R's start."""
    times = []
    for count in (2, 8):
        design = write_design(folder, count, [species])
        run = partial(
            subprocess.run, [*shlex.split(program), design], check=True, capture_output=True
        )
        times.append(best_time(run, 1))
    return (times[1] - times[0]) / 6


def compare(folder, species, fb4):
    batch = fits(SPECIES[species])
    outcomes, cores, name = grow(batch).outcomes, available_cores(), SPECIES[species]
    assert (outcomes["status"] == 0).all()
    assert np.allclose(plain_fits(name, batch.runs[:20]), outcomes["p"][:20], rtol=1e-9)
    one, every = (best_time(partial(grow, batch, workers), 3) / FISH for workers in (1, cores))
    seconds, other = beside_other(partial(kernel_seconds, batch), 2)
    plain = best_time(lambda: plain_fits(name, batch.runs[:20]), 3) / 20
    measured = f"{seconds * 1e3:.4f} ms{other}; plain Python takes {plain / one:,.0f} times as long"
    if fb4:
        measured += f", and FB4 {time_in_fb4(fb4, folder, species) / one:,.0f} times"
    measured += f"; {cores} cores gain {one / every:.2f} times"
    figure(f"A 365-day fit of `{name}`", measured, "1.5 times")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--fb4", metavar="COMMAND")
parser.add_argument("--rows", type=int, nargs="*", default=[10_000])
options = parser.parse_args()
with tempfile.TemporaryDirectory() as name:
    for species in range(len(SPECIES)):
        compare(Path(name), species, options.fb4)
    for count in options.rows:
        design = write_design(Path(name), count, [0, 1, 2])
        seconds, megabytes, _ = command("run", design, "--out", Path(name, "out"))
        figure(f"An FB4 design of {count:,} rows", f"{seconds:.1f} s, {megabytes:.0f} MB")
