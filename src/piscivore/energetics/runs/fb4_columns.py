"""Daily results under FB4's column names, in FB4's order."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from piscivore.numerics.arrays import Array

_RATES = {
    "Growth": "growth_j",
    "Consumption": "consumption_j",
    "Egestion": "egestion_j",
    "Excretion": "excretion_j",
    "Respiration": "respiration_j",
    "SDA": "digestion_j",
}
_NUTRIENT_FLOWS = {
    "Egestion": "egested",
    "Excretion": "excreted",
    "Consumption": "eaten",
    "Growth": "growth",
}
_CONTAMINANT = {
    "Contaminant.Clearance.Rate.ug.d": "contaminant_cleared_ug",
    "Contaminant.Uptake.ug": "contaminant_uptake_ug",
    "Contaminant.Burden.ug": "contaminant_ug",
    "Contaminant.Predator.Concentration.ug.g": "contaminant_ug_per_g",
}


def under_fb4_names(
    day: Mapping[str, Any], meals: Mapping[str, tuple[Array, Array]]
) -> dict[str, Any]:
    """One run's columns, from our daily columns and each prey's grams and joules."""
    weight, end, number = day["weight_g"], day["end_weight_g"], day["number"]
    produced = day["growth_j"] + day["respiration_j"] + day["digestion_j"]
    gross = {"g": produced / day["energy_density_j_per_g"], "J": produced}
    net = {"g": end - weight, "J": day["growth_j"]}
    eaten = {"g": day["consumption_g"], "J": day["consumption_j"]}
    by_all = {unit: values * number for unit, values in eaten.items()}
    dead, empty = number - day["end_number"], np.full(len(weight), np.nan)
    columns = {
        "Day": day.get("day", day.get("date")),
        "Temperature.C": day["temperature_c"],
        "Starting.Weight": weight,
        "Weight.g": end,
        "Population.Number": day["end_number"],
        "Population.Biomass.g": end * day["end_number"],
        **{f"Specific.{name}.Rate.J.g.d": day[ours] / weight for name, ours in _RATES.items()},
        "Specific.Consumption.Rate.g.g.d": eaten["g"] / weight,
        "Specific.Growth.Rate.g.g.d": net["g"] / weight,
        "Initial.Predator.Energy.Density.J.g": day["energy_density_j_per_g"],
        "Final.Predator.Energy.Density.J.g": day["end_energy_density_j_per_g"],
        "Mean.Prey.Energy.Density.J.g": day["prey_energy_j_per_g"],
        **_with_sums("Gross.Production", "Cum.Gross.Production", gross),
        "Gametic.Production.g": day["gametes_g"],
        "Cum.Gametic.Production.J": np.cumsum(day["gametes_j"]),
        **_with_sums("Net.Production", "Cum.Net.Production", net),
        **_with_sums("Consumption", "Cum.Cons", eaten),
        **_with_sums("Cons.Pop", "Cum.Cons.Pop", by_all),
        "Mortality.number": dead,
        "Mortality.g": dead * weight,
    }
    for name, ours in _NUTRIENT_FLOWS.items():
        nitrogen = day.get(f"nitrogen_{ours}_g", empty)
        phosphorus = day.get(f"phosphorus_{ours}_g", empty)
        columns[f"Nitrogen.{name}.g"], columns[f"Phosphorous.{name}.g"] = nitrogen, phosphorus
        columns[f"N.to.P.{name}"] = nitrogen / np.where(phosphorus == 0, np.nan, phosphorus)
    columns |= {name: day.get(ours, empty) for name, ours in _CONTAMINANT.items()}
    for prefix, count in (("Cons", 1), ("Cons Pop", number)):
        for unit, position in (("J", 1), ("g", 0)):
            columns |= {
                f"{prefix} {prey} {unit}": each[position] * count for prey, each in meals.items()
            }
    return columns


def _with_sums(name: str, running: str, values: Mapping[str, Array]) -> dict[str, Array]:
    daily = {f"{name}.{unit}": each for unit, each in values.items()}
    return daily | {f"{running}.{unit}": np.cumsum(each) for unit, each in values.items()}
