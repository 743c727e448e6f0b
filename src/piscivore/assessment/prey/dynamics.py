"""Steps the prey through the years, and works out what each predator eats.

References
----------
Szalai (2003), eq. T2.1-T2.5 and T3.1-T3.4, with T3.2 divided by 1 - P where it prints P.
"""

from typing import NamedTuple

import numpy as np

from piscivore.assessment.prey.lake import Lake
from piscivore.assessment.prey.parameters import Unknowns, stable_ages
from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.population import feeding
from piscivore.population.mortality import mean_survival


class History(NamedTuple):
    numbers: Traced  # [year, cohort], on the first day
    predation: Traced  # [year, cohort], [1/yr]
    mortality: Traced  # [year, cohort], from all causes [1/yr]
    eaten: Traced  # [year, food], by all predators [kg]
    consumption: Traced  # [year, predator], by one fish [kg]
    ration: Traced  # [year, predator], the feeding rate over its maximum


def response_of(lake: Lake) -> feeding.Response:
    """By year. It holds all that does not depend on a parameter."""
    fish, bell = lake.predators, (lake.optimal_ratio, lake.preference_width)
    attack = feeding.relative_attack(fish.length, lake.food_length, lake.overlap, *bell)
    return feeding.response(attack / lake.volume, lake.food_weight, fish.most, fish.type_two)


def history(unknowns: Unknowns, lake: Lake, whole: feeding.Response) -> History:
    search_rate = jnp.exp(unknowns.search_rate.sum())
    own = feeding.with_known_prey(whole, search_rate, lake.other_numbers)
    other_mortality = lake.natural - sum(
        unknowns.survival[at] * struck for at, struck in enumerate(lake.die_offs.values())
    )
    ageing, entering = _transitions(lake)
    recruits = jnp.exp(unknowns.recruits).reshape(len(lake.stocks), -1).T @ entering

    def step(older: Traced, year: Traced) -> tuple[Traced, Traced]:
        hunting, predators, young, other = year
        numbers = older + young
        rate, middle = feeding.predation(hunting, predators, numbers, other, lake.passes)
        survivors = numbers * jnp.exp(-other - rate)
        return (ageing * survivors).sum(axis=1), (numbers, rate, middle)

    first = jnp.exp(unknowns.first_numbers) @ _first_year(lake)
    years = (own, lake.predators.numbers, recruits, other_mortality)
    _, (numbers, rate, middle) = jax.lax.scan(step, first, years)

    mortality, weight = other_mortality + rate, lake.weight(0.5)
    saturation = feeding.saturation_factor(own, middle)
    mean_biomass = numbers * weight * mean_survival(mortality)
    unlimited = feeding.predation_mortality(own, lake.predators.numbers, middle)
    within_reach = mean_biomass * feeding.predation_cap_factor(unlimited)
    taken = (own.capture * within_reach[:, None]).sum(axis=2)
    met = (own.capture * (middle * weight)[:, None]).sum(axis=2)
    # Other prey have no catch equation, so they keep their share of the feeding rate.
    others = whole.capture[..., len(ageing) :] * (lake.other_numbers * lake.other_weight)[:, None]
    scale = saturation * (taken + feeding.NOTHING) / (met + feeding.NOTHING)
    eaten = (
        rate * mean_biomass,
        ((scale * lake.predators.numbers)[..., None] * others).sum(axis=1),
    )
    rate_of_feeding = met + others.sum(axis=2)
    ration = saturation * rate_of_feeding / (lake.predators.most + feeding.NOTHING)
    return History(numbers, rate, mortality, jnp.hstack(eaten), scale * rate_of_feeding, ration)


def _transitions(lake: Lake) -> tuple[Traced, Traced]:
    """Where survivors go, as [to, from], and where recruits enter, as [stock, cohort]."""
    count = lake.natural.shape[1]
    ageing, entering = np.eye(count, k=-1), np.zeros((len(lake.stocks), count))
    for at, stock in enumerate(lake.stocks):
        youngest, oldest = stock.cohorts.start, stock.cohorts.stop - 1
        ageing[youngest], ageing[oldest, oldest], entering[at, youngest] = 0, 1, 1
    return ageing, entering


def _first_year(lake: Lake) -> Traced:
    """The first year's fish for each of its parameters, as [parameter, cohort]."""
    parts = []
    for stock in lake.stocks:
        older = slice(stock.cohorts.start + 1, stock.cohorts.stop)
        own = np.eye(lake.natural.shape[1])[older]
        parts.append(stable_ages(lake.natural[0, older]) @ own if stock.stable_start else own)
    return np.vstack(parts)
