"""What a predator population eats through a season: the number alive times the daily ration.

References
----------
Jovanovic (2013), Methods.
"""

import numpy as np

from piscivore.numerics.arrays import Array, Mask
from piscivore.population.mortality import instantaneous_mortality, mean_survival


def share_alive(survival: Array, days: int, mortality_days: float) -> Array:
    """Mean share of the starting number that is alive, by [age, day].

    `survival` is each age's share left after `mortality_days` days of steady mortality.
    """
    daily_mortality = instantaneous_mortality(survival)[:, None] / mortality_days
    return np.exp(-daily_mortality * np.arange(days)) * mean_survival(daily_mortality)


def population_consumption(
    numbers: Array, survival: Array, ration_kg_per_d: Array, in_period: Mask, mortality_days: float
) -> Array:
    """Prey eaten, C = Σ N(t) × ration(t) over each period's days, by [age, period, prey] [kg].

    Parameters
    ----------
    numbers : by age, on the season's first day [fish]
    survival : by age, the share left after `mortality_days` days
    ration_kg_per_d : what one fish eats, by [age, prey, day] [kg/d]
    in_period : whether each day lies in each period, by [day, period]
    """
    alive = numbers[:, None] * share_alive(survival, len(in_period), mortality_days)
    return np.swapaxes((ration_kg_per_d * alive[:, None]) @ in_period, 1, 2)


def number_eaten(consumption_kg: Array, prey_weight_kg: Array) -> Array:
    """Biomass eaten over the weight of one prey, both by [..., period, prey].

    It is NaN where a weight is unknown. A prey that has a weight for some period needs none for
    the periods in which it is not eaten.
    """
    has_weight = np.isfinite(prey_weight_kg).any(axis=-2, keepdims=True)
    return np.where((consumption_kg == 0) & has_weight, 0.0, consumption_kg / prey_weight_kg)
