"""Length and weight: with age, with each other, and through a year."""

import numpy as np
from numpy.typing import ArrayLike

from piscivore.numerics.arrays import Array, array_namespace, as_array


def von_bertalanffy(
    age_yr: ArrayLike, l_infinity_mm: ArrayLike, k_per_yr: ArrayLike, t0_yr: ArrayLike = 0.0
) -> Array:
    """Length at age on von Bertalanffy's growth curve, L = L∞ (1 - exp(-K (t - t0))).

    Parameters
    ----------
    age_yr : age, which may be fractional [yr]
    l_infinity_mm : asymptotic length [mm]
    k_per_yr : Brody's growth coefficient [1/yr]
    t0_yr : the age at which the curve gives a length of zero [yr]

    Returns
    -------
    Length [mm]. It is 0 at ages before t0.

    References
    ----------
    von Bertalanffy (1938), as used by Dobiesz (2003), App. C.

    Examples
    --------
    >>> von_bertalanffy([1, 3, 10], l_infinity_mm=650, k_per_yr=0.25, t0_yr=-0.5).round()
    array([203., 379., 603.])
    """
    exponent = -as_array(k_per_yr) * (as_array(age_yr) - as_array(t0_yr))
    xp = array_namespace(exponent)
    length: Array = as_array(l_infinity_mm) * xp.maximum(-xp.expm1(exponent), 0.0)
    return length


def von_bertalanffy_step(length: Array | float, l_infinity: Array, k_per_yr: Array) -> Array:
    """The length a year later, in the unit of `l_infinity`: the Ford-Walford form of the curve.

    A fish above L∞ shrinks. Szalai (2003), eq. T2.2, sets that increment to zero, but the kink
    would make a likelihood's curvature jump.
    """
    later: Array = l_infinity - (l_infinity - length) * array_namespace(k_per_yr).exp(-k_per_yr)
    return later


def weight_from_length(length_mm: ArrayLike, weight_a: ArrayLike, weight_b: ArrayLike) -> Array:
    """The length-weight relation, W = a L^b.

    Parameters
    ----------
    length_mm : length [mm]
    weight_a : the coefficient, for grams and millimetres [g/mm^b]. From a regression of
        log10(W) on log10(L), it is 10 to the power of the intercept.
    weight_b : the exponent, which is near 3 [no unit]

    Returns
    -------
    Weight [g].

    Examples
    --------
    >>> weight_from_length([300, 500], weight_a=3.5e-6, weight_b=3.18).round()
    array([ 264., 1339.])
    """
    return as_array(weight_a) * as_array(length_mm) ** (1.0 * as_array(weight_b))


def length_from_weight(weight_g: ArrayLike, weight_a: ArrayLike, weight_b: ArrayLike) -> Array:
    """The length-weight relation solved for length, L = (W / a)^(1/b).

    Parameters
    ----------
    weight_g : weight [g]
    weight_a : a in W = a L^b, for grams and millimetres [g/mm^b]
    weight_b : b in that relation [no unit]

    Returns
    -------
    Length [mm].

    Examples
    --------
    >>> length_from_weight([264, 1339], weight_a=3.5e-6, weight_b=3.18).round()
    array([300., 500.])
    """
    return (as_array(weight_g) / as_array(weight_a)) ** (1 / as_array(weight_b))


def instantaneous_growth(start_weight: Array, end_weight: Array) -> Array:
    """G = ln(end / start), over the period between the two weights."""
    growth: Array = array_namespace(start_weight, end_weight).log(end_weight / start_weight)
    return growth


def interpolate_weight(start_weight: Array, end_weight: Array, time: Array | float) -> Array:
    """Weight after this share of a period of exponential growth."""
    return start_weight * (end_weight / start_weight) ** time


def end_of_year_weight(
    weights: Array, *, follow_cohort: bool = True, fill_gaps: bool = True
) -> Array:
    """The weight at which each age ends its year, by [..., year, age].

    Parameters
    ----------
    weights : on each year's first day, by [..., year, age]; NaN where unknown. Add a year and
        an age to the grid if they are known, and cut them off the result.
    follow_cohort : take the next year's weight at the next age (Dobiesz 2003), and not the same
        year's (Szalai 2003)
    fill_gaps : where that is unknown, take the same year's next age, or else assume no growth
    """
    padded = np.full((*weights.shape[:-2], weights.shape[-2] + 1, weights.shape[-1] + 1), np.nan)
    padded[..., :-1, :-1] = weights
    next_age = padded[..., :-1, 1:]
    end = padded[..., 1:, 1:] if follow_cohort else next_age
    for fallback in (next_age, weights) if fill_gaps else ():
        end = np.where(np.isnan(end), fallback, end)
    return end
