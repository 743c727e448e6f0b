"""Three models of how poor growth brings on years of high mortality, and the starvation rule.

Every array ends in [trial], which has a length of 1 in `episodes`.

References
----------
Szalai (2003), App. C, eq. 2, 6 and 7, with one state for all ages.
"""

from typing import NamedTuple

from piscivore.assessment.mortality_growth.year_effects import next_ln_effect
from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.stocking.lake import EPISODE_MODELS, Episodes, ProcessNoise, TrialParameters
from piscivore.stocking.trial_axis import weighted_sum


class EpizooticState(NamedTuple):
    ln_effect: Traced  # the year effect's logarithm
    high_years: Traced  # how long the high state has lasted; 0 in the low state


def next_epizootic_state(
    episodes: Episodes,
    parameters: TrialParameters,
    noise: ProcessNoise,
    last_year: EpizooticState,
    end_weight: Traced,
    spawning_weight: Traced,
) -> EpizooticState:
    """This year's state, from the weights [kg] that the fish reach in it."""
    model, weight = parameters.episode_model, weighted_sum(episodes.watched, end_weight)
    good_year = noise.transition < jax.lax.logistic(episodes.slope * (weight - episodes.midpoint))
    recovers = jnp.where(
        model == EPISODE_MODELS.index("minimum_duration"),
        good_year & (last_year.high_years >= episodes.shortest),
        weight > episodes.recovery,
    )
    high = jnp.where(last_year.high_years > 0, ~recovers, ~good_year)
    ln_effect = jnp.where(
        model == EPISODE_MODELS.index("autoregressive"),
        next_ln_effect(parameters.link, last_year.ln_effect, jnp.log(weight), noise.year_effect),
        jnp.where(high, episodes.ln_high, episodes.ln_low),
    )
    starves = noise.starvation < starvation_probability(episodes, spawning_weight)
    return EpizooticState(
        jnp.where(starves, jnp.maximum(ln_effect, episodes.ln_starvation), ln_effect),
        jnp.where(high | starves, last_year.high_years + 1, 0.0),
    )


def starvation_probability(episodes: Episodes, spawning_weight: Traced) -> Traced:
    """Logistic in one age's spawning weight [kg]; 0 in a lake without the starvation rule."""
    shortfall = episodes.starvation_midpoint - weighted_sum(episodes.starving, spawning_weight)
    has_rule = episodes.starving.sum(axis=0)
    return has_rule * jax.lax.logistic(episodes.starvation_slope * shortfall)
