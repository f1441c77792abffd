"""The forms in which the engine reads proximities. Each is arrays and a few settings."""

from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np

from .. import _core
from .._base import memory
from .._base.types import Array, Integers
from .compact import runs
from .encode import pack_bits
from .gaps import Gaps


@dataclass(frozen=True)
class StoredMatrix:
    array: Array  # condensed
    items: int

    def open(self) -> _core.Proximities:
        return _core.condensed(self.array, self.items)


@dataclass(frozen=True)
class PairList:
    places: Integers  # in a condensed matrix, ascending
    values: Array
    items: int
    fill: float  # of all other pairs

    def open(self) -> _core.Proximities:
        values = self.values.astype(np.float64, copy=False)
        return _core.pair_list(self.places, values, self.items, self.fill)

    @property
    def size(self) -> int:
        return self.items * (self.items - 1) // 2

    def at(self, places: Integers) -> Array:
        values = np.full(places.shape, self.fill, self.values.dtype)
        if len(self.places):
            found = np.searchsorted(self.places[:-1], places)
            np.copyto(values, self.values[found], where=self.places[found] == places)
        return values

    def filled(self) -> Array:
        memory.require(
            self.size * self.values.itemsize, f"a condensed matrix of {self.items:,} items"
        )
        values = np.full(self.size, self.fill, self.values.dtype)
        values[self.places] = self.values
        return values


_Own = TypeVar("_Own", bound="_Rows")


@dataclass(frozen=True)
class _Rows:
    array: Array

    @property
    def items(self) -> int:
        return len(self.array)

    def take_rows(self: _Own, taken: Integers) -> _Own:
        return replace(self, array=self.array[taken])


@dataclass(frozen=True)
class _Cells(_Rows):
    @property
    def columns(self) -> int:
        return int(self.array.shape[1])

    def take_columns(self: _Own, taken: Integers) -> _Own:
        return replace(self, array=self.array.take(taken, axis=1))


@dataclass(frozen=True)
class NumberTable(_Cells):
    metric: _core.Metric
    p: float

    def open(self) -> _core.Proximities:
        return _core.number_table(self.array, self.metric, self.p)


@dataclass(frozen=True)
class GowerTable(_Cells):
    asymmetric: list[bool]
    weights: tuple[float, ...] = ()  # only `dist` has any

    def open(self) -> _core.Proximities:
        return _core.gower_table(self.array, self.asymmetric, self.weights)

    def take_columns(self, taken: Integers) -> "GowerTable":
        return GowerTable(self.array.take(taken, axis=1), [self.asymmetric[at] for at in taken])


@dataclass(frozen=True)
class BitTable(_Rows):
    columns: int
    count: _core.Count

    def open(self) -> _core.Proximities:
        return _core.bit_table(self.array, self.columns, self.count)

    def take_columns(self, taken: Integers) -> "BitTable":
        planes = self.array.view(np.uint8).reshape(len(self.array), -1, -(-self.columns // 64) * 8)
        cells = np.unpackbits(planes, axis=2).take(taken, axis=2).view(bool)
        return BitTable(pack_bits(list(cells.swapaxes(0, 1))), len(taken), self.count)


@dataclass(frozen=True)
class CodeTable(_Cells):
    count: _core.Count

    def open(self) -> _core.Proximities:
        return _core.code_table(self.array, self.count)


@dataclass(frozen=True)
class AlignedTable(_Cells):
    """`array` has the sites that vary. The gaps are those of all sites, whichever are taken."""

    length: int
    starts: Integers  # `Gaps` as three fields, since remote.py aligns only arrays that are fields
    places: Array
    words: Array
    count: _core.Count

    def open(self) -> _core.Proximities:
        codes = self.array if self.columns else np.zeros((self.items, 1), np.uint8)
        gaps = self.starts, self.places, self.words
        return _core.aligned_table(codes, self.length, *gaps, self.count)

    def take_rows(self, taken: Integers) -> "AlignedTable":
        gaps = Gaps(self.starts, self.places, self.words).take(taken)
        return AlignedTable(self.array[taken], self.length, *gaps, self.count)


@dataclass(frozen=True)
class SparseTable(_Rows):
    """`array` has the stored values, as in `SparseRows`."""

    starts: Integers
    places: Array
    columns: int
    metric: _core.Metric

    def open(self) -> _core.Proximities:
        return _core.sparse_table(self.starts, self.places, self.array, self.columns, self.metric)

    @property
    def items(self) -> int:
        return len(self.starts) - 1

    def take_rows(self, taken: Integers) -> "SparseTable":
        starts, at = runs(self.starts, taken)
        return replace(self, array=self.array[at], starts=starts, places=self.places[at])

    def take_columns(self, taken: Integers) -> "SparseTable":
        """In ascending order, which changes no distance."""
        copies = np.searchsorted(np.sort(taken), np.arange(self.columns + 1))
        firsts, places = runs(copies, self.places)
        values = np.repeat(self.array, np.diff(firsts))
        return SparseTable(
            values, firsts[self.starts], places.astype(np.int32), len(taken), self.metric
        )


Table: TypeAlias = NumberTable | GowerTable | BitTable | CodeTable | AlignedTable | SparseTable


@dataclass(frozen=True)
class Selection:
    whole: "Source"
    taken: Integers

    def open(self) -> _core.Proximities:
        return _core.select(self.whole.open(), self.taken)


Source: TypeAlias = StoredMatrix | PairList | Table | Selection
