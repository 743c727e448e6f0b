"""Decorators that compile kernels with numba and keep the machine code between runs."""

import hashlib
import inspect
import logging
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)


def inlined(function: Function) -> Function:
    """A plain Python function that kernels may call, and into which it is inlined."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True)(function))


def subroutine(function: Function) -> Function:
    """A plain Python function that kernels may call, compiled once however often it is called."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so that it and its callees need not count references.

    A product and a sum of plain numbers may be one instruction there, as those of lanes are.
    """
    return kernel(function, _nrt=False, fastmath={"contract"})


def kernel(function: Function, **options: Any) -> Function:
    """An entry point to compiled code. It releases the GIL, so threads run it in parallel."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    _keep_compiled(dispatcher, Path(inspect.getfile(function)).parent)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if dispatcher.signatures:
            return dispatcher(*arguments)
        with event.install_listener("numba:compile", _Announcer(dispatcher)):
            return dispatcher(*arguments)

    return cast(Function, call)


def _keep_compiled(dispatcher: Any, package: Path) -> None:
    # numba notices changes only to the file that holds the entry point. A folder named after
    # all the sources keeps an upgrade from running the machine code of an older equation.
    digest = hashlib.sha256()
    for source in sorted([*package.glob("*.py"), *Path(__file__).parent.glob("*.py")]):
        digest.update(source.read_bytes())
    configured = numba.config.CACHE_DIR
    root = Path(configured or user_cache_dir("piscivore", appauthor=False))
    numba.config.CACHE_DIR = str(root / f"{package.name}-{digest.hexdigest()[:16]}")
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        log.info("No folder is writable for compiled code, so each run compiles it again.")
    finally:
        numba.config.CACHE_DIR = configured


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher = dispatcher

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self.dispatcher:
            log.info("Compiling the model for this computer. Later runs start at once.")

    def on_end(self, ended: Any) -> None:
        pass
