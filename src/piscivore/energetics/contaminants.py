"""How a contaminant builds up in a fish.

Form 1 takes it from food and never clears it. Form 2 clears it by weight and temperature. Form 3
exchanges it with the water across the gills.

References
----------
Deslauriers et al. (2017); form 2 after Trudel and Rasmussen (1997); form 3 after Arnot and Gobas
(2004).
"""

from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array


class Burden(NamedTuple):
    """By day [µg]."""

    uptake: Array
    cleared: Array
    end: Array


def dietary_uptake(meals: Array, concentration: Array, assimilation: Array) -> Array:
    """What the food adds each day [µg], from meals [g] and their µg/g, each by [prey, day]."""
    uptake: Array = (meals * (concentration * assimilation)).sum(axis=0)
    return uptake


def allometric_clearance(temperature: Array, weight: Array) -> Array:
    """Share of the burden that form 2 clears [1/d], at a temperature [°C] and weight [g]."""
    return np.exp(0.066 * temperature - 0.2 * np.log(weight) - 6.56)


def gill_uptake(oxygen_use: Array, temperature: Array, kow: float, saturation: float) -> Array:
    """Water that the gills strip of the contaminant [L/g/d], for an oxygen use in g/g/d."""
    dissolved_oxygen = saturation * (14.04 - 0.24 * temperature)  # [mg/L]
    return 1000 * oxygen_use / dissolved_oxygen / (1.85 + 155 / kow)


def partition_coefficient(weight: float, kow: float, water_share: float) -> float:
    """Concentration in a fish of this weight [g] over that in water, at equilibrium [L/kg]."""
    water = water_share * weight
    protein, ash = 10**-0.8068 * water**1.075, 10**-1.6765 * water**1.0384
    fat = max(weight - water - protein - ash, 0.0)
    return float(kow * (fat + 0.035 * (protein + ash)) / weight + water_share)


def gill_exchange(
    weight: Array,
    temperature: Array,
    oxygen_use: Array,
    log_kow: float,
    dissolved_mg_per_l: float,
    oxygen_saturation: float,
    water_share: float,
) -> tuple[Array, Array]:
    """Form 3's uptake from the water [µg/d] and its clearance [1/d], by day.

    Weights are in g, temperatures in °C and the oxygen use in g/g/d.
    """
    kow = 10**log_kow
    gills = gill_uptake(oxygen_use, temperature, kow, oxygen_saturation)
    partition = partition_coefficient(weight[0], kow, water_share)
    # 1000 is µg in a mg, and then g in the kg of the partition coefficient.
    return 1000 * weight * gills * dissolved_mg_per_l, 1000 * gills / partition


def accumulate(start: float, uptake: Array, clearance: Array) -> Burden:
    """Step a burden [µg] through days of uptake [µg/d] and clearance [1/d]."""
    burdens = [start]
    for gain, rate in zip(uptake.tolist(), clearance.tolist(), strict=True):
        # Above one a day, a whole step would overshoot the balance of uptake and clearance.
        burdens.append(burdens[-1] + (gain - rate * burdens[-1]) / max(rate, 1.0))
    before, end = np.array(burdens[:-1]), np.array(burdens[1:])
    return Burden(uptake, np.where(clearance > 1, before + uptake - end, clearance * before), end)
