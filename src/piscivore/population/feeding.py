"""The multi-species functional response. Arrays end in [predator], [prey] or [predator, prey].

References
----------
Szalai (2003), eq. T2.5-T2.8, with a negative exponent in T2.8 and mid-year numbers in T2.5.
Dobiesz (2003), Table 4.2, for the tilt of the size preference, whose printed form has no dome.
"""

from collections.abc import Sequence
from typing import NamedTuple

from piscivore.numerics.jax_setup import Traced, jnp

# Keeps a predator without food from dividing by zero, and is lost in rounding beside any food.
NOTHING = 1e-30
# [1/yr]. It leaves no fish, and keeps absurd trial values from overflowing.
MOST_PREDATION = 100.0


def relative_attack(
    predator_length: Traced,
    prey_length: Traced,
    overlap: Traced,
    optimum: Traced,
    width: Traced,
    tilt: Traced = None,
) -> Traced:
    """Attack rates for a search rate of 1: length times a bell-shaped preference times overlap.

    Parameters
    ----------
    predator_length, prey_length : [mm]
    optimum : the preferred ratio of prey length to predator length
    width : the squared distance from that ratio at which preference falls to 1/e
    tilt : the preference added for each unit by which the ratio is below the optimum
    """
    length = predator_length[..., :, None]
    excess = prey_length[..., None, :] / length - optimum
    bell = jnp.exp(-(excess**2) / width)
    return length * (bell if tilt is None else jnp.maximum(bell - tilt * excess, 0)) * overlap


class Response(NamedTuple):
    """A predator eats `capture * n / (searching / search_rate + sum(handling * n))` prey a year.

    No field depends on the search rate or on the numbers of prey, n.
    """

    capture: Traced
    handling: Traced
    searching: Traced


def response(
    attack: Traced, weight: Traced, max_consumption_kg: Traced, type_two: Traced = True
) -> Response:
    """Type II predators, and others that always eat their maximum, divided as they meet their prey.

    Parameters
    ----------
    attack : from `relative_attack`, over the volume that holds the prey
    weight : of one prey [kg]
    max_consumption_kg : a predator's maximum consumption [kg/yr]
    """
    weight, chosen = weight[..., None, :], jnp.asarray(type_two)[..., None]
    best = attack.max(axis=-1, keepdims=True)
    choice = attack / jnp.where(best > 0, best, 1)
    return Response(
        max_consumption_kg[..., None] * jnp.where(chosen, attack, choice / weight),
        jnp.where(chosen, attack * weight, choice),
        jnp.where(type_two, max_consumption_kg, 0.0),
    )


def with_known_prey(whole: Response, search_rate: Traced, known: Traced) -> Response:
    """The response to the first prey, with the search rate and the last prey's numbers built in."""
    count = whole.capture.shape[-1] - known.shape[-1]
    busy = (whole.handling[..., count:] * known[..., None, :]).sum(axis=-1)
    searching = whole.searching / search_rate + busy
    return Response(whole.capture[..., :count], whole.handling[..., :count], searching)


def saturation_factor(feeding: Response, numbers: Traced, search_rate: Traced = 1.0) -> Traced:
    """The factor by which `capture * numbers` becomes the prey that one predator eats in a year."""
    busy = (feeding.handling * numbers[..., None, :]).sum(axis=-1)
    return 1 / (feeding.searching / search_rate + busy + NOTHING)


def predation(
    feeding: Response, predators: Traced, numbers: Traced, other_mortality: Traced, passes: int
) -> tuple[Traced, Traced]:
    """Predation mortality [1/yr], and the mid-year numbers of prey that it was worked out from.

    Each depends on the other. The first pass takes `numbers`, those of the year's first day, and
    each later pass takes the mid-year numbers that the one before leaves.
    """
    return joint_predation([(feeding, predators)], numbers, other_mortality, passes)


def joint_predation(
    groups: Sequence[tuple[Response, Traced]], numbers: Traced, other_mortality: Traced, passes: int
) -> tuple[Traced, Traced]:
    """As `predation`, for several groups of predators, each with its response and numbers."""
    middle = numbers
    for remaining in reversed(range(passes)):
        rate = jnp.minimum(
            sum(predation_mortality(*each, middle) for each in groups), MOST_PREDATION
        )
        if remaining:
            middle = numbers * jnp.exp(-(other_mortality + rate) / 2)
    return rate, middle


def predation_mortality(feeding: Response, predators: Traced, numbers: Traced) -> Traced:
    """The predation mortality [1/yr] of each prey at these numbers of them."""
    return ((predators * saturation_factor(feeding, numbers))[..., None] * feeding.capture).sum(
        axis=-2
    )
