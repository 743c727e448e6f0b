"""What is known of a lake, and what was observed in it.

The ages of all assessed prey lie along one axis, `cohort`. The `food` axis is that one followed
by the other prey, and `predator` has an entry for each age of each predator population.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, Indices, Mask
from piscivore.population.growth import interpolate_weight


@dataclass(frozen=True)
class PreyStock:
    """An assessed prey. Its oldest age is a plus group."""

    name: str
    ages: Indices
    cohorts: slice
    stable_start: bool  # in the first year, older ages follow from the second by natural mortality
    spawning: Array  # [year, age], what one fish adds to the spawning stock
    recruit_lag: int


@dataclass(frozen=True)
class KnownPredators:
    """Arrays are by [year, predator]."""

    populations: list[str]  # [predator]
    ages: Indices  # [predator]
    type_two: Mask  # [predator]
    numbers: Array  # the mean over the year
    length: Array  # [mm], at mid-year
    max_consumption_kg: Array  # by one fish in a year


@dataclass(frozen=True)
class AssessedLake:
    years: Indices
    stocks: list[PreyStock]
    natural: Array  # [year, cohort], mortality [1/yr]
    start_weight: Array  # [year, cohort], [kg]
    end_weight: Array
    die_offs: dict[str, Mask]  # each by [year, cohort]
    other_numbers: Array  # [year, other prey]
    other_weight: Array  # [kg]
    food_length: Array  # [year, food], [mm] at mid-year
    predators: KnownPredators
    overlap: Array  # [predator, food]
    volume: float  # [km³]
    optimal_ratio: float
    preference_width: float
    passes: int

    def weight(self, time: float) -> Array:
        """[kg] after this share of the year, with exponential growth."""
        return interpolate_weight(self.start_weight, self.end_weight, time)

    @property
    def food_weight(self) -> Array:
        return np.hstack([self.weight(0.5), self.other_weight])


@dataclass(frozen=True)
class Survey:
    """One series of indices."""

    name: str
    counted: Array  # [year, cohort]: 1 or a fish's weight at the ages that it covers, else 0
    time: float  # the share of the year that has passed
    reference: int | None  # the position of the year whose index is 1
    blocks: dict[str, Mask]  # the years of each estimated catchability; elsewhere it is 1


@dataclass(frozen=True)
class SurveyDesign:
    """What was measured. The series are the surveys, total consumption, then `fed`."""

    surveys: list[Survey]
    fed: Indices  # the predators whose own consumption was measured
    diet_groups: list[str]
    in_group: Array  # [food, group], 1 or 0


class PreyObservations(NamedTuple):
    """The measurements. Refits change these alone, so the model is compiled once."""

    values: Array  # [year, series], logged except for the consumption of one predator
    weights: Array  # [year, series], 1 / variance; 0 where nothing was measured
    diet: Array  # [year, group], shares by weight
    has_diet: Mask  # [year]
    precision: Array  # of the Dirichlet distribution of a year's diet
