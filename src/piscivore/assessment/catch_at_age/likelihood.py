"""Steps the stock through the years, and gives the likelihood of what was measured.

References
----------
Szalai (2003), Appendix C, Table 19, with the sign of a negative log-density in T19.15 and T19.17.
"""

import numpy as np

from piscivore.assessment.catch_at_age.parameters import CatchAtAgeParameters, split_point
from piscivore.assessment.catch_at_age.stock import CatchObservations, FishedStock, harvest_share
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.population.ages import advance_ages
from piscivore.population.mortality import pulse

NOTHING = 1e-30  # keeps logarithms and their slopes finite where there are no fish


def outputs(stock: FishedStock, point: Traced) -> dict[str, Traced]:
    """Arrays by year, and then by age; `shares` by [sample, year, age]."""
    parameters = split_point(point, stock)
    intensity = stock.intensity_shares @ jnp.exp(parameters.fishing_intensity)
    varying = _varying_mortality(stock, parameters)
    natural = stock.background + varying
    harvest = harvest_share(intensity[:, None] * _vulnerability(stock, parameters))
    maturation = _maturation(stock, parameters)
    numbers = _numbers(stock, jnp.exp(-natural) * pulse(1.0, harvest, maturation).left)
    caught, spawners, _ = pulse(numbers * jnp.exp(-stock.pulse_time * natural), harvest, maturation)
    sampled = jnp.stack([caught, caught * maturation, spawners]) + NOTHING
    return {
        "number": numbers,
        "varying_mortality": varying,
        "natural_mortality": natural,
        "harvest_share": harvest,
        "maturation": maturation,
        "fishing_intensity": intensity,
        "older_number": numbers[:, 1:].sum(axis=1),
        "harvest": caught.sum(axis=1),
        "spawners": spawners.sum(axis=1),
        "effort": jnp.exp(parameters.fishing_intensity - parameters.catchability),
        "shares": sampled / sampled.sum(axis=2, keepdims=True),
    }


def _scatter_into(values: Traced, chosen: Traced) -> Traced:
    """The values at the chosen positions, and 0 at the others."""
    return np.eye(len(chosen))[:, chosen] @ values


def _varying_mortality(stock: FishedStock, parameters: CatchAtAgeParameters) -> Traced:
    """Eq. T19.6."""
    by_age = jnp.exp(_scatter_into(parameters.age_effect, stock.effect_ages))
    return jnp.outer(_scatter_into(jnp.exp(parameters.year_effect), stock.effect_years), by_age)


def _vulnerability(stock: FishedStock, parameters: CatchAtAgeParameters) -> Traced:
    fished = stock.ages >= stock.first_fished_age
    return fished * jnp.exp(_scatter_into(parameters.vulnerability, stock.partly_fished))


def _maturation(stock: FishedStock, parameters: CatchAtAgeParameters) -> Traced:
    """Eq. T19.10, turned about each age's mean weight so that its parameters hardly correlate."""
    maturity = stock.maturity
    middle = _scatter_into(parameters.maturity_odds, maturity.has_curve)
    slope = _scatter_into(parameters.maturity_slope, maturity.has_curve)
    return maturity.given + maturity.curve_share * jax.nn.sigmoid(
        middle + slope * maturity.excess_weight
    )


def _numbers(stock: FishedStock, survival: Traced) -> Traced:
    """Eq. T19.1."""
    ages = np.eye(len(stock.ages))
    ageing = advance_ages(ages, plus_group=True)

    def step(numbers: Traced, year: Traced) -> tuple[Traced, Traced]:
        surviving, entering = year
        return ((numbers * surviving)[:, None] * ageing).sum(axis=0) + entering, numbers

    entering = np.outer(np.append(stock.recruits[1:], 0), ages[0])
    return jax.lax.scan(step, stock.start, (survival, entering))[1]


def class_shares(observed: CatchObservations, predicted: dict[str, Traced]) -> Traced:
    """The fitted share of each class of ages, by [sample, year, class]."""
    return (observed.classes * predicted["shares"][:, :, None]).sum(axis=3)


def objective(stock: FishedStock, point: Traced, observed: CatchObservations) -> Traced:
    """Eq. T19.14-T19.17. Fitted effort over observed effort is the effort deviation."""
    predicted = outputs(stock, point)
    harvest = (
        observed.harvest_weights * (observed.harvest - jnp.log(predicted["harvest"] + NOTHING)) ** 2
    )
    effort = observed.effort_weights * (observed.effort - jnp.log(predicted["effort"])) ** 2
    ages = observed.counts * jnp.log(class_shares(observed, predicted) + NOTHING)
    return (harvest.sum() + effort.sum()) / 2 - ages.sum()


def simulate_observations(
    observed: CatchObservations, predicted: dict[str, Array], random: np.random.Generator
) -> CatchObservations:
    """New measurements where there are old ones, with samples of the effective sizes."""

    def measure(true: Array, weights: Array) -> Array:
        return random.normal(np.log(true + NOTHING), np.where(weights > 0, weights, np.inf) ** -0.5)

    shares, counts = class_shares(observed, predicted), np.zeros(observed.counts.shape)
    sizes = observed.counts.sum(axis=2)
    for sample in zip(*np.nonzero(sizes), strict=True):
        fish = max(round(sizes[sample]), 1)
        counts[sample] = random.multinomial(fish, shares[sample] / shares[sample].sum()) * (
            sizes[sample] / fish
        )
    return observed._replace(
        harvest=measure(predicted["harvest"], observed.harvest_weights),
        effort=measure(predicted["effort"], observed.effort_weights),
        counts=counts,
    )


def peel_years(observed: CatchObservations, years: int) -> CatchObservations:
    """Without the last years' harvest and ages. Their effort then bears on nothing earlier."""
    kept = np.arange(len(observed.harvest)) < len(observed.harvest) - years
    return observed._replace(
        harvest_weights=observed.harvest_weights * kept, counts=observed.counts * kept[:, None]
    )
