"""Growth, mortality and production: the equations that the models share.

Each takes numbers, lists, NumPy arrays or pandas series, which broadcast against each other.
"""

from piscivore.population.growth import length_from_weight, von_bertalanffy, weight_from_length
from piscivore.population.mortality import baranov_catch
from piscivore.population.production import gross_production

__all__ = [
    "baranov_catch",
    "gross_production",
    "length_from_weight",
    "von_bertalanffy",
    "weight_from_length",
]
