"""Steps the stock through the years, and gives the likelihood of what was measured.

References
----------
Szalai (2003), Appendix C, Table 19, with the sign of a negative log-density in T19.15 and T19.17.
"""

import numpy as np

from piscivore.assessment.catch_at_age.parameters import Unknowns, split
from piscivore.assessment.catch_at_age.stock import Observed, Stock
from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_setup import Traced, jax, jnp
from piscivore.population.ages import advance_ages
from piscivore.population.mortality import pulse

NOTHING = 1e-30  # keeps logarithms and their slopes finite where there are no fish


def outputs(stock: Stock, point: Traced) -> dict[str, Traced]:
    """Arrays by year, and then by age; `shares` by [sample, year, age]."""
    unknowns = split(point, stock)
    intensity = stock.intensity_shares @ jnp.exp(unknowns.fishing_intensity)
    varying = _varying_mortality(stock, unknowns)
    natural = stock.background + varying
    harvest: Traced = -jnp.expm1(-jnp.outer(intensity, _vulnerability(stock, unknowns)))
    maturation = _maturation(stock, unknowns)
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
        "effort": jnp.exp(unknowns.fishing_intensity - unknowns.catchability),
        "shares": sampled / sampled.sum(axis=2, keepdims=True),
    }


def _placed(values: Traced, chosen: Traced) -> Traced:
    """The values at the chosen positions, and 0 at the others."""
    return np.eye(len(chosen))[:, chosen] @ values


def _varying_mortality(stock: Stock, unknowns: Unknowns) -> Traced:
    """Eq. T19.6."""
    by_age = jnp.exp(_placed(unknowns.age_effect, stock.effect_ages))
    return jnp.outer(_placed(jnp.exp(unknowns.year_effect), stock.effect_years), by_age)


def _vulnerability(stock: Stock, unknowns: Unknowns) -> Traced:
    fished = stock.ages >= stock.first_fished_age
    return fished * jnp.exp(_placed(unknowns.vulnerability, stock.partly_fished))


def _maturation(stock: Stock, unknowns: Unknowns) -> Traced:
    """Eq. T19.10, turned about each age's mean weight so that its parameters hardly correlate."""
    known = stock.maturity
    middle = _placed(unknowns.maturity_odds, known.has_curve)
    slope = _placed(unknowns.maturity_slope, known.has_curve)
    return known.given + known.curve_share * jax.nn.sigmoid(middle + slope * known.excess_weight)


def _numbers(stock: Stock, survival: Traced) -> Traced:
    """Eq. T19.1."""
    ages = np.eye(len(stock.ages))
    ageing = advance_ages(ages, plus_group=True)

    def step(numbers: Traced, year: Traced) -> tuple[Traced, Traced]:
        surviving, entering = year
        return ((numbers * surviving)[:, None] * ageing).sum(axis=0) + entering, numbers

    entering = np.outer(np.append(stock.recruits[1:], 0), ages[0])
    return jax.lax.scan(step, stock.start, (survival, entering))[1]


def class_shares(observed: Observed, found: dict[str, Traced]) -> Traced:
    """The fitted share of each class of ages, by [sample, year, class]."""
    return (observed.classes * found["shares"][:, :, None]).sum(axis=3)


def objective(stock: Stock, point: Traced, observed: Observed) -> Traced:
    """Eq. T19.14-T19.17. Fitted effort over observed effort is the effort deviation."""
    found = outputs(stock, point)
    harvest = (
        observed.harvest_weights * (observed.harvest - jnp.log(found["harvest"] + NOTHING)) ** 2
    )
    effort = observed.effort_weights * (observed.effort - jnp.log(found["effort"])) ** 2
    ages = observed.counts * jnp.log(class_shares(observed, found) + NOTHING)
    return (harvest.sum() + effort.sum()) / 2 - ages.sum()


def simulated(observed: Observed, found: dict[str, Array], random: np.random.Generator) -> Observed:
    """New measurements where there are old ones, with samples of the effective sizes."""

    def measured(true: Array, weights: Array) -> Array:
        return random.normal(np.log(true + NOTHING), np.where(weights > 0, weights, np.inf) ** -0.5)

    shares, counts = class_shares(observed, found), np.zeros(observed.counts.shape)
    sizes = observed.counts.sum(axis=2)
    for at in zip(*np.nonzero(sizes), strict=True):
        fish = max(round(sizes[at]), 1)
        counts[at] = random.multinomial(fish, shares[at] / shares[at].sum()) * (sizes[at] / fish)
    return observed._replace(
        harvest=measured(found["harvest"], observed.harvest_weights),
        effort=measured(found["effort"], observed.effort_weights),
        counts=counts,
    )


def peeled(observed: Observed, years: int) -> Observed:
    """Without the last years' harvest and ages. Their effort then bears on nothing earlier."""
    kept = np.arange(len(observed.harvest)) < len(observed.harvest) - years
    return observed._replace(
        harvest_weights=observed.harvest_weights * kept, counts=observed.counts * kept[:, None]
    )
