"""What predators eat in a year, and how they grow on it.

References
----------
Szalai (2003), eq. T9.3 and T9.6-T9.12, with T9.9 per predator and per mid-year prey.
"""

from typing import NamedTuple

from piscivore.assessment import feeding
from piscivore.assessment.engine import Traced, jax, jnp
from piscivore.stocking.lake import Lake, Predators, Surface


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
    food, natural, count = lake.food, lake.prey.natural, len(prey)
    whole = _response(lake, length)
    rate_of_search = search_rate * food.relative_search
    own = feeding.with_known_prey(whole, rate_of_search, food.constant_prey)
    hunters = jnp.concatenate([fish, food.constant_predators])
    predation, middle = feeding.predation(own, hunters, prey, natural, passes)

    effort = feeding.effort(own, middle)
    wanted = ((hunters * effort)[:, None] * whole.capture).sum(axis=0)
    # Constant prey are drawn down within the year too, by predation alone.
    mortality = jnp.concatenate([natural + predation, wanted[count:]])
    # Where mortality is held at its limit, predators must not eat more than dies.
    held = feeding.MOST_PREDATION / jnp.maximum(wanted[:count], feeding.MOST_PREDATION)
    within_reach = jnp.concatenate([prey * held, food.constant_prey])
    biomass = within_reach * food.weight * mean_alive(mortality)
    eaten = effort[: len(fish)] * (whole.capture[: len(fish)] * biomass).sum(axis=1)
    return Fed(predation, eaten / (food.most[: len(fish)] + feeding.NOTHING))


def _response(lake: Lake, length: Traced) -> feeding.Response:
    """Predators of fixed size are worked out apart, and so only once for all trials."""
    food, bell = lake.food, (lake.food.optimal_ratio, lake.food.preference_width)

    def part(sizes: Traced, rows: slice) -> feeding.Response:
        attack = feeding.relative_attack(sizes, food.length, food.overlap[rows], *bell)
        most, type_two = food.most[rows], food.type_two[rows]
        return feeding.response(attack / food.volume, food.weight, most, type_two)

    growing, fixed = slice(len(length)), slice(len(length), None)
    parts = part(length, growing), part(food.predator_length[fixed], fixed)
    found: feeding.Response = jax.tree.map(lambda *each: jnp.concatenate(each), *parts)
    return found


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
