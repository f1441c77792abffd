"""Labelled proximities as a plain record, of which `Dist` is the public face."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike

from .._base import memory
from .._base.labels import show
from .._base.noise import noise, noise_share
from .._base.types import Array, Integers, read_only

KINDS = ("distance", "similarity")
SYMMETRIZERS: dict[str, Callable[[Any, Any], Any]] = {
    "mean": lambda a, b: np.where(a == b, a, a / 2 + b / 2),
    "min": np.minimum,
    "max": np.maximum,
}
_CHUNK = 1 << 20


def pair_index(n: int, one: Any, other: Any) -> Integers:
    """Where the pair of two different items stands in a condensed matrix."""
    i, j = np.minimum(one, other).astype(np.int64, copy=False), np.maximum(one, other)
    index: Integers = (i * (2 * n - 3 - i) >> 1) + j - 1
    return index


def both_ways(one: Array, other: Array, symmetrize: str) -> Array:
    """One value for the two directions of each pair. A direction that is missing does not count."""
    with np.errstate(invalid="ignore", over="ignore"):
        both = SYMMETRIZERS[symmetrize](one, other)
    return np.where(np.isnan(one), other, np.where(np.isnan(other), one, both))


def matrix_noise(largest: float, dtype: DTypeLike, is_text: bool = False) -> float:
    """The largest flaw that counts as rounding, in a matrix whose values go up to `largest`."""
    # The noise of 1 - s goes with 1, however small the distances; it counts only if they stand
    # well clear of it. Text does not say in which precision it was computed.
    may_be_single = is_text or noise_share(dtype) > noise_share()
    of_one = [16 * 2.0**-52, 16 * 2.0**-23 * may_be_single]
    return max([float(noise(largest, dtype)), *(x for x in of_one if 500 * x <= largest)])


def similarity_base(diagonal: float | None, largest: float) -> float:
    """The similarity of an item with itself, given the largest between two items."""
    # A diagonal below the other similarities, such as squareform's zeros, is only a filler.
    return diagonal if diagonal is not None and diagonal >= largest else max(1.0, largest)


@dataclass(frozen=True, eq=False)
class Condensed:
    values: Array  # one a pair, in SciPy's order
    labels: pd.Index
    kind: str = "distance"
    method: str | None = None
    diagonal: float | None = None  # its largest value, if one was given
    p: float = 2  # of minkowski

    def __post_init__(self) -> None:
        vars(self).update(values=read_only(self.values), labels=self.labels.copy())
        if self.diagonal is not None and not math.isfinite(self.diagonal):
            vars(self).update(diagonal=None)

    def base(self, largest: float) -> float:
        return similarity_base(self.diagonal, largest)

    def square(self) -> Array:
        n = len(self.labels)
        dtype = np.dtype(np.float32 if self.values.dtype == np.float32 else np.float64)
        memory.require(dtype.itemsize * n * n, f"a square matrix of {n:,} items")
        square, at = np.empty((n, n), dtype), 0
        for i in range(n - 1):
            square[i, i + 1 :] = square[i + 1 :, i] = self.values[at : at + n - i - 1]
            at += n - i - 1
        is_similarity = self.kind == "similarity"
        base = self.base(float(self.values.max()) if n > 1 else 0.0) if is_similarity else 0.0
        np.fill_diagonal(square, base)
        return square

    def values_at(self, items: Integers) -> Array:
        """The condensed values between those items, in that order."""
        n = len(self.labels)
        rows = [self.values[pair_index(n, item, items[i + 1 :])] for i, item in enumerate(items)]
        return np.concatenate(rows)

    def checked(self) -> Condensed:
        for start in range(0, len(self.values), _CHUNK):
            finite = np.isfinite(self.values[start : start + _CHUNK])
            if not finite.all():
                index = start + int(finite.argmin())
                raise ValueError(self.flaw(*self.pair_at(index), self.values[index]))
        return self

    def has_negatives(self) -> bool:
        """Whether any value is below zero by more than rounding noise."""
        low, high = float(self.values.min(initial=0)), float(self.values.max(initial=0))
        return bool(-low > noise(high, self.values.dtype))

    def without_negative_noise(self) -> Condensed:
        """The engine drops what is noise beside the largest value; this drops that of 1 - s."""
        values = self.values
        if self.kind != "distance" or values.dtype.kind != "f":
            return self
        # Most matrices show at once that they are too large in value to need a pass.
        some = float(values[:1000].max(initial=0))
        if noise(some, values.dtype) >= matrix_noise(1e-3, values.dtype):
            return self
        low = float(values.min(initial=0))
        if low < 0 and -low <= matrix_noise(float(values.max()), values.dtype):
            memory.require(values.nbytes, "a copy of the matrix")
            return replace(self, values=np.maximum(values, 0))
        return self

    def pair_at(self, index: int) -> tuple[int, int]:
        n = len(self.labels)
        starts = pair_index(n, np.arange(n - 1), np.arange(1, n))
        i = int(np.searchsorted(starts, index, side="right")) - 1
        return i, i + 1 + index - int(starts[i])

    def flaw(self, i: int, j: int, value: float) -> str:
        return (
            f"the {self.kind} between {show(self.labels[i])} and {show(self.labels[j])} is "
            f"{'missing (NaN)' if np.isnan(value) else 'infinite'}; give it a finite value, or "
            "drop one of the two items"
        )
