"""Field and laboratory samples as model inputs: diets, energy density, size, abundance, rates."""

__all__: list[str] = []
