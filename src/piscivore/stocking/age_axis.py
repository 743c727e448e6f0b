"""The ages of several populations along one axis. Arrays are by [age or population, trial]."""

from piscivore.numerics.jax_setup import Traced
from piscivore.population.ages import advance_ages
from piscivore.stocking.lake import AgeAxis
from piscivore.stocking.trial_axis import weighted_sum


def sum_over_ages(ages: AgeAxis, by_age: Traced) -> Traced:
    """Each population's total."""
    return weighted_sum(ages.member, by_age)


def repeat_for_ages(ages: AgeAxis, by_population: Traced) -> Traced:
    """Each population's value, at every one of its ages."""
    return (ages.member * by_population[:, None]).sum(axis=0)


def add_recruits(ages: AgeAxis, numbers: Traced, recruits: Traced) -> Traced:
    """Each population's recruits join its first age."""
    return numbers + ages.youngest * repeat_for_ages(ages, recruits)


def age_survivors(ages: AgeAxis, survivors: Traced) -> Traced:
    """Next year's numbers, before the recruits."""
    return advance_ages(survivors, ages.plus_group, ages.youngest, axis=0)
