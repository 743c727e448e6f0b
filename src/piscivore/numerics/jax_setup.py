"""JAX in double precision, with none of the user's own settings of JAX changed.

JAX rounds to single precision unless told otherwise, and does so silently. Every module therefore
takes JAX from here and runs it through `compiled`, which turns double precision on for the length
of one call, in the calling thread. Anywhere else, `jnp` refuses to work.
"""

import os
import threading
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

import jax
import numpy as np

from piscivore.numerics.arrays import Array
from piscivore.numerics.jax_cache import load_or_compile
from piscivore.numerics.threads import ASYNC_DISPATCH

__all__ = [
    "Traced",
    "call_numpy",
    "compiled",
    "double_precision",
    "jax",
    "jnp",
]

Traced: TypeAlias = Any  # an array of NumPy or JAX, or the tracer that stands for one

_OPTIONS = {
    # Handing small sums to a library costs a third of a gradient.
    "xla_cpu_experimental_ynn_fusion_type": "",
    # These two save a third of the time to compile, and the code runs as fast.
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_parallel_codegen_split_count": 1,
    # The widest vectors that the processor has. XLA would stop at 256 bits.
    "xla_cpu_prefer_vector_width": 512,
}


class _GuardedNumpy:
    """`jax.numpy`, where double precision is on."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if jax.dtypes.canonicalize_dtype(float) != np.float64:
            raise RuntimeError(f"jnp.{name} would round to float32 here. Call it by `compiled`.")
        return getattr(jax.numpy, name)


if TYPE_CHECKING:
    import jax.numpy as jnp
else:
    jnp = _GuardedNumpy()


def double_precision() -> AbstractContextManager[None]:
    """For JAX's work outside `compiled`. It holds in this thread alone."""
    scope: AbstractContextManager[None] = jax.enable_x64(True)
    return scope


class _Compiled:
    """A function's programs: one for each structure, shape and type of its arguments."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._programs: dict[Hashable, Callable[..., Any]] = {}
        self._compiling = threading.Lock()  # or each worker would compile its own copy

    def __reduce__(self) -> tuple[Any, ...]:
        """Machine code does not travel to a cluster, whose processors may differ."""
        return _Compiled, (self.function,)

    def __call__(self, *arguments: Any) -> Any:
        with double_precision():
            return jax.tree.map(np.array, self._program_for(arguments)(*arguments))

    def _program_for(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        leaves, structure = jax.tree.flatten(arguments)
        signature = (structure, *map(_shape_and_type, leaves))
        if signature not in self._programs:
            with self._compiling:
                if signature not in self._programs:
                    options = _compiler_options()  # first, as it configures JAX's backend
                    lowered = jax.jit(self._in_float64).lower(*arguments)
                    self._programs[signature] = load_or_compile(lowered, options)
        return self._programs[signature]

    def _in_float64(self, *arguments: Any) -> Any:
        return _refuse_float32(self.function(*_refuse_float32(arguments)))


def _shape_and_type(leaf: Any) -> Hashable:
    if isinstance(leaf, np.ndarray | np.generic):
        return leaf.shape, leaf.dtype  # quicker than asking JAX
    kind: Hashable = jax.typeof(leaf)
    return kind


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`jax.jit` in double precision. It gives NumPy arrays, so no traced function can call it.

    JAX's own arrays would be rounded by the next operation on them, or by a journey to a cluster.
    """
    return _Compiled(function)


def call_numpy(function: Callable[[Array], Array], vector: Traced, size: int) -> Traced:
    """From compiled code, call a NumPy function of a vector that gives a vector of this size.

    JAX may call back from a thread of its own, where it would round floats, so they travel as bits.
    """

    def on_bits(bits: Traced) -> Traced:
        values = function(np.array(bits).view(np.float64).ravel())
        return np.array(values, np.float64).view(np.uint32).reshape(size, 2)

    shape = jax.eval_shape(lambda: jnp.zeros((size, 2), np.uint32))
    bits = jax.lax.bitcast_convert_type(vector, np.uint32)
    bits = jax.pure_callback(on_bits, shape, bits, vmap_method="sequential")
    return jax.lax.bitcast_convert_type(bits, np.float64)


def _refuse_float32(arrays: Any) -> Any:
    if any(jax.numpy.result_type(leaf) == np.float32 for leaf in jax.tree.leaves(arrays)):
        raise TypeError("A compiled function took or gave float32, expected float64.")
    return arrays


@cache
def _compiler_options() -> dict[str, Any]:
    if os.environ.get(ASYNC_DISPATCH) == "false":
        configure: Callable[[str, bool], None] = jax.config.update
        configure(ASYNC_DISPATCH.lower(), False)
    if _accepts(_OPTIONS):
        return _OPTIONS
    return {name: value for name, value in _OPTIONS.items() if _accepts({name: value})}


def _accepts(options: dict[str, Any]) -> bool:
    """Not every release of JAX has every option."""
    try:
        load_or_compile(jax.jit(jax.lax.neg).lower(0.0), options)
    except jax.errors.JaxRuntimeError:
        return False
    return True
