"""Turns an EwE model, with one of its scenarios and one dataset, into a food-web study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from piscivore.errors import InputError, Place, listing, quoted, suggestion
from piscivore.formats.conversion import Conversion
from piscivore.formats.converted import Converted
from piscivore.formats.ewe.database import Database, Row
from piscivore.formats.ewe.datasets import (
    MAX_YEARS,
    Dataset,
    add_dataset,
    csv_dataset,
    stored_dataset,
)
from piscivore.formats.ewe.ecopath import Names, add_ecopath
from piscivore.formats.ewe.ecosim import EcosimScenario
from piscivore.formats.ewe.monthly import forcing_rows
from piscivore.tables.files import found_in
from piscivore.tables.schema import Schema

_WET_WEIGHT = 5
_NOT_SIMULATED = {
    "EcospaceScenario": "Ecospace",
    "EcotracerScenario": "Ecotracer",
    "EcopathSample": "Ecosampler",
    "EcosimScenarioMSE": "management strategy evaluation",
    "cUnit": "the value chain",
}


class EweChoice(NamedTuple):
    """Positions from 1, with 0 for none. A dataset may also be the path of a time-series CSV.

    `first_year` is where the user has the run start, if anywhere. Messages put `prefix` before
    the names `scenario` and `dataset`, to spell them as the user does.
    """

    scenario: int | None = None
    dataset: int | str | None = None
    first_year: int | None = None
    prefix: str = "ewe."


def choice_in(overrides: Mapping[str, Any]) -> tuple[EweChoice, dict[str, Any]]:
    """What the `ewe` keys choose, and the other overrides."""
    rest = {key: value for key, value in overrides.items() if not key.startswith("ewe.")}
    chosen = dict(rest.pop("ewe")) if isinstance(rest.get("ewe"), Mapping) else {}
    chosen |= {key[4:]: value for key, value in overrides.items() if key.startswith("ewe.")}
    check_choice(chosen, "--set", prefix="ewe.")
    years = rest.get("years")
    first = years[0] if isinstance(years, list) and years else rest.get("first_year")
    first_year = first if type(first) is int and first >= 0 else None
    return EweChoice(**chosen, first_year=first_year), rest


def check_choice(chosen: Mapping[str, Any], source: str, prefix: str) -> None:
    for key, value in chosen.items():
        place = Place(source, key=prefix + key)
        if key not in ("scenario", "dataset"):
            raise InputError.at(
                place, f"is not a known key. {suggestion(key, ['scenario', 'dataset'])}"
            )
        if type(value) is not int and not (key == "dataset" and isinstance(value, str)):
            raise InputError.at(
                place, f"is {quoted(value)}, expected a position from 1, or 0 for none."
            )


def open_database(path: Path) -> Database:
    if path.suffix.lower() == ".eiixml":
        from piscivore.formats.ewe.eiixml import open_eiixml

        return open_eiixml(path)
    from piscivore.formats.ewe.access import open_access

    return open_access(path)


def offered_in(path: Path) -> dict[str, list[str]]:
    """The names of the scenarios and of the datasets that a `EweChoice` counts."""
    database = open_database(path)
    tables = {"Scenario": "EcosimScenario", "Dataset": "EcosimTimeSeriesDataset"}
    return {
        kind.lower(): [row.text(f"{kind}Name") for row in database.rows(table)]
        for kind, table in tables.items()
    }


def convert(path: Path, schemas: Mapping[str, Schema], choice: EweChoice) -> Converted:
    database = open_database(path)
    model = database.only("EcopathModel")
    conversion = Conversion(
        path, analysis="foodweb", title=model.text("Name") or path.stem, years=0, ewe_shortcuts=True
    )
    if model.number("UnitCurrency", _WET_WEIGHT) != _WET_WEIGHT:
        conversion.keys["biomass_unit"] = model.text("UnitCurrencyCustom") or "model units"
    names, forcing = add_ecopath(conversion, database), {}
    first_year = max(model.whole("FirstYear", 1, -9999, 9000), 1)
    first_year = first_year if choice.first_year is None else choice.first_year

    if row := _choose_row(conversion, database.rows("EcosimScenario"), "Scenario", choice):
        forcing = EcosimScenario(conversion, database, names, row).forcing
        conversion.keys["years"] = row.whole("TotalTime", 50, 0, MAX_YEARS)
    if dataset := _dataset(conversion, database, names, choice, path.parent):
        add_dataset(conversion, dataset, forcing)
        first_year, conversion.keys["years"] = dataset.first_year, dataset.years
    conversion.keys["first_year"] = first_year
    for forcing_key, values in forcing.items():
        for cells in forcing_rows(values[: 12 * MAX_YEARS], first_year):
            conversion.add("forcing", **forcing_key._asdict(), **cells)
    if unused := [what for table, what in _NOT_SIMULATED.items() if database.cells(table)]:
        conversion.warn(f"has settings for {listing(unused)}, which piscivore does not simulate.")
    return conversion.validate(schemas)


def _dataset(
    conversion: Conversion, database: Database, names: Names, choice: EweChoice, folder: Path
) -> Dataset | None:
    """A CSV file is sought in the working folder, and then beside the model."""
    if isinstance(asked := choice.dataset, str):
        here = found_in(Path.cwd(), asked)
        return csv_dataset(conversion, here if here.exists() else found_in(folder, asked), names)
    row = _choose_row(conversion, database.rows("EcosimTimeSeriesDataset"), "Dataset", choice)
    return stored_dataset(conversion, database, names, row) if row else None


def _choose_row(
    conversion: Conversion, rows: list[Row], kind: str, choice: EweChoice
) -> Row | None:
    """By default the first scenario, and no dataset."""
    key, asked = choice.prefix + kind.lower(), getattr(choice, kind.lower())
    default = min(1, len(rows)) if kind == "Scenario" else 0
    position: int = default if asked is None else asked
    options = listing(f"{at} ({row.text(f'{kind}Name')})" for at, row in enumerate(rows, 1))
    if not 0 <= position <= len(rows):
        known = f"The file has {options}; 0 is none." if rows else "The file has none."
        raise InputError.at(Place(conversion.place.file, key=key), f"is {position}. {known}")
    if asked is None and len(rows) > position:
        used = f"{kind.lower()} {position} is" if position else "no time series are"
        message = f"is not set, so {used} used. The file has {options}."
        conversion.findings.warn(Place(conversion.place.file, key=key), message)
    return rows[position - 1] if position else None
