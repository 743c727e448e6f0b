"""Numbers at age from a fishery's harvest and exploitation rate.

References
----------
Jovanovic (2013), Methods, dividing by survival where she prints a division by mortality.
"""

import numpy as np

from piscivore.numerics.arrays import Array, Indices


def annual_survival(exploitation: float, natural: float, years_fished: Indices) -> Array:
    """Each age's survival: S = 1 - v - u at the fished ages, and 1 - v at younger ones.

    Parameters
    ----------
    exploitation, natural : the shares that are harvested (u), and that die otherwise (v), in a year
    years_fished : each age less the first harvested age [yr]
    """
    return 1 - natural - exploitation * (years_fished >= 0)


def numbers_from_harvest(
    harvest: float,
    exploitation: float,
    natural: float,
    years_fished: Indices,
    older_survival: float | None = None,
) -> Array:
    """Numbers at age in a steady population whose fished ages add to harvest / exploitation.

    Parameters
    ----------
    harvest : in a year [fish]
    exploitation, natural : the shares that are harvested, and that die otherwise, in a year
    years_fished : each age less the first harvested age [yr]
    older_survival : leads from the first harvested age to older ones, in place of their survival.
        The fished ages then no longer add to harvest / exploitation.
    """
    fished = years_fished >= 0
    survival = annual_survival(exploitation, natural, years_fished)
    recruits = harvest / exploitation / np.sum(survival[fished] ** years_fished[fished])
    if older_survival:
        survival = np.where(fished, older_survival, survival)
    numbers: Array = recruits * survival**years_fished
    return numbers
