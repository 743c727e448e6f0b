"""What the predators kill and eat in a year.

Every array ends in [trial], which has a length of 1 in `lake`.

References
----------
Szalai (2003), eq. T9.3 and T9.6-T9.12, with T9.9 per predator and per mid-year prey.
"""

from typing import NamedTuple

from piscivore.numerics.jax_setup import Traced, jnp
from piscivore.population import feeding
from piscivore.population.mortality import mean_survival
from piscivore.stocking.lake import FeedingInputs, StockedLake
from piscivore.stocking.trial_axis import for_each_trial, weighted_sum


class _PredatorGroup(NamedTuple):
    numbers: Traced  # [hunter], at mid-year
    max_consumption_kg: Traced  # [hunter]
    capture: Traced  # [hunter, food], as in `feeding.Response`
    response: feeding.Response  # to the simulated prey, with the constant ones built in


def feed(
    lake: StockedLake, search_rate: Traced, length: Traced, fish: Traced, prey: Traced, passes: int
) -> tuple[Traced, Traced]:
    """A year's predation mortality of the prey, and the ration that it gives the predators.

    Parameters
    ----------
    search_rate : of a predator whose relative search rate is 1
    length : of the growing fish at mid-year [mm]
    fish : numbers of the simulated predators at mid-year
    prey : numbers of the simulated prey on the year's first day
    passes : how often predation and the prey's mid-year numbers are worked out from each other

    Returns
    -------
    Predation mortality by [cohort] [1/yr], and by [fish] the share of its maximum that one eats.
    """
    food, natural = lake.food, lake.prey.natural
    numbers = jnp.concatenate([fish, for_each_trial(food.constant_predators, fish.shape[-1])])
    # Predators of fixed size have the same attack rates in all trials, so they are kept apart.
    growing, fixed = slice(len(length)), slice(len(length), None)
    groups = [
        _predator_group(food, growing, numbers, length, search_rate),
        _predator_group(food, fixed, numbers, food.predator_length[fixed], search_rate),
    ]
    responses = [(group.response, group.numbers) for group in groups]
    predation, mid_year_prey = feeding.joint_predation(
        responses, prey, natural, passes, prey_axis=-2
    )
    saturations = [
        feeding.saturation_factor(group.response, mid_year_prey, prey_axis=-2) for group in groups
    ]
    rations = _rations(lake, groups, saturations, prey)
    return predation, jnp.concatenate(rations)[: len(fish)]


def _predator_group(
    food: FeedingInputs, rows: slice, numbers: Traced, length: Traced, search_rate: Traced
) -> _PredatorGroup:
    """These rows of the `hunter` axis, and their functional response at this length [mm]."""
    preference = food.optimal_ratio, food.preference_width
    overlap, maximum = food.overlap[rows] / food.volume, food.max_consumption_kg[rows]
    attack = feeding.relative_attack(length, food.length, overlap, *preference, prey_axis=-2)
    to_all = feeding.response(attack, food.weight, maximum, food.type_two[rows], prey_axis=-2)
    to_simulated = feeding.with_known_prey(
        to_all, search_rate * food.relative_search[rows], food.constant_prey, prey_axis=-2
    )
    return _PredatorGroup(numbers[rows], maximum, to_all.capture, to_simulated)


def _rations(
    lake: StockedLake, groups: list[_PredatorGroup], saturations: list[Traced], prey: Traced
) -> list[Traced]:
    """For each group, what one fish eats by the catch equation, over its maximum consumption."""
    food = lake.food

    def captured_kg(columns: slice, numbers: Traced, other_mortality: Traced) -> list[Traced]:
        """For each group, what one fish would eat of these prey at a saturation factor of 1."""
        captures = [group.capture[:, columns] for group in groups]
        unlimited: Traced = sum(
            ((group.numbers * saturation)[:, None] * capture).sum(axis=0)
            for group, saturation, capture in zip(groups, saturations, captures, strict=True)
        )
        mortality = other_mortality + jnp.minimum(unlimited, feeding.MOST_PREDATION)
        mean_biomass = numbers * mean_survival(mortality) * food.weight[columns]
        available = mean_biomass * feeding.predation_cap_factor(unlimited)
        return [weighted_sum(capture, available) for capture in captures]

    simulated = captured_kg(slice(len(prey)), prey, lake.prey.natural)
    # Constant prey are drawn down within the year too, by predation alone.
    constant = captured_kg(slice(len(prey), None), food.constant_prey, 0.0)
    return [
        saturation * (first + second) / (group.max_consumption_kg + feeding.NOTHING)
        for group, saturation, first, second in zip(
            groups, saturations, simulated, constant, strict=True
        )
    ]
