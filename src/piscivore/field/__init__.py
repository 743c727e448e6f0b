"""Field and laboratory samples as model inputs: diets, energy density, size, abundance, rates."""

from piscivore.field.api import abundance_index, diet_composition, size_at_age

__all__ = ["abundance_index", "diet_composition", "size_at_age"]
