"""Array types, and a division that they share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
# NumPy's types cannot describe the fields of a structured array or of one of its records.
Records: TypeAlias = Any


def ratio(part: Array, whole: Array, otherwise: Array | float = np.nan) -> Array:
    """`otherwise` where the whole is nothing."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)
