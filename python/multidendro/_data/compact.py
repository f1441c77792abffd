"""Tables that are held in less memory than their cells would take: sparse rows, and packed bits."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._base import memory
from .._base.numbers import array_numbers, column_numbers
from .._base.types import Array, Flags, Integers

_STAYS_SPARSE = (
    "keep fewer columns. It stays sparse under the metrics cosine, correlation, euclidean, "
    "sqeuclidean, manhattan, jaccard, dice, ruzicka and braycurtis, unless a cell is missing or of "
    "an extreme size"
)
_IF_PAIRS = (
    "if it holds the distances of close pairs, use as_dist(matrix, fill=far), with the distance of "
    'the others; for similarities, as_dist(matrix, kind="similarity", fill=0). If it is a table, '
)


def require_dense(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    memory.require(
        dtype.itemsize * math.prod(map(float, shape)),
        f"the sparse table of {' x '.join(f'{count:,}' for count in shape)} cells, made dense,",
        _IF_PAIRS * (shape[0] == shape[-1]) + _STAYS_SPARSE,
    )


@dataclass(eq=False, repr=False)
class Compact(ABC):
    """What it shares with a DataFrame has the same name."""

    index: pd.Index
    columns: pd.Index
    values: Array

    def __len__(self) -> int:
        return len(self.index)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.index), len(self.columns)

    @abstractmethod
    def dense(self) -> pd.DataFrame: ...

    @abstractmethod
    def take(self, rows: Any) -> Compact: ...


Observations: TypeAlias = pd.DataFrame | Compact


def as_frame(table: Observations) -> pd.DataFrame:
    return table.dense() if isinstance(table, Compact) else table


class PackedRows(Compact):
    """`values` has eight columns to a byte, the first in the highest bit."""

    def dense(self) -> pd.DataFrame:
        way_out = "they stay packed under the metrics jaccard, dice, hamming and mismatch"
        memory.require(math.prod(self.shape), "unpacking the bits", way_out)
        cells = np.unpackbits(self.values, axis=1, count=len(self.columns))
        return pd.DataFrame(cells, self.index, self.columns, copy=False)

    def take(self, rows: Any) -> PackedRows:
        return PackedRows(self.index[rows], self.columns, self.values[rows])


@dataclass(eq=False, repr=False)
class SparseRows(Compact):
    """Row i has `values[starts[i] : starts[i + 1]]`, in the columns at those `places`."""

    starts: Integers
    places: Array  # ascending within a row
    origin: pd.DataFrame | None = None  # which knows the dtype of each column

    @classmethod
    def of_scipy(cls, matrix: Any, *names: pd.Index) -> SparseRows:
        rows = matrix.tocsr()
        # These two formats pad their diagonals and blocks with zeros.
        is_padded = matrix.format == "dia" or getattr(matrix, "blocksize", (1, 1)) != (1, 1)
        if is_padded or not rows.has_canonical_format:
            rows = rows.copy()
            rows.sum_duplicates()  # which is what they mean to SciPy
        if is_padded:
            rows.eliminate_zeros()
        index, columns = names or map(pd.RangeIndex, matrix.shape)
        values, places = array_numbers(rows.data[: rows.nnz], "a matrix"), rows.indices[: rows.nnz]
        return cls(index, columns, values, rows.indptr.astype(np.int64), places)

    @classmethod
    def of_frame(cls, frame: Any) -> SparseRows:
        rows, values = [], []
        for _, column in frame.items():
            if omits_cells(column.dtype):
                rows.append(column.array.sp_index.to_int_index().indices)
                values.append(array_numbers(column.array.sp_values, "a matrix"))
            else:
                rows.append(np.arange(len(frame)))
                values.append(column_numbers(column, "a matrix"))
        places = np.repeat(np.arange(len(rows), dtype=np.int32), [len(x) for x in rows])
        order = np.argsort(owners := np.concatenate(rows), kind="stable")
        starts = starts_of(np.bincount(owners, minlength=len(frame)))
        cells = np.concatenate(values)[order]
        return cls(frame.index, frame.columns, cells, starts, places[order], frame)

    @property
    def rows(self) -> Integers:
        """That of each value."""
        return np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.starts))

    def dense(self) -> pd.DataFrame:
        require_dense(self.shape, self.values.dtype)
        if self.origin is not None:
            return self.origin
        cells = np.zeros(self.shape, self.values.dtype)
        cells[self.rows, self.places] = self.values
        return pd.DataFrame(cells, self.index, self.columns, copy=False)

    def take(self, rows: Any) -> SparseRows:
        starts, at = runs(self.starts, rows)
        return SparseRows(self.index[rows], self.columns, self.values[at], starts, self.places[at])

    def first_row(self, flags: Flags) -> pd.DataFrame:
        """The first row with a value that is flagged."""
        return self.take([np.searchsorted(self.starts, flags.argmax(), "right") - 1]).dense()


def omits_cells(dtype: Any) -> bool:
    return isinstance(dtype, pd.SparseDtype) and (pd.isna(dtype.fill_value) or not dtype.fill_value)


def starts_of(lengths: Array) -> Integers:
    return np.concatenate([[0], np.cumsum(lengths)], dtype=np.int64)


def runs(starts: Integers, taken: Any) -> tuple[Integers, Integers]:
    """Some of the runs that begin at `starts`, end to end: their new starts, and their members."""
    lengths = np.diff(starts)[taken]
    new = starts_of(lengths)
    return new, np.repeat(starts[taken] - new[:-1], lengths) + np.arange(new[-1])
