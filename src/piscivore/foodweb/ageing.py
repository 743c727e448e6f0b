"""A month in the life of a species with stanzas: survival, growth, spawning and recruitment."""

from piscivore.foodweb.arena import power
from piscivore.foodweb.layout import TRACE, WebRecords
from piscivore.numerics.arrays import Records
from piscivore.numerics.compiled import inlined, subroutine
from piscivore.numerics.lanes import Lanes, anywhere, exp, maximum, where
from piscivore.numerics.records import ZERO, item


@inlined
def _survive_and_grow(model: WebRecords, species: Records) -> Lanes:
    """Returns the eggs that the survivors shed."""
    eggs: Lanes = ZERO
    for stanza in range(species.first_stanza, species.last_stanza):
        group = item(model.groups, model.stanzas[stanza].group)
        survival = exp(group.first_mortality * (-1.0 / 12.0))
        ration = group.consumption / group.feeders
        model.stanzas[stanza].survival = survival
        for month in range(group.first_age, group.last_age):
            age = model.ages[month]
            age.number *= survival
            age.weight = species.retained * age.weight + age.growth * ration
            ripe = maximum(age.weight - species.maturity, 0.0)
            eggs += age.number * (age.fecundity * ripe + age.fixed_eggs)
    return eggs


@inlined
def _grow_older(model: WebRecords, species: Records) -> None:
    ages, last = model.ages, species.last_age - 1
    oldest, next_oldest = ages[last], ages[last - 1]
    plus_survival = model.stanzas[species.last_stanza - 1].survival
    mixed = plus_survival * species.intercept + (1.0 - plus_survival) * next_oldest.weight
    oldest.weight = mixed / (1.0 - species.slope * plus_survival)
    oldest.number += next_oldest.number * next_oldest.staying
    for month in range(last - 1, species.first_age, -1):
        age, younger = ages[month], ages[month - 1]
        age.number, age.weight = younger.number * younger.staying, younger.weight


@inlined
def _recruit(model: WebRecords, species: Records, eggs: Lanes, now: Records) -> None:
    """A hatchery series replaces the wild recruits. Stocked fish join them, at their own age."""
    hatchery, youngest = now[species.hatchery_at].value, model.ages[species.first_age]
    strength = where(hatchery >= 0.0, hatchery, power(eggs / species.eggs, species.power))
    youngest.number = species.recruits * now[species.eggs_at].value * strength
    youngest.weight = 0.0
    if species.stocking_age:
        age, stocked = model.ages[species.first_age + species.stocking_age], now[species.stocked_at]
        age.number += stocked.value
        age.weight += (age.base_weight - age.weight) * stocked.value / maximum(age.number, 1e-300)


@subroutine
def sum_stanza(group: Records, ages: Records) -> None:
    biomass = feeders = ZERO
    for month in range(group.first_age, group.last_age):
        age = ages[month]
        biomass += age.number * age.weight
        feeders += age.number * age.relative_consumption
    least = TRACE * group.base
    group.biomass = maximum(biomass, least)
    group.feeders = maximum(feeders, least * group.feeders_per_biomass)


@subroutine
def age_species(model: WebRecords, now: Records) -> None:
    """As in EwE, a species stands still while the biomass of its oldest stanza is forced."""
    for species in model.species:
        if not anywhere(now[species.held_at].value >= 0.0):
            eggs = _survive_and_grow(model, species)
            _grow_older(model, species)
            _recruit(model, species, eggs, now)
    for stanza in model.stanzas:
        sum_stanza(item(model.groups, stanza.group), model.ages)
