"""Labels: showing them, matching by them, and ranking them without regard to row order."""

import numbers
import re
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .types import Integers

_LONGEST_SHOWN = 120


def as_labels(labels: Iterable[Hashable] | None, count: int | None = None) -> pd.Index:
    if labels is None:
        return pd.RangeIndex(count or 0)
    if isinstance(labels, str | bytes | set | frozenset) or not isinstance(labels, Iterable):
        raise ValueError(f"labels must be a sequence with one label an item, not {labels!r}")
    given: Any = labels if hasattr(labels, "__len__") else list(labels)
    index = given if isinstance(given, pd.Index) else pd.Index(given)
    if count not in (None, len(index)):
        raise ValueError(f"there are {count} items but {len(index)} labels")
    return index


def show(label: object) -> str:
    """A label as a message quotes it."""
    if isinstance(label, tuple):
        return f"({', '.join(map(show, label))})"
    text = str(label)
    text = text if len(text) <= _LONGEST_SHOWN else f"{text[:60]}...{text[-30:]}"
    return repr(text) if isinstance(label, str) else text


def show_some(labels: Iterable[object], most: int = 5) -> str:
    items = list(labels)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(show, items[:most])) + rest


def label_text(label: object) -> str:
    """A label as an export or a plot writes it."""
    return ", ".join(map(label_text, label)) if isinstance(label, tuple) else str(label)


def printable(label: object) -> str:
    """A label on one line, with nothing in it that a terminal would obey."""
    if (text := label_text(label)).isprintable():
        return text
    return "".join(x if x.isprintable() else repr(x)[1:-1] for x in text)


def is_default_range(index: pd.Index) -> bool:
    return index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))


def positions(wanted: pd.Index, given: pd.Index, what: str) -> Integers:
    """Where each of the `wanted` labels stands in `given`, the index of `what`."""
    if wanted.equals(given):
        return np.arange(len(wanted), dtype=np.int64)
    for index in (wanted, given):
        if index.has_duplicates:
            raise ValueError(
                f"{what} cannot be matched by label, since {show(index[index.duplicated()][0])} "
                "repeats; make the labels unique, or give both the same labels in the same order"
            )
    comparable = wanted.nlevels == given.nlevels
    found = given.get_indexer(wanted) if comparable else np.full(len(wanted), -1)
    if (found < 0).any():
        raise ValueError(f"{what} has no entry for {show_some(wanted[found < 0])}")
    return found.astype(np.int64)


def by_position(values: Any, labels: pd.Index, what: str) -> pd.Series:
    """Values that came without labels, in the order of the data."""
    if len(values) != len(labels):
        raise ValueError(f"{what} has {len(values)} values for {len(labels)} items")
    return pd.Series(values, index=labels)


def match_columns(rows: pd.Index, columns: pd.Index) -> Integers | None:
    """The column of each row, or None if rows and columns do not carry the same labels."""
    if len(rows) != len(columns) or (is_default_range(rows) and is_default_range(columns)):
        return None
    if rows.equals(columns):
        return np.arange(len(rows), dtype=np.int64)
    spellings: tuple[Callable[[object], str], ...] = (_spelled, _spelled_by_r)
    for spell in spellings:
        row_names, column_names = [spell(x) for x in rows], [spell(x) for x in columns]
        if sorted(row_names) == sorted(column_names):
            return positions(pd.Index(row_names), pd.Index(column_names), "the columns")
    return None


def _spelled(label: object) -> str:
    return str(int(label)) if isinstance(label, float) and label.is_integer() else label_text(label)


def _spelled_by_r(label: object) -> str:
    """A label as R's `read.csv` rewrites it in a header."""
    name = _spelled(label)
    return re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}")


def label_ranks(labels: pd.Index) -> Integers:
    """Each label's place in sorted order. Equal labels share a rank; any mix of types sorts."""
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "biufmM":
        return np.unique(labels.to_numpy(), return_inverse=True)[1].astype(np.int64)
    keys = [_sort_key(label) for label in labels]
    rank = {key: place for place, key in enumerate(sorted(set(keys)))}
    return np.array([rank[key] for key in keys], dtype=np.int64)


def _sort_key(label: Any) -> tuple[Any, ...]:
    if isinstance(label, str):
        return (1, label)
    if isinstance(label, tuple):
        return (2, tuple(map(_sort_key, label)))
    if pd.isna(label) is True:
        return (4,)
    if isinstance(label, numbers.Real):
        return (0, label)
    return (3, type(label).__name__, str(label))
