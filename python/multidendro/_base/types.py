"""Array types shared by the package."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = NDArray[Any]
Fusion: TypeAlias = Literal["height", "lower", "upper", "natural"]


def read_only(array: Array) -> Array:
    """A view that cannot be written through; the array itself stays as it was."""
    view = array.view()
    view.flags.writeable = False
    return view
