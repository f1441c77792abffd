"""Condensing a table that has one pair a row."""

import numpy as np
import pandas as pd

from .._base import memory
from .._base.advice import advise
from .._base.checks import check_number
from .._base.errors import AdvisingError
from .._base.labels import show
from .._base.numbers import column_numbers
from .._base.types import Array, Floats, Integers
from .condensed import Condensed, both_ways, matrix_noise, pair_index


def condense_pairs(frame: pd.DataFrame, symmetrize: str | None, fill: float | None) -> Condensed:
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] != 3:
        raise ValueError("pairs must be a DataFrame of three columns: label, label, value")
    if frame.empty:
        raise ValueError("there is nothing to cluster: the table of pairs has no rows")
    values = column_numbers(frame.iloc[:, 2], "a table of pairs")
    sides = [frame.iloc[:, 0], frame.iloc[:, 1]]
    if {side.dtype.kind for side in sides} == {"i", "u"}:  # their common type may be a double
        sides = [side.astype(object) for side in sides]
    ends = pd.concat(sides, ignore_index=True)
    codes, labels = pd.factorize(ends.take(np.arange(len(ends)).reshape(2, -1).T.ravel()))
    if (codes < 0).any():
        raise ValueError(f"row {show(frame.index[int(codes.argmin()) // 2])} lacks a label")
    places = codes.astype(np.int64).reshape(-1, 2)
    return condense_codes(places, pd.Index(labels), values, symmetrize, fill, is_text=False)


def condense_codes(
    codes: Integers,
    labels: pd.Index,
    given: Array,
    symmetrize: str | None,
    fill: float | None,
    *,
    is_text: bool = True,
) -> Condensed:
    """`codes` has the places of each pair's two labels."""
    n, values, (i, j) = len(labels), given.astype(np.float64, copy=False), codes.T
    size, present = n * (n - 1) // 2, ~np.isnan(values)
    diagonal = float(values.max(initial=-np.inf, where=present & (i == j)))
    if not (is_pair := present & (i != j)).all():
        i, j, values = i[is_pair], j[is_pair], values[is_pair]
    if fill is None and len(values) < size:
        raise _missing_pair(i, j, labels)
    memory.require(
        8 * size * (1 if symmetrize is None else 5), f"a condensed matrix of {n:,} items"
    )
    largest = np.abs(values).max(initial=0, where=np.isfinite(values))
    slack = matrix_noise(largest, given.dtype, is_text)
    # Once they are doubles, nothing says that this noise was of a coarser type.
    if -slack <= values.min(initial=0) < 0:
        values = np.maximum(values, 0)
    diagonal = 0.0 if abs(diagonal) <= slack else diagonal

    def scattered(rows: Array | slice) -> Floats:
        """A pair's repeats must agree but for rounding."""
        index, own, condensed = pair_index(n, i[rows], j[rows]), values[rows], np.full(size, np.nan)
        condensed[index] = own
        if len(differing := np.unique(index[condensed[index] != own])):
            repeats = np.flatnonzero(np.isin(index, differing))
            repeats = repeats[np.lexsort([own[repeats], index[repeats]])]
            low = own[repeats[np.diff(index[repeats], prepend=-1) != 0]]
            high = own[repeats[np.diff(index[repeats], append=-1) != 0]]
            if (conflicts := high > low + slack).any():
                at = int(conflicts.argmax())
                one, other = (
                    show(labels[x]) for x in Condensed(condensed, labels).pair_at(differing[at])
                )
                way = advise(", or combine the two directions with {}", ("symmetrize", "mean"))
                raise AdvisingError(
                    f"the pair {one} and {other} has two values, {low[at]} and {high[at]}; "
                    "keep one of them" + (way if symmetrize is None else "")
                )
            condensed[differing] = low / 2 + high / 2
        return condensed

    if symmetrize is None:
        condensed = scattered(slice(None))
    else:
        condensed = both_ways(scattered(i < j), scattered(i > j), symmetrize)
    if fill is not None:
        condensed[np.isnan(condensed)] = check_number("fill", fill)
    elif np.isnan(condensed).any():
        raise _missing_pair(i, j, labels)
    if given.dtype == np.float32 and abs(fill or 0) <= np.finfo(np.float32).max:
        condensed = condensed.astype(np.float32)  # so that cuts go by that precision
    return Condensed(condensed, labels, diagonal=diagonal).checked()


def _missing_pair(i: Integers, j: Integers, labels: pd.Index) -> AdvisingError:
    n, size = len(labels), len(labels) * (len(labels) - 1) // 2
    first = np.unique(pair_index(n, i, j), return_index=True)[1]
    one = int((np.bincount(np.r_[i[first], j[first]], minlength=n) < n - 1).argmax())
    other = np.setdiff1d(np.arange(n), np.r_[one, j[i == one], i[j == one]])[0]
    return AdvisingError(
        f"the pair {show(labels[one])} and {show(labels[other])} has no value "
        f"({size - len(first):,} of {size:,} pairs are missing); "
        + advise("add it, or give the value of absent pairs with {}", "fill")
    )
