"""Numbers at age: from one year to the next, and in a steady state."""

import numpy as np

from piscivore.numerics.arrays import Array, Mask, array_namespace


def advance_ages(
    survivors: Array, plus_group: Mask | bool, youngest: Mask | None = None, axis: int = -1
) -> Array:
    """Survivors moved up one age, which leaves the first age empty for the recruits.

    Parameters
    ----------
    survivors : numbers at the year's end, with ages along `axis`
    plus_group : whether the oldest age keeps its survivors. For several populations laid end to
        end, a mask of the ages that do, which broadcasts against `survivors`.
    youngest : for several populations, the mask of their first ages
    """
    xp, before = array_namespace(survivors), (slice(None),) * (axis % survivors.ndim)
    younger, oldest = survivors[(*before, slice(-1))], survivors[(*before, slice(-1, None))]
    aged: Array = xp.concatenate([xp.zeros_like(oldest), younger], axis=axis)
    if youngest is not None:
        aged = xp.where(youngest, 0.0, aged)
    if not isinstance(plus_group, bool):
        aged = aged + xp.where(plus_group, survivors, 0.0)
    elif plus_group:
        aged = aged + xp.concatenate([xp.zeros_like(younger), oldest], axis=axis)
    return aged


def survivorship(survival: Array) -> Array:
    """The share of a cohort that reaches each age, from each age's survival to the next."""
    return np.cumprod(np.append(1.0, survival[:-1]))


def stable_age_distribution(survival: Array, plus_group: bool) -> Array:
    """Numbers at age for each recruit, where recruitment and survival never change."""
    numbers = survivorship(survival)
    if plus_group:
        numbers[-1] /= 1 - survival[-1]
    return numbers


def project_numbers(
    start: Array, recruits: Array, survival: Array, plus_group: bool, given: Array | None = None
) -> Array:
    """Numbers on each year's first day, by [year, age]. `start` includes the first recruits.

    In later years, any numbers in `given` that are not NaN replace the projected ones.
    """
    numbers = np.zeros(survival.shape)
    numbers[:, 0], numbers[0] = recruits, start
    known: Mask = np.zeros(numbers.shape, bool) if given is None else ~np.isnan(given)
    assessed = {*np.nonzero(known)[0].tolist()}
    for year in range(1, len(numbers)):
        numbers[year] += advance_ages(numbers[year - 1] * survival[year - 1], plus_group)
        if given is not None and year in assessed:
            np.copyto(numbers[year], given[year], where=known[year])
    return numbers
