"""How predators grow on what they eat, and when they mature.

Every array ends in [trial], which has a length of 1 in `predators`.

References
----------
Szalai (2003), Table 9.
"""

from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.population.ages import advance_ages
from piscivore.population.growth import length_from_weight
from piscivore.stocking.lake import GrowthSurface, SimulatedPredators
from piscivore.stocking.trial_axis import replace_first_rows, weighted_sum


def mid_year_length(
    predators: SimulatedPredators, start_weight: Traced, end_weight: Traced
) -> Traced:
    """The length [mm] of the growing fish, at the geometric mean of the two weights [kg]."""
    growing = len(predators.weight_b)
    weight_g = 1000 * jnp.sqrt(start_weight[:growing] * end_weight[:growing])
    return length_from_weight(weight_g, predators.weight_a, predators.weight_b)


def end_weight(predators: SimulatedPredators, start_weight: Traced, ration: Traced) -> Traced:
    """The weight [kg] at the year's end, on this share of maximum consumption.

    A fish that would waste away is kept at a hundredth of its age's weight in the first year.
    """
    growing = len(predators.weight_b)
    start = start_weight[:growing]
    end = start + _interpolate_growth(predators.growth, start, ration[:growing])
    lightest = predators.start_weight[:growing] / 100
    return replace_first_rows(predators.end_weight, jnp.maximum(end, lightest))


def _interpolate_growth(surface: GrowthSurface, weight: Traced, ration: Traced) -> Traced:
    """Bilinear, as a sum of steps. Looking up each trial's cell of the grid would be slower."""
    by_weight = weighted_sum(surface.steps, _shares_below(surface.rations, ration)[:, None])
    return weighted_sum(by_weight, _shares_below(surface.weights, weight))


def _shares_below(knots: Traced, value: Traced) -> Traced:
    """1, then the share of each interval between the knots that lies below the value."""
    shares = jnp.clip((value[:, None] - knots[:, :-1]) / jnp.diff(knots, axis=1), 0.0, 1.0)
    return jnp.concatenate([jnp.ones_like(value)[:, None], shares], axis=1)


def mature_share(predators: SimulatedPredators, spawning_weight: Traced) -> Traced:
    """The share that spawns and dies at the year's end: logistic in spawning weight [kg]."""
    logit = predators.maturity_intercept + predators.maturity_slope * spawning_weight
    return jnp.minimum(jax.lax.logistic(logit), predators.max_mature_share)


def next_start_weight(
    predators: SimulatedPredators, survivors: Traced, end_weight: Traced
) -> Traced:
    """The weight [kg] on next year's first day.

    A plus group has the mean weight of the fish that enter it and those that stay.
    """
    ages, growing = predators.ages, len(predators.weight_b)
    staying, entering = ages.plus_group * survivors, advance_ages(survivors, False, axis=0)
    share = staying / jnp.maximum(staying + entering, 1e-300)
    older = (1 - share) * advance_ages(end_weight, False, axis=0) + share * end_weight
    weight = jnp.where(ages.youngest, predators.start_weight, older)
    return replace_first_rows(predators.start_weight, weight[:growing])
