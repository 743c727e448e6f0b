"""Distributions of one number, cut off at the limits of the value that they change."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from piscivore.numerics.arrays import Array, Indices
from piscivore.study.uncertainty.keys import Beta, Law, Lognormal, Normal, Triangular


class Curves(NamedTuple):
    """The distribution function and its inverse.

    SciPy's distribution objects take 100 times as long to call as the functions beneath them.
    """

    chance: Callable[[Array], Array]
    quantile: Callable[[Array], Array]


class Drawn(NamedTuple):
    number: Array  # the factor, the addition or the new value
    value: Array  # NaN where the distribution does not suit the value
    kept: Array  # the share of the distribution that lies within the limits


def drawn(
    law: Law, effect: str, values: Array, chances: Array, limits: tuple[float, float]
) -> Drawn:
    """The values at these chances. A law with no centre of its own centres on no change."""
    centre: Array
    low, high = np.full((2, len(values)), np.reshape(limits, (2, 1)))
    with np.errstate(all="ignore"):
        if effect == "times":
            centre, ends = np.ones(len(values)), (low / values, high / values)
            low = np.where(values == 0, -np.inf, np.minimum(*ends))
            high = np.where(values == 0, np.inf, np.maximum(*ends))
        elif effect == "plus":
            centre, low, high = np.zeros(len(values)), low - values, high - values
        else:
            centre = values
        curves = _curves(law, centre)
        start, end = curves.chance(low), curves.chance(high)
        number = curves.quantile(start + chances * (end - start))
        new = values * number if effect == "times" else values + number
    return Drawn(number, np.clip(number if effect == "to" else new, *limits), end - start)


def _curves(law: Law, centre: Array) -> Curves:
    if isinstance(law, Normal):
        mean = centre if law.mean is None else np.full(len(centre), law.mean)
        return _normal(mean, np.abs(mean) * law.cv if law.cv else np.full(len(mean), law.sd))
    if isinstance(law, Lognormal):
        return _lognormal(law, centre)
    if isinstance(law, Beta):
        return _beta(law, centre)
    width = law.high - law.low
    if isinstance(law, Triangular):
        peak = ((centre if law.mode is None else law.mode) - law.low) / width
        unit = _triangular(np.where((peak >= 0) & (peak <= 1), peak, np.nan))
    else:
        unit = Curves(lambda x: x, lambda chance: chance)
    return Curves(
        lambda x: unit.chance(np.clip((x - law.low) / width, 0, 1)),
        lambda chance: law.low + width * unit.quantile(chance),
    )


def _normal(mean: Array, sd: Array) -> Curves:
    def chance(x: Array) -> Array:
        # With no spread, as for a cv of a zero, all of it lies within any limit that it touches.
        return np.where(sd > 0, special.ndtr((x - mean) / sd), x > mean)

    return Curves(chance, lambda chance: mean + np.where(sd > 0, sd * special.ndtri(chance), 0))


def _lognormal(law: Lognormal, centre: Array) -> Curves:
    variance = np.log1p(law.cv**2)
    median = law.median or (law.mean or centre) * np.exp(-variance / 2)
    median = np.where(np.asarray(median) >= 0, median, np.nan)
    sd = np.sqrt(variance)
    return Curves(
        lambda x: np.where(median == 0, x > 0, special.ndtr(np.log(np.fmax(x, 0) / median) / sd)),
        lambda chance: median * np.exp(sd * special.ndtri(chance)),
    )


def _triangular(peak: Array) -> Curves:
    """On 0 to 1."""
    return Curves(
        lambda x: np.where(
            x < peak, x**2 / peak, np.where(x == 1, 1, 1 - (1 - x) ** 2 / (1 - peak))
        ),
        lambda p: np.where(p < peak, np.sqrt(p * peak), 1 - np.sqrt((1 - p) * (1 - peak))),
    )


def _beta(law: Beta, centre: Array) -> Curves:
    mean = centre if law.mean is None else np.full(len(centre), law.mean)
    size = mean * (1 - mean) / (law.sd or 1) ** 2 - 1
    a, b = law.alpha or mean * size, law.beta or (1 - mean) * size
    sure = np.isin(mean, (0, 1)) & (law.alpha is None)
    return Curves(
        lambda x: np.where(sure, x > 0, special.betainc(a, b, np.clip(x, 0, 1))),
        lambda chance: np.where(sure, mean, special.betaincinv(a, b, chance)),
    )


def dirichlet(shares: Array, wholes: Indices, sample_size: float, chances: Array) -> Array:
    """New shares with the same means. Those with one number in `wholes` keep their sum."""
    totals = np.bincount(wholes, shares)[wholes]
    sizes = sample_size * shares / np.maximum(totals, 1)
    parts = np.where(sizes > 0, special.gammaincinv(np.where(sizes > 0, sizes, 1), chances), 0)
    sums = np.bincount(wholes, parts)[wholes]
    return np.where(sums > 0, parts / np.where(sums > 0, sums, 1) * totals, shares)
