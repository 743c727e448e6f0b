"""What predators eat in a year, and how they grow on it.

References
----------
Szalai (2003), eq. T9.3 and T9.6-T9.12, with T9.9 per predator and per mid-year prey.
"""

from typing import NamedTuple

from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.population import feeding
from piscivore.stocking.lake import Food, Lake, Predators, Surface


class Fed(NamedTuple):
    predation: Traced  # [cohort], [1/yr]
    ration: Traced  # [fish], what it ate over the most that it can


def mean_alive(mortality: Traced) -> Traced:
    """The mean number over a year, for each fish at its start."""
    # Below this rate the difference loses its digits, and the series is as exact.
    slight = mortality < 1e-5
    return jnp.where(
        slight, 1 - mortality / 2, (1 - jnp.exp(-mortality)) / jnp.where(slight, 1, mortality)
    )


def lengths(predators: Predators, start_weight: Traced, end_weight: Traced) -> Traced:
    """[mm] at mid-year of the growing fish: the geometric mean of those at the two weights."""
    count = len(predators.length_exponent)
    ln_weight = jnp.log(start_weight[:count] * end_weight[:count]) / 2
    return predators.length_at_1kg * jnp.exp(predators.length_exponent * ln_weight)


def feed(
    lake: Lake, search_rate: Traced, length: Traced, fish: Traced, prey: Traced, passes: int
) -> Fed:
    """
    Parameters
    ----------
    length : [mm] of the growing fish
    fish : numbers of the simulated predators at mid-year
    prey : numbers on the year's first day
    """
    food, natural = lake.food, lake.prey.natural
    hunters = jnp.concatenate([fish, food.constant_predators])
    # Predators of fixed size have one response in all trials, so they are kept apart.
    rows = slice(len(length)), slice(len(length), None)
    whole = (
        _response(food, length, rows[0]),
        _response(food, food.predator_length[rows[1]], rows[1]),
    )
    groups = [
        (
            feeding.with_known_prey(
                each, search_rate * food.relative_search[own], food.constant_prey
            ),
            hunters[own],
        )
        for each, own in zip(whole, rows, strict=True)
    ]
    predation, middle = feeding.joint_predation(groups, prey, natural, passes)

    efforts = [feeding.saturation_factor(response, middle) for response, _ in groups]

    def met(columns: slice, numbers: Traced, other_causes: Traced) -> list[Traced]:
        """For each group, what a unit of effort catches of these prey in the year [kg]."""
        captures = [each.capture[:, columns] for each in whole]
        wanted: Traced = sum(
            ((hunters[own] * effort)[:, None] * capture).sum(axis=0)
            for capture, own, effort in zip(captures, rows, efforts, strict=True)
        )
        alive = numbers * mean_alive(other_causes + jnp.minimum(wanted, feeding.MOST_PREDATION))
        # Where mortality is held at its limit, predators must not eat more than dies.
        biomass = alive * food.weight[columns] / jnp.maximum(wanted / feeding.MOST_PREDATION, 1)
        return [(capture * biomass).sum(axis=1) for capture in captures]

    # Constant prey are drawn down within the year too, by predation alone.
    simulated = met(slice(len(prey)), prey, natural)
    constant = met(slice(len(prey), None), food.constant_prey, 0.0)
    rations = [
        effort * (first + second) / (food.most[own] + feeding.NOTHING)
        for effort, first, second, own in zip(efforts, simulated, constant, rows, strict=True)
    ]
    return Fed(predation, jnp.concatenate(rations)[: len(fish)])


def _response(food: Food, length: Traced, rows: slice) -> feeding.Response:
    bell = food.optimal_ratio, food.preference_width
    attack = feeding.relative_attack(length, food.length, food.overlap[rows] / food.volume, *bell)
    return feeding.response(attack, food.weight, food.most[rows], food.type_two[rows])


def end_weights(predators: Predators, weight: Traced, ration: Traced) -> Traced:
    """[kg]. A fish that would waste away is kept at a hundredth of its age's first weight."""
    count = len(predators.length_exponent)
    grown = weight[:count] + _growth(predators.growth, weight[:count], ration[:count])
    lightest = predators.start_weight[:count] / 100
    return jnp.concatenate([jnp.maximum(grown, lightest), predators.end_weight[count:]])


def _growth(surface: Surface, weight: Traced, ration: Traced) -> Traced:
    by_weight = (surface.steps * _passed(surface.rations, ration)[:, None, :]).sum(axis=2)
    return (by_weight * _passed(surface.weights, weight)).sum(axis=1)


def _passed(knots: Traced, value: Traced) -> Traced:
    """1, then the share of each interval between the knots that lies below the value."""
    shares = jnp.clip((value[:, None] - knots[:, :-1]) / jnp.diff(knots, axis=1), 0.0, 1.0)
    return jnp.concatenate([jnp.ones((len(knots), 1)), shares], axis=1)


def maturing(predators: Predators, spawning_weight: Traced) -> Traced:
    """The share that spawns and dies at the year's end."""
    logit = predators.maturity_intercept + predators.maturity_slope * spawning_weight
    return jnp.minimum(jax.lax.logistic(logit), predators.most_mature)
