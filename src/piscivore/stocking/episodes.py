"""Three models of how poor growth brings on years of high mortality, and the starvation rule.

References
----------
Szalai (2003), App. C, eq. 2, 6 and 7, with one state for all ages.
"""

from typing import NamedTuple

from piscivore.assessment.mortality_growth.year_effects import next_ln_effect
from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.stocking.lake import EPISODE_MODELS, Episodes, Luck, Truth


class Health(NamedTuple):
    ln_effect: Traced
    high_years: Traced  # how long the high state has lasted; 0 in the low state


def next_health(
    episodes: Episodes,
    truth: Truth,
    luck: Luck,
    before: Health,
    end_weight: Traced,
    spawning_weight: Traced,
) -> Health:
    """This year's, from the weights [kg] that the fish reach in it."""
    autoregressive, lasting, _ = (truth.episode_model == at for at in range(len(EPISODE_MODELS)))
    weight = (episodes.watched * end_weight).sum()
    thriving = luck.transition < jax.lax.logistic(episodes.slope * (weight - episodes.midpoint))
    recovers = jnp.where(
        lasting, thriving & (before.high_years >= episodes.shortest), weight > episodes.recovery
    )
    high = jnp.where(before.high_years > 0, ~recovers, ~thriving)
    ln_effect = jnp.where(
        autoregressive,
        next_ln_effect(truth.link, before.ln_effect, jnp.log(weight), luck.year_effect),
        jnp.where(high, episodes.ln_high, episodes.ln_low),
    )

    shortfall = episodes.starvation_midpoint - (episodes.starving * spawning_weight).sum()
    chance = episodes.starving.sum() * jax.lax.logistic(episodes.starvation_slope * shortfall)
    starves = luck.starvation < chance
    return Health(
        jnp.where(starves, jnp.maximum(ln_effect, episodes.ln_starvation), ln_effect),
        jnp.where(high | starves, before.high_years + 1, 0.0),
    )
