"""Steps a lake through the years under each policy.

References
----------
Szalai (2003), Tables 9 and 10, with the stock as a factor in T10.1 and the survival of a die-off
as a factor in T10.2.
"""

import threading
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from piscivore.numerics.jax_setup import Traced, jax, jit, jnp
from piscivore.population.recruitment import ln_recruits_per_spawner
from piscivore.stocking import predators, rules
from piscivore.stocking.abreast import abreast
from piscivore.stocking.episodes import Health, next_health
from piscivore.stocking.lake import LONGEST_LAG, Ages, Lake, Luck, Policy, Prey, Truth, Year

# Trials that are stepped together: enough to fill vector registers, few enough to stay in cache.
ABREAST = 64
# These keep absurd draws from overflowing. No lake comes near either.
_MOST_RECRUITS, _LARGEST_LN = 1e30, 200.0
_COMPILING = threading.Lock()


class State(NamedTuple):
    """The lake on a year's first day, before stocking."""

    prey: Traced  # [cohort]
    spawners: Traced  # [stock, years ago], from this year's
    fish: Traced  # [fish]
    weight: Traced  # [fish], [kg]
    end_weight: Traced  # [fish], of last year's fish of each age
    health: Health  # last year's
    memory: Traced  # [rule, years ago], whether it was triggered


def simulate(
    lake: Lake, policies: list[Policy], truth: Truth, luck: Luck, passes: int
) -> list[Year]:
    """Arrays of `truth` end in [trial]. Those of `luck` and of each result are [year, ..., trial].

    The number of trials must be a multiple of ABREAST.
    """
    leaves, structure = jax.tree.flatten((lake, policies[0], truth, luck))
    kinds = tuple((each.shape, each.dtype) for each in map(np.asarray, leaves))
    with _COMPILING:  # or each worker would compile its own copy
        program = _program(structure, kinds, passes)
    return [Year(*map(np.asarray, program(lake, each, truth, luck))) for each in policies]


@lru_cache(maxsize=16)
def _program(structure: Any, kinds: tuple[Any, ...], passes: int) -> Any:
    arguments = jax.tree.unflatten(structure, [np.zeros(*each) for each in kinds])
    return jit(partial(_trials, passes=passes)).lower(*arguments).compile()


def _trials(lake: Lake, policy: Policy, truth: Truth, luck: Luck, passes: int) -> Year:
    def year(shared: Any, own: Any) -> tuple[State, Year]:
        return _year(*shared, *own, passes=passes)

    def group(own: tuple[Truth, Luck]) -> Traced:
        def step(state: State, now: Traced) -> Traced:
            planned, fishing, chance = now
            shared = (lake, policy, planned, fishing)
            return abreast(year, shared, (own[0], chance, state))

        first = jax.tree.map(
            lambda each: jnp.repeat(jnp.asarray(each, float)[..., None], ABREAST, -1),
            _first_state(lake, policy),
        )
        return jax.lax.scan(step, first, (policy.planned, lake.predators.fishing, own[1]))[1]

    def split(each: Traced) -> Traced:
        return jnp.moveaxis(each.reshape(*each.shape[:-1], -1, ABREAST), -2, 0)

    def joined(each: Traced) -> Traced:
        return jnp.moveaxis(each, 0, -2).reshape(*each.shape[1:-1], -1)

    found: Year = jax.tree.map(joined, jax.lax.map(group, jax.tree.map(split, (truth, luck))))
    return found


def _first_state(lake: Lake, policy: Policy) -> State:
    prey, fish = lake.prey, lake.predators
    spawners = _sums(prey.ages, prey.spawning * prey.ages.start)
    return State(
        prey.ages.start,
        jnp.broadcast_to(spawners[:, None], prey.lag.shape),
        fish.ages.start,
        fish.start_weight,
        fish.end_weight,
        Health(lake.episodes.ln_low, 0.0),
        jnp.zeros((len(policy.rules.threshold), LONGEST_LAG)),
    )


def _year(
    lake: Lake,
    policy: Policy,
    planned: Traced,
    fishing: Traced,
    truth: Truth,
    luck: Luck,
    state: State,
    *,
    passes: int,
) -> tuple[State, Year]:
    known, prey = lake.predators, lake.prey
    stocked = planned * (1 - rules.cuts(policy.rules, state.memory))
    fish = state.fish + _entering(known.ages, known.wild + stocked * known.stocking_survival)

    def episode(health: Health) -> Traced:
        return known.age_effect * jnp.exp(jnp.minimum(health.ln_effect, _LARGEST_LN))

    # This year's growth and mortality depend on what is eaten, so last year's stand in for them.
    middle = fish * jnp.exp(-(known.natural + fishing + episode(state.health)) / 2)
    length = predators.lengths(known, state.weight, state.end_weight)
    fed = predators.feed(lake, truth.search_rate, length, middle, state.prey, passes)
    end_weight = predators.end_weights(known, state.weight, fed.ration)
    spawning_weight = state.weight + known.spawning_time * (end_weight - state.weight)
    health = next_health(lake.episodes, truth, luck, state.health, end_weight, spawning_weight)
    mortality = known.natural + fishing + episode(health)
    survivors = fish * jnp.exp(-mortality) * (1 - predators.maturing(known, spawning_weight))

    prey_mortality = prey.natural + fed.predation
    surveyed = state.prey * jnp.exp(-prey.survey_time * prey_mortality) * prey.survey_weight
    prey_biomass, biomass = _sums(prey.ages, surveyed), fish * state.weight
    triggered = rules.triggered(
        policy.rules, luck.observation, end_weight, fed.ration, biomass, prey_biomass
    )
    following = State(
        *_next_prey(prey, truth, luck, state, state.prey * jnp.exp(-prey_mortality)),
        _aged(known.ages, survivors),
        _next_weights(lake, survivors, end_weight),
        end_weight,
        health,
        jnp.concatenate([triggered[:, None], state.memory[:, :-1]], axis=1),
    )

    own = _at_each_age(known.ages, _sums(known.ages, lake.reported))
    predator_biomass, (lightest, heaviest) = (own * biomass).sum(), known.growth.span
    # An age that starvation has emptied still counts, or the worst years would go unseen.
    present, growing = lake.reported * (predator_biomass > 0), slice(len(lightest))
    beyond = (state.weight[growing] < lightest) | (state.weight[growing] > heaviest)
    return following, Year(
        _sums(known.ages, fishing * fish * predators.mean_alive(mortality)),
        stocked,
        prey_biomass,
        predator_biomass,
        (present * spawning_weight).sum(),
        (present * fed.ration).sum(),
        (lake.episodes.watched * episode(health)).sum() * (predator_biomass > 0),
        triggered,
        jnp.minimum(jnp.where(beyond & (fish[growing] >= 1), 1.0, 0.0).sum(), 1.0),
    )


def _next_prey(
    prey: Prey, truth: Truth, luck: Luck, state: State, survivors: Traced
) -> tuple[Traced, Traced]:
    """Next year's numbers and spawning stocks, after any die-off."""
    crowding = prey.die_off_slope * (state.spawners[:, 0] - prey.die_off_midpoint)
    struck = _at_each_age(prey.ages, jnp.where(luck.die_off < jax.lax.logistic(crowding), 1.0, 0))
    older = _aged(prey.ages, survivors * (1 - struck * prey.die_off_loss))

    def spawners(numbers: Traced) -> Traced:
        latest = _sums(prey.ages, prey.spawning * numbers)
        return jnp.concatenate([latest[:, None], state.spawners[:, :-1]], axis=1)

    parents = (prey.lag * spawners(older)).sum(axis=1)
    ln_each = ln_recruits_per_spawner(truth.ricker, parents, luck.recruitment)
    recruits = jnp.minimum(parents * jnp.exp(jnp.minimum(ln_each, _LARGEST_LN)), _MOST_RECRUITS)
    numbers = older + _entering(prey.ages, recruits)
    return numbers, spawners(numbers)


def _next_weights(lake: Lake, survivors: Traced, end_weight: Traced) -> Traced:
    """A plus group has the mean weight of the fish that enter it and those that stay."""
    known = lake.predators
    count, staying = len(known.length_exponent), known.ages.stays * survivors
    share = staying / jnp.maximum(staying + _shifted(survivors), 1e-300)
    older = (1 - share) * _shifted(end_weight) + share * end_weight
    weight = jnp.where(known.ages.youngest > 0, known.start_weight, older)
    return jnp.concatenate([weight[:count], known.start_weight[count:]])


def _shifted(values: Traced) -> Traced:
    return jnp.concatenate([jnp.zeros(1), values[:-1]])


def _aged(ages: Ages, survivors: Traced) -> Traced:
    return (1 - ages.youngest) * _shifted(survivors) + ages.stays * survivors


def _sums(ages: Ages, values: Traced) -> Traced:
    return (ages.member * values).sum(axis=1)


def _at_each_age(ages: Ages, values: Traced) -> Traced:
    return (ages.member * values[:, None]).sum(axis=0)


def _entering(ages: Ages, recruits: Traced) -> Traced:
    return ages.youngest * _at_each_age(ages, recruits)
