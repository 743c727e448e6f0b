"""The Ecopath part of an EwE model: groups, diets, fleets and stanzas."""

import math
from dataclasses import dataclass
from typing import Any

from piscivore.errors import InputError, listing
from piscivore.foodweb.web import IMPORT, MAX_GROUPS
from piscivore.formats.conversion import Conversion, distinct_names
from piscivore.formats.ewe.database import Database, Row, by_id

_TYPES: dict[float, str] = {1: "producer", 2: "detritus"}
_ESTIMATED = {
    "biomass": "Biomass",
    "pb": "ProdBiom",
    "qb": "ConsBiom",
    "ee": "EcoEfficiency",
    "pq": "ProdCons",
}


@dataclass(frozen=True)
class Names:
    """By ID, in the model's order. `types` is by name."""

    groups: dict[float, str]
    fleets: dict[float, str]
    species: dict[float, str]
    types: dict[str, str]


def _named(database: Database, table: str, kind: str) -> dict[float, str]:
    rows = database.rows(table, "Sequence")
    if len(rows) > MAX_GROUPS:
        message = f"has {len(rows):,} rows in table {table}, expected at most {MAX_GROUPS:,}."
        raise InputError.at(database.place, message)
    names = distinct_names((row.text(f"{kind}Name") for row in rows), kind.lower())
    return {row.number(f"{kind}ID"): name for row, name in zip(rows, names, strict=True)}


def add_ecopath(conversion: Conversion, database: Database) -> Names:
    database.only("EcopathGroup")
    groups, rows = (
        _named(database, "EcopathGroup", "Group"),
        database.rows("EcopathGroup", "Sequence"),
    )
    entries = {row.number("GroupID"): _group(row, row.among("GroupID", groups)) for row in rows}
    conversion.rows["groups"] = list(entries.values())
    names = Names(
        groups,
        _named(database, "EcopathFleet", "Fleet"),
        _named(database, "Stanza", "Stanza"),
        {each["group"]: each["type"] for each in entries.values()},
    )
    if mixed := [row.text("GroupName") for row in rows if 0 < row.number("Type") < 1]:
        conversion.warn(
            f"{listing(mixed)}: partly a producer, which is not simulated. It only feeds."
        )
    if rich := [row.text("GroupName") for row in rows if row.number("Energy", 1) not in (0, 1)]:
        conversion.warn(f"{listing(rich)}: energy content is not simulated.")
    for entry in entries.values():
        if entry["type"] == "detritus" and not entry["biomass"] > 0:
            entry |= {"biomass": math.nan, "pb": 1}
            conversion.warn(f"{entry['group']} has no biomass, so it is given one year's inflow.")
    _add_diets(conversion, database, names)
    _add_fleets(conversion, database, names)
    _add_stanzas(conversion, database, names, entries)
    return names


def _group(row: Row, name: str) -> dict[str, Any]:
    kind = _TYPES.get(row.number("Type"), "consumer")
    given = {ours: row.number(theirs) for ours, theirs in _ESTIMATED.items()}
    cells = {ours: value if value >= 0 else math.nan for ours, value in given.items()}
    if row.number("OtherMort") > 0:
        cells["ee"] = 1 - row.number("OtherMort")
    if kind == "detritus":
        cells = {
            "biomass": cells["biomass"],
            "detritus_import": row.number("DtImports", 0) or math.nan,
        }
    elif kind == "producer":
        cells |= {"qb": math.nan, "pq": math.nan}
    else:
        share = row.number("Unassim", 0.2)
        cells |= {
            "unassimilated": share / 100 if share > 1 else share,
            "pq": cells["pq"] or math.nan,
        }
    flows = {"immigration": row.number("Immigration", 0), "emigration": row.number("Emigration", 0)}
    flows["emigration_per_yr"] = 0 if flows["emigration"] else row.number("EmigRate", 0)
    if kind != "detritus":
        rate = flows["accumulation_per_yr"] = row.number("BiomAccRate", 0)
        flows["accumulation"] = 0 if rate else row.number("BiomAcc", 0)
    return {"group": name, "type": kind, **cells} | {k: v or math.nan for k, v in flows.items()}


def _add_diets(conversion: Conversion, database: Database, names: Names) -> None:
    pools = [name for name, kind in names.types.items() if kind == "detritus"]
    diets: dict[str, dict[str, float]] = {name: {} for name in names.types}
    fates = {(name, pool): 0.0 for name in names.types for pool in pools}
    for row in database.rows("EcopathDietComp"):
        predator, prey = row.among("PredID", names.groups), row.among("PreyID", names.groups)
        diets[predator][prey] = row.number("Diet", 0)
        if prey in pools:
            fates[predator, prey] = row.number("DetritusFate", 0)
    for row in database.rows("EcopathGroup"):
        diets[row.among("GroupID", names.groups)][IMPORT] = row.number("ImpVar", 0)
    for predator, diet in diets.items():
        for prey in [*names.types, IMPORT] if names.types[predator] == "consumer" else ():
            if diet.get(prey, 0) > 0:
                conversion.add("diet", predator=predator, prey=prey, share=diet[prey])
    for (name, pool), share in fates.items():
        conversion.add("detritus_fate", group=name, pool=pool, share=share)


def _add_fleets(conversion: Conversion, database: Database, names: Names) -> None:
    catches: dict[str, list[dict[str, Any]]] = {fleet: [] for fleet in names.fleets.values()}
    for row in database.rows("EcopathCatch"):
        landings, discards = row.number("Landing", 0), row.number("Discards", 0)
        if landings or discards:
            dying = row.number("DiscardMortality", 0) if discards else math.nan
            cells = {"landings": landings, "discards": discards, "discard_mortality": dying}
            group = row.among("GroupID", names.groups)
            catches[row.among("FleetID", names.fleets)].append({"group": group, **cells})
    fates = {
        (row.among("FleetID", names.fleets), row.among("GroupID", names.groups)): row
        for row in database.rows("EcopathDiscardFate")
    }
    for fleet, rows in catches.items():
        for each in rows or [{"group": next(iter(names.types)), "landings": 0}]:
            conversion.add("catch", fleet=fleet, **each)
        for pool in (name for name, kind in names.types.items() if kind == "detritus"):
            share = fates[fleet, pool].number("DiscardFate", 0) if (fleet, pool) in fates else 0
            conversion.add("discard_fate", fleet=fleet, pool=pool, share=share)


def _add_stanzas(
    conversion: Conversion, database: Database, names: Names, entries: dict[float, dict[str, Any]]
) -> None:
    groups = by_id(database.rows("EcopathGroup"), "GroupID")
    for species in database.rows("Stanza"):
        name = species.among("StanzaID", names.species)
        stages = database.rows("StanzaLifeStage", "AgeStart", StanzaID=species.number("StanzaID"))
        if not stages:
            continue
        # Files from before a leading stanza could be chosen lead with the oldest.
        leading = species.whole("LeadingLifeStage", 0, 0, len(stages)) or len(stages)
        feeding = species.whole("LeadingCB", 0, 0, len(stages)) or leading
        for number, stage in enumerate(stages, 1):
            entry = stage.among("GroupID", entries)
            entry |= dict.fromkeys(("ee", "pq", "accumulation", "accumulation_per_yr"), math.nan)
            entry["biomass"] = entry["biomass"] if number == leading else math.nan
            entry["qb"] = entry.get("qb") if number == feeding else math.nan
            if not entry.get("pb", 0) > 0:
                entry["pb"] = stage.number("Mortality")
            conversion.add(
                "stanzas",
                group=entry["group"],
                species=name,
                first_age_months=stage.number("AgeStart"),
                spawning_share=stage.number("SpawnProp", 1) or _no_spawning(database),
            )
        growth = stages[leading - 1].among("GroupID", groups).number("vbK", 0)
        conversion.add(
            "species",
            species=name,
            growth_k_per_yr=growth if growth > 0 else stages[leading - 1].number("vbK"),
            maturity_weight_share=species.number("WmatWinf"),
            recruitment_power=species.number("RecPower"),
            accumulation_per_yr=species.number("BABsplit", 0),
            fixed_fecundity="yes" if species.number("FixedFecundity", 0) else "no",
        )
        if species.number("RecStanza", 0) > 0:
            conversion.warn(f"{name}: recruitment that follows another species' is not simulated.")


def _no_spawning(database: Database) -> float:
    """What a stored 0 means. EwE's XML reader takes it for the default."""
    return 1.0 if database.place.file.lower().endswith(".eiixml") else 0.0
