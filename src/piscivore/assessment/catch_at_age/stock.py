"""What is known of a stock, and what was measured. Nothing here loads JAX."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, Indices, Mask, array_namespace


@dataclass(frozen=True)
class Maturity:
    """The share that matures is `given + curve_share * curve`, by [year, age]."""

    given: Array
    curve_share: Array
    weight: Array  # at which the curve is read [kg]; NaN where it has no share
    mean_weight: Array  # [age], about which the curve turns [kg]; NaN for ages without a curve

    @property
    def has_curve(self) -> Mask:
        return np.isfinite(self.mean_weight)

    @property
    def excess_weight(self) -> Array:
        """Weight over its mean, less 1. Unlike kilograms it suits fish of any size."""
        return np.nan_to_num(self.weight / self.mean_weight - 1)


def maturity_of(given: Array, weight: Array, first: int) -> Maturity:
    """From the year at position `first`, a curve serves wherever `given` is NaN.

    Earlier gaps lie on straight lines between the given years and that year.
    """
    estimated, years = np.isnan(given), np.arange(len(given))
    fixed, share = np.nan_to_num(given), estimated.astype(float)
    for age in range(given.shape[1]):
        knots = np.append(np.flatnonzero(~estimated[:first, age]), first)
        for cells in (fixed, share):
            cells[:first, age] = np.interp(years[:first], knots, cells[knots, age])
    read = np.where(share > 0, weight[np.maximum(years, first)], np.nan)
    counts = estimated[first:].sum(axis=0)
    mean = np.nansum(read[first:], axis=0) / np.where(counts, counts, np.nan)
    return Maturity(fixed, share, read, mean)


def harvest_share(fishing_intensity: Array | float) -> Array:
    """The share that a pulse of fishing takes, from its intensity times vulnerability."""
    share: Array = -array_namespace(fishing_intensity).expm1(-fishing_intensity)
    return share


def intensity_shares(fished: Mask, first: int, start: int | None) -> Array:
    """Each year's share of the intensity of each fished year, by [year, fished year].

    Before the year at position `first`, fishing rises in a line from nothing at position `start`,
    or else stays at that year's level.
    """
    shares = np.eye(len(fished))[:, fished]
    rise = np.ones(first) if start is None else np.interp(np.arange(first), [start, first], [0, 1])
    shares[:first] = np.outer(rise, shares[first])
    return shares


@dataclass(frozen=True)
class FishedStock:
    """The oldest age keeps its survivors."""

    years: Indices
    ages: Indices
    pulse_time: float  # share of the year before the pulse
    start: Array  # [age], numbers on the first day, with the first recruits
    recruits: Array  # [year]
    background: Array  # [year, age], natural mortality [1/yr]
    maturity: Maturity
    fished: Mask  # [year], whether it has effort, and so an intensity of its own
    intensity_shares: Array
    effect_years: Mask  # [year], whether it has time-varying mortality
    first_fished_age: int
    fully_fished_age: int
    reference_age: int  # the youngest whose age effect is 1

    @property
    def partly_fished(self) -> Mask:
        return (self.ages >= self.first_fished_age) & (self.ages < self.fully_fished_age)

    @property
    def effect_ages(self) -> Mask:
        return (self.ages < self.reference_age) & self.effect_years.any()


class CatchObservations(NamedTuple):
    """A weight is 1 over a variance, and is 0 where nothing was measured.

    The samples are of the harvest, of its mature fish, and of the spawning run.
    """

    harvest: Array  # [year], logged
    harvest_weights: Array
    effort: Array  # [fished year], logged
    effort_weights: Array
    counts: Array  # [sample, year, class], which add up to the effective sample size
    classes: Array  # [sample, year, class, age], 1 where the class holds the age
