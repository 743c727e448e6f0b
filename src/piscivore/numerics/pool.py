"""Runs pieces of work on several cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias, TypeVar

Piece = TypeVar("Piece")
Done = TypeVar("Done")
ParallelMap: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]]  # as `map`


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_parallel(
    work: Callable[[Piece], Done], pieces: Sequence[Piece], workers: int
) -> Iterator[Done]:
    """Yield `work(piece)` in order. Threads suffice, because kernels release the GIL."""
    if workers == 1 or len(pieces) <= 1:
        yield from map(work, pieces)
        return
    pool = ThreadPoolExecutor(min(workers, len(pieces)))
    try:
        yield from pool.map(work, pieces)
    finally:
        pool.shutdown(cancel_futures=True)
