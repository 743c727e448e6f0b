"""What earlier runs read and worked out, for a later run of a study that changed a little."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import Any


class LruCache:
    """Keys say exactly what went into a value. The least recently used are forgotten."""

    def __init__(self, most: int = 200) -> None:
        self._most = most
        self._kept: OrderedDict[Hashable, Any] = OrderedDict()

    def copy(self) -> "LruCache":
        """For another thread, as one memory serves one run at a time."""
        other = LruCache(self._most)
        other._kept = self._kept.copy()
        return other

    def get(self, key: Hashable) -> Any:
        if key in self._kept:
            self._kept.move_to_end(key)
        return self._kept.get(key)

    def keep(self, key: Hashable, value: Any) -> None:
        self._kept[key] = value
        self._kept.move_to_end(key)
        if len(self._kept) > self._most:
            self._kept.popitem(last=False)
