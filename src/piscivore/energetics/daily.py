"""A run's days under the names of the result tables."""

import numpy as np

from piscivore.numerics.arrays import Array, Records

# Each flow of the energy budget: its column in the results, and its field in the kernel's records.
BUDGET_COLUMNS = {
    "consumption_j": "consumption",
    "respiration_j": "respiration",
    "digestion_j": "sda",
    "egestion_j": "egestion",
    "excretion_j": "excretion",
    "growth_j": "growth",
}


def daily_columns(days: Records) -> dict[str, Array]:
    """For one fish, from its DAILY records."""
    weight = days["weight"].copy()
    return {
        "temperature_c": days["temperature"].copy(),
        "weight_g": weight,
        "end_weight_g": days["end_weight"].copy(),
        "p": np.where(np.isfinite(days["p"]), days["p"], np.nan),
        "consumption_g": days["ration"] * weight,
        **{column: days[field] * weight for column, field in BUDGET_COLUMNS.items()},
        "gametes_g": days["gametes"].copy(),
        "gametes_j": days["shed"].copy(),
        "energy_density_j_per_g": days["energy"] / weight,
        "end_energy_density_j_per_g": days["end_energy"] / days["end_weight"],
        "prey_energy_j_per_g": days["prey_energy"].copy(),
    }
