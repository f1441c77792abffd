"""Names of clusters that last while a collection grows."""

import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._base.checks import check_number
from .._base.errors import DataWarning, warn
from .._base.labels import label_text, show, show_some
from .._base.types import Integers
from .._read.api import read_table
from .._tree.cut import cut_tree, warn_of_wide_groups
from .._tree.multidendrogram import Multidendrogram
from .._tree.record import tree_record


def addresses(
    tree: Multidendrogram,
    h: float | Iterable[float],
    *,
    previous: pd.DataFrame | str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Name the clusters at several heights, so that the names outlast new items.

    Each item has a serial number for good, and a cluster is named after its smallest. So a growing
    cluster keeps its name, and a merger keeps the oldest. The groups are exactly `cutree`'s.

    Parameters
    ----------
    tree : Multidendrogram
        Its labels must not repeat.
    h : float or sequence of float
        The heights of the cuts.
    previous : DataFrame or path, optional
        The last result, at the same heights. New items get the next serials, by label.

    Returns
    -------
    DataFrame
        By item: a column for each height, widest first; `address`, which joins them with dots; and
        `serial`. With `previous`, `was` has each old address that changed. While the items with
        the highest serials are absent, `last_serial` keeps those from being given out again.

    Examples
    --------
    >>> import pandas as pd, multidendro as md
    >>> week = pd.Series({"k": 0, "m": 3, "p": 40})
    >>> first = md.addresses(md.hclust_multi(week, "single"), [10, 2])
    >>> week["a"] = 41
    >>> md.addresses(md.hclust_multi(week, "single"), [10, 2], previous=first)["address"].to_dict()
    {'k': '1.1', 'm': '1.2', 'p': '3.3', 'a': '3.3'}
    """
    record = tree_record(tree)
    heights = _checked_heights(h, record.sign)
    names = _unique_names(record.labels, "the tree")
    serials, last = np.zeros(len(names), np.int64), 0
    if previous is not None:
        old, last = _checked_previous(previous, heights)
        if not (known := names.isin(old.index)).any():
            raise ValueError(
                f"previous has none of the tree's items, but {show_some(old.index, 3)}; check that "
                "it is of this collection and has the labels as its index"
            )
        before = old.loc[names[known]].to_numpy()
        serials[known] = before[:, -1]
    new = np.flatnonzero(serials == 0)
    serials[new[np.argsort(record.label_ranks[new])]] = last + 1 + np.arange(len(new))

    groups = cut_tree(record, h=heights).to_numpy()
    warn_of_wide_groups(record, heights, has_bound=False)
    levels = np.column_stack([pd.Series(serials).groupby(x).transform("min") for x in groups.T])
    table = pd.DataFrame(levels, record.labels.copy(), pd.Index(heights, dtype=object))
    table["address"], table["serial"] = _joined(levels), serials
    if previous is not None:
        was = np.full(len(names), None, object)
        has_changed = (before[:, :-1] != levels[known]).any(axis=1)
        was[np.flatnonzero(known)[has_changed]] = _joined(before[has_changed, :-1])
        table["was"] = pd.array(was, "string")
        _warn_of_changes(before[:, :-1], levels[known], record.labels[known][has_changed])
    if last > serials.max():
        table["last_serial"] = last
    return table


def _checked_heights(h: Any, sign: float) -> list[float]:
    given = list(h) if isinstance(h, Iterable) and not isinstance(h, str) else [h]
    heights = [check_number("h", each) for each in given]
    if not heights or len(set(heights)) < len(heights):
        raise ValueError(f"h must be one or more heights, each once, not {given}")
    return sorted((int(x) if x.is_integer() else x for x in heights), reverse=sign > 0)


def _unique_names(labels: pd.Index, what: str) -> pd.Index:
    """As text, which is what a file keeps of them."""
    names = pd.Index([label_text(label) for label in labels], dtype=object)
    if names.has_duplicates:
        repeated = show(names[names.duplicated()][0])
        raise ValueError(f"the label {repeated} repeats in {what}; give each item one of its own")
    return names


def _joined(levels: Integers) -> list[str]:
    return [".".join(map(str, row)) for row in levels.tolist()]


def read_addresses(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Addresses look like numbers, and are not needed beside their parts."""
    with suppress(ValueError):
        return read_table(path, header=True, label_column=0, drop=["address", "was"])
    return read_table(path, header=True, label_column=0, drop=["address"])


def _height_of(name: object) -> float | None:
    try:
        return float(str(name).removeprefix("h="))
    except ValueError:
        return None


def _checked_previous(previous: Any, heights: list[float]) -> tuple[pd.DataFrame, int]:
    """The old names, widest first, and then the serials; and the last serial ever given."""
    table = read_addresses(previous) if isinstance(previous, str | os.PathLike) else previous
    if not isinstance(table, pd.DataFrame) or "serial" not in table.columns:
        raise ValueError("previous must be a table that addresses made, with its column 'serial'")
    columns = {_height_of(name): name for name in table.columns}
    if (found := sorted(x for x in columns if x is not None)) != sorted(heights):
        raise ValueError(
            f"previous has the heights {', '.join(f'{x:g}' for x in found[::-1]) or 'none'}, and "
            "names last only at the same ones; use those, or start anew without it"
        )
    wanted = [
        *(columns[x] for x in heights),
        "serial",
        *table.columns.intersection(["last_serial"]),
    ]
    numbers = table[wanted].apply(pd.to_numeric, errors="coerce").to_numpy(float, na_value=np.nan)
    if not (is_whole := (numbers >= 1) & (numbers < 2**53) & (np.floor(numbers) == numbers)).all():
        row, column = np.argwhere(~is_whole)[0]
        raise ValueError(
            f"in previous, {show(table.index[row])} has no whole number in column "
            f"{show(wanted[column])}; restore the file"
        )
    old = pd.DataFrame(
        numbers[:, : len(heights) + 1].astype(np.int64), _unique_names(table.index, "previous")
    )
    if (twice := old.iloc[:, -1].duplicated(keep=False)).any():
        raise ValueError(
            f"in previous, {show_some(old.index[twice])} share a serial; restore the file"
        )
    return old, int(numbers.max(initial=0))


def _warn_of_changes(before: Integers, after: Integers, changed: pd.Index) -> None:
    if changed.empty:
        return
    mergers = splits = 0
    for old, new in zip(before.T, after.T, strict=True):
        ties = np.unique([old, new], axis=1)
        splits += int((np.unique(ties[0], return_counts=True)[1] > 1).sum())
        mergers += int((np.unique(ties[1], return_counts=True)[1] > 1).sum())
    cause = "" if mergers or splits else ", as the oldest item of a cluster is gone"
    warn(
        f"{mergers:,} merger{'s' * (mergers != 1)} and {splits:,} split{'s' * (splits != 1)} over "
        f"all heights; {len(changed):,} of the addresses changed{cause}: {show_some(changed)}. "
        "The column 'was' has the old ones",
        DataWarning,
    )
