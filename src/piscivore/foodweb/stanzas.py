"""The stable age structure of a species, from which its stanzas' biomass and Q/B follow.

References
----------
Walters, Martell, Christensen and Mahmoudi (2008). Bull. Mar. Sci. 83: 251-271.
"""

from dataclasses import dataclass

import numpy as np

from piscivore.foodweb.web import StanzaSpecies, WebArrays, WebError
from piscivore.numerics.arrays import Array, Indices
from piscivore.population.ages import stable_age_distribution
from piscivore.population.growth import von_bertalanffy

OLDEST_AGE = 400  # months
# At an age of this many months divided by K [1/yr], a fish has 90% of its asymptotic weight.
_NEARLY_GROWN = 40.3978


@dataclass(frozen=True)
class MonthlyAges:
    """By month of age; the last is a plus group. Weight is relative to the asymptote.

    The plus group grows along the line `weight <- intercept + slope * weight`.
    """

    stanza: Indices
    number: Array
    weight: Array
    relative_consumption: Array  # weight to the power 2/3
    next_weight: Array  # a month later
    spawners: Array  # the share that spawn and die at the month's end
    slope: float
    intercept: float

    def by_stanza(self, per_fish: Array) -> Array:
        return np.asarray(np.bincount(self.stanza, self.number * per_fish), float)


def stable_ages(web: WebArrays, species: StanzaSpecies) -> MonthlyAges:
    """Numbers at age, scaled to the biomass of the stanza that has one."""
    mortality = web.pb[species.groups] + species.accumulation_rate
    _check(web, species, mortality)
    events = [species.stocking_age, *species.spawning_deaths]
    oldest = max(
        round(_NEARLY_GROWN / species.growth), species.first_ages[-1] + 12, max(events) + 1
    )
    age = np.arange(min(oldest, OLDEST_AGE) + 1)
    stanza = np.searchsorted(species.first_ages, age, side="right") - 1
    # With age in units of 1/K, the curve gives length as a share of the asymptote.
    length = von_bertalanffy(species.growth * age / 12, l_infinity_mm=1.0, k_per_yr=1.0)
    weight = length**3
    relative_consumption = weight ** (2 / 3)
    survival = np.exp(-mortality[stanza] / 12)
    spawners = np.zeros(len(age))
    for month, share in species.spawning_deaths.items():
        if 0 < month <= len(age):
            spawners[month - 1] = share
    number = stable_age_distribution(survival * (1 - spawners), plus_group=True)
    number[: species.stocking_age] *= 1 - species.stocked_share

    plus_survival, slope = survival[-1], _slope(weight)
    entering = weight[-1]
    intercept = _merge_oldest(weight, slope, plus_survival)
    _merge_oldest(relative_consumption, slope, plus_survival)
    next_weight = np.append(weight[1:-1], [entering, weight[-1]])

    biomass = np.bincount(stanza, number * weight)
    if not (biomass > 0).all():
        reason = "no fish of any weight are of these ages. Check the ages, deaths and stocking."
        raise WebError(web, species.groups[~(biomass > 0)], reason)
    number *= _leading(web.biomass[species.groups] / biomass)
    return MonthlyAges(
        stanza, number, weight, relative_consumption, next_weight, spawners, slope, intercept
    )


def _leading(by_stanza: Array) -> float:
    """The value of the one stanza that has one."""
    return float(np.fmax.reduce(by_stanza))


def _slope(values: Array) -> float:
    step = values[-2] - values[-3]
    return float((values[-1] - values[-2]) / step) if step else 0.0


def _merge_oldest(values: Array, weight_slope: float, plus_survival: float) -> float:
    """Make the last value the plus group's mean. EwE takes both intercepts with weight's slope."""
    intercept = float(values[-1] - weight_slope * values[-2])
    values[-1] = (plus_survival * intercept + (1 - plus_survival) * values[-1]) / (
        1 - _slope(values) * plus_survival
    )
    return intercept


def _check(web: WebArrays, species: StanzaSpecies, mortality: Array) -> None:
    groups = species.groups
    if np.isnan(mortality).any():
        reason = "a stanza needs its total mortality as pb."
        raise WebError(web, groups[np.isnan(mortality)], reason)
    if mortality[-1] <= 0:
        reason = "mortality plus the accumulation rate must be above 0 in the oldest stanza."
        raise WebError(web, groups[-1:], reason)
    for name, values in (("biomass", web.biomass), ("qb", web.qb)):
        if (given := np.isfinite(values[groups]).sum()) != 1:
            reason = (
                f"{given} stanzas of {species.name} have a {name}, expected 1. Give it for the "
                "leading stanza and leave the others empty: they follow from growth and mortality."
            )
            raise WebError(web, groups, reason)


def stanza_values(web: WebArrays, species: StanzaSpecies, ages: MonthlyAges) -> tuple[Array, Array]:
    """Each stanza's biomass and Q/B. Consumption goes with weight to the power 2/3."""
    biomass, relative_consumption = (
        ages.by_stanza(ages.weight),
        ages.by_stanza(ages.relative_consumption),
    )
    ration = _leading(web.qb[species.groups] * biomass / relative_consumption)
    return biomass, ration * relative_consumption / biomass
