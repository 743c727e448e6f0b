"""Numbers at age from a fishery's harvest, and how they fall through a season.

References
----------
Jovanovic (2013), Methods, dividing by survival where she prints a division by mortality.
"""

import numpy as np

from piscivore.numerics.arrays import Array, Indices
from piscivore.population.mortality import instantaneous_mortality, mean_survival


def numbers_from_harvest(
    harvest: float,
    exploitation: float,
    natural: float,
    years_fished: Indices,
    older_survival: float | None = None,
) -> Array:
    """Numbers at age in a steady population whose fished ages add to harvest / exploitation.

    Parameters
    ----------
    exploitation, natural : the shares that are harvested, and that die otherwise, in a year
    years_fished : each age less the first harvested age
    older_survival : leads from the first harvested age to older ones, in place of their survival.
        The fished ages then no longer add to harvest / exploitation.
    """
    survival = 1 - natural - exploitation
    first = harvest / exploitation / np.sum(survival ** years_fished[years_fished >= 0])
    step = np.where(years_fished < 0, 1 - natural, older_survival or survival)
    numbers: Array = first * step**years_fished
    return numbers


def share_alive(survival: Array, days: int, over_days: float) -> Array:
    """Mean share of the starting number that is alive, by [age, day].

    `survival` is each age's share left after `over_days` days of steady mortality.
    """
    daily = instantaneous_mortality(survival)[:, None] / over_days
    return np.exp(-daily * np.arange(days)) * mean_survival(daily)
