"""Steps a lake through the years under each policy.

Every array ends in [trial]. The lake and the policy, which all trials share, are given a last axis
of length 1, so that they broadcast against the rest.

References
----------
Szalai (2003), Tables 9 and 10.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from piscivore.numerics.jax_setup import Traced, compiled, jax, jnp
from piscivore.population.mortality import baranov_catch
from piscivore.stocking import predators
from piscivore.stocking.age_axis import add_recruits, age_survivors, repeat_for_ages, sum_over_ages
from piscivore.stocking.episodes import EpizooticState, next_epizootic_state
from piscivore.stocking.lake import (
    LARGEST_LN,
    LONGEST_LAG,
    AnnualRecord,
    ProcessNoise,
    SimulatedPredators,
    StockedLake,
    StockingPolicy,
    TrialParameters,
)
from piscivore.stocking.predation import feed
from piscivore.stocking.prey import next_prey, spawning_stock
from piscivore.stocking.rules import evaluate_triggers, stocking_cuts
from piscivore.stocking.trial_axis import for_each_trial, push_year, weighted_sum

# Trials that are stepped together: enough to fill vector registers, few enough to stay in cache.
BATCH = 64


class LakeState(NamedTuple):
    """The lake on a year's first day, before stocking."""

    prey: Traced  # [cohort], numbers
    spawning_stocks: Traced  # [stock, years ago], from this year's
    fish: Traced  # [fish], numbers
    weight: Traced  # [fish], [kg]
    end_weight: Traced  # [fish], [kg], of last year's fish of each age
    epizootic: EpizooticState  # last year's
    past_triggers: Traced  # [rule, years ago], 1 or 0


def simulate(
    lake: StockedLake,
    policies: list[StockingPolicy],
    parameters: TrialParameters,
    noise: ProcessNoise,
    passes: int,
) -> list[AnnualRecord]:
    """Each policy's record, by [year, ..., trial].

    Arrays of `parameters` end in [trial], and those of `noise` are by [year, ..., trial]. The
    number of trials must be a multiple of BATCH.
    """
    lake, policies = jax.tree.map(np.asarray, (lake, policies))
    return [_program(passes)(lake, policy, parameters, noise) for policy in policies]


@cache
def _program(passes: int) -> Callable[..., AnnualRecord]:
    return compiled(partial(_simulate_policy, passes=passes))


def _simulate_policy(
    lake: StockedLake,
    policy: StockingPolicy,
    parameters: TrialParameters,
    noise: ProcessNoise,
    passes: int,
) -> AnnualRecord:
    lake, policy = jax.tree.map(lambda shared: shared[..., None], (lake, policy))

    def simulate_batch(batch: tuple[TrialParameters, ProcessNoise]) -> AnnualRecord:
        parameters, noise = batch
        step = partial(_simulate_year, lake, policy, parameters, passes)
        years = policy.planned, lake.predators.fishing, noise
        return jax.lax.scan(step, _first_state(lake, policy), years)[1]

    def split_trials(array: Traced) -> Traced:
        return jnp.moveaxis(array.reshape(*array.shape[:-1], -1, BATCH), -2, 0)

    def join_batches(array: Traced) -> Traced:
        return jnp.moveaxis(array, 0, -2).reshape(*array.shape[1:-1], -1)

    batches = jax.lax.map(simulate_batch, jax.tree.map(split_trials, (parameters, noise)))
    return AnnualRecord(*map(join_batches, batches))


def _first_state(lake: StockedLake, policy: StockingPolicy) -> LakeState:
    """Earlier spawning stocks equal the first, mortality is low, and no rule has been triggered."""
    prey = lake.prey
    shared = LakeState(
        prey.ages.start,
        jnp.broadcast_to(spawning_stock(prey, prey.ages.start)[:, None], prey.lag.shape),
        lake.predators.ages.start,
        lake.predators.start_weight,
        lake.predators.end_weight,
        EpizooticState(lake.episodes.ln_low, jnp.zeros(1)),
        jnp.zeros((len(policy.rules.threshold), LONGEST_LAG, 1)),
    )
    state: LakeState = jax.tree.map(partial(for_each_trial, trials=BATCH), shared)
    return state


def _simulate_year(
    lake: StockedLake,
    policy: StockingPolicy,
    parameters: TrialParameters,
    passes: int,
    state: LakeState,
    year: tuple[Traced, Traced, ProcessNoise],
) -> tuple[LakeState, AnnualRecord]:
    """Next year's state and this year's record, from the planned stocking, F and random numbers."""
    (planned, fishing, noise), predator, prey = year, lake.predators, lake.prey

    stocked = planned * (1 - stocking_cuts(policy.rules, state.past_triggers))
    recruits = predator.wild + stocked * predator.stocking_survival
    fish = add_recruits(predator.ages, state.fish, recruits)

    # This year's growth and mortality depend on what is eaten, so last year's stand in for them.
    expected_mortality = predator.natural + fishing + episode_mortality(predator, state.epizootic)
    mid_year_fish = fish * jnp.exp(-expected_mortality / 2)
    length = predators.mid_year_length(predator, state.weight, state.end_weight)
    predation, ration = feed(
        lake, parameters.search_rate, length, mid_year_fish, state.prey, passes
    )

    end_weight = predators.end_weight(predator, state.weight, ration)
    spawning_weight = state.weight + predator.spawning_time * (end_weight - state.weight)

    epizootic = next_epizootic_state(
        lake.episodes, parameters, noise, state.epizootic, end_weight, spawning_weight
    )
    episode = episode_mortality(predator, epizootic)
    harvest = baranov_catch(fish, fishing, predator.natural + episode)
    survivors = fish * jnp.exp(-(predator.natural + fishing + episode))
    survivors *= 1 - predators.mature_share(predator, spawning_weight)

    prey_mortality = prey.natural + predation
    prey_at_survey = state.prey * jnp.exp(-prey.survey_time * prey_mortality)
    prey_biomass = sum_over_ages(prey.ages, prey_at_survey * prey.survey_weight)
    prey_survivors = state.prey * jnp.exp(-prey_mortality)

    biomass = fish * state.weight
    triggered = evaluate_triggers(
        policy.rules, noise.observation, end_weight, ration, biomass, prey_biomass
    )
    next_state = LakeState(
        *next_prey(prey, parameters.ricker, noise, prey_survivors, state.spawning_stocks),
        age_survivors(predator.ages, survivors),
        predators.next_start_weight(predator, survivors, end_weight),
        end_weight,
        epizootic,
        push_year(state.past_triggers, triggered),
    )

    reported_ages = repeat_for_ages(predator.ages, sum_over_ages(predator.ages, lake.reported))
    predator_biomass = weighted_sum(reported_ages, biomass)
    # An age that starvation has emptied still counts, or the worst years would go unseen.
    present = predator_biomass > 0
    return next_state, AnnualRecord(
        harvest=sum_over_ages(predator.ages, harvest),
        stocked=stocked,
        prey_biomass=prey_biomass,
        predator_biomass=predator_biomass,
        spawning_weight=present * weighted_sum(lake.reported, spawning_weight),
        ration=present * weighted_sum(lake.reported, ration),
        episode_mortality=present * weighted_sum(lake.episodes.watched, episode),
        triggered=triggered,
        off_surface=_off_growth_surface(predator, fish, state.weight),
    )


def episode_mortality(predator: SimulatedPredators, epizootic: EpizooticState) -> Traced:
    """The age effect times the year effect [1/yr], by [fish]."""
    return predator.age_effect * jnp.exp(jnp.minimum(epizootic.ln_effect, LARGEST_LN))


def _off_growth_surface(predator: SimulatedPredators, fish: Traced, weight: Traced) -> Traced:
    """1 if any living fish has a weight that its growth grid does not cover, and else 0."""
    lightest, heaviest = predator.growth.span
    fish, weight = fish[: len(lightest)], weight[: len(lightest)]
    uncovered = ((weight < lightest) | (weight > heaviest)) & (fish >= 1)
    return jnp.where(uncovered.any(axis=0), 1.0, 0.0)
