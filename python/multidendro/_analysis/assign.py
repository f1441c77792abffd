"""Placing new rows in the groups of a cut."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base.labels import show
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Floats, Integers
from .._cluster.members import member_sizes
from .._data import encode
from .._data.compact import as_frame
from .._data.condensed import Condensed
from .._data.items import Items
from .._data.metrics import Metric, measured_items
from .._data.stacking import as_new_rows, matched_columns, stacked
from .._tree.cut import cut_tree, numbered
from .._tree.matching import matched_input, places_in, warn_of_other_data
from .._tree.record import Tree, TreeFace, tree_record, widened
from .linkages import Joining

_CELLS_AT_ONCE = 1 << 22
_ON_NAMES = ("hamming", "mismatch")


def assign(
    tree: TreeFace,
    data: Any,
    new: Any,
    k: int | None = None,
    h: float | None = None,
    *,
    ties: str = "raise",
    numbering: str = "appearance",
    metric: Metric | None = None,
    members: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Place new rows in the groups of a cut. No old group changes, and each row is placed alone.

    Parameters
    ----------
    tree : Multidendrogram
    data : DataFrame, Series, array or Dist
        What the tree was made from. Labelled data are matched by label.
    new : DataFrame, Series or array
        Rows with the columns of `data`, matched by name; others are passed over. If `data` is a
        matrix, their proximities with the old items, one column for each.
    k, h, ties, numbering
        One cut, as in `cutree`.
    metric, members
        What the tree was made with, but does not record: a function, and the items' sizes.
    threads, progress
        As in `hclust_multi`.

    Returns
    -------
    DataFrame
        By new row: the nearest `group`, which is missing if that is beyond `h`; the `distance` at
        which the tree's linkage would join the two; and `also`, a tuple of the other groups that
        tie with it or are within `h`. Of tied groups, the largest is the nearest.

    Examples
    --------
    >>> import multidendro as md
    >>> old = [[0], [1], [7], [8]]
    >>> md.assign(md.hclust_multi(old, "single"), old, [[2], [4], [20]], h=3)
       group  distance  also
    0      1       1.0    ()
    1      1       3.0  (2,)
    2   <NA>      12.0    ()
    """
    record = tree_record(tree)
    h = record.recipe.until if k is None and h is None else h
    groups = cut_tree(record, k, h, ties=ties, numbering=numbering)
    if groups.ndim > 1:
        raise ValueError("assign takes one cut: give one k or one h")
    with reporting(progress) as report:
        how = metric, members, thread_count(threads), report
        return assigned(record, data, new, groups.to_numpy(), h, *how)


def assigned(
    tree: Tree,
    data: Any,
    new: Any,
    groups: Integers,
    h: float | None,
    metric: Metric | None,
    members: Any,
    threads: int,
    report: Report | None,
) -> pd.DataFrame:
    """`groups` are those of the leaves, from 1."""
    given, metric = matched_input(tree, data, metric)
    old = given.labels if isinstance(given, Condensed) else given.index
    places, sizes = places_in(tree.labels, old, "the tree"), member_sizes(members, old)
    # In canonical order, so that the first of tied groups does not go by the order of the rows.
    canonical = numbered(tree, groups, "canonical") - 1
    numbers = np.zeros(canonical.max() + 1, np.int64)
    numbers[canonical] = groups
    joining = Joining(tree, canonical, None if sizes is None else sizes[places])
    if tree.recipe.has_members and sizes is None:
        raise ValueError("the tree was made with members, which weigh its groups; give them again")
    if tree.recipe.has_members and joining.is_ward and tree.recipe.kind != "observations":
        raise ValueError("Ward's distances with members do not place a row; cluster the table")

    if isinstance(given, Condensed):
        rows = as_frame(as_new_rows(new, old))
        items, cells = Items.from_matrix(given), _proximities(rows, old)
    else:
        assert metric is not None, "a table has one"
        both = stacked(
            given, as_new_rows(new, given.columns, metric), are_names=metric in _ON_NAMES
        )
        rows = pd.DataFrame(index=both.index[len(old) :])
        items, cells = measured_items(both, metric, report, basis=slice(len(old))), None
    warn_of_other_data(tree, items, places, sizes)
    source, columns, found = items.source.open(), places[joining.leaves], []
    step = max(1, _CELLS_AT_ONCE // len(old))
    with items.explained():
        if joining.is_geometric:
            joining.measure_groups(source, places, threads, report)
        for top in range(0, len(rows), step):
            some = np.arange(top, min(top + step, len(rows)), dtype=np.int64)
            block = (
                _core.block(source, len(old) + some, columns, threads)
                if cells is None
                else cells[np.ix_(some, columns)]
            )
            found.append(_nearest(tree, joining.distances(block), numbers, h))
            if report is not None:
                report("assigning", top / len(rows))
    return pd.concat(found).set_axis(rows.index)


def _proximities(rows: pd.DataFrame, old: pd.Index) -> Floats:
    cells = encode.numbers(rows.iloc[:, matched_columns(old, rows.columns)], "assign")
    if (is_missing := np.isnan(cells)).any():
        row, column = np.argwhere(is_missing)[0]
        raise ValueError(
            f"the new row {show(rows.index[row])} has no value for {show(old[column])}; give one"
        )
    return cells


def _nearest(tree: Tree, distances: Floats, numbers: Integers, h: float | None) -> pd.DataFrame:
    if "digits" in tree.recipe.options:
        distances = distances.round(int(tree.recipe.options["digits"]))
    apart = tree.sign * distances
    least = apart.min(axis=1, keepdims=True)
    is_near = apart <= least + tree.tolerance(least)
    best = is_near.argmax(axis=1)
    limit = np.inf if h is None else widened(tree.sign * h, tree.recipe.precision)
    is_near |= (apart <= limit) & (h is not None)
    is_near[np.arange(len(best)), best] = False
    is_out = least[:, 0] > limit
    also = [tuple(sorted(numbers[row].tolist())) for row in is_near & ~is_out[:, None]]
    group = pd.arrays.IntegerArray(numbers[best], is_out)
    return pd.DataFrame({"group": group, "distance": tree.sign * least[:, 0] + 0.0, "also": also})
