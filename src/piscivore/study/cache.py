"""Caches tables and scenario runs, so that a slightly changed study reruns only what changed."""

from collections import OrderedDict
from collections.abc import Hashable
from contextlib import suppress
from typing import Any


class LruCache:
    """Drops the least recently used entry when full. A key must cover all inputs of its value."""

    def __init__(self, max_size: int = 200) -> None:
        self._max_size = max_size
        self._entries: OrderedDict[Hashable, Any] = OrderedDict()

    def copy(self) -> "LruCache":
        """A copy whose later entries do not push out this one's."""
        other = LruCache(self._max_size)
        other._entries = self._entries.copy()
        return other

    def get(self, key: Hashable) -> Any:
        # Another thread may drop the key at any moment.
        with suppress(KeyError):
            self._entries.move_to_end(key)
        return self._entries.get(key)

    def put(self, key: Hashable, value: Any) -> None:
        self._entries[key] = value
        with suppress(KeyError):
            self._entries.move_to_end(key)
        if len(self._entries) > self._max_size:
            self._entries.popitem(last=False)
