"""Shares of a diet by weight, from what was found in stomachs.

References
----------
Jovanovic (2013), Methods.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, Indices, Mask, ratio

_MOST_CELLS = 2_000_000  # of a block of resamples held at once


class Contents(NamedTuple):
    """By [row, prey], where a row is one stomach or a sum of several."""

    weight: Array  # of the prey that were weighed or measured [g]
    measured: Array  # their number
    unmeasured: Array  # the number of the others
    unidentified_weight: Array  # [row, 1], of unidentified fish that were weighed [g]
    unidentified: Array  # [row, 1], the number of the others

    def take(self, rows: Indices | Mask) -> "Contents":
        return Contents(*(each[rows] for each in self))

    def summed(self, times: Array | None = None) -> "Contents":
        """Sums in which each stomach counts `times`, by [sum, stomach]; once by default."""
        times = np.ones((1, len(self.weight))) if times is None else times
        return Contents(*(times @ each for each in self))

    @property
    def has_food(self) -> Mask:
        found: Mask = sum(each.sum(axis=1) for each in self) > np.zeros(len(self.weight))
        return found


def weight_at_capture(length: Array, scale: Array, exponent: Array) -> Array:
    """Weight [g] from total length [mm]."""
    return scale * length**exponent


@dataclass(frozen=True)
class Usual:
    """By prey, what stands in where one period's stomachs do not tell."""

    is_fish: Mask
    mean_weight: Array  # [g]; NaN if unknown
    fish_weight: Array  # of the identified fish in all periods [g]
    fish_number: float

    @classmethod
    def of(cls, stomachs: Contents, is_fish: Mask, given_weight: Array) -> "Usual":
        """From all of a predator group's stomachs, or else from the given mean weights [g]."""
        sums = stomachs.summed()
        mean = ratio(sums.weight, sums.measured, given_weight)[0]
        fish = (sums.measured + sums.unmeasured)[0] * is_fish
        return cls(is_fish, mean, np.nan_to_num(fish * mean), float(fish.sum()))


def eaten(sums: Contents, usual: Usual) -> tuple[Array, Array]:
    """The weight of each prey, and the mean weight of one, by [row, prey] [g].

    An unmeasured prey has the mean weight of its kind. Unidentified fish are shared out as the
    identified ones are by number, and so at their mean weights; weighed remains, by weight.
    """
    mean = ratio(sums.weight, sums.measured, usual.mean_weight)
    weight = sums.weight + np.where(sums.unmeasured > 0, sums.unmeasured * mean, 0)
    number = ((sums.measured + sums.unmeasured) * usual.is_fish).sum(axis=1, keepdims=True)
    fish = np.where(number > 0, weight * usual.is_fish, usual.fish_weight)
    number = np.where(number > 0, number, usual.fish_number)
    weight += ratio(sums.unidentified, number, 0) * fish
    weight += ratio(sums.unidentified_weight, fish.sum(axis=1, keepdims=True), 0) * fish
    return weight, mean


def resampled_weights(
    stomachs: Contents, usual: Usual, resamples: int, random: np.random.Generator
) -> Array:
    """The weight of each prey, by [resample, prey], with whole stomachs drawn with replacement.

    Prey in one stomach are not independent, so the stomach is the unit. Mean weights and the
    sharing of unidentified fish are worked out anew each time.
    """
    count = len(stomachs.weight)
    blocks = np.array_split(np.arange(resamples), -(-resamples * count // _MOST_CELLS))
    even = np.full(count, 1 / count)
    times = (random.multinomial(count, even, len(block)).astype(float) for block in blocks)
    return np.vstack([eaten(stomachs.summed(each), usual)[0] for each in times])


def pooled_periods(counts: Indices, distances: Array, least: int) -> Mask:
    """The nearest periods that together hold `least` stomachs, or else all that hold any.

    Periods that are equally near join together, so that neither side is favoured.
    """
    enough = [each for each in np.unique(distances) if counts[distances <= each].sum() >= least]
    chosen: Mask = (distances <= min(enough, default=np.inf)) & (counts > 0)
    return chosen
