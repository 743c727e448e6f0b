"""Speed of michigan-prey on two cores: the mode, NUTS, and random-walk Metropolis beside it."""

import os
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from piscivore.assessment.prey.fitting import model_of
from piscivore.assessment.prey.likelihood import PreyModel
from piscivore.fitting.mode import find_mode
from piscivore.fitting.sampling import mixing
from piscivore.fitting.unbounded import Unbounded
from piscivore.numerics.jax_setup import compiled, jax, jnp
from piscivore.numerics.pool import in_parallel
from piscivore.numerics.threads import limit_threads
from piscivore.study.result import check_study, open_study

from measuring import beside_other, best_time, command, cpu_seconds, figure

WORKERS = 2
TABLE_6 = ("search_rate", "catchability", "die_off_survival", "ricker")
THINNING, KEPT = 100, 1000


def from_the_command():
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out")
        job = ("run", "michigan-prey", "--out", out, "--workers", WORKERS)
        seconds, megabytes, _ = command(*job, JAX_ENABLE_COMPILATION_CACHE="false")
        measured = f"{seconds:.1f} s, {megabytes:.0f} MB"
        figure("`michigan-prey`, the mode, with compiling", measured, "30 s")
        # The first round may have to fill the cache.
        seconds, other = beside_other(lambda python: cpu_seconds(*job, python=python), rounds=2)
        figure("Later runs' CPU time", f"{seconds:.1f} s{other}", "1.5 times")
        before = sum(os.times()[2:4])
        seconds, megabytes, _ = command(*job, "--set", "fit.sample=true")
        used = sum(os.times()[2:4]) - before
        rows, fit = (pd.read_csv(out / f"{name}.csv") for name in ("parameters", "fit"))
    rows = rows[rows["parameter"].str.startswith(TABLE_6)]
    size = rows["ess_bulk"].min()
    figure(
        "Its posterior",
        f"{seconds:.0f} s, {megabytes:.0f} MB; R-hat up to {rows['r_hat'].max():.3f}; ESS down to "
        f"{size:.0f}, or {size / used:.2f} a CPU second; {fit['divergences'][0]} divergences",
        "180 s; 1.01; 400",
    )


def metropolis(target, centre, root):
    """Compiled, with normal steps from the Hessian, scaled to accept about 30% as in the thesis."""

    def step(state, key):
        position, value, size = state
        first, second = jax.random.split(key)
        trial = position + size * root @ jax.random.normal(first, position.shape)
        new = target.potential(trial)
        taken = jnp.log(jax.random.uniform(second)) < value - new
        return (jnp.where(taken, trial, position), jnp.where(taken, new, value), size), taken

    def stretch(state, key, tuning):
        (position, value, size), taken = jax.lax.scan(step, state, jax.random.split(key, THINNING))
        return (position, value, size * jnp.exp(tuning * (taken.mean() - 0.3))), position

    def chain(seed):
        keys = jax.random.split(jax.random.key(seed), KEPT * 5 // 4)
        tuning = 0.3 * (jnp.arange(len(keys)) < len(keys) - KEPT)
        first = (centre, target.potential(centre), 0.1)
        logits = jax.lax.scan(lambda state, each: stretch(state, *each), first, (keys, tuning))[1]
        return target.point(logits[-KEPT:])

    return compiled(chain)


def report(name, model, points, seconds):
    """`seconds` is CPU time, with warm-up and without compiling."""
    derived = model.derived.draw(points, np.random.default_rng(0))
    names = [*model.space.names, *model.derived.names]
    chosen = [each.startswith(TABLE_6) for each in names]
    r_hat, size = mixing(np.concatenate([points, derived], axis=2)[..., chosen])
    figure(name, f"R-hat up to {r_hat.max():.3f}; ESS {size.min() / seconds:.2f} a CPU second")


def random_walk():
    limit_threads(WORKERS)
    plan = check_study(open_study("michigan-prey", {})).runs["baseline"].plan
    prey = PreyModel(plan.lake, plan.design)
    model = model_of(plan, prey, compiled(prey.outputs))
    mode = find_mode(model.objective, model.space)
    figure("A gradient", f"{1e3 * best_time(partial(model.objective, mode.point), 500):.2f} ms")

    target = Unbounded(model.objective, model.space)
    _, peak = target.approximation(mode.point)
    chain = metropolis(target, peak.point, np.linalg.cholesky(peak.covariance))
    chain(0)  # compiles
    start = time.process_time()
    points = np.stack(list(in_parallel(chain, [1, 2], WORKERS)))
    report("Metropolis on the same density", model, points, time.process_time() - start)


if __name__ == "__main__":
    from_the_command()
    random_walk()
