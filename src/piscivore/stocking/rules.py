"""Feedback rules: what each observes, and by how much it later cuts the stocking.

Every array ends in [trial], which has a length of 1 in `rules`.
"""

from piscivore.numerics.jax_setup import Traced, jnp
from piscivore.numerics.lognormal import lognormal_factor
from piscivore.stocking.lake import FeedbackRules
from piscivore.stocking.trial_axis import weighted_sum


def evaluate_triggers(
    rules: FeedbackRules,
    deviates: Traced,
    weight: Traced,
    ration: Traced,
    biomass: Traced,
    prey_biomass: Traced,
) -> Traced:
    """1 for each rule that observes its quantity on the bad side of its threshold, and else 0.

    Parameters
    ----------
    deviates : of the observation error, standard normal, by [WATCHED]; all policies share them
    weight : at the year's end [kg], by [fish]
    ration : the share of maximum consumption, by [fish]
    biomass : on the year's first day [kg], by [fish]
    prey_biomass : at the survey [kg], by [stock]
    """
    error = lognormal_factor(rules.observation_log_sd, weighted_sum(rules.watches, deviates))
    watched_prey = weighted_sum(rules.prey, prey_biomass)
    beyond_threshold = [
        error * weighted_sum(rules.fish, weight) < rules.threshold,
        error * weighted_sum(rules.fish, ration) < rules.threshold,
        error * watched_prey < rules.threshold,
        # The predator-prey ratio is not worked out, as there may be no prey.
        error * weighted_sum(rules.fish, biomass) > rules.threshold * watched_prey,
    ]
    return sum(rules.watches[:, kind] * beyond for kind, beyond in enumerate(beyond_threshold))


def stocking_cuts(rules: FeedbackRules, past_triggers: Traced) -> Traced:
    """The deepest cut in force for each population. `past_triggers` is by [rule, years ago]."""
    in_force = weighted_sum(rules.lag, past_triggers)
    return jnp.max(in_force[:, None] * rules.cut, axis=0)
