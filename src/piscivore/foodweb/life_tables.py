"""Turns each species' stable ages into the kernel's records."""

import numpy as np

from piscivore.foodweb.conditions import Driver, ForcingTarget
from piscivore.foodweb.layout import AGE, SPECIES, STANZA
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.series import ForcingColumns
from piscivore.foodweb.stanzas import MonthlyAges
from piscivore.foodweb.web import StanzaSpecies, WebError
from piscivore.numerics.arrays import Array, Records
from piscivore.numerics.records import records


def life_tables(
    balance: MassBalance, series: ForcingColumns, groups: Records, shortcuts: bool
) -> tuple[Records, ...]:
    """Species, stanzas and ages. Each stanza's place among the ages goes into `groups`."""
    if not balance.web.species:
        return records(SPECIES, 0), records(STANZA, 0), records(AGE, 0)
    all_species: list[Records] = []
    all_ages: list[Records] = []
    members: list[int] = []
    for position, (species, ages) in enumerate(zip(balance.web.species, balance.ages, strict=True)):
        first, stanza_groups = sum(map(len, all_ages)), species.groups
        relative_consumption = ages.by_stanza(ages.relative_consumption)
        groups["first_age"][stanza_groups] = first + species.first_ages
        groups["last_age"][stanza_groups] = first + np.append(
            species.first_ages[1:], len(ages.number)
        )
        groups["feeders"][stanza_groups] = relative_consumption

        retained = 1 - species.growth / 4
        ration = (balance.consumption[stanza_groups] / relative_consumption)[ages.stanza]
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
            last_stanza=len(members) + len(stanza_groups),
            first_age=first,
            last_age=first + len(ages.number),
            stocking_age=species.stocking_age,
            eggs_at=series.column(ForcingTarget(Driver.EGGS, position)),
            hatchery_at=series.column(ForcingTarget(Driver.HATCHERY, position)),
            held_at=groups["biomass_at"][stanza_groups[-1]],
        )
        if age := species.stocking_age:
            usual = species.stocked_share * cohorts[age]
            stocked = usual * series.values(ForcingTarget(Driver.STOCKING, position), 1.0)
            extra = (
                series.values(ForcingTarget(Driver.STOCKED_BIOMASS, position), 0.0)
                / 12
                / ages.weight[age]
            )
            entry["stocked_at"] = series.add_column(stocked + extra)
        table = records(
            AGE,
            len(ages.number),
            relative_consumption=ages.relative_consumption,
            growth=growth,
            fecundity=fecundity,
            fixed_eggs=fixed,
            staying=1 - ages.spawners,
        )
        table["number"] = table["base_number"] = ages.number
        table["weight"] = table["base_weight"] = ages.weight
        all_species.append(entry)
        all_ages.append(table)
        members += stanza_groups.tolist()
    stanzas = records(STANZA, len(members), group=members)
    return _concatenate(all_species), stanzas, _concatenate(all_ages)


def _concatenate(tables: list[Records]) -> Records:
    """Without the type, NumPy would drop the records' padding."""
    return np.concatenate(tables, dtype=tables[0].dtype)


def _spawning(
    balance: MassBalance, species: StanzaSpecies, ages: MonthlyAges, shortcuts: bool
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
    eggs_per_fish = share * np.maximum(weight - maturity, 0)
    if not (eggs := float(number @ eggs_per_fish)) > 0:
        reason = f"no {species.name} spawn. Check the weight at maturity and the spawning shares."
        raise WebError(balance.web, species.groups, reason)
    if species.fixed_fecundity:
        return maturity, 0 * share, eggs_per_fish, eggs
    return maturity, share, 0 * share, eggs
