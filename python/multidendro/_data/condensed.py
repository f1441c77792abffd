"""Labelled proximities as a plain record, of which `Dist` is the public face."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike

from .._base import memory
from .._base.advice import advise
from .._base.checks import check_number
from .._base.errors import AdvisingError
from .._base.labels import show
from .._base.noise import noise, noise_share
from .._base.types import Array, Integers, read_only
from .sources import PairList

KINDS = ("distance", "similarity")
SYMMETRIZERS: dict[str, Callable[[Any, Any], Any]] = {
    "mean": lambda a, b: np.where(a == b, a, a / 2 + b / 2),
    "min": np.minimum,
    "max": np.maximum,
}
_CHUNK = 1 << 20


def pair_index(n: int, one: Any, other: Any) -> Integers:
    """Where the pair of two different items stands in a condensed matrix."""
    i = np.minimum(one, other).astype(np.int64, copy=False)
    index: Integers = 2 * n - 5 - i  # in place from here, since there may be millions
    index *= i
    index >>= 1
    index += one
    index += other
    index -= 1
    return index


def pair_ends(n: int, places: Any) -> tuple[Integers, Integers]:
    """The inverse of `pair_index`."""
    starts = pair_index(n, np.arange(n - 1), np.arange(1, n))
    i = np.searchsorted(starts, places, side="right") - 1
    return i, i + 1 + places - starts[i]


def take_pairs(pairs: PairList, taken: Integers) -> PairList:
    """The pairs between those items, which are distinct, in that order."""
    moved = np.full(pairs.items, -1)
    moved[taken] = np.arange(len(taken))
    i, j = (moved[end] for end in pair_ends(pairs.items, pairs.places))
    kept = np.flatnonzero((i >= 0) & (j >= 0))
    places = pair_index(len(taken), i[kept], j[kept])
    order = np.argsort(places)
    return PairList(places[order], pairs.values[kept[order]], len(taken), pairs.fill)


def settled(pairs: PairList) -> Array | PairList:
    """The list or the matrix, whichever is smaller. Only a list can say "too far"."""
    if math.isfinite(pairs.fill):
        return pairs if 2 * len(pairs.places) < pairs.size else pairs.filled()
    if not (is_near := pairs.values != pairs.fill).all():
        pairs = replace(pairs, places=pairs.places[is_near], values=pairs.values[is_near])
    return pairs if len(pairs.places) < pairs.size else pairs.values


def check_fill(given: object, kind: str) -> float:
    fill = check_number("fill", given, finite=False)
    far, other = (math.inf, "similarity") if kind == "distance" else (-math.inf, "distance")
    if fill == -far:
        raise AdvisingError(
            f"a {kind} of {fill} would make the absent pairs the closest of all; "
            + advise("if they are too far to list, use {} or {}", ("fill", far), ("kind", other))
        )
    return fill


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
    held: Array | PairList  # one value a pair, in SciPy's order, or only some pairs
    labels: pd.Index
    kind: str = "distance"
    method: str | None = None
    diagonal: float | None = None  # its largest value, if one was given
    p: float = 2  # of minkowski

    def __post_init__(self) -> None:
        held = self.held if isinstance(self.held, PairList) else read_only(self.held)
        vars(self).update(held=held, labels=self.labels.copy())
        if self.diagonal is not None and not math.isfinite(self.diagonal):
            vars(self).update(diagonal=None)

    @property
    def pairs(self) -> PairList | None:
        return self.held if isinstance(self.held, PairList) else None

    @property
    def values(self) -> Array:
        """One a pair. A list is filled anew each time."""
        return read_only(self.held.filled()) if isinstance(self.held, PairList) else self.held

    @property
    def dtype(self) -> np.dtype[Any]:
        return (self.pairs or self).values.dtype

    @property
    def size(self) -> int:
        return self.held.size

    @property
    def occurring(self) -> Array:
        """The values in their order, but of the pairs that a list leaves out only the first."""
        if (pairs := self.pairs) is None or len(pairs.places) == pairs.size:
            return (pairs or self).values
        return np.insert(pairs.values, _first_absent(pairs), pairs.fill)

    def _place(self, occurring: int) -> int:
        if self.pairs is None or occurring <= _first_absent(self.pairs):
            return occurring
        return int(self.pairs.places[occurring - 1])

    def min(self) -> float:
        return float(self.occurring.min())

    def max(self) -> float:
        return float(self.occurring.max())

    def argmin(self) -> int:
        return self._place(int(self.occurring.argmin()))

    def mapped(self, change: Callable[[Array], Array]) -> Condensed:
        """With each value changed on its own."""
        if (pairs := self.pairs) is None:
            return replace(self, held=change(self.values))
        fill = float(change(np.array([pairs.fill], self.dtype))[0])
        return replace(self, held=replace(pairs, values=change(pairs.values), fill=fill))

    def base(self, largest: float) -> float:
        return similarity_base(self.diagonal, largest)

    def square(self) -> Array:
        n = len(self.labels)
        dtype = np.dtype(np.float32 if self.dtype == np.float32 else np.float64)
        filling = 0 if self.pairs is None else self.size
        memory.require(dtype.itemsize * (n * n + filling), f"a square matrix of {n:,} items")
        values, square, at = self.values, np.empty((n, n), dtype), 0
        for i in range(n - 1):
            square[i, i + 1 :] = square[i + 1 :, i] = values[at : at + n - i - 1]
            at += n - i - 1
        is_similarity = self.kind == "similarity"
        np.fill_diagonal(square, self.base(self.max() if n > 1 else 0.0) if is_similarity else 0.0)
        return square

    def take(self, items: Integers) -> Condensed:
        """Those items, in that order."""
        if self.pairs is not None:
            return replace(self, held=take_pairs(self.pairs, items), labels=self.labels[items])
        n, values = len(self.labels), self.values
        rows = [values[pair_index(n, item, items[i + 1 :])] for i, item in enumerate(items)]
        return replace(self, held=np.concatenate(rows), labels=self.labels[items])

    def checked(self) -> Condensed:
        values = self.occurring
        if self.pairs is not None and math.isinf(self.pairs.fill):
            check_fill(self.pairs.fill, self.kind)
            values = np.where(values == self.pairs.fill, 0, values)
        for start in range(0, len(values), _CHUNK):
            finite = np.isfinite(values[start : start + _CHUNK])
            if not finite.all():
                index = start + int(finite.argmin())
                raise ValueError(self.flaw(*self.pair_at(self._place(index)), values[index]))
        return self

    @property
    def finite(self) -> Array:
        """The values that occur, but for an infinite fill, which has no bearing on their scale."""
        far = math.inf if self.kind == "distance" else -math.inf
        return self.pairs.values if self.pairs and self.pairs.fill == far else self.occurring

    def has_negatives(self) -> bool:
        """Whether any value is below zero by more than rounding noise."""
        values = self.finite
        return bool(-float(values.min(initial=0)) > noise(float(values.max(initial=0)), self.dtype))

    def without_negative_noise(self) -> Condensed:
        """The engine drops what is noise beside the largest value; this drops that of 1 - s."""
        if self.kind != "distance" or self.dtype.kind != "f":
            return self
        values = self.finite
        # Most matrices show at once that they are too large in value to need a pass.
        some = float(values[:1000].max(initial=0))
        if noise(some, values.dtype) >= matrix_noise(1e-3, values.dtype):
            return self
        low = float(values.min(initial=0))
        if low < 0 and -low <= matrix_noise(float(values.max()), values.dtype):
            memory.require(values.nbytes, "a copy of the matrix")
            return self.mapped(lambda x: np.maximum(x, 0))
        return self

    def pair_at(self, index: int) -> tuple[int, int]:
        i, j = pair_ends(len(self.labels), index)
        return int(i), int(j)

    def flaw(self, i: int, j: int, value: float) -> str:
        return (
            f"the {self.kind} between {show(self.labels[i])} and {show(self.labels[j])} is "
            f"{'missing (NaN)' if np.isnan(value) else 'infinite'}; give it a finite value, or "
            "drop one of the two items"
        )


def _first_absent(pairs: PairList) -> int:
    places = pairs.places
    return bisect.bisect(range(len(places)), 0, key=lambda at: places[at] - at)
