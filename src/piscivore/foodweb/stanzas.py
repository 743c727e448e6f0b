"""The stable age structure of a species, from which its stanzas' biomass and Q/B follow.

References
----------
Walters, Martell, Christensen and Mahmoudi (2008). Bull. Mar. Sci. 83: 251-271.
"""

from dataclasses import dataclass

import numpy as np

from piscivore.foodweb.web import Species, Web, WebError
from piscivore.numerics.arrays import Array, Indices

OLDEST_AGE = 400  # months
# By this age times K, in months a year, a fish has 90% of its asymptotic weight.
_NEARLY_GROWN = 40.3978


@dataclass(frozen=True)
class Ages:
    """By month of age; the last is a plus group. Weight is relative to the asymptote.

    The plus group grows along the line `weight <- intercept + slope * weight`.
    """

    stanza: Indices
    number: Array
    weight: Array
    appetite: Array
    next_weight: Array  # a month later
    spawners: Array  # the share that spawn and die at the month's end
    slope: float
    intercept: float

    def by_stanza(self, each: Array) -> Array:
        return np.asarray(np.bincount(self.stanza, self.number * each), float)


def stable_ages(web: Web, species: Species) -> Ages:
    """Numbers at age, scaled to the biomass of the stanza that has one."""
    mortality = web.pb[species.groups] + species.accumulation_rate
    _check(web, species, mortality)
    events = [species.stocking_age, *species.spawning_deaths]
    oldest = max(
        round(_NEARLY_GROWN / species.growth), species.first_ages[-1] + 12, max(events) + 1
    )
    age = np.arange(min(oldest, OLDEST_AGE) + 1)
    stanza = np.searchsorted(species.first_ages, age, side="right") - 1
    weight = (-np.expm1(-species.growth * age / 12)) ** 3
    appetite = weight ** (2 / 3)
    survival = np.exp(-mortality[stanza] / 12)
    spawners = np.array([species.spawning_deaths.get(each + 1, 0.0) for each in age.tolist()])
    number = np.cumprod(np.append(1, (survival * (1 - spawners))[:-1]))
    number[: species.stocking_age] *= 1 - species.stocked_share

    stays, slope = survival[-1], _slope(weight)
    number[-1] /= 1 - stays
    entering = weight[-1]
    intercept = _merge_oldest(weight, slope, stays)
    _merge_oldest(appetite, slope, stays)
    next_weight = np.append(weight[1:-1], [entering, weight[-1]])

    biomass = np.bincount(stanza, number * weight)
    if not (biomass > 0).all():
        reason = "no fish of any weight are of these ages. Check the ages, deaths and stocking."
        raise WebError(web, species.groups[~(biomass > 0)], reason)
    number *= np.nansum(web.biomass[species.groups] / biomass)
    return Ages(stanza, number, weight, appetite, next_weight, spawners, slope, intercept)


def _slope(values: Array) -> float:
    step = values[-2] - values[-3]
    return float((values[-1] - values[-2]) / step) if step else 0.0


def _merge_oldest(values: Array, weight_slope: float, stays: float) -> float:
    """Make the last value the plus group's mean. EwE takes both intercepts with weight's slope."""
    intercept = float(values[-1] - weight_slope * values[-2])
    values[-1] = (stays * intercept + (1 - stays) * values[-1]) / (1 - _slope(values) * stays)
    return intercept


def _check(web: Web, species: Species, mortality: Array) -> None:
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


def stanza_values(web: Web, species: Species, ages: Ages) -> tuple[Array, Array]:
    """Each stanza's biomass and Q/B. Consumption goes with weight to the power 2/3."""
    biomass, appetite = ages.by_stanza(ages.weight), ages.by_stanza(ages.appetite)
    ration = np.nansum(web.qb[species.groups] * biomass / appetite)
    return biomass, ration * appetite / biomass
