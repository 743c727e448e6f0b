"""Runs blocks of trials under several policies, and gathers what they give."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array
from piscivore.stocking import random_draws as chance
from piscivore.stocking.lake import StockedLake, StockingPolicy
from piscivore.stocking.outcomes import Scoring, metrics, yearly
from piscivore.stocking.random_draws import BLOCK, ParameterUncertainty, TrialBlock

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

    lake, known, scoring = experiment.lake, experiment.uncertainty, experiment.scoring
    named = chance.draw_parameters(known, block)
    parameters = chance.trial_parameters(known, named)
    noise = chance.draw_process_noise(known, block, len(lake.predators.fishing))
    years = simulate(lake, experiment.policies, parameters, noise, experiment.passes)
    series = [yearly(each, scoring) for each in years]
    scores = [metrics(each, scoring) for each in series]
    kept = BLOCK if block.number < BLOCKS_WITH_YEARS and not experiment.only else 0
    return TrialResults(
        {name: np.stack([each[name] for each in scores]) for name in experiment.only or scores[0]},
        named,
        {name: np.stack([each[name][:, :kept] for each in series]) for name in series[0]},
        np.stack([each.triggered[..., :kept].mean(axis=0) for each in years]),
        np.stack([each.off_surface[..., :kept].mean(axis=0) for each in years]),
    )


def gather_trials(parts: Iterable[TrialResults], count: int) -> TrialResults:
    """The first `count` trials of these blocks. No block is kept once it is copied."""
    scores: dict[str, Array] = {}
    parameters: dict[str, Array] = {}
    first: list[TrialResults] = []
    for number, part in enumerate(parts):
        start = number * BLOCK
        for whole, own in ((scores, part.metrics), (parameters, part.parameters)):
            for name, values in own.items():
                if name not in whole:
                    whole[name] = np.empty((*values.shape[:-1], count))
                whole[name][..., start : start + BLOCK] = values[..., : count - start]
        if number < BLOCKS_WITH_YEARS:
            first.append(part)

    def joined(arrays: Iterable[Array]) -> Array:
        return np.concatenate(list(arrays), axis=-1)[..., :count]

    return TrialResults(
        scores,
        parameters,
        {name: joined(each.yearly[name] for each in first) for name in first[0].yearly},
        joined(each.triggered for each in first),
        joined(each.off_surface for each in first),
    )
