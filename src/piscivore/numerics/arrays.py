"""Array types, and what lets one equation serve NumPy, pandas and JAX."""

from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
# NumPy's types cannot describe the fields of a structured array or of one of its records.
Records: TypeAlias = Any


def ratio(part: Array, whole: Array, otherwise: Array | float = np.nan) -> Array:
    """`otherwise` where the whole is nothing."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


def as_array(values: ArrayLike) -> Array:
    """A list or a number as floats. A pandas series keeps its index, and JAX's arrays pass."""
    if getattr(getattr(values, "dtype", None), "kind", "") == "O":  # as for categories
        return cast(Array, cast(Any, values).astype(float))
    return cast(Array, values if hasattr(values, "dtype") else np.asarray(values, float))


def array_namespace(*arrays: object) -> Any:
    """`jax.numpy` if any of these is an array of JAX, and otherwise `numpy`."""
    for array in arrays:
        if hasattr(array, "__array_namespace__") and not isinstance(array, np.ndarray | np.generic):
            return array.__array_namespace__()
    return np
