"""What a cohort builds and loses over a period of steady growth and mortality.

Growth and mortality are instantaneous rates times the period's length, so that a period may have
any length, zero included.

References
----------
Dobiesz (2003), ch. 3, eq. 5 and 11, with 1/(G - Z) where they print (1/G - Z).
"""

from scipy.special import exprel

from piscivore.numerics.arrays import Array


def period_mean(start: Array, growth: Array | float, mortality: Array) -> Array:
    """Mean of a biomass or number over the period."""
    # exprel stays exact where growth equals mortality.
    mean: Array = start * exprel(growth - mortality)
    return mean


def gross_production(biomass: Array, growth: Array, mortality: Array) -> Array:
    """Biomass that a cohort builds, counting the fish that die during the period."""
    return growth * period_mean(biomass, growth, mortality)
