"""How much a lake's predators eat, whether the prey can bear it, and what to stock and harvest."""

from typing import TYPE_CHECKING, Any

from piscivore.errors import InputError
from piscivore.version import __version__

if TYPE_CHECKING:
    from piscivore.api import Result, run

__all__ = ["InputError", "Result", "__version__", "run"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line's help need not wait for pandas.
    if name in ("Result", "run"):
        from piscivore import api

        return getattr(api, name)
    raise AttributeError(f"module 'piscivore' has no attribute {name!r}")
