"""Runs blocks of trials under several policies, and gathers what they give."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array
from piscivore.stocking.lake import StockedLake, StockingPolicy
from piscivore.stocking.outcomes import Scoring, metrics, yearly
from piscivore.stocking.random_draws import (
    BLOCK,
    ParameterUncertainty,
    TrialBlock,
    draw_parameters,
    draw_process_noise,
    trial_parameters,
)

# Years are kept for the first blocks alone. More would not move a line of a chart.
BLOCKS_WITH_YEARS = 16


@dataclass(frozen=True)
class PolicyExperiment:
    lake: StockedLake
    policies: list[StockingPolicy]
    uncertainty: ParameterUncertainty
    scoring: Scoring
    passes: int
    only: tuple[str, ...] = ()  # if given, these metrics are all that is kept


class TrialResults(NamedTuple):
    """Every array ends in [trial]."""

    metrics: dict[str, Array]  # by [policy]
    parameters: dict[str, Array]
    yearly: dict[str, Array]  # by [policy, year], for the first trials
    triggered: Array  # [policy, rule], the share of years, for the first trials
    off_surface: Array  # [policy], likewise


def blocks(seed: int, series: int, trials: int) -> list[TrialBlock]:
    return [TrialBlock(seed, series, number) for number in range(-(-trials // BLOCK))]


def run_block(experiment: PolicyExperiment, block: TrialBlock) -> TrialResults:
    # JAX is loaded only to simulate, and not to check a study.
    from piscivore.stocking.dynamics import simulate

    lake, uncertainty, scoring = experiment.lake, experiment.uncertainty, experiment.scoring
    by_name = draw_parameters(uncertainty, block)
    noise = draw_process_noise(uncertainty, block, len(lake.predators.fishing))
    records = simulate(
        lake, experiment.policies, trial_parameters(uncertainty, by_name), noise, experiment.passes
    )
    series = [yearly(record, scoring) for record in records]
    scores = [metrics(quantities, scoring) for quantities in series]
    kept = BLOCK if block.number < BLOCKS_WITH_YEARS and not experiment.only else 0
    return TrialResults(
        {name: np.stack([each[name] for each in scores]) for name in experiment.only or scores[0]},
        by_name,
        {name: np.stack([each[name][:, :kept] for each in series]) for name in series[0]},
        np.stack([record.triggered[..., :kept].mean(axis=0) for record in records]),
        np.stack([record.off_surface[..., :kept].mean(axis=0) for record in records]),
    )


def gather_trials(parts: Iterable[TrialResults], count: int) -> TrialResults:
    """The first `count` trials of these blocks. No block is kept once it is copied."""
    scores: dict[str, Array] = {}
    parameters: dict[str, Array] = {}
    first: list[TrialResults] = []
    for number, part in enumerate(parts):
        start = number * BLOCK
        for all_trials, this_block in ((scores, part.metrics), (parameters, part.parameters)):
            for name, values in this_block.items():
                if name not in all_trials:
                    all_trials[name] = np.empty((*values.shape[:-1], count))
                all_trials[name][..., start : start + BLOCK] = values[..., : count - start]
        if number < BLOCKS_WITH_YEARS:
            first.append(part)

    def join(arrays: Iterable[Array]) -> Array:
        return np.concatenate(list(arrays), axis=-1)[..., :count]

    return TrialResults(
        scores,
        parameters,
        {name: join(part.yearly[name] for part in first) for name in first[0].yearly},
        join(part.triggered for part in first),
        join(part.off_surface for part in first),
    )
