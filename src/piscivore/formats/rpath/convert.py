"""Turns the CSV files that Rpath's `write.rpath.params` saves into a food-web study."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from piscivore.errors import InputError, Place, listing, quoted
from piscivore.foodweb.web import IMPORT, MAX_GROUPS
from piscivore.formats.conversion import Conversion, csv_rows, distinct_names
from piscivore.formats.converted import Converted
from piscivore.formats.suffixes import RPATH_ENDING
from piscivore.tables.files import found_in
from piscivore.tables.schema import Schema
from piscivore.tables.units import fold_header

_PRODUCER, _DETRITUS, _FLEET = 1, 2, 3
_FIRST_FATE = 10
_HEADERS = ("Type", "Biomass", "PB", "QB", "EE", "ProdCons", "BioAcc", "Unassim", "DetInput")
_COLUMNS = ("biomass", "pb", "qb", "ee", "pq", "accumulation", "unassimilated", "detritus_import")
# The turnover that Rpath gives a detritus pool with neither a biomass nor one of its own [1/yr].
_TURNOVER = 0.5


class _Sheet:
    """One file, with its rows counted from 0 below the header."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError.at(Place(path.name), "there is no such file beside the Rpath model.")
        self.place, (rows, self.delimiter) = Place(path.name), csv_rows(path)
        while all(row[-1:] == [""] for row in rows):
            rows = [row[:-1] for row in rows]
        # R's write.csv puts row names first, under an empty header.
        self.header, *self.rows = [row[1:] for row in rows] if rows[0][:1] == [""] else rows
        for at, row in enumerate(self.rows):
            if len(row) != len(self.header):
                message = f"has {len(row)} cells, expected {len(self.header)}. Is it cut short?"
                raise InputError.at(replace(self.place, rows=(at + 2,)), message)

    def at(self, row: int, column: int | str) -> Place:
        return replace(self.place, rows=(row + 2,), column=self.header[self._position(column)])

    def _position(self, column: int | str) -> int:
        if isinstance(column, str) and column not in self.header:
            raise InputError.at(self.place, f"has no column {column}.")
        return self.header.index(column) if isinstance(column, str) else column

    def text(self, row: int, column: int | str) -> str:
        cell = self.rows[row][self._position(column)]
        return "" if cell == "NA" else cell

    def number(self, row: int, column: int | str, default: float = math.nan) -> float:
        cell = self.text(row, column)
        try:
            return (
                float(cell if self.delimiter == "," else cell.replace(",", "."))
                if cell
                else default
            )
        except ValueError:
            raise InputError.at(
                self.at(row, column), f"is {quoted(cell)}, expected a number."
            ) from None

    def expect(self, rows: int, columns: int, why: str) -> None:
        if (found := (len(self.rows), len(self.header))) != (rows, columns):
            size = "{} rows and {} columns".format
            raise InputError.at(
                self.place, f"has {size(*found)}, expected {size(rows, columns)}: {why}."
            )


def convert(path: Path, schemas: Mapping[str, Schema]) -> Converted:
    stem, model = path.name[: -len(RPATH_ENDING)], _Sheet(path)
    conversion = Conversion(
        path, analysis="foodweb", title=stem, min_feeding_time=0.1, ewe_shortcuts=True
    )
    types = _types(model)
    names = distinct_names((row[0] for row in model.rows), "group")
    pools = [name for name, kind in zip(names, types, strict=True) if kind == _DETRITUS]
    count = len(types) - types.count(_FLEET)
    groups, fleets = names[:count], names[count:]
    why = "ten columns, one for each detritus group and two for each fleet"
    model.expect(len(names), _FIRST_FATE + len(pools) + 2 * len(fleets), why)

    for row, name in enumerate(names):
        fate = {"fleet" if row >= count else "group": name}
        for column, pool in enumerate(pools, _FIRST_FATE):
            table = "discard_fate" if row >= count else "detritus_fate"
            conversion.add(table, **fate, pool=pool, share=model.number(row, column, 0))
    for row, name in enumerate(groups):
        _add_group(conversion, model, row, name, types[row])
    for column, fleet in enumerate(fleets, _FIRST_FATE + len(pools)):
        for row, name in enumerate(groups):
            landed, discarded = (model.number(row, at, 0) for at in (column, column + len(fleets)))
            # One row, if only of zeros, keeps a fleet in the study.
            if landed or discarded or row == 0:
                conversion.add(
                    "catch", fleet=fleet, group=name, landings=landed, discards=discarded
                )
    _add_diet(conversion, _Sheet(found_in(path.parent, f"{stem}_diet.csv")), groups, len(pools))
    paths = [found_in(path.parent, f"{stem}_{end}.csv") for end in ("stanza_groups", "stanzas")]
    if any(each.exists() for each in paths):
        _add_stanzas(conversion, _Sheet(paths[0]), _Sheet(paths[1]), groups)
    if mixed := [name for name, kind in zip(names, types, strict=True) if 0 < kind < 1]:
        conversion.warn(
            f"{listing(mixed)}: partly a producer, which is not simulated. It only feeds."
        )
    return conversion.validate(schemas)


def _types(model: _Sheet) -> list[float]:
    if list(map(fold_header, model.header[1:_FIRST_FATE])) != list(map(fold_header, _HEADERS)):
        message = f"is not an Rpath model: expected it to start with Group, {listing(_HEADERS)}."
        raise InputError.at(model.place, message)
    if not 0 < len(model.rows) <= MAX_GROUPS:
        raise InputError.at(
            model.place, f"has {len(model.rows):,} groups, expected 1 to {MAX_GROUPS:,}."
        )
    types = [model.number(row, 1) for row in range(len(model.rows))]
    for row, kind in enumerate(types):
        known = 0 <= kind <= 1 or kind in (_DETRITUS, _FLEET)
        if not known or (row and max(kind, 1) < types[row - 1]):
            order = "living groups (0 to 1), then detritus (2), then fleets (3)"
            raise InputError.at(model.at(row, 1), f"is {kind:g}, expected {order}.")
    return types


def _add_group(conversion: Conversion, model: _Sheet, row: int, name: str, kind: float) -> None:
    cells = {column: model.number(row, at) for at, column in enumerate(_COLUMNS, 2)}
    if kind == _DETRITUS:
        turnover = model.number(row, 3, _TURNOVER) if math.isnan(cells["biomass"]) else math.nan
        cells = {each: cells[each] for each in ("biomass", "detritus_import")} | {"pb": turnover}
    else:
        unused = ("qb", "pq", "unassimilated") if kind == _PRODUCER else ()
        cells |= dict.fromkeys([*unused, "detritus_import"], math.nan)
    kinds: dict[float, str] = {_PRODUCER: "producer", _DETRITUS: "detritus"}
    conversion.add("groups", group=name, type=kinds.get(kind, "consumer"), **cells)
    conversion.add("behaviour", group=name, feeding_time_rate=0)


def _add_diet(conversion: Conversion, diet: _Sheet, groups: list[str], pools: int) -> None:
    living = groups[: len(groups) - pools]
    prey = [*groups, IMPORT] if len(diet.rows) > len(groups) else groups
    diet.expect(
        len(prey), len(living) + 1, "a row for each group, and a column for each living one"
    )
    for column, predator in enumerate(living, 1):
        for row, name in enumerate(prey):
            if share := diet.number(row, column, 0):
                conversion.add("diet", predator=predator, prey=name, share=share)
    if any(row["prey"] == IMPORT for row in conversion.rows["diet"]):
        conversion.warn(
            "has imported diet, so its dynamics will differ from Rpath's by a few percent."
        )


def _add_stanzas(
    conversion: Conversion, species: _Sheet, stanzas: _Sheet, groups: list[str]
) -> None:
    rows = [row for row in range(len(species.rows)) if species.text(row, "StGroupNum")]
    names = distinct_names((species.text(row, "StanzaGroup") for row in rows), "species")
    numbered = {
        species.number(row, "StGroupNum"): name for row, name in zip(rows, names, strict=True)
    }
    for row, name in zip(rows, names, strict=True):
        conversion.add(
            "species",
            species=name,
            growth_k_per_yr=species.number(row, "VBGF_Ksp"),
            maturity_weight_share=species.number(row, "Wmat"),
            recruitment_power=species.number(row, "RecPower"),
            accumulation_per_yr=species.number(row, "BAB") if "BAB" in species.header else 0,
        )
        if abs(species.number(row, "VBGF_d") - 2 / 3) > 1e-3:
            conversion.findings.warn(species.at(row, "VBGF_d"), "is not simulated: 2/3 is used.")
    for row in (row for row in range(len(stanzas.rows)) if stanzas.text(row, "StGroupNum")):
        owner, number = stanzas.number(row, "StGroupNum"), stanzas.number(row, "GroupNum")
        if owner not in numbered or number not in range(1, len(groups) + 1):
            raise InputError.at(
                stanzas.at(row, "GroupNum"), "names a species or group that is not there."
            )
        group, mortality = conversion.rows["groups"][int(number) - 1], stanzas.number(row, "Z")
        if abs(group["pb"] - mortality) > 1e-6 * mortality:
            message = f"differs from the PB of {group['group']}, {group['pb']:g}, and replaces it."
            conversion.findings.warn(stanzas.at(row, "Z"), message)
        if abs(group.get("accumulation", 0)) > 0:
            conversion.warn(f"the BioAcc of {group['group']} is left out: a stanza takes only BAB.")
        group |= {"pb": mortality, "ee": math.nan, "pq": math.nan, "accumulation": math.nan}
        if stanzas.text(row, "Leading").upper() not in ("TRUE", "T", "1"):
            group |= {"biomass": math.nan, "qb": math.nan}
        first = stanzas.number(row, "First")
        conversion.add(
            "stanzas", group=group["group"], species=numbered[owner], first_age_months=first
        )
    if names:
        conversion.warn(
            f"has stanzas ({listing(names)}), so its dynamics will differ from Rpath's, by tens of "
            "percent in depleted stanzas. As in EwE, consumption goes with a fish's starting "
            "weight at age; in Rpath it follows the present weight."
        )
