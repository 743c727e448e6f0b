"""Die-offs and recruitment of the prey.

Every array ends in [trial], which has a length of 1 in `prey`.

References
----------
Szalai (2003), Table 10, with the stock as a factor in T10.1 and the survival of a die-off as a
factor in T10.2.
"""

from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.population.recruitment import Ricker, ln_recruits_per_spawner
from piscivore.stocking.age_axis import add_recruits, age_survivors, repeat_for_ages, sum_over_ages
from piscivore.stocking.lake import LARGEST_LN, ProcessNoise, SimulatedPrey
from piscivore.stocking.trial_axis import push_year, weighted_sum

# It keeps absurd draws from overflowing. No lake comes near it.
_MOST_RECRUITS = 1e30


def spawning_stock(prey: SimulatedPrey, numbers: Traced) -> Traced:
    """By [stock], in each one's measure: fish, kg or eggs."""
    return sum_over_ages(prey.ages, prey.spawning * numbers)


def die_off_survival(prey: SimulatedPrey, stock: Traced, uniform: Traced) -> Traced:
    """By [cohort]. The probability of a die-off is logistic in the spawning stock."""
    probability = jax.lax.logistic(prey.die_off_slope * (stock - prey.die_off_midpoint))
    struck = jnp.where(uniform < probability, 1.0, 0.0)
    return 1 - repeat_for_ages(prey.ages, struck) * prey.die_off_loss


def ricker_recruits(curve: Ricker, stock: Traced, deviate: Traced) -> Traced:
    """R = S exp(ln α - β S + e), eq. T10.1."""
    ln_per_spawner = jnp.minimum(ln_recruits_per_spawner(curve, stock, deviate), LARGEST_LN)
    return jnp.minimum(stock * jnp.exp(ln_per_spawner), _MOST_RECRUITS)


def next_prey(
    prey: SimulatedPrey, curve: Ricker, noise: ProcessNoise, survivors: Traced, stocks: Traced
) -> tuple[Traced, Traced]:
    """Next year's numbers by [cohort], and its spawning stocks by [stock, years ago].

    Parameters
    ----------
    survivors : numbers at the year's end, before any die-off
    stocks : this year's spawning stock and the earlier ones, by [stock, years ago]
    """
    survivors = survivors * die_off_survival(prey, stocks[:, 0], noise.die_off)
    older = age_survivors(prey.ages, survivors)
    # With no lag, the parents are next year's older fish.
    parents = weighted_sum(prey.lag, push_year(stocks, spawning_stock(prey, older)))
    numbers = add_recruits(prey.ages, older, ricker_recruits(curve, parents, noise.recruitment))
    return numbers, push_year(stocks, spawning_stock(prey, numbers))
