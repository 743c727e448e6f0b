"""A user's data frame, laid out as it would be in a file."""

import hashlib
from dataclasses import dataclass

import pandas as pd

from piscivore.errors import InputError, Place
from piscivore.tables.grid import Grid, check_size, frame_grid

_RESULT_COLUMNS = "piscivore result columns"


@dataclass(frozen=True, eq=False)
class FrameSnapshot:
    """A frame as it was when it was passed in. Its `repr` tells it from any other frame."""

    frame: pd.DataFrame
    digest: str
    result_columns: tuple[str, ...] = ()  # those that a model wrote, which are no typing slips

    def __repr__(self) -> str:
        return f"a data frame ({self.digest[:16]})"

    def grid(self, place: Place) -> Grid:
        if self.frame.columns.nlevels > 1:
            message = "has several levels of headers. Give each column one name, with its unit."
            raise InputError.at(place, message)
        check_size(place, *self.frame.shape)
        try:
            return frame_grid(place, self.frame)
        except TypeError:
            message = "has a cell that holds a list or the like, expected one value in each cell."
            raise InputError.at(place, message) from None


def is_frame(value: object) -> bool:
    return isinstance(value, pd.DataFrame | pd.Series | FrameSnapshot)


def mark_as_result(frame: pd.DataFrame) -> pd.DataFrame:
    """A view that the next model takes whole, with no warning of the columns that it leaves."""
    view = frame.copy(deep=False)
    view.attrs = {_RESULT_COLUMNS: list(frame.columns)}
    return view


def snapshot(given: pd.DataFrame | pd.Series) -> FrameSnapshot:
    if isinstance(given, pd.Series):
        given = given.to_frame("value" if given.name is None else given.name)
    frame = _with_index_as_columns(given).copy()
    digest = hashlib.sha256(repr(list(frame.columns)).encode())
    for _, cells in frame.items():
        hashable = cells.astype(str) if cells.dtype == object else cells
        digest.update(pd.util.hash_pandas_object(hashable, index=False).to_numpy().tobytes())
    return FrameSnapshot(frame, digest.hexdigest(), tuple(given.attrs.get(_RESULT_COLUMNS, ())))


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """An index holds data, unless it only numbers the rows or repeats a column."""
    levels = []
    for at, name in enumerate(frame.index.names if frame.columns.nlevels == 1 else ()):
        labels = frame.index.get_level_values(at)
        if name is None and isinstance(labels, pd.DatetimeIndex):
            name = "date"
        if name not in frame.columns and (name is not None or labels.dtype.kind not in "iu"):
            levels.append(pd.Series(labels, name="" if name is None else name))
    return pd.concat([*levels, frame.reset_index(drop=True)], axis=1)
