"""Condensing pairs that are given one by one, of which some may be absent."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike

from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.labels import as_labels, show
from .._base.numbers import column_numbers
from .._base.types import Array, Floats, Integers
from .condensed import (
    Condensed,
    both_ways,
    check_fill,
    matrix_noise,
    pair_ends,
    pair_index,
    settled,
)
from .sources import PairList


def condense_pairs(
    frame: pd.DataFrame,
    kind: str,
    symmetrize: str | None,
    fill: float | None,
    labels: Iterable[Hashable] | None = None,
) -> Condensed:
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] != 3:
        raise ValueError("pairs must be a DataFrame of three columns: label, label, value")
    stated = as_labels(labels)
    if frame.empty and stated.empty:
        raise ValueError("there is nothing to cluster: the table of pairs has no rows")
    values = column_numbers(frame.iloc[:, 2], "a table of pairs")
    codes, found = _coded(frame)
    if not stated.empty:
        moved, found = _with_labels(found, stated)
        codes = moved[codes]
    return condense_codes(codes.T, found, values, kind, symmetrize, fill, is_text=False)


def _coded(frame: pd.DataFrame) -> tuple[Integers, pd.Index]:
    """Two codes a row, and their labels in order of first appearance."""
    sides = [frame.iloc[:, 0], frame.iloc[:, 1]]
    if {side.dtype.kind for side in sides} == {"i", "u"}:  # their common type may be a double
        sides = [side.astype(object) for side in sides]
    ends = pd.concat(sides, ignore_index=True)
    codes, labels = pd.factorize(ends.take(np.arange(len(ends)).reshape(2, -1).T.ravel()))
    if (codes < 0).any():
        raise ValueError(f"row {show(frame.index[int(codes.argmin()) // 2])} lacks a label")
    return codes.astype(np.int64, copy=False).reshape(-1, 2), pd.Index(labels)


def _with_labels(found: pd.Index, stated: pd.Index) -> tuple[Integers, pd.Index]:
    """Where each found label goes, among those that are not stated and then those that are."""
    found, stated = found.to_flat_index(), stated.to_flat_index()
    if stated.hasnans:
        raise ValueError(f"labels has a missing value, at position {stated.isna().argmax()}")
    if stated.has_duplicates:
        twice = show(stated[stated.duplicated()][0])
        raise ValueError(f"labels has {twice} twice; give each item once")
    moved = stated.get_indexer(found).astype(np.int64)
    others = found[moved < 0]
    if len(others) and others.dtype != stated.dtype:
        alike = others[others.astype(str).isin(stated.astype(str))]
        if len(alike):
            raise ValueError(
                f"the pairs have the label {show(alike[0])}, and labels has it as another type; "
                "convert one of the two, as with astype(str)"
            )
    moved[moved < 0] = np.arange(-len(others), 0)
    if {others.dtype.kind, stated.dtype.kind} == {"i", "u"}:
        others = others.astype(object)
    return moved + len(others), others.append(stated) if len(others) else stated


def condense_codes(
    ends: Iterable[Integers],
    labels: pd.Index,
    given: Array,
    kind: str,
    symmetrize: str | None,
    fill: float | None,
    *,
    is_text: bool = True,
) -> Condensed:
    """`ends` has the place of each pair's first label, and that of its second."""
    n, values, (i, j) = len(labels), given.astype(np.float64, copy=False), ends
    fill = None if fill is None else check_fill(fill, kind)
    present = ~np.isnan(values)
    diagonal = float(values.max(initial=-np.inf, where=present & (i == j)))
    if not (is_pair := present & (i != j)).all():
        i, j, values = i[is_pair], j[is_pair], values[is_pair]
    largest = np.abs(values).max(initial=0, where=np.isfinite(values))
    slack = matrix_noise(largest, given.dtype, is_text)
    # Once they are doubles, nothing says that this noise was of a coarser type.
    if -slack <= values.min(initial=0) < 0:
        values = np.maximum(values, 0)
    diagonal = 0.0 if abs(diagonal) <= slack else diagonal
    places, values = _once_each(i, j, values, labels, symmetrize, slack)
    if fill is None and len(places) < n * (n - 1) // 2:
        raise _missing_pair(*pair_ends(n, places), labels)
    pairs = _listed(places, values, n, fill or 0.0, given.dtype)
    return Condensed(settled(pairs), labels, kind, diagonal=diagonal).checked()


def with_fill(given: Condensed, fill: float) -> Condensed:
    """With that value for the pairs that are missing (NaN), or that a list leaves out."""
    fill, n = check_fill(fill, given.kind), len(given.labels)
    values = (given.pairs or given).values
    is_absent = np.isnan(values)
    if given.pairs is None and math.isfinite(fill):
        return replace(given, held=np.where(is_absent, fill, values)) if is_absent.any() else given
    kept = np.flatnonzero(~is_absent)
    places = kept if given.pairs is None else given.pairs.places[kept]
    return replace(given, held=settled(_listed(places, values[kept], n, fill, given.dtype)))


def _listed(places: Integers, values: Array, n: int, fill: float, given: DTypeLike) -> PairList:
    """float32 stays so if the fill allows, so that cuts go by that precision."""
    is_single = given == np.float32 and not float(np.finfo(np.float32).max) < abs(fill) < np.inf
    dtype = np.float32 if is_single else np.float64
    return PairList(places, values.astype(dtype, copy=False), n, float(dtype(fill)))


def _once_each(
    i: Integers, j: Integers, values: Floats, labels: pd.Index, symmetrize: str | None, slack: float
) -> tuple[Integers, Floats]:
    """The pairs' places, ascending, and their values. Repeats must agree but for rounding."""
    keys = pair_index(len(labels), i, j)
    if symmetrize is not None:
        keys = 2 * keys + (i > j)
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys)
        keys, values = keys[order], values[order]
    if (keys[1:] == keys[:-1]).any():
        starts = _run_starts(keys)
        keys = keys[starts]
        low, high = (x.reduceat(values, starts) for x in (np.minimum, np.maximum))
        if (conflicts := high > low + slack).any():
            at = int(conflicts.argmax())
            ends = pair_ends(len(labels), keys[at] >> (symmetrize is not None))
            way = advise(", or combine the two directions with {}", ("symmetrize", "mean"))
            raise AdvisingError(
                f"the pair {show(labels[ends[0]])} and {show(labels[ends[1]])} has two values, "
                f"{low[at]} and {high[at]}; keep one of them" + (way if symmetrize is None else "")
            )
        values = both_ways(low, high, "mean")
    if symmetrize is None:
        return keys, values
    starts = _run_starts(places := keys >> 1)
    last = np.roll(starts, -1) - 1
    return places[starts], both_ways(values[starts], values[last], symmetrize)


def _run_starts(keys: Integers) -> Integers:
    return np.flatnonzero(np.diff(keys, prepend=-1))


def _missing_pair(i: Integers, j: Integers, labels: pd.Index) -> AdvisingError:
    n, size = len(labels), len(labels) * (len(labels) - 1) // 2
    one = int((np.bincount(np.r_[i, j], minlength=n) < n - 1).argmax())
    other = np.setdiff1d(np.arange(n), np.r_[one, j[i == one], i[j == one]])[0]
    return AdvisingError(
        f"the pair {show(labels[one])} and {show(labels[other])} has no value "
        f"({size - len(i):,} of {size:,} pairs are missing); "
        + advise("add it, or give the value of absent pairs with {}", "fill")
    )
