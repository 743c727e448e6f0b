"""A prey fish's size at capture, from what digestion has left of it.

References
----------
Jovanovic (2013), Methods.
"""

from piscivore.numerics.arrays import Array


def total_length(partial_length_mm: Array, intercept_mm: Array, slope: Array) -> Array:
    """Total length [mm], by its regression on standard or backbone length."""
    return intercept_mm + slope * partial_length_mm


def fulton_condition(weight_g: Array, length_mm: Array) -> Array:
    """Fulton's condition factor, K = 100,000 W / L³, which is about 1 for most fish."""
    return 1e5 * weight_g / length_mm**3
