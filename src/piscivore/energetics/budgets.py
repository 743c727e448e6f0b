"""One day's energy budget at any weight, temperature and ration, on NumPy arrays.

References
----------
Stewart et al. (1983), whose Figures 1, 2 and 6 map these rates.
"""

from typing import NamedTuple

import numpy as np

from piscivore.energetics import rates
from piscivore.energetics.body import energy_density, weight_from_energy
from piscivore.energetics.physiology import SWIMMING_RESPIRATION, Physiology
from piscivore.numerics.arrays import Array, Mask


class DailyRates(NamedTuple):
    ration: Array  # [g/g/d]
    budget: rates.Budget  # [J/g/d]
    swimming_speed: Array  # [cm/s]; NaN for a species without a cost of swimming
    activity_multiplier: Array


def daily_rates(
    fish: Physiology,
    weight: Array,
    temperature: Array,
    p: Array,
    prey_energy: Array,
    indigestible: Array,
    waste_floor: float = rates.WASTE_FLOOR,
) -> DailyRates:
    """The arrays have one shape. Weights are in g, temperatures in °C and energy in J/g."""
    log_weight, oxycalorific = np.log(weight), np.full(np.shape(p), rates.OXYCALORIFIC)
    day = rates.day_terms(fish, temperature, prey_energy, indigestible, oxycalorific, waste_floor)
    ration = p * rates.maximum_ration(fish, day, log_weight)
    swimming = rates.log_activity(fish, day, log_weight)
    swims = fish.respiration_form == SWIMMING_RESPIRATION
    return DailyRates(
        ration,
        rates.budget(fish, day, log_weight, ration, rates.waste_factors(fish, p)),
        swimming / (fish.swimming_cost or np.nan),
        np.exp(swimming) if swims else np.full(np.shape(p), fish.activity),
    )


def is_lethal(fish: Physiology, temperature: Array) -> Mask:
    """Only respiration form 2 has a lethal temperature, RTM."""
    limit = np.inf if fish.respiration_form == SWIMMING_RESPIRATION else fish.lethal_temperature
    return temperature >= limit


def specific_growth_rate(
    fish: Physiology, weight: Array, growth: Array, body_energy: Array
) -> Array:
    """Growth by weight [g/g/d], from growth in energy [J/g/d].

    `body_energy` [J/g] serves a species whose energy density is given, and not a curve on weight.
    """
    energy = np.maximum(weight * (energy_density(fish, weight, body_energy) + growth), 1e-300)
    return weight_from_energy(fish, energy, weight, body_energy) / weight - 1
