"""A web's inputs from stock assessments and from regressions.

References
----------
Langseth (2012), App. 4B, which takes the regressions from Pauly (1980) and Pauly et al. (1993).
"""

import numpy as np
from scipy.special import exprel

from piscivore.numerics.arrays import Array

# Wet weight over carbon.
_IN_PRODUCERS, _IN_DETRITUS = 42.0, 2.22 * 12.5


def mean_biomass(biomass: Array, mortality: Array) -> Array:
    """Over a year, from that at its start and total mortality [1/yr] (eq. 1).

    Times fishing mortality, it is Baranov's catch (eq. 5).
    """
    return np.asarray(biomass * exprel(-mortality))


def pooled_mortality(biomass: Array, survival: Array) -> float:
    """Total mortality [1/yr] of several ages and areas, weighted by mean biomass (eq. 2, 3)."""
    return float(-np.log(np.average(survival, weights=biomass)))


def pooled_fishing(catch: float, biomass: float, mortality: float) -> float:
    """The F [1/yr] that takes the catch from the biomass at the year's start (eq. 4)."""
    return float(catch / (biomass * exprel(-mortality)))


def natural_mortality(length: Array, growth: Array, temperature: Array) -> Array:
    """[1/yr], from asymptotic length [cm], von Bertalanffy's K [1/yr] and temperature [°C].

    The dissertation prints the last exponent as negative; its own result needs it positive.
    """
    return np.asarray(length**-0.28 * growth**0.654 * temperature**0.463)


def detritus_biomass(production: float, euphotic_depth: float) -> float:
    """Wet weight [g/m²], from primary production in wet weight [g/m²/yr] and depth [m]."""
    carbon = 10**-2.41 * (production / _IN_PRODUCERS) ** 0.954 * euphotic_depth**0.863
    return float(carbon * _IN_DETRITUS)
