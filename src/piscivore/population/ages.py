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
    return np.cumprod(np.insert(survival[..., :-1], 0, 1.0, axis=-1), axis=-1)


def stable_age_distribution(survival: Array, plus_group: bool) -> Array:
    """Numbers at age for each recruit, where recruitment and survival never change."""
    numbers = survivorship(survival)
    if plus_group:
        numbers[..., -1] /= 1 - survival[..., -1]
    return numbers


def project_numbers(
    start: Array, recruits: Array, survival: Array, plus_group: bool, given: Array | None = None
) -> Array:
    """Numbers on each year's first day, by [..., year, age]. `start` includes the first recruits.

    In later years, any numbers in `given` that are not NaN replace the projected ones.
    """
    leading = [start.shape[:-1], recruits.shape[:-1], survival.shape[:-2]]
    leading += [] if given is None else [given.shape[:-2]]
    numbers = np.zeros((*np.broadcast_shapes(*leading), *survival.shape[-2:]))
    numbers[..., 0], numbers[..., 0, :] = recruits, start
    replaces = given is not None and not np.isnan(given[..., 1:, :]).all()
    for year in range(1, survival.shape[-2]):
        now = numbers[..., year, :]
        now += advance_ages(numbers[..., year - 1, :] * survival[..., year - 1, :], plus_group)
        if given is not None and replaces:
            np.copyto(now, given[..., year, :], where=~np.isnan(given[..., year, :]))
    return numbers
