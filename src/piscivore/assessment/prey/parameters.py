"""The model's parameters, with starts and bounds that are scaled to the lake."""

from typing import Any, NamedTuple

import numpy as np

from piscivore.assessment.prey.lake import AssessedLake, PreyObservations, PreyStock, SurveyDesign
from piscivore.fitting.parameters import Parameter
from piscivore.numerics.arrays import Array
from piscivore.population.ages import stable_age_distribution

# A search that starts with too few prey starts where predators wipe them out, and finds no slope.
_YEARS_OF_FOOD = 10
_REACH = 1e6  # a default bound is this many times above or below the start
_LEAST_SURVIVAL = 0.001


class PreyParameters(NamedTuple):
    """The logarithms of the parameters, in the order of `parameters_of`."""

    search_rate: Any  # one, or none if no predator has a Type II response
    catchability: Any
    survival: Any
    recruits: Any  # by stock, then by year
    first_numbers: Any


def estimated_ages(stock: PreyStock) -> int:
    """How many ages above the youngest have their own parameter in the first year."""
    return 1 if stock.stable_start else len(stock.ages) - 1


def split_point(values: Any, lake: AssessedLake, design: SurveyDesign) -> PreyParameters:
    sizes = [
        int(lake.predators.type_two.any()),
        sum(len(each.blocks) for each in design.surveys),
        len(lake.die_offs),
        len(lake.stocks) * len(lake.years),
        sum(map(estimated_ages, lake.stocks)),
    ]
    ends = np.cumsum(sizes)
    return PreyParameters(
        *(values[end - size : end] for size, end in zip(sizes, ends, strict=True))
    )


def stable_ages(natural: Array) -> Array:
    """Numbers at each age for one fish at the first, the last being a plus group."""
    return stable_age_distribution(np.exp(-natural), plus_group=True)


def parameters_of(
    lake: AssessedLake, design: SurveyDesign, observed: PreyObservations
) -> list[Parameter]:
    predators, weight = lake.predators, lake.weight(0.5).mean(axis=0)
    food = _YEARS_OF_FOOD * (predators.numbers * predators.max_consumption_kg).sum(axis=1).max()
    numbers = np.zeros(len(weight))
    for stock in lake.stocks:
        shape = stable_ages(lake.natural[:, stock.cohorts].mean(axis=0))
        numbers[stock.cohorts] = shape * food / (shape @ weight[stock.cohorts])

    parameters = []
    if predators.type_two.any():
        # About half saturated, if a tenth of the prey are within reach and of a good size.
        need = np.mean((predators.max_consumption_kg / predators.length)[:, predators.type_two])
        parameters.append(_around("search_rate", 10 * lake.volume * need / food))
    for series, survey in enumerate(design.surveys):
        seen = observed.weights[:, series] > 0
        gaps = observed.values[seen, series] - np.log(survey.counted[seen] @ numbers)
        start = np.exp(gaps.mean()) if survey.reference is None else 1.0
        parameters += [_around(f"catchability:{name}", start) for name in survey.blocks]
    parameters += [
        Parameter(f"die_off_survival:{name}", 0.5, _LEAST_SURVIVAL, 1.0) for name in lake.die_offs
    ]
    for stock in lake.stocks:
        start = numbers[stock.cohorts][0]
        parameters += [_around(f"recruits:{stock.name}:{year}", start) for year in lake.years]
    for stock in lake.stocks:
        parameters += [
            _around(f"initial_number:{stock.name}:{stock.ages[at]}", numbers[stock.cohorts][at])
            for at in range(1, estimated_ages(stock) + 1)
        ]
    return parameters


def _around(name: str, start: float) -> Parameter:
    return Parameter(name, float(start), float(start / _REACH), float(start * _REACH))
