"""Spreads an experiment's trials over the workers."""

from functools import partial

from piscivore.models.interface import Context
from piscivore.stocking.trials import (
    PolicyExperiment,
    TrialResults,
    blocks,
    gather_trials,
    run_block,
)

# Series of random numbers.
SHARED, FRESH = 0, 1


def run_trials(
    experiment: PolicyExperiment, count: int, context: Context, series: int = SHARED
) -> TrialResults:
    pieces = blocks(context.seed, series, count)
    return gather_trials(context.map("Simulating", partial(run_block, experiment), pieces), count)
