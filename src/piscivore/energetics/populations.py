"""From what one fish eats to what a population eats, and when."""

import numpy as np

from piscivore.numerics.arrays import Array, ratio


def consumption_of_year_classes(stocked: Array, per_stocked_fish: Array) -> Array:
    """Prey eaten each year by all the year classes of a stocking history, by [year, prey].

    Parameters
    ----------
    stocked : fish stocked in each year; none were stocked before
    per_stocked_fish : what the survivors of one stocked fish eat, by [year since stocking, prey]

    References
    ----------
    Stewart et al. (1983), who multiply the fate of a million stocked fish by each year's stocking.
    """
    return np.array([np.convolve(stocked, prey)[: len(stocked)] for prey in per_stocked_fish.T]).T


def mean_day_of_consumption(days: Array, consumption: Array) -> float:
    """The mean of the days, weighted by what is eaten on each; NaN if nothing is.

    References
    ----------
    Dobiesz (2003), appendix of ch. 4.
    """
    return float(ratio((days * consumption).sum(), consumption.sum()))


def daily_mortality(share_dying: Array, days: Array) -> Array:
    """The instantaneous rate [1/d] that alone would kill this share in so many days."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-share_dying) / days
