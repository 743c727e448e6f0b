"""JAX in double precision. Every module that computes with JAX takes it from here."""

import os
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np

__all__ = ["Traced", "compiled", "jax", "jit", "jnp", "limit_threads"]

Traced: TypeAlias = Any  # an array of NumPy or JAX, or the tracer that stands for one

# A loop over years then becomes one piece of machine code, which saves a third of a gradient.
_FLAG = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"
os.environ["XLA_FLAGS"] = f"{_FLAG} {os.environ.get('XLA_FLAGS', '').replace(_FLAG, '')}".strip()

_configure: Callable[[str, bool], None] = jax.config.update
_configure("jax_enable_x64", True)
# Work then runs in the thread that asks for it, so that our own pool decides how many cores work.
_configure("jax_cpu_enable_async_dispatch", False)


def limit_threads(workers: int) -> None:
    """JAX sizes its thread pools once, at the first computation in a process."""
    os.environ["PJRT_NPROC"] = str(workers)


def jit(function: Callable[..., Any]) -> Any:
    """`jax.jit` for many small arrays. The result cannot be called inside another traced one."""
    return jax.jit(function, compiler_options=_options())


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiled at its first call, and giving NumPy arrays."""
    inner = jit(function)
    return lambda *arguments: jax.tree.map(np.array, inner(*arguments))


@cache
def _options() -> dict[str, Any]:
    # Handing small sums to a library costs a third of a gradient. Not every release has the switch.
    options = {"xla_cpu_experimental_ynn_fusion_type": ""}
    try:
        jax.jit(jnp.negative, compiler_options=options)(0.0)
    except jax.errors.JaxRuntimeError:
        return {}
    return options
