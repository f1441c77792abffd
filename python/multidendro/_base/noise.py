"""What is put down to rounding. The engine has the same rule in base/noise.hpp."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike


def noise_share(dtype: DTypeLike = np.float64) -> float:
    """The share of a value's size that its type may have lost to rounding."""
    kind = np.dtype(dtype)
    return 1e-6 if kind.kind == "f" and kind.itemsize <= 4 else 1e-10


def noise(size: Any, dtype: DTypeLike = np.float64) -> Any:
    """The largest flaw that counts as rounding, among values of that size."""
    return noise_share(dtype) * abs(size)
