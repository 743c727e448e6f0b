"""Parameter sets that samples have changed, in the form that an energetics study reads."""

from typing import Any

import numpy as np

from piscivore.energetics.library import bundled_sets
from piscivore.energetics.parameters import SYMBOLS, ParameterSet, parameter_sets
from piscivore.errors import InputError, Place, quoted, suggestion
from piscivore.tables.names import fold_name
from piscivore.tables.table import Table


def base_set(name: str, table: Table, place: Place) -> ParameterSet:
    """The set of this name in a species table, or else the bundled one."""
    for sets in (parameter_sets(table), bundled_sets()):
        found = [row for row, each in enumerate(sets) if fold_name(each.name) == fold_name(name)]
        if len(found) > 1:
            raise InputError.at(table.place(found), f"{quoted(name)} is given more than once.")
        if found:
            return sets[found[0]]
    hint = suggestion(name, (each.name for each in (*parameter_sets(table), *bundled_sets())))
    raise InputError.at(place, f"there is no parameter set named {quoted(name)}. {hint}")


def usable(chosen: ParameterSet, place: Place, advice: str) -> ParameterSet:
    try:
        chosen.species()
    except ValueError as error:
        raise InputError.at(place, f"{error}. {advice}") from None
    return chosen


def species_row(chosen: ParameterSet) -> dict[str, Any]:
    described = {"species": chosen.name, "scientific_name": chosen.scientific_name or None}
    values = {symbol: chosen.values.get(symbol, np.nan) for symbol in SYMBOLS}
    return described | {"source": chosen.source} | values
