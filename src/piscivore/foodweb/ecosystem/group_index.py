"""Turns the names in a table into positions in the web."""

from collections.abc import Iterable

import numpy as np

from piscivore.errors import Findings, InputError, quoted, suggestion
from piscivore.numerics.arrays import Indices, Mask
from piscivore.tables.names import fold_name
from piscivore.tables.table import Table


class GroupIndex:
    """The names of one kind of thing, in order."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self.kind, self.names = kind, tuple(names)
        self._positions = {fold_name(name): at for at, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    def position(self, name: str) -> int:
        return self._positions.get(fold_name(name), -1)

    def unknown(self, name: str) -> str:
        return f"there is no {self.kind} {quoted(name)}. {suggestion(name, self.names)}"

    def find(self, table: Table, column: str) -> Indices:
        """Each row's position; -1 for an empty cell. Raises an InputError for unknown names."""
        findings, cells = Findings(), table.texts(column)
        for name in [name for name in table.names(column) if self.position(name) < 0][:20]:
            findings.error(table.place(table.named(column, name), column), self.unknown(name))
        findings.stop_on_errors()
        found: Indices = np.array([*map(self.position, cells.categories)], int)[cells.codes]
        return found


def refuse_rows(table: Table, faulty: Mask, column: str, message: str) -> None:
    if faulty.any():
        raise InputError.at(table.place(faulty, column), message)
