"""Spreads an experiment's trials over the workers."""

from functools import partial

from piscivore.models.interface import Context
from piscivore.stocking.trials import Experiment, Trials, blocks, gathered, run_block

# Series of random numbers.
SHARED, FRESH = 0, 1


def trials_of(experiment: Experiment, count: int, context: Context, series: int = SHARED) -> Trials:
    from piscivore.numerics.jax_setup import limit_threads

    limit_threads(context.workers)
    pieces = blocks(context.seed, series, count)
    return gathered(context.map("Simulating", partial(run_block, experiment), pieces), count)
