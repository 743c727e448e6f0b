"""What a cohort builds over a period of steady growth and mortality."""

from numpy.typing import ArrayLike

from piscivore.numerics.arrays import Array, as_array
from piscivore.population.mortality import mean_survival


def mean_biomass(biomass: Array, growth: Array | float, mortality: Array) -> Array:
    """B (exp(G - Z) - 1) / (G - Z), where G and Z are the rates times the period's length."""
    return biomass * mean_survival(mortality - growth)


def gross_production(
    biomass_kg: ArrayLike,
    growth_per_yr: ArrayLike,
    mortality_per_yr: ArrayLike,
    years: ArrayLike = 1.0,
) -> Array:
    """Biomass that a cohort builds in a period, counting the fish that die during it.

    It is the growth rate times the mean biomass, P = G B (exp((G - Z) t) - 1) / (G - Z).

    Parameters
    ----------
    biomass_kg : at the start of the period [kg]
    growth_per_yr : instantaneous growth, G = ln(end weight / start weight) / t [1/yr]
    mortality_per_yr : instantaneous total mortality, Z [1/yr]
    years : the length of the period, t [yr]

    Returns
    -------
    Gross production [kg]. It is negative for fish that lose weight.

    References
    ----------
    Dobiesz (2003), ch. 3, eq. 5 and 11, with 1/(G - Z) where they print (1/G - Z).

    Examples
    --------
    >>> gross_production(1000, growth_per_yr=0.5, mortality_per_yr=[0, 0.5, 1]).round()
    array([649., 500., 393.])
    """
    growth, mortality = (
        as_array(rate) * as_array(years) for rate in (growth_per_yr, mortality_per_yr)
    )
    return growth * mean_biomass(as_array(biomass_kg), growth, mortality)
