"""The Wisconsin bioenergetics model: what a fish must eat to grow as it does."""

from piscivore.energetics.api import energy_budget, max_consumption, respiration, run_cohorts
from piscivore.energetics.efficiency import conversion_efficiency
from piscivore.energetics.fish import GrowthResult, fit_consumption, simulate_growth
from piscivore.energetics.library import list_species, load_species
from piscivore.energetics.species import Species

__all__ = [
    "GrowthResult",
    "Species",
    "conversion_efficiency",
    "energy_budget",
    "fit_consumption",
    "list_species",
    "load_species",
    "max_consumption",
    "respiration",
    "run_cohorts",
    "simulate_growth",
]
