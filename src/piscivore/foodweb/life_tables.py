"""Turns each species' stable ages into the kernel's records."""

import numpy as np

from piscivore.foodweb.conditions import Driver, Lever
from piscivore.foodweb.layout import AGE, SPECIES, STANZA
from piscivore.foodweb.mass_balance import Balance
from piscivore.foodweb.series import Series
from piscivore.foodweb.stanzas import Ages
from piscivore.foodweb.web import Species, WebError
from piscivore.numerics.arrays import Array, Records
from piscivore.numerics.records import records


def life_tables(
    balance: Balance, series: Series, groups: Records, shortcuts: bool
) -> tuple[Records, ...]:
    """Species, stanzas and ages. Each stanza's place among the ages goes into `groups`."""
    all_species, all_ages = [records(SPECIES, 0)], [records(AGE, 0)]
    members: list[int] = []
    for at, (species, ages) in enumerate(zip(balance.web.species, balance.ages, strict=True)):
        first, own = sum(map(len, all_ages)), species.groups
        appetite = ages.by_stanza(ages.appetite)
        groups["first_age"][own] = first + species.first_ages
        groups["last_age"][own] = first + np.append(species.first_ages[1:], len(ages.number))
        groups["feeders"][own] = appetite

        retained = 1 - species.growth / 4
        ration = (balance.consumption[own] / appetite)[ages.stanza]
        growth = (ages.next_weight - retained * ages.weight) / ration
        if shortcuts:
            growth[-2:] = (ages.weight[-1] - retained * ages.weight[-2]) / ration[-2]
        maturity, fecundity, fixed, eggs = _spawning(balance, species, ages, shortcuts)
        # Each month's cohort is larger than the one before by the accumulation rate.
        cohorts = ages.number * np.exp(species.accumulation_rate / 12)
        entry = records(
            SPECIES,
            1,
            recruits=cohorts[0],
            eggs=eggs,
            power=species.recruitment_power,
            maturity=maturity,
            retained=retained,
            slope=ages.slope,
            intercept=ages.intercept,
            first_stanza=len(members),
            last_stanza=len(members) + len(own),
            first_age=first,
            last_age=first + len(ages.number),
            stocking_age=species.stocking_age,
            eggs_at=series.column(Lever(Driver.EGGS, at)),
            hatchery_at=series.column(Lever(Driver.HATCHERY, at)),
            held_at=groups["biomass_at"][own[-1]],
        )
        if age := species.stocking_age:
            usual = species.stocked_share * cohorts[age]
            stocked = usual * series.values(Lever(Driver.STOCKING, at), 1.0)
            extra = series.values(Lever(Driver.STOCKED_BIOMASS, at), 0.0) / 12 / ages.weight[age]
            entry["stocked_at"] = series.added(stocked + extra)
        table = records(
            AGE,
            len(ages.number),
            appetite=ages.appetite,
            growth=growth,
            fecundity=fecundity,
            fixed_eggs=fixed,
            staying=1 - ages.spawners,
        )
        table["number"] = table["base_number"] = ages.number
        table["weight"] = table["base_weight"] = ages.weight
        all_species.append(entry)
        all_ages.append(table)
        members += own.tolist()
    stanzas = records(STANZA, len(members), group=members)
    return _joined(all_species), stanzas, _joined(all_ages)


def _joined(tables: list[Records]) -> Records:
    """Without the type, NumPy would drop the records' padding."""
    return np.concatenate(tables, dtype=tables[0].dtype)


def _spawning(
    balance: Balance, species: Species, ages: Ages, shortcuts: bool
) -> tuple[float, Array, Array, float]:
    """Weight at maturity; eggs per unit of weight above it and per fish, by age; the base eggs."""
    maturity, share = species.maturity, species.spawning[ages.stanza]
    number, weight = ages.number, ages.weight
    if species.spawning_deaths:
        maturity, share = 0.0, ages.spawners
    if species.spawning_deaths or not shortcuts:
        # Fish spawn after the month's deaths and growth.
        number = number * np.exp(-balance.web.pb[species.groups][ages.stanza] / 12)
        weight = ages.next_weight
    each = share * np.maximum(weight - maturity, 0)
    if not (eggs := float(number @ each)) > 0:
        reason = f"no {species.name} spawn. Check the weight at maturity and the spawning shares."
        raise WebError(balance.web, species.groups, reason)
    if species.fixed_fecundity:
        return maturity, 0 * share, each, eggs
    return maturity, share, 0 * share, eggs
