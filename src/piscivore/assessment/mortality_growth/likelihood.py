"""The likelihood of a series of year effects, under process error or measurement error.

One Kalman filter serves both. Without gaps or standard errors it predicts from last year's
observation under process error, and from last year's prediction under measurement error.

References
----------
Szalai (2003), Appendix C, eq. 3-5. The variance is a parameter here, with a flat prior on its
logarithm. Its mode is then eq. 4, integrating it out gives eq. 3, and its posterior is eq. 5.
"""

import numpy as np

from piscivore.assessment.mortality_growth.year_effects import (
    MortalityGrowthLink,
    YearEffects,
    expected_ln_effect,
    next_ln_effect,
)
from piscivore.numerics.arrays import Array, array_namespace
from piscivore.numerics.jax_setup import Traced, jax, jnp


def link_at(point: Traced, series: YearEffects) -> MortalityGrowthLink:
    """A point holds the expected effect at the series' centre, then logarithms of the rest.

    The intercept itself lies on a curved ridge with the slope, along which a sampler diverges.
    A flat prior on the one is a flat prior on the other.
    """
    xp = array_namespace(point)
    link = MortalityGrowthLink(0.0, *(xp.exp(point[..., at]) for at in (1, 2, 3)))
    return link._replace(intercept=point[..., 0] - expected_ln_effect(link, *series.centre))


def forecasts(point: Traced, series: YearEffects) -> tuple[Traced, Traced]:
    """The mean and variance of each observation after the first, given those before it."""
    link = link_at(point, series)
    process = link.variance * series.process

    def year(state: Traced, given: Traced) -> Traced:
        ln_effect, seen, error, ln_end_weight = given
        mean = expected_ln_effect(link, state[0], ln_end_weight)
        state_variance = link.persistence**2 * state[1] + process
        variance = state_variance + link.variance - process + error**2
        gain = seen * state_variance / variance
        return (mean + gain * (ln_effect - mean), (1 - gain) * state_variance), (mean, variance)

    columns = (series.ln_effect, series.seen, series.error, series.ln_end_weight)
    first = (series.ln_effect[0], series.error[0] ** 2)
    predicted: tuple[Traced, Traced] = jax.lax.scan(
        year, first, [column[1:] for column in columns]
    )[1]
    return predicted


def objective(point: Traced, series: YearEffects) -> Traced:
    mean, variance = forecasts(point, series)
    terms = jnp.log(2 * np.pi * variance) + (series.ln_effect[1:] - mean) ** 2 / variance
    return (series.seen[1:] * terms).sum() / 2


def simulate_observations(
    series: YearEffects, point: Array, random: np.random.Generator
) -> YearEffects:
    """New observations after the first."""
    link = MortalityGrowthLink(*map(float, link_at(point, series)))
    deviates, noise = random.normal(size=(2, len(series.seen)))
    states = [series.ln_effect[0] + series.error[0] * noise[0]]
    for ln_weight, deviate in zip(series.ln_end_weight[1:], deviates[1:], strict=True):
        states.append(next_ln_effect(link, states[-1], ln_weight, deviate * series.process))
    spread = np.sqrt(series.error**2 + link.variance * (1 - series.process))
    return series._replace(ln_effect=np.append(series.ln_effect[0], (states + spread * noise)[1:]))
