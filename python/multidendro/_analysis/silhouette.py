"""How many groups: `silhouette` and `compare_cuts`."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base.checks import check_whole
from .._base.errors import DataWarning, warn
from .._base.labels import show
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Array, Floats, Integers
from .._data.compact import Observations
from .._data.condensed import Condensed
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import METRICS, Metric, own_metric, warn_of_alleles
from .._tree.cut import METRIC_OF_GROUPS, cut_tree, nodes_by_k, require_reached
from .._tree.matching import matched_items, places_in, warn_of_other_data
from .._tree.multidendrogram import Multidendrogram
from .._tree.record import Tree, tree_record
from .groups import as_distance, as_groups, items_of, ranks, unassigned

_USUAL_K = 20


def silhouette(groups: Any, data: Any, *, metric: Metric | None = None) -> pd.DataFrame:
    """How well each item sits in its group, as in R's `cluster::silhouette`. No matrix is built.

    Parameters
    ----------
    groups : Series or sequence
        The group of each item, such as `cutree` gives. A Series is matched by label.
    data : DataFrame, Series, array or Dist
        A similarity s counts as the distance base - s.
    metric : str or function, optional
        For observations; the default is "euclidean", or "jaccard" for `Bits`, with a warning if
        the groups were cut from a tree of another metric.

    Returns
    -------
    DataFrame
        By item: `group`; `neighbor`, the nearest other group; and `width`, from -1 to 1, which is 0
        for an item that is alone in its group. The 0 of ``cutree(min_size=...)`` is left out.

    Examples
    --------
    >>> import pandas as pd, multidendro as md
    >>> md.silhouette([1, 1, 2], pd.Series([0, 1, 5]))["width"].tolist()
    [0.8, 0.75, 0.0]
    """
    given = read_input(data, "auto", metric)
    if metric is None and not isinstance(given, Condensed):
        metric = _default_metric(groups, given)
    with reporting(None) as report:
        items = items_of(groups, given, metric, report)
        named = as_groups(groups, items.labels)
        if named.isna().any():
            raise ValueError(
                f"{show(named.index[named.isna()][0])} has no group; give it one, or drop it from "
                "the groups and the data"
            )
        places, distance = places_in(named.index, items.labels, "groups"), as_distance(items)
        if not (is_in := ~unassigned(named)).all():
            items, named, places = items.take(places[is_in]), named[is_in], np.arange(is_in.sum())
        _, examples, codes = np.unique(ranks(named), return_index=True, return_inverse=True)
        if len(examples) < 2:
            count = "only one" if len(examples) else "none"
            raise ValueError(f"silhouettes need at least two groups, and there is {count}")
        widths, neighbours, _ = _sweep(items, distance, places, codes[None], thread_count(), report)
    columns = {"group": named.array, "neighbor": named.array[examples[neighbours[0]]]}
    return pd.DataFrame(columns | {"width": widths[0]}, named.index.copy())


def _default_metric(groups: Any, table: Observations) -> str:
    default = own_metric(table) or "euclidean"
    if (own := getattr(groups, "attrs", {}).get(METRIC_OF_GROUPS)) in (None, default):
        warn_of_alleles(table)
        return default
    way_out = f"use metric={own!r}"
    if own not in METRICS or own == "minkowski":
        way_out = "pass the distances that were clustered in place of the table"
    warn(
        f"these silhouettes are {own_metric(table) or 'Euclidean'}, but the groups are from a "
        f"tree of another metric ({own}); {way_out}, or confirm it with metric={default!r}",
        DataWarning,
    )
    return default


def compare_cuts(
    tree: Multidendrogram, data: Any, k: int | Iterable[int] | None = None
) -> pd.DataFrame:
    """The figures for choosing the number of groups, from one pass over the pairs.

    Parameters
    ----------
    tree : Multidendrogram
    data : DataFrame, Series, array or Dist
        What the tree was made from. Labelled data are matched by label.
    k : int or sequence of int, optional
        The largest number of groups, by default 20, or 19 more than the tree has parts; or the
        numbers themselves. Those that a tie skips, or that `until` did not reach, have no row.

    Returns
    -------
    DataFrame
        By k: the `height` of the last merge within the groups, and the `gap` from there to the
        next; the sizes of the `smallest` and the `largest` group; the mean `silhouette` width; the
        `calinski_harabasz` index; and `within`, the sum of squares within the groups, for the
        elbow. What is undefined is NaN.

    Examples
    --------
    >>> import pandas as pd, multidendro as md
    >>> points = pd.Series([0, 1, 10, 12, 30, 33])
    >>> print(md.compare_cuts(md.hclust_multi(points), points)["silhouette"].idxmax())
    3
    """
    with reporting(None) as report:
        return cuts_compared(tree_record(tree), data, k, thread_count(), report)


def cuts_compared(
    tree: Tree, data: Any, k: Any, threads: int, report: Report | None
) -> pd.DataFrame:
    formed, n = nodes_by_k(tree.nodes), tree.nodes.n_leaves
    parts = len(tree.nodes.roots)
    if isinstance(k, Iterable) and not isinstance(k, str):
        wanted = {check_whole("k", each, 1) for each in k}
    else:
        most = parts - 1 + _USUAL_K if k is None else check_whole("k", k, 1)
        wanted = set(range(1, min(n, most) + 1))
    if wanted:
        require_reached(tree, max(wanted))
    if not (counts := [each for each in formed if each in wanted]):
        raise ValueError("none of those k exists in this tree; see its possible_k")
    # One group comes first in any case, for the total sum of squares.
    groups = np.vstack([np.zeros(n, np.int64), cut_tree(tree, counts).to_numpy().T - 1])
    items, places = matched_items(tree, data, None, report)
    warn_of_other_data(tree, items, places)
    widths, _, squares = _sweep(items, as_distance(items), places, groups, threads, report)
    sizes = [np.bincount(cut) for cut in groups]
    total, *within = (
        math.fsum(row / size[cut]) / 2  # each pair is in two rows
        for row, size, cut in zip(squares, sizes, groups, strict=True)
    )
    heights = np.concatenate([[tree.recipe.base], tree.nodes.height, [np.nan]])
    rows = []
    for count, size, width, inside in zip(counts, sizes[1:], widths[1:], within, strict=True):
        height, following = heights[formed[count] : formed[count] + 2]
        figures = (math.nan, math.nan)
        if 1 < count < n:
            ratio = (total - inside) / inside if inside else math.inf
            figures = math.fsum(width) / n, ratio * (n - count) / (count - 1)
        gap = tree.sign * (following - height)
        rows.append((height, gap, size.min(), size.max(), *figures, inside))
    names = ["height", "gap", "smallest", "largest", "silhouette", "calinski_harabasz", "within"]
    return pd.DataFrame(rows, pd.Index(counts, name="k"), names)


def _sweep(
    items: Items,
    distance: tuple[float, float],
    places: Integers,
    groups: Array,
    threads: int,
    report: Report | None,
) -> tuple[Floats, Array, Floats]:
    """`groups` has a row for each partition, from 0, of which the last is the finest. Its columns,
    and those of the results, are the items at `places`.
    """
    fine = np.empty(len(places), np.int64)
    fine[places] = groups[-1]
    coarse = groups[:, np.unique(groups[-1], return_index=True)[1]]
    are_squares = items.dist_method == "sqeuclidean"
    with items.explained():
        found = _core.silhouettes(
            items.source.open(),
            fine.tolist(),
            coarse.tolist(),
            *distance,
            are_squares,
            threads,
            report,
        )
    widths, neighbours, squares = (x.reshape(len(groups), -1)[:, places] for x in found)
    return widths, neighbours, squares
