"""Checking and condensing a square table, a strip at a time so that it is never copied whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._base import memory
from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.labels import is_default_range, match_columns, show
from .._base.noise import noise_share
from .._base.numbers import column_numbers, plain_values
from .._base.types import Array, Floats
from .condensed import Condensed, both_ways, matrix_noise

_STRIP = 64
_SMALL = 256
_COMBINE = "correct it, or combine the two with symmetrize='mean' in as_dist or read_dist"


class MissingPairError(ValueError):
    """A cell of a square table is empty."""


def check_square(shape: tuple[int, ...], kind: str) -> None:
    if shape[0] == 0:
        raise ValueError("there is nothing to cluster: the matrix has no rows")
    if len(shape) != 2:
        raise ValueError(f"a {kind} matrix must be square, but this one has the shape {shape}")
    if shape[0] != shape[1]:
        raise ValueError(
            f"a {kind} matrix must be square, but this one has {shape[0]} rows and "
            f"{shape[1]} columns; if a column holds the labels, make it the index"
        )


def square_labels(rows: pd.Index, columns: pd.Index, *, is_matched: bool) -> pd.Index:
    only_on_top = is_default_range(rows) and not is_default_range(columns)
    return columns if only_on_top and not is_matched else rows


@dataclass
class Survey:
    """What one pass over the pairs of mirrored cells found."""

    largest: float = 0.0
    worst_gap: float = 0.0
    worst_pair: tuple[int, int] = (0, 0)
    first_missing: tuple[int, int] | None = None
    lopsided: bool = False  # some pair has one cell empty and the other not
    half_empty: bool = True  # every pair has an empty cell
    half_zero: bool = True  # every pair has a zero
    upper_blank: bool = True
    lower_blank: bool = True


class Square:
    """A square table of numbers, with its columns in the order of its rows."""

    def __init__(self, table: pd.DataFrame | Array) -> None:
        self.n = len(table)
        self.labels: pd.Index = pd.RangeIndex(self.n)
        self.is_labelled = self.is_text = False
        self._columns: Array | list[Array]
        if isinstance(table, pd.DataFrame):
            order = match_columns(table.index, table.columns)
            self.is_labelled = order is not None
            if order is not None and (order == np.arange(self.n)).all():
                order = None
            # Going column by column never copies, but is slow for a small table, and for one that
            # lies row by row in a single block.
            ends = (np.asarray(table.iloc[:, j]) for j in (0, -1))
            is_view = order is None and np.may_share_memory(next(ends), next(ends))
            plain = plain_values(table) if self.n <= _SMALL or is_view else None
            if plain is None:
                columns = [column_numbers(table.iloc[:, j], "a matrix") for j in range(self.n)]
                self._columns = columns if order is None else [columns[j] for j in order]
            else:
                self._columns = plain.T if order is None else plain.T[order]
            self.labels = square_labels(table.index, table.columns, is_matched=self.is_labelled)
            dtypes = {column.dtype for column in self._columns}
        else:
            self._columns = table.T
            dtypes = {table.dtype}
        self._coarsest = max(dtypes, key=noise_share)
        common = np.result_type(np.uint8 if dtypes == {np.dtype(bool)} else np.bool_, *dtypes)
        narrow = common.itemsize <= 4 and common != np.float16
        self._dtype = common.newbyteorder("=") if narrow else np.dtype(np.float64)
        self.diagonal: Floats = np.array([self._columns[i][i] for i in range(self.n)], float)
        size = self.n * (self.n - 1) // 2
        memory.require(size * self._dtype.itemsize, f"a condensed matrix of {self.n:,} items")
        self._condensed = np.empty(size, self._dtype)
        self._survey = self._look()

    @property
    def is_symmetric(self) -> bool:
        return not self._survey.lopsided and self._survey.worst_gap <= self._tolerance

    @property
    def is_triangular(self) -> bool:
        return self._survey.upper_blank or self._survey.lower_blank

    @property
    def has_zero_diagonal(self) -> bool:
        return bool((np.abs(self.diagonal) <= self._tolerance).all())

    @property
    def has_blank_diagonal(self) -> bool:
        return not (np.abs(self.diagonal) > self._tolerance).any()

    @property
    def _tolerance(self) -> float:
        return matrix_noise(self._survey.largest, self._coarsest, self.is_text)

    def condensed(
        self, kind: str, symmetrize: str | None = None, *, allows_gaps: bool = False
    ) -> Condensed:
        diagonal = float(self.diagonal.max(initial=-np.inf, where=np.isfinite(self.diagonal)))
        values = self._values(symmetrize, allows_gaps)
        low = float(values.min(initial=0))
        if low < 0 and -low <= matrix_noise(float(values.max()), values.dtype, self.is_text):
            np.maximum(values, 0, out=values)
        return Condensed(values, self.labels, kind, None, diagonal)

    def _values(self, symmetrize: str | None, allows_gaps: bool) -> Array:
        """One value a pair, from a symmetric table or from one that gives each pair once."""
        survey = self._survey
        is_half_zero = self.is_triangular if symmetrize else survey.half_zero
        if survey.half_empty or (is_half_zero and not self.is_symmetric):
            for first, upper, lower in self._strips():
                blank = np.isnan(upper) if survey.half_empty else upper == 0
                self._store(first, np.where(blank, lower, upper))
        elif symmetrize is not None or (allows_gaps and survey.worst_gap <= self._tolerance):
            if not self.is_symmetric or survey.worst_gap > 0:
                self._condensed = self._condensed.astype(
                    np.promote_types(self._dtype, np.float32)
                    if self._dtype.kind == "f"
                    else np.float64,
                    copy=False,
                )
                for first, upper, lower in self._strips():
                    self._store(
                        first,
                        both_ways(upper.astype(float), lower.astype(float), symmetrize or "mean"),
                    )
        elif survey.first_missing is not None and not allows_gaps:
            i, j = survey.first_missing
            raise MissingPairError(
                f"the matrix has no value for {show(self.labels[i])} and {show(self.labels[j])}; "
                "fill it in, or drop one of the two items"
            )
        elif not self.is_symmetric:
            i, j = survey.worst_pair
            one, other = show(self.labels[i]), show(self.labels[j])
            raise AdvisingError(
                f"the matrix is not symmetric: {one} to {other} is {self._columns[j][i]}, but "
                f"{other} to {one} is {self._columns[i][j]}; "
                + advise(
                    "correct it, or combine the two with {}",
                    ("symmetrize", "mean"),
                    in_python=_COMBINE,
                )
                + advise(". If the rows are observations, use {}", ("kind", "observations"))
                + advise("", in_python=" in hclust_multi or hclust")
            )
        return self._condensed

    def _look(self) -> Survey:
        """Survey the table and, in the same pass, condense it as if it were symmetric."""
        survey = Survey()
        for first, upper, lower in self._strips():
            pairs = np.arange(upper.shape[1]) > np.arange(len(upper))[:, None]
            extreme = max(abs(float(upper.max())), abs(float(upper.min())))
            if np.isfinite(extreme) and np.array_equal(upper, lower):
                survey.largest = max(survey.largest, extreme)
                survey.half_empty &= not pairs.any()
                if np.any(upper, where=pairs):
                    survey.half_zero = survey.upper_blank = survey.lower_blank = False
                self._store(first, upper)
            else:
                upper, lower = upper.astype(float), lower.astype(float)
                with np.errstate(invalid="ignore", over="ignore"):
                    _survey_uneven(survey, first, upper, lower, pairs)
                    self._store(first, np.where(upper == lower, upper, upper / 2 + lower / 2))
        return survey

    def _strips(self) -> Iterator[tuple[int, Array, Array]]:
        """Rows from the diagonal rightwards, each strip with its mirror image."""
        for first in range(0, self.n, _STRIP):
            strip, rest = slice(first, first + _STRIP), slice(first, None)
            yield first, self._tile(rest, strip).T, self._tile(strip, rest)

    def _tile(self, columns: slice, rows: slice) -> Array:
        if isinstance(self._columns, list):
            return np.array([column[rows] for column in self._columns[columns]], self._dtype)
        return np.array(self._columns[columns, rows], self._dtype)

    def _store(self, first: int, strip: Array) -> None:
        at = first * (2 * self.n - first - 1) // 2
        for i, row in enumerate(strip):
            self._condensed[at : at + len(row) - i - 1] = row[i + 1 :]
            at += len(row) - i - 1


def _survey_uneven(survey: Survey, first: int, upper: Array, lower: Array, pairs: Array) -> None:
    def place(flat: Any) -> tuple[int, int]:
        row, column = divmod(int(flat), upper.shape[1])
        return first + row, first + column

    for side in (upper, lower):
        survey.largest = np.abs(side).max(initial=survey.largest, where=np.isfinite(side))
    gaps = np.where(pairs, np.nan_to_num(np.abs(upper - lower)), 0)
    if gaps.max() > survey.worst_gap:
        survey.worst_gap, survey.worst_pair = gaps.max(), place(gaps.argmax())
    upper_empty, lower_empty = np.isnan(upper), np.isnan(lower)
    missing = (upper_empty | lower_empty) & pairs
    if survey.first_missing is None and missing.any():
        survey.first_missing = place(missing.argmax())
    survey.lopsided |= bool(np.any(upper_empty != lower_empty))
    survey.half_empty &= bool(np.all(missing, where=pairs))
    survey.half_zero &= bool(np.all((upper == 0) | (lower == 0), where=pairs))
    survey.upper_blank &= bool(np.all(upper_empty | (upper == 0), where=pairs))
    survey.lower_blank &= bool(np.all(lower_empty | (lower == 0), where=pairs))
