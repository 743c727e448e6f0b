"""How much a lake's predators eat, whether the prey can bear it, and what to stock and harvest."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from piscivore.errors import InputError
from piscivore.version import __version__

if TYPE_CHECKING:
    from piscivore import (
        assessment,
        demand,
        energetics,
        field,
        foodweb,
        formats,
        population,
        stocking,
    )
    from piscivore.api import Result, run
    from piscivore.models.calling import ModelResult

__all__ = [
    "InputError",
    "ModelResult",
    "Result",
    "__version__",
    "assessment",
    "demand",
    "energetics",
    "field",
    "foodweb",
    "formats",
    "population",
    "run",
    "stocking",
]

_MODULES = {"ModelResult": "models.calling", "Result": "api", "run": "api"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line's help need not wait for pandas.
    if name in _MODULES:
        return getattr(import_module(f"piscivore.{_MODULES[name]}"), name)
    if name in __all__:
        return import_module(f"piscivore.{name}")
    raise AttributeError(f"module 'piscivore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
