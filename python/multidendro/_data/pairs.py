"""Condensing a table that has one pair a row."""

import numpy as np
import pandas as pd

from .._base import memory
from .._base.advice import advise
from .._base.checks import check_number
from .._base.errors import AdvisingError
from .._base.labels import show
from .._base.noise import noise
from .._base.numbers import column_numbers
from .condensed import Condensed, pair_index


def condense_pairs(frame: pd.DataFrame, kind: str, fill: float | None) -> Condensed:
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] != 3:
        raise ValueError("pairs must be a DataFrame of three columns: label, label, value")
    if frame.empty:
        raise ValueError("there is nothing to cluster: the table of pairs has no rows")
    given = column_numbers(frame.iloc[:, 2], "a table of pairs")
    values = given.astype(np.float64)
    ends = pd.concat([frame.iloc[:, 0], frame.iloc[:, 1]], ignore_index=True)
    codes, labels = pd.factorize(ends.take(np.arange(len(ends)).reshape(2, -1).T.ravel()))
    if (codes < 0).any():
        raise ValueError(f"row {show(frame.index[int(codes.argmin()) // 2])} lacks a label")
    n = len(labels)
    i, j = np.sort(codes.astype(np.int64).reshape(-1, 2), axis=1).T
    present = ~np.isnan(values)
    diagonal = float(values.max(initial=-np.inf, where=present & (i == j)))
    i, j, values = (column[present & (i != j)] for column in (i, j, values))

    # Sorting brings a pair's repeats together, lowest value first.
    index = pair_index(n, i, j)
    sorter = np.lexsort([values, index])
    first = sorter[np.diff(index[sorter], prepend=-1) != 0]
    last = sorter[np.diff(index[sorter], append=-1) != 0]
    low, high = values[first], values[last]
    largest = np.abs(values).max(initial=0, where=np.isfinite(values))
    if (conflicts := high > low + noise(largest, given.dtype)).any():
        at = int(conflicts.argmax())
        raise ValueError(
            f"the pair {show(labels[i[first[at]]])} and {show(labels[j[first[at]]])} has two "
            f"values, {low[at]} and {high[at]}; keep one of them"
        )

    size = n * (n - 1) // 2
    if fill is None and len(first) < size:
        one = int((np.bincount(np.r_[i[first], j[first]], minlength=n) < n - 1).argmax())
        other = np.setdiff1d(np.arange(n), np.r_[one, j[i == one], i[j == one]])[0]
        raise AdvisingError(
            f"the pair {show(labels[one])} and {show(labels[other])} has no value "
            f"({size - len(first):,} of {size:,} pairs are missing); "
            + advise("add it, or give the value of absent pairs with {}", "fill")
        )
    memory.require(8 * size, f"a condensed matrix of {n:,} items")
    condensed = np.full(size, 0.0 if fill is None else check_number("fill", fill))
    condensed[index[first]] = np.where(low == high, low, low / 2 + high / 2)
    return Condensed(condensed, pd.Index(labels), kind, None, diagonal).checked()
