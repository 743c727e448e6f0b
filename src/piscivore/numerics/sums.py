"""Sums of rows by group, in every draw at once."""

from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, Indices


class GroupSums(NamedTuple):
    rows: Indices  # group by group
    starts: Indices  # of each group among them

    @classmethod
    def of(cls, rows: Indices, groups: Indices) -> "GroupSums":
        """Only the groups that have rows get a sum, in the order of their numbers."""
        order = np.argsort(groups, kind="stable")
        return cls(rows[order], np.flatnonzero(np.diff(groups[order], prepend=-1)))

    def add_up(self, values: Array) -> Array:
        """From [..., row] to [..., group]. A sum is NaN if any of its terms is."""
        chosen = np.take(values, self.rows, axis=-1)
        return np.add.reduceat(chosen, self.starts, axis=-1) if len(self.rows) else chosen
