"""Growth from a Type II response to several prey, and its likelihood.

A point holds the logarithms of the search rates by [group, prey], and last that of the variance.

References
----------
Dobiesz (2003), ch. 4, eq. 1 and 2 and Table 4.2. The variance is a parameter here, which gives
the same estimates and likelihood ratios as eq. 2.
"""

from typing import NamedTuple

import numpy as np

from piscivore.assessment.functional_response.cases import Bins, Cases
from piscivore.numerics.jax_setup import Traced, jnp
from piscivore.population import feeding


class Foraging(NamedTuple):
    """By case."""

    encountered: Traced  # [case, prey], from `encounters`
    max_consumption_kg: Traced
    group: Traced
    efficiency: Traced
    growth: Traced
    seen: Traced  # 1, or 0 for growth that is left out


def encounters(cases: Cases, bins: Bins) -> Traced:
    """The prey that a predator would meet with a search rate of 1, by [case, prey] [kg].

    Handling time is in proportion to a prey's weight, so bins can be added up before a fit.
    """
    preference = cases.preference[:, bins.prey]
    shape = (bins.optimum, bins.width, bins.tilt)
    attack = feeding.relative_attack(cases.length, bins.length, preference, *shape)
    by_bin = attack * cases.numbers * bins.weight * cases.residence[:, None]
    return by_bin @ (bins.prey[:, None] == jnp.arange(cases.preference.shape[1]))


def eaten(point: Traced, foraging: Foraging) -> Traced:
    """By [case, prey] [kg]."""
    kilogram = jnp.ones(foraging.encountered.shape[1])
    rates = jnp.exp(point[:-1]).reshape(-1, len(kilogram))[foraging.group]
    response = feeding.response(rates * foraging.encountered, kilogram, foraging.max_consumption_kg)
    return response.capture * feeding.saturation_factor(response, kilogram)[:, None]


def growth_of(point: Traced, foraging: Foraging) -> Traced:
    return eaten(point, foraging).sum(axis=1) * foraging.efficiency


def objective(point: Traced, foraging: Foraging) -> Traced:
    squares = (foraging.growth - growth_of(point, foraging)) ** 2
    return (
        foraging.seen * (np.log(2 * np.pi) + point[-1] + squares / jnp.exp(point[-1]))
    ).sum() / 2
