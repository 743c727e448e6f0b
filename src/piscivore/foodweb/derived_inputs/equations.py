"""The equations that pool an assessment's cohorts into a group, and estimate detritus.

References
----------
Langseth (2012), App. 4B, which takes the regression from Pauly et al. (1993).
"""

import numpy as np

from piscivore.numerics.arrays import Array
from piscivore.population.mortality import instantaneous_mortality, mean_survival

# Wet weight over carbon.
_IN_PRODUCERS, _IN_DETRITUS = 42.0, 2.22 * 12.5


def pooled_mortality(biomass: Array, survival: Array) -> float:
    """Total mortality [1/yr] of several ages and areas, weighted by mean biomass (eq. 2, 3)."""
    return float(instantaneous_mortality(float(np.average(survival, weights=biomass))))


def pooled_fishing(catch: float, biomass: float, mortality: float) -> float:
    """Baranov's equation solved for F [1/yr], from the biomass at the year's start (eq. 4)."""
    return float(catch / (biomass * mean_survival(mortality)))


def detritus_biomass(production: float, euphotic_depth: float) -> float:
    """Wet weight [g/m²], from primary production in wet weight [g/m²/yr] and depth [m]."""
    carbon = 10**-2.41 * (production / _IN_PRODUCERS) ** 0.954 * euphotic_depth**0.863
    return float(carbon * _IN_DETRITUS)
