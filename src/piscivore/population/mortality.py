"""Survival, deaths and catch under instantaneous rates of mortality."""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from piscivore.numerics.arrays import Array, array_namespace, as_array

# Below this rate, 1 - Z/2 + Z²/6 is exact to rounding.
_SLIGHT_MORTALITY = 1e-5


def mean_survival(mortality: Array | float) -> Array:
    """(1 - exp(-Z)) / Z: the mean number alive through a period, for each fish at its start.

    Z is the instantaneous rate times the period's length. It may be zero or negative.
    """
    xp = array_namespace(mortality)
    if xp is np:
        nonzero = mortality + 1e-300 * (mortality == 0)
        return cast(Array, np.expm1(-nonzero) / -nonzero)
    slight = xp.abs(mortality) < _SLIGHT_MORTALITY
    # The branch that is not taken must be finite too, or its gradient would be NaN.
    safe = xp.where(slight, 1.0, mortality)
    share: Array = xp.where(slight, 1 - mortality / 2 + mortality**2 / 6, -xp.expm1(-safe) / safe)
    return share


def baranov_catch(
    number: ArrayLike, fishing_per_yr: ArrayLike, natural_per_yr: ArrayLike, years: ArrayLike = 1.0
) -> Array:
    """Baranov's catch equation, C = N F/Z (1 - exp(-Z t)), where Z = F + M.

    It gives the deaths from any one cause, with all other causes as `natural_per_yr`.

    Parameters
    ----------
    number : at the start of the period [fish]
    fishing_per_yr : instantaneous fishing mortality, F [1/yr]
    natural_per_yr : instantaneous mortality from all other causes, M [1/yr]
    years : the length of the period, t [yr]

    Returns
    -------
    The catch, in the unit of `number` [fish].

    References
    ----------
    Baranov (1918), as used by Langseth (2012), App. 4B, eq. 5.

    Examples
    --------
    >>> baranov_catch(10_000, fishing_per_yr=[0, 0.3], natural_per_yr=0.2).round()
    array([   0., 2361.])
    """
    fishing, natural = (
        as_array(rate) * as_array(years) for rate in (fishing_per_yr, natural_per_yr)
    )
    return baranov_deaths(as_array(number), fishing, fishing + natural)


def baranov_deaths(number: Array, cause: Array, total: Array) -> Array:
    """The catch equation for any causes at once. The rates are times the period's length."""
    return cause * (number * mean_survival(total))


def instantaneous_mortality(survival: Array | float) -> Array:
    """Z = -ln(S), over the period that this share survives."""
    with np.errstate(divide="ignore"):
        mortality: Array = -np.log(survival)
    return mortality


class Pulse(NamedTuple):
    """What becomes of the fish that live to a pulse of harvest and spawning."""

    harvested: Array
    matured: Array
    left: Array


def pulse(present: Array | float, harvest: Array, maturation: Array) -> Pulse:
    """A share is harvested, and then a share of the rest leaves to spawn and die."""
    escaped = present * (1 - harvest)
    return Pulse(present * harvest, escaped * maturation, escaped * (1 - maturation))


def pauly_natural_mortality(l_infinity_cm: Array, k_per_yr: Array, temperature_c: Array) -> Array:
    """M [1/yr] from von Bertalanffy's parameters and the mean water temperature.

    References
    ----------
    Pauly (1980), as given by Langseth (2012), App. 4B. That prints the last exponent as negative,
    but its own result needs it positive.
    """
    return np.asarray(l_infinity_cm**-0.28 * k_per_yr**0.654 * temperature_c**0.463)
