"""The multi-species functional response. Arrays end in [predator], [prey] or [predator, prey].

The functions serve arrays of NumPy and of JAX alike. With a `prey_axis` of -2, every array has one
more axis after those, such as a simulation's trials.

References
----------
Szalai (2003), eq. T2.5-T2.8, with a negative exponent in T2.8 and mid-year numbers in T2.5.
Dobiesz (2003), Table 4.2, for the tilt of the size preference, whose printed form has no dome.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from piscivore.numerics.arrays import array_namespace

Values: TypeAlias = Any  # a number, or an array of NumPy or JAX

# Keeps a predator without food from dividing by zero, and is lost in rounding beside any food.
NOTHING = 1e-30
# [1/yr]. It leaves no fish, and keeps absurd trial values from overflowing.
MOST_PREDATION = 100.0


def relative_attack(
    predator_length: Values,
    prey_length: Values,
    overlap: Values,
    optimum: Values,
    width: Values,
    tilt: Values = None,
    prey_axis: int = -1,
) -> Values:
    """Attack rates for a search rate of 1: length times a bell-shaped preference times overlap.

    Parameters
    ----------
    predator_length, prey_length : [mm]
    optimum : the preferred ratio of prey length to predator length
    width : the squared distance from that ratio at which preference falls to 1/e
    tilt : the preference added for each unit by which the ratio is below the optimum
    """
    length = _new_axis(predator_length, prey_axis)
    excess = _new_axis(prey_length, prey_axis - 1) / length - optimum
    xp = array_namespace(excess, width, tilt)
    bell = xp.exp(-(excess**2) / width)
    return length * (bell if tilt is None else xp.maximum(bell - tilt * excess, 0)) * overlap


class Response(NamedTuple):
    """A predator eats `capture * n / (searching / search_rate + sum(handling * n))` prey a year.

    No field depends on the search rate or on the numbers of prey, n.
    """

    capture: Values
    handling: Values
    searching: Values


def response(
    attack: Values,
    weight: Values,
    max_consumption_kg: Values,
    type_two: Values = True,
    prey_axis: int = -1,
) -> Response:
    """Type II predators, and others that always eat their maximum, divided as they meet their prey.

    Parameters
    ----------
    attack : from `relative_attack`, over the volume that holds the prey
    weight : of one prey [kg]
    max_consumption_kg : a predator's maximum consumption [kg/yr]
    """
    xp = array_namespace(attack, weight, max_consumption_kg, type_two)
    weight, chosen = _new_axis(weight, prey_axis - 1), _new_axis(type_two, prey_axis)
    best = attack.max(axis=prey_axis, keepdims=True)
    choice = attack / xp.where(best > 0, best, 1)
    return Response(
        _new_axis(max_consumption_kg, prey_axis) * xp.where(chosen, attack, choice / weight),
        xp.where(chosen, attack * weight, choice),
        xp.where(type_two, max_consumption_kg, 0.0),
    )


def with_known_prey(
    whole: Response, search_rate: Values, known: Values, prey_axis: int = -1
) -> Response:
    """The response to the first prey, with the search rate and the last prey's numbers built in."""
    count = whole.capture.shape[prey_axis] - known.shape[prey_axis]
    later_axes = (slice(None),) * (-1 - prey_axis)
    first, last = (..., slice(count), *later_axes), (..., slice(count, None), *later_axes)
    busy = (whole.handling[last] * _new_axis(known, prey_axis - 1)).sum(axis=prey_axis)
    searching = whole.searching / search_rate + busy
    return Response(whole.capture[first], whole.handling[first], searching)


def saturation_factor(
    feeding: Response, numbers: Values, search_rate: Values = 1.0, prey_axis: int = -1
) -> Values:
    """The factor by which `capture * numbers` becomes the prey that one predator eats in a year."""
    busy = (feeding.handling * _new_axis(numbers, prey_axis - 1)).sum(axis=prey_axis)
    return 1 / (feeding.searching / search_rate + busy + NOTHING)


def predation(
    feeding: Response, predators: Values, numbers: Values, other_mortality: Values, passes: int
) -> tuple[Values, Values]:
    """Predation mortality [1/yr], and the mid-year numbers of prey that it was worked out from.

    Each depends on the other. The first pass takes `numbers`, those of the year's first day, and
    each later pass takes the mid-year numbers that the one before leaves.
    """
    return joint_predation([(feeding, predators)], numbers, other_mortality, passes)


def joint_predation(
    groups: Sequence[tuple[Response, Values]],
    numbers: Values,
    other_mortality: Values,
    passes: int,
    prey_axis: int = -1,
) -> tuple[Values, Values]:
    """As `predation`, for several groups of predators, each with its response and numbers."""
    middle = numbers
    for remaining in reversed(range(passes)):
        unlimited = sum(predation_mortality(*group, middle, prey_axis) for group in groups)
        xp = array_namespace(unlimited, other_mortality)
        rate = xp.minimum(unlimited, MOST_PREDATION)
        if remaining:
            middle = numbers * xp.exp(-(other_mortality + rate) / 2)
    return rate, middle


def predation_cap_factor(unlimited_predation: Values) -> Values:
    """The share of what predators would eat that they get, so that no more is eaten than dies.

    It is 1 unless `unlimited_predation` [1/yr], from `predation_mortality`, is above the limit
    `MOST_PREDATION` at which the prey's mortality is held.
    """
    xp = array_namespace(unlimited_predation)
    return MOST_PREDATION / xp.maximum(unlimited_predation, MOST_PREDATION)


def predation_mortality(
    feeding: Response, predators: Values, numbers: Values, prey_axis: int = -1
) -> Values:
    """The predation mortality [1/yr] of each prey at these numbers of them."""
    hunting = predators * saturation_factor(feeding, numbers, prey_axis=prey_axis)
    return (_new_axis(hunting, prey_axis) * feeding.capture).sum(axis=prey_axis - 1)


def _new_axis(values: Values, axis: int) -> Values:
    return array_namespace(values).expand_dims(values, axis)
