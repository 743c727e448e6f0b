"""Spares work on tables that one draw or scenario has in common with the last."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from piscivore.errors import Findings
from piscivore.tables.table import Table

Found = TypeVar("Found")


class _Noted(Mapping[str, Table]):
    """Tables that remember which of them were asked for."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self._tables, self.read = tables, dict[str, Table]()

    def __getitem__(self, name: str) -> Table:
        table = self.read[name] = self._tables[name]
        return table

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


class _Last(NamedTuple):
    read: dict[str, Table]
    given: Sequence[object]
    found: Any
    findings: Findings


def cached_by_tables(
    keeper: Table,
    key: Hashable,
    work: Callable[[Mapping[str, Table], Findings], Found],
    tables: Mapping[str, Table],
    findings: Findings,
    given: Sequence[object] = (),
) -> Found:
    """`work(tables, findings)`, or what it last gave if the tables that it read are the very same.

    Anything else that it depends on must be in `key`, or be among `given` as the very same object.
    The result is kept in the memo of `keeper`, if that has one, and must not be changed.
    """
    if keeper.memo is None:
        return work(tables, findings)
    last = keeper.memo.get(key)
    if (
        last is None
        or any(tables[name] is not table for name, table in last.read.items())
        or any(ours is not theirs for ours, theirs in zip(given, last.given, strict=True))
    ):
        noted, own = _Noted(tables), Findings()
        try:
            found = work(noted, own)
        finally:
            findings.extend(own)
        keeper.remember(key, _Last(noted.read, given, found, own))
        return found
    findings.extend(last.findings)
    return cast(Found, last.found)


def alike(ours: Any, theirs: Any) -> bool:
    """Whether two nests of arrays are equal to the bit. Tables must be the very same."""
    if ours is theirs:
        return True
    if type(ours) is not type(theirs) or isinstance(ours, Table):
        return False
    if isinstance(ours, np.ndarray):
        same_form = (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        return same_form and ours.tobytes() == theirs.tobytes()
    if is_dataclass(ours):
        return alike(vars(ours), vars(theirs))
    if isinstance(ours, dict):
        return [*ours] == [*theirs] and all(map(alike, ours.values(), theirs.values()))
    if isinstance(ours, list | tuple):
        return len(ours) == len(theirs) and all(map(alike, ours, theirs))
    return bool(ours == theirs)
