"""How much of its food a fish turns into growth."""

import numpy as np
from numpy.typing import ArrayLike

from piscivore.numerics.arrays import Array, as_array


def conversion_efficiency(
    growth_g: ArrayLike, consumption_g: ArrayLike, gametes_g: ArrayLike = 0.0
) -> Array:
    """Gross conversion efficiency, GCE = (growth + gametes) / consumption.

    With all three in joules, it is the efficiency by energy.

    Parameters
    ----------
    growth_g : the final weight less the starting weight [g]
    consumption_g : the prey eaten meanwhile [g]
    gametes_g : the eggs or milt shed meanwhile [g]

    Returns
    -------
    The efficiency [g/g]. It is NaN for a fish that ate nothing.

    References
    ----------
    Stewart et al. (1983); Dobiesz (2003), ch. 3.

    Examples
    --------
    >>> conversion_efficiency(growth_g=[250, 150], consumption_g=1250, gametes_g=[0, 50])
    array([0.2 , 0.16])
    """
    eaten = as_array(consumption_g)
    return (as_array(growth_g) + as_array(gametes_g)) / (eaten * np.where(eaten > 0, 1.0, np.nan))
