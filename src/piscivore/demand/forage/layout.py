"""Lays out the populations' arrays as long tables."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from piscivore.numerics.arrays import Array

Axes: TypeAlias = tuple[tuple[str, range | tuple[Any, ...]], ...]  # key columns and their cells


class TableBlock(NamedTuple):
    """A row for each combination of the keys, with the last varying fastest."""

    axes: Axes
    values: dict[str, Array]


def block(values: dict[str, Array], **axes: range | tuple[Any, ...]) -> TableBlock:
    return TableBlock(tuple(axes.items()), values)


def table_of(blocks: Sequence[TableBlock]) -> pd.DataFrame:
    values = {
        name: np.concatenate([part.values[name] for part in blocks], axis=None)
        for name in blocks[0].values
    }
    # Copied, since a program may write to its results.
    keys = {
        name: cells.copy() for name, cells in _keys(tuple(part.axes for part in blocks)).items()
    }
    return pd.DataFrame(keys | values, copy=False)


@lru_cache(32)
def _keys(blocks: tuple[Axes, ...]) -> dict[str, Any]:
    """Text columns take longer to make than the model to run, and every draw has the same."""
    parts = []
    for axes in blocks:
        cells = [
            np.array(keys, object if isinstance(keys[0], str) else np.int64) for _, keys in axes
        ]
        parts.append([grid.ravel() for grid in np.meshgrid(*cells, indexing="ij")])
    columns = zip(dict(blocks[0]), zip(*parts, strict=True), strict=True)
    return {name: pd.Series(np.concatenate(cells)).array for name, cells in columns}
