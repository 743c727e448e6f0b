"""Lays out the populations' arrays as long tables."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.internals import create_dataframe_from_blocks

from piscivore.numerics.arrays import Array

Axes: TypeAlias = tuple[tuple[str, range | tuple[Any, ...]], ...]  # key columns and their cells


class TableBlock(NamedTuple):
    """A row for each combination of the keys, with the last varying fastest."""

    axes: Axes
    values: dict[str, Array]


def block(values: dict[str, Array], **axes: range | tuple[Any, ...]) -> TableBlock:
    return TableBlock(tuple(axes.items()), values)


def table_of(blocks: Sequence[TableBlock]) -> pd.DataFrame:
    names = tuple(blocks[0].values)
    keys, index, headers = _keys(tuple(each.axes for each in blocks), names)
    values = np.empty((len(names), len(index)))
    for name, column in zip(names, values, strict=True):
        np.concatenate([each.values[name] for each in blocks], axis=None, out=column)
    numbers = (values, np.arange(len(keys), len(headers)))
    # Copied, since a program may write to its results.
    own = [(cells.copy(), position) for cells, position in keys]
    return create_dataframe_from_blocks([*own, numbers], index.copy(), headers.copy())


@lru_cache(32)
def _keys(blocks: tuple[Axes, ...], values: tuple[str, ...]) -> tuple[list[Any], Any, Any]:
    """Text columns take longer to make than the model to run, and every draw has the same."""
    parts = []
    for axes in blocks:
        cells = [np.array(own, object if isinstance(own[0], str) else np.int64) for _, own in axes]
        grids = np.meshgrid(*cells, indexing="ij")
        parts.append([grid.ravel() for grid in grids])
    columns = zip(dict(blocks[0]), zip(*parts, strict=True), strict=True)
    frame = pd.DataFrame({name: np.concatenate(own) for name, own in columns})
    keys = [
        (cells.array if cells.dtype == "str" else cells.to_numpy()[None], np.array([at]))
        for at, (_, cells) in enumerate(frame.items())
    ]
    return keys, frame.index, pd.Index([*frame, *values])
