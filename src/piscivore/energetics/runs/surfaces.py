"""Lays out a species' daily rates over a grid of weight, temperature and ration."""

import numpy as np
import pandas as pd

from piscivore.energetics.budgets import daily_rates, is_lethal, specific_growth_rate
from piscivore.energetics.efficiency import conversion_efficiency
from piscivore.energetics.runs.settings import Surfaces
from piscivore.energetics.species import Species


def surface_table(parameters: Species, grid: Surfaces, waste_floor: float) -> pd.DataFrame:
    """Growth in grams is empty for a species whose energy density comes from a table."""
    fish = parameters.physiology()
    low, high = grid.weights_g
    weights = np.unique([*np.geomspace(low, high, 16), grid.weight_g])
    temperatures = np.unique(np.linspace(grid.temperatures_c[0], grid.temperatures_c[1], 25))
    temperatures = temperatures[~is_lethal(fish, temperatures)]
    axes = np.meshgrid(weights, temperatures, np.arange(11) / 10, indexing="ij")
    weight, temperature, p = (axis.ravel() for axis in axes)

    prey_energy, indigestible, body_energy = (
        np.full(len(p), value)
        for value in (
            grid.prey_energy_j_per_g,
            grid.indigestible,
            parameters.symbols.get("ED", np.nan),
        )
    )
    rates = daily_rates(fish, weight, temperature, p, prey_energy, indigestible, waste_floor)
    budget = rates.budget
    growth = specific_growth_rate(fish, weight, budget.growth, body_energy)
    eaten = np.where(rates.ration > 0, budget.consumption, np.nan)
    return pd.DataFrame(
        {
            "species": parameters.name,
            "weight_g": weight,
            "temperature_c": temperature,
            "p": p,
            "ration_g_per_g_d": rates.ration,
            "growth_g_per_g_d": growth,
            "growth_j_per_g_d": budget.growth,
            "respiration_j_per_g_d": budget.respiration,
            "conversion_efficiency": conversion_efficiency(growth, rates.ration),
            "energy_efficiency": conversion_efficiency(budget.growth, eaten),
            "egested_share": budget.egestion / eaten,
            "wasted_share": (budget.egestion + budget.excretion) / eaten,
            "swimming_speed_cm_per_s": rates.swimming_speed,
            "activity_multiplier": rates.activity_multiplier,
        }
    )
