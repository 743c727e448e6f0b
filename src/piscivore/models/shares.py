"""Sets of rows whose shares must add to 1, such as those of one diet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from piscivore.errors import Findings
from piscivore.models.draws import flag_draws
from piscivore.numerics.arrays import Array, Indices
from piscivore.tables.checks import SHARE_TOLERANCE, check_sums, describe
from piscivore.tables.lookup import CellMap, map_cells
from piscivore.tables.table import Table


@dataclass(frozen=True)
class ShareSets:
    cells: CellMap  # by [set, member]
    over: str  # the key that tells a set's members apart
    owners: Indices  # of each set, such as the series of a diet that changes from day to day

    def shares(self, tables: Mapping[str, Table], findings: Sequence[Findings]) -> Array:
        """By [draw, set, member], rescaled to add to 1. A set that is far from 1 is an error."""
        table, shares = tables[self.cells.table], self.cells.gather(tables)
        sums = shares.sum(axis=-1)
        misses = np.where((self.cells.rows >= 0).any(axis=-1), np.abs(sums - 1), 0.0)
        if len(findings) > 1:
            misses[misses <= SHARE_TOLERANCE] = 0  # the notes of draws are never read
        for draw, of_draw in flag_draws((misses > 1e-9).any(axis=-1), findings):
            noted = set()
            for position in self._worst_of_each_owner(misses[draw]):
                rows = self.cells.rows[position]
                rows = np.sort(rows[rows >= 0])
                # Rounding gets one note for each file.
                if misses[draw, position] > SHARE_TOLERANCE or table.file_of(rows[0]) not in noted:
                    noted.add(table.file_of(rows[0]))
                    what = describe(table, rows[0], but=self.over) or "the diet"
                    check_sums(sums[draw, position], what, table.place(rows), of_draw)
        return shares / np.where(sums > 0, sums, 1.0)[..., None]

    def _worst_of_each_owner(self, misses: Array) -> list[int]:
        order = np.flatnonzero(misses > 1e-9)
        order = order[np.argsort(-misses[order], kind="stable")]
        return list(order[np.unique(self.owners[order], return_index=True)[1]].tolist())


def share_sets(table: Table, rows: Indices, over: str) -> ShareSets:
    """`rows` are by [set, member], with -1 for a member that a set lacks."""
    return ShareSets(map_cells(table, "share", rows, 0.0), over, np.arange(len(rows)))
