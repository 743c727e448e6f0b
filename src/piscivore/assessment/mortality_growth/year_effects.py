"""How a year's extra mortality follows from last year's and from growth.

The functions are plain arithmetic, so they serve arrays of NumPy and of JAX alike.

References
----------
Szalai (2003), Appendix C, eq. 1 and 2.
"""

from typing import Any, NamedTuple, TypeAlias

Numbers: TypeAlias = Any  # a float, or an array of NumPy or JAX


class MortalityGrowthLink(NamedTuple):
    """The paper's mu, rho, beta and sigma squared."""

    intercept: Numbers
    persistence: Numbers
    growth_slope: Numbers
    variance: Numbers


class YearEffects(NamedTuple):
    """Year effects to fit, by consecutive years. The first year is seen, and starts the series."""

    ln_effect: Numbers
    seen: Numbers  # 1, or 0 in a year without an estimate
    error: Numbers  # the standard error of `ln_effect`
    ln_end_weight: Numbers
    process: Numbers  # one number: 1 if the variance is process error, 0 if measurement error
    centre: Numbers  # two numbers: a usual `ln_effect` and a usual `ln_end_weight`


def expected_ln_effect(
    link: MortalityGrowthLink, previous_ln_effect: Numbers, ln_end_weight: Numbers
) -> Numbers:
    """The logarithm of a year effect on mortality, without process error.

    Parameters
    ----------
    ln_end_weight : the logarithm of the weight [kg] that the fish reach by the end of the year
    """
    carried = link.persistence * previous_ln_effect
    return link.intercept + carried - link.growth_slope * ln_end_weight


def mortality_ratio(link: MortalityGrowthLink, weight_ratio: Numbers) -> Numbers:
    """The factor on a year's extra mortality when fish end it at this multiple of their weight."""
    return weight_ratio**-link.growth_slope


def next_ln_effect(
    link: MortalityGrowthLink, previous_ln_effect: Numbers, ln_end_weight: Numbers, deviate: Numbers
) -> Numbers:
    """With process error, given a standard normal `deviate`."""
    expected = expected_ln_effect(link, previous_ln_effect, ln_end_weight)
    return expected + link.variance**0.5 * deviate
