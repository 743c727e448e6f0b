"""Builds the web that a study's tables describe."""

from collections.abc import Mapping

import numpy as np

from piscivore.errors import Findings, InputError, listing
from piscivore.foodweb.ecosystem.group_index import GroupIndex, refuse_rows
from piscivore.foodweb.web import IMPORT, MAX_GROUPS, StanzaSpecies, WebArrays
from piscivore.numerics.arrays import Array, Mask
from piscivore.tables.checks import check_sums
from piscivore.tables.table import Table

TYPES = ("consumer", "producer", "detritus")
# EwE uses a diet as it stands if it adds to 1 within this.
_AS_ENTERED = 0.001 + 1e-7
_FLOWS = {
    "accumulation": "accumulation",
    "accumulation_rate": "accumulation_per_yr",
    "immigration": "immigration",
    "emigration": "emigration",
    "emigration_rate": "emigration_per_yr",
    "detritus_import": "detritus_import",
}


def build_web(tables: Mapping[str, Table], shortcuts: bool, findings: Findings) -> WebArrays:
    table, catch = tables["groups"], tables["catch"]
    if len(table) > MAX_GROUPS:
        raise InputError.at(
            table.place(), f"has {len(table):,} groups; the most is {MAX_GROUPS:,}."
        )
    reserved = f'"{IMPORT}" stands for food from outside the web. Rename the group.'
    refuse_rows(table, table.named("group", IMPORT), "group", reserved)
    groups, fleets = GroupIndex("group", table["group"]), GroupIndex("fleet", catch.names("fleet"))
    kind = GroupIndex("type", TYPES).find(table, "type")
    consumer, producer, detritus = kind <= 0, kind == 1, kind == 2
    pools = GroupIndex("detritus group", np.array(groups.names)[detritus].tolist())
    species = _species(tables, groups, consumer)
    _check_columns(table, consumer, detritus, species)
    diet = _diet(tables["diet"], table, groups, consumer, shortcuts, findings)

    caught = fleets.find(catch, "fleet"), groups.find(catch, "group")
    landings, discards, dying = np.zeros((3, len(fleets), len(groups)))
    landings[caught], discards[caught] = catch.numbers("landings", 0), catch.numbers("discards", 0)
    dying[caught] = catch.numbers("discard_mortality", 1)
    on_detritus = detritus[caught[1]] & (landings + discards > 0)[caught]
    refuse_rows(catch, on_detritus, "group", "detritus cannot be caught. Enter it as emigration.")
    return WebArrays(
        names=groups.names,
        fleets=fleets.names,
        producer=producer,
        detritus=detritus,
        absent=_absent(tables["arrivals"], groups, detritus, species),
        **{name: np.array(table.numbers(name)) for name in ("biomass", "pb", "qb", "ee", "pq")},
        **{ours: table.numbers(column, 0) for ours, column in _FLOWS.items()},
        unassimilated=table.numbers("unassimilated", 0.2) * consumer,
        diet=diet[:-1],
        imported_diet=diet[-1],
        landings=landings,
        discards=discards,
        discard_mortality=dying,
        detritus_fate=_fate(tables["detritus_fate"], groups, pools, ~detritus),
        discard_fate=_fate(tables["discard_fate"], fleets, pools, discards.sum(axis=1) > 0),
        species=species,
    )


def _check_columns(
    table: Table, consumer: Mask, detritus: Mask, species: tuple[StanzaSpecies, ...]
) -> None:
    """A value that would have no effect is more likely a slip than meant."""
    stanza = np.isin(np.arange(len(table)), [group for kind in species for group in kind.groups])
    for columns, rows, why in (
        ("qb pq", ~consumer, "is only for consumers."),
        ("detritus_import", ~detritus, "is only for detritus."),
        ("accumulation accumulation_per_yr", detritus, "of detritus is set in detritus_fate."),
        ("accumulation accumulation_per_yr", stanza, "of a stanza is set in the species table."),
    ):
        for column in columns.split():
            refuse_rows(table, rows & (table.numbers(column, 0) != 0), column, f"{column} {why}")


def _diet(
    table: Table,
    listed: Table,
    groups: GroupIndex,
    consumer: Mask,
    shortcuts: bool,
    findings: Findings,
) -> Array:
    """By [prey, predator], with imported food as the last prey."""
    diet, problems = np.zeros((len(groups) + 1, len(groups))), Findings()
    predators = groups.find(table, "predator")
    prey = GroupIndex("group", [*groups.names, IMPORT]).find(table, "prey")
    diet[prey, predators] = shares = table.numbers("share", 0)
    refuse_rows(
        table, ~consumer[predators] & (shares > 0), "predator", "only consumers have diets."
    )
    sums = diet.sum(axis=0)
    message = "has no diet. Add it to the diet table, or make its type producer or detritus."
    refuse_rows(listed, consumer & (sums == 0), "group", message)
    for predator in np.flatnonzero(consumer & (np.abs(sums - 1) > _AS_ENTERED * shortcuts)):
        check_sums(
            sums[predator : predator + 1],
            groups.names[predator],
            table.place(predators == predator),
            problems,
        )
        diet[:, predator] /= sums[predator]
    # Where the aim is to match another program, a change to its diets deserves a look.
    (findings.warnings if shortcuts else findings.notes).extend(problems.notes)
    problems.stop_on_errors()
    return diet


def _fate(table: Table, sources: GroupIndex, pools: GroupIndex, needed: Mask) -> Array:
    """By [source, pool]. What is left of 1 leaves the web. A single pool needs no rows."""
    fate, source = np.zeros((len(sources), len(pools))), sources.find(table, sources.kind)
    fate[source, pools.find(table, "pool")] = table["share"]
    refuse_rows(table, fate.sum(axis=1)[source] > 1.001, "share", "the shares add to more than 1.")
    silent = needed & ~np.isin(np.arange(len(sources)), source)
    if silent.any() and len(pools) > 1:
        names = listing(np.array(sources.names)[silent])
        raise InputError.at(
            table.place(), f"has no row for {names}. With several pools, each needs one."
        )
    fate[silent] = 1
    return fate


def _species(
    tables: Mapping[str, Table], groups: GroupIndex, consumer: Mask
) -> tuple[StanzaSpecies, ...]:
    table, stanzas, deaths = tables["species"], tables["stanzas"], tables["spawning_deaths"]
    index = GroupIndex("species", table["species"])
    owners, members = index.find(stanzas, "species"), groups.find(stanzas, "group")
    refuse_rows(stanzas, ~consumer[members], "group", "only a consumer can be a stanza.")
    refuse_rows(table, ~np.isin(np.arange(len(table)), owners), "species", "has no stanzas.")
    stocking_age, stocked = (
        table.numbers("stocking_age_months", 0),
        table.numbers("stocked_share", 0),
    )
    refuse_rows(
        table, (stocked > 0) & (stocking_age == 0), "stocked_share", "needs stocking_age_months."
    )
    dying, species = index.find(deaths, "species"), []
    for position, name in enumerate(index.names):
        rows = np.flatnonzero(owners == position)
        rows = rows[np.argsort(stanzas["first_age_months"][rows])]
        ages = stanzas["first_age_months"][rows].astype(int)
        if ages[0] or not np.diff(ages).all():
            message = f"the first stanza of {name} must start at 0, and no two at the same age."
            raise InputError.at(stanzas.place(rows, "first_age_months"), message)
        spawning = deaths.take(dying == position)
        species.append(
            StanzaSpecies(
                name,
                members[rows],
                ages,
                stanzas.numbers("spawning_share", 1)[rows],
                growth=float(table["growth_k_per_yr"][position]),
                maturity=table.numbers("maturity_weight_share", StanzaSpecies.maturity)[position],
                recruitment_power=table.numbers("recruitment_power", 1)[position],
                accumulation_rate=table.numbers("accumulation_per_yr", 0)[position],
                fixed_fecundity=bool(table.numbers("fixed_fecundity", 0)[position]),
                stocked_share=stocked[position],
                stocking_age=int(stocking_age[position]),
                spawning_deaths=dict(
                    zip(map(int, spawning["age_months"]), spawning["share"], strict=True)
                ),
            )
        )
    return tuple(species)


def _absent(
    table: Table, groups: GroupIndex, detritus: Mask, species: tuple[StanzaSpecies, ...]
) -> Mask:
    """A species arrives whole, whichever of its stanzas is named."""
    named = groups.find(table, "group")
    refuse_rows(table, detritus[named], "group", "detritus cannot arrive later.")
    absent = np.isin(np.arange(len(groups)), named)
    for kind in species:
        if (rows := np.isin(named, kind.groups)).sum() > 1:
            refuse_rows(
                table, rows, "group", f"name one stanza of {kind.name}: all arrive with it."
            )
        absent[kind.groups] = rows.any()
    return absent
