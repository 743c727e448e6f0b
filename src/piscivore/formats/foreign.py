"""Tells which program's file a study is, and has it converted."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from piscivore.formats.converted import Converted
from piscivore.tables.schema import Schema

EWE_SUFFIXES = (".ewemdb", ".eweaccdb", ".mdb", ".accdb", ".eiixml")
RPATH_ENDING = "_model.csv"


def convert(
    path: Path, schemas_of: Callable[[str], Mapping[str, Schema]], overrides: Mapping[str, Any]
) -> tuple[Converted, Mapping[str, Any]]:
    """The study, and those overrides that were not used up in choosing what to read."""
    if path.suffix.lower() in EWE_SUFFIXES:
        from piscivore.formats.ewe import convert as ewe

        choice, rest = ewe.choice_in(overrides)
        return ewe.convert(path, schemas_of("foodweb"), choice), rest
    if path.name.lower().endswith(RPATH_ENDING):
        from piscivore.formats.rpath import convert as rpath

        return rpath.convert(path, schemas_of("foodweb")), overrides
    from piscivore.formats.fb4 import convert as fb4

    return fb4.convert(path, schemas_of("energetics")), overrides
