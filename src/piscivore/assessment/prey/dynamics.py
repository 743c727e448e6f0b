"""Steps the prey through the years, and works out what each predator eats.

References
----------
Szalai (2003), eq. T2.1-T2.5 and T3.1-T3.4, with T3.2 divided by 1 - P where it prints P.
"""

from typing import NamedTuple

import numpy as np

from piscivore.assessment.prey.lake import AssessedLake
from piscivore.assessment.prey.parameters import PreyParameters, stable_ages
from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.population import feeding
from piscivore.population.ages import advance_ages
from piscivore.population.mortality import mean_survival


class PreyHistory(NamedTuple):
    numbers: Traced  # [year, cohort], on the first day
    predation: Traced  # [year, cohort], [1/yr]
    mortality: Traced  # [year, cohort], from all causes [1/yr]
    eaten: Traced  # [year, food], by all predators [kg]
    consumption: Traced  # [year, predator], by one fish [kg]
    ration: Traced  # [year, predator], the feeding rate over its maximum


def response_of(lake: AssessedLake) -> feeding.Response:
    """By year. It holds all that does not depend on a parameter."""
    fish, bell = lake.predators, (lake.optimal_ratio, lake.preference_width)
    attack = feeding.relative_attack(fish.length, lake.food_length, lake.overlap, *bell)
    return feeding.response(
        attack / lake.volume, lake.food_weight, fish.max_consumption_kg, fish.type_two
    )


def project_prey(
    parameters: PreyParameters, lake: AssessedLake, whole: feeding.Response
) -> PreyHistory:
    """`whole` is the response to all food, from `response_of`."""
    search_rate = jnp.exp(parameters.search_rate.sum())
    response = feeding.with_known_prey(whole, search_rate, lake.other_numbers)
    other_mortality = lake.natural - sum(
        parameters.survival[event] * struck for event, struck in enumerate(lake.die_offs.values())
    )
    ageing, entering = _transitions(lake)
    recruits = jnp.exp(parameters.recruits).reshape(len(lake.stocks), -1).T @ entering

    def step(older: Traced, year: Traced) -> tuple[Traced, Traced]:
        hunting, predators, young, other = year
        numbers = older + young
        rate, middle = feeding.predation(hunting, predators, numbers, other, lake.passes)
        survivors = numbers * jnp.exp(-other - rate)
        return (ageing * survivors).sum(axis=1), (numbers, rate, middle)

    first = jnp.exp(parameters.first_numbers) @ _first_year(lake)
    years = (response, lake.predators.numbers, recruits, other_mortality)
    _, (numbers, rate, middle) = jax.lax.scan(step, first, years)

    mortality, weight = other_mortality + rate, lake.weight(0.5)
    saturation = feeding.saturation_factor(response, middle)
    mean_biomass = numbers * weight * mean_survival(mortality)
    unlimited = feeding.predation_mortality(response, lake.predators.numbers, middle)
    within_reach = mean_biomass * feeding.predation_cap_factor(unlimited)
    taken = (response.capture * within_reach[:, None]).sum(axis=2)
    encountered = (response.capture * (middle * weight)[:, None]).sum(axis=2)
    # Other prey have no catch equation, so they keep their share of the feeding rate.
    others = whole.capture[..., len(ageing) :] * (lake.other_numbers * lake.other_weight)[:, None]
    scale = saturation * (taken + feeding.NOTHING) / (encountered + feeding.NOTHING)
    eaten = (
        rate * mean_biomass,
        ((scale * lake.predators.numbers)[..., None] * others).sum(axis=1),
    )
    rate_of_feeding = encountered + others.sum(axis=2)
    ration = saturation * rate_of_feeding / (lake.predators.max_consumption_kg + feeding.NOTHING)
    return PreyHistory(numbers, rate, mortality, jnp.hstack(eaten), scale * rate_of_feeding, ration)


def _transitions(lake: AssessedLake) -> tuple[Traced, Traced]:
    """Where survivors go, as [to, from], and where recruits enter, as [stock, cohort]."""
    cohorts = np.eye(lake.natural.shape[1])
    youngest = np.concatenate([stock.ages == stock.ages[0] for stock in lake.stocks])
    oldest = np.concatenate([stock.ages == stock.ages[-1] for stock in lake.stocks])
    return advance_ages(cohorts, oldest, youngest).T, cohorts[youngest]


def _first_year(lake: AssessedLake) -> Traced:
    """The first year's fish for each of its parameters, as [parameter, cohort]."""
    parts = []
    for stock in lake.stocks:
        older = slice(stock.cohorts.start + 1, stock.cohorts.stop)
        ages = np.eye(lake.natural.shape[1])[older]
        parts.append(stable_ages(lake.natural[0, older]) @ ages if stock.stable_start else ages)
    return np.vstack(parts)
