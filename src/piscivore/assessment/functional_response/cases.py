"""What is known of a predator and its prey on the day of average consumption.

A case is one age of the predator in one year, and a bin is one prey at one length.

References
----------
Dobiesz (2003), appendix of chapter 4, with abundance moved on from the earlier survey.
"""

from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, Indices

YEAR_DAYS = 365


class Cases(NamedTuple):
    year: Indices
    age: Indices
    growth: Array  # [kg]
    length: Array  # [mm]
    max_consumption_kg: Array  # over the days in the lake
    residence: Array  # those days as a share of a year
    efficiency: Array  # growth over consumption
    preference: Array  # [case, prey]
    numbers: Array  # [case, bin]


class Bins(NamedTuple):
    prey: Indices
    length: Array  # [mm]
    weight: Array  # [kg]
    optimum: Array  # this and the next two shape the size preference
    width: Array
    tilt: Array


def interpolate_abundance(start: Array, end: Array, share: Array) -> Array:
    """Part of the way along an exponential change; along a straight one if an end is zero."""
    straight = start + share * (end - start)
    return np.where((start > 0) & (end > 0), start ** (1 - share) * end**share, straight)


def abundance_at(times: Array, survey_times: Array, numbers: Array) -> Array:
    """Numbers by [time, bin] from those by [survey, bin]; NaN outside two or more surveys."""
    later = np.clip(np.searchsorted(survey_times, times), 1, len(survey_times) - 1)
    share = ((times - survey_times[later - 1]) / np.diff(survey_times)[later - 1])[:, None]
    abundance = interpolate_abundance(numbers[later - 1], numbers[later], np.clip(share, 0, 1))
    return np.where((share >= 0) & (share <= 1), abundance, np.nan)
