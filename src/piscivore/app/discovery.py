"""Finds what can be opened: the examples, the user's studies, and the models in an upload."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w
from python_calamine import CalamineWorkbook

from piscivore.analyses.registry import ANALYSES, analysis_named
from piscivore.errors import InputError, Place, listing
from piscivore.examples import example_folders
from piscivore.formats.suffixes import EWE_SUFFIXES, RPATH_ENDING
from piscivore.study.config import FORMAT
from piscivore.study.document import read_document
from piscivore.tables.names import match_name
from piscivore.tables.workbook import check_archive

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_MOST_STUDIES = 12
_DESIGN = re.compile(rb"species[ _.]?num", re.IGNORECASE)


class StudyEntry(NamedTuple):
    name: str  # what opens it
    title: str
    question: str = ""


def examples() -> list[StudyEntry]:
    """Those with levers first, as they have most to offer here."""
    keys = {name: _keys(folder / "study.toml") for name, folder in example_folders().items()}
    order = sorted(keys, key=lambda name: -len(keys[name].get("levers", ())))
    return [_entry(name, keys[name]) for name in order]


def user_studies(home: Path) -> list[StudyEntry]:
    """The latest studies in the working folder, and in the folders within it."""
    dated = []
    for path in [*home.glob("*.toml"), *home.glob("[!.]*/*.toml")]:
        with suppress(OSError):
            dated.append((path.stat().st_mtime, path.stem == "study", path))
    documents = ((path, _keys(path)) for *_, path in sorted(dated, reverse=True)[:200])
    names = ((path.relative_to(home).as_posix(), keys) for path, keys in documents if keys)
    return [_entry(name, keys) for name, keys in names][:_MOST_STUDIES]


def studies_in_upload(folder: Path) -> list[StudyEntry]:
    """A study.toml stands for its folder. A workbook counts only where there is nothing else."""
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not path.name.startswith((".", "~$"))
    ]
    main = [path for path in files if path.name.lower() == "study.toml"]
    others = [path for path in files if path.suffix.lower() == ".toml" and _keys(path)]
    kinds = (
        [(path, str(_keys(path).get("title", "A study"))) for path in main or others]
        or list(_models(files))
        or [(path, "A workbook") for path in files if path.suffix.lower() in WORKBOOKS]
    )
    if not kinds:
        raise InputError.at(
            Place("The upload"),
            "holds no study.toml, workbook, FB4 design, EwE file or Rpath model. "
            "To use a single table, open a study and replace the table under Inputs.",
        )
    return [StudyEntry(path.relative_to(folder).as_posix(), title) for path, title in kinds]


def _models(files: list[Path]) -> Iterator[tuple[Path, str]]:
    for path in files:
        if path.suffix.lower() in EWE_SUFFIXES:
            yield path, "An EwE model"
        elif path.name.lower().endswith(RPATH_ENDING):
            yield path, "An Rpath model"
        elif path.suffix.lower() == ".csv":
            with path.open("rb") as file:
                if _DESIGN.search(file.read(4000).replace(b"\0", b"")):
                    yield path, "An FB4 design"


def sheets_in(path: Path) -> list[str]:
    place = Place(path.name)
    try:
        check_archive(path, place)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return list(book.sheet_names)
    except (InputError, KeyboardInterrupt):
        raise
    # The reader is written in Rust, whose panics on damaged files are not Exceptions.
    except BaseException:
        message = "cannot be opened as a workbook. If it has a password, save a plain copy."
        raise InputError.at(place, message) from None


def write_study_for(book: Path) -> Path:
    """Write a study file beside a workbook, for the analysis whose tables its sheets are."""
    sheets, fits = sheets_in(book), []
    for name in ANALYSES:
        schemas = analysis_named(name).model.schemas
        tables = {
            schema.name: sheet for schema in schemas if (sheet := match_name(schema.name, sheets))
        }
        missing = sum(schema.required and schema.name not in tables for schema in schemas)
        fits.append(((len(tables), -missing), name, tables))
    _, analysis, tables = max(fits, key=lambda fit: fit[0])
    if not tables:
        needed = [
            schema.name for schema in analysis_named("demand").model.schemas if schema.required
        ]
        raise InputError.at(
            Place(book.name),
            f"has the sheets {listing(sheets)}, and none is named like a table. Name each sheet "
            f"after the table that it holds. Forage demand, for one, needs {listing(needed)}.",
        )
    keys: dict[str, Any] = {"format": FORMAT, "analysis": analysis, "title": book.stem}
    if unused := [sheet for sheet in sheets if sheet not in tables.values()]:
        keys["notes"] = [f"These sheets of {book.name} are not used: {listing(unused, 50)}."]
    keys["tables"] = {name: f"{book.name}#{sheet}" for name, sheet in tables.items()}
    (path := book.with_name("study.toml")).write_text(tomli_w.dumps(keys), "utf-8")
    return path


def _keys(path: Path) -> dict[str, Any]:
    with suppress(InputError):
        if "analysis" in (keys := read_document(path, Place(path.name))[0]):
            return keys
    return {}


def _entry(name: str, keys: dict[str, Any]) -> StudyEntry:
    return StudyEntry(name, str(keys.get("title") or name), str(keys.get("question", "")))
