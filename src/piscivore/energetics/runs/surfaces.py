"""A species' daily rates over a grid of weight, temperature and ration.

References
----------
Stewart et al. (1983), Figures 1, 2 and 6.
"""

import numpy as np
import pandas as pd

from piscivore.energetics import rates
from piscivore.energetics.body import energy_density, weight_from_energy
from piscivore.energetics.parameters import ParameterSet
from piscivore.energetics.runs.plan import OXYCALORIFIC
from piscivore.energetics.runs.settings import Surfaces
from piscivore.energetics.species import SWIMMING_RESPIRATION


def surface_table(parameters: ParameterSet, grid: Surfaces, waste_floor: float) -> pd.DataFrame:
    """Growth in grams is empty for a species whose energy density comes from a table."""
    fish = parameters.species()
    low, high = grid.weights_g
    weights = np.unique([*np.geomspace(low, high, 16), grid.weight_g])
    temperatures = np.unique(np.linspace(grid.temperatures_c[0], grid.temperatures_c[1], 25))
    if fish.respiration_form != SWIMMING_RESPIRATION:
        temperatures = temperatures[temperatures < fish.lethal_temperature]
    axes = np.meshgrid(weights, temperatures, np.arange(11) / 10, indexing="ij")
    weight, temperature, p = (axis.ravel() for axis in axes)

    one, log_weight = np.ones(len(p)), np.log(weight)
    food = (one * grid.prey_energy_j_per_g, one * grid.indigestible, one * OXYCALORIFIC)
    day = rates.day_terms(fish, temperature, *food, waste_floor)
    ration = p * rates.maximum_ration(fish, day, log_weight)
    budget = rates.budget(fish, day, log_weight, ration, rates.waste_factors(fish, p))
    given = one * parameters.values.get("ED", np.nan)
    energy = np.maximum(weight * (energy_density(fish, weight, given) + budget.growth), 1e-300)
    growth = weight_from_energy(fish, energy, weight, given) / weight - 1
    eaten = np.where(ration > 0, budget.consumption, np.nan)

    swimming = rates.log_activity(fish, day, log_weight)
    swims = fish.respiration_form == SWIMMING_RESPIRATION
    return pd.DataFrame(
        {
            "species": parameters.name,
            "weight_g": weight,
            "temperature_c": temperature,
            "p": p,
            "ration_g_per_g_d": ration,
            "growth_g_per_g_d": growth,
            "growth_j_per_g_d": budget.growth,
            "respiration_j_per_g_d": budget.respiration,
            "conversion_efficiency": growth * grid.prey_energy_j_per_g / eaten,
            "energy_efficiency": budget.growth / eaten,
            "egested_share": budget.egestion / eaten,
            "wasted_share": (budget.egestion + budget.excretion) / eaten,
            "swimming_speed_cm_per_s": swimming / (fish.swimming_cost or np.nan),
            "activity_multiplier": np.exp(swimming) if swims else fish.activity,
        }
    )
