"""How well a tree fits its data, and what shape it has."""

import math
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Integers
from .._data.items import Items
from .._tree.matching import matched_items, warn_of_other_data
from .._tree.multidendrogram import Multidendrogram
from .._tree.nodes import Nodes
from .._tree.record import Tree, tree_record


def measures(tree: Multidendrogram, data: Any) -> pd.Series:
    """How well a tree fits its data, and what shape it has. No second matrix is built.

    Parameters
    ----------
    tree : Multidendrogram
    data : DataFrame, Series, array or Dist
        What the tree was made from. Labelled data are matched by label.

    Returns
    -------
    Series
        `cor`, the cophenetic correlation; `sdr`, the space distortion ratio; `nmse` and `nmae`,
        the normalised mean squared and absolute errors; `ac`, the agglomerative coefficient; `cc`,
        the chaining coefficient; and `tb`, the tree balance. What is undefined is NaN.

    Examples
    --------
    >>> import multidendro as md
    >>> d = md.dist([0, 2, 4, 7])
    >>> print(md.measures(md.hclust_multi(d, "average"), d)["cor"].round(3))
    0.659
    """
    record = tree_record(tree)
    record.require_whole("measures")
    with reporting(None) as report:
        items, places = matched_items(record, data, None, report)
        warn_of_other_data(record, items, places)
        return measure_fit(record, items, places, thread_count(), report)


def measure_fit(
    tree: Tree, items: Items, places: Integers, threads: int, report: Report | None
) -> pd.Series:
    nodes = tree.nodes
    names = ["cor", "sdr", "nmse", "nmae", "ac", "cc", "tb"]
    if len(nodes) == 0:
        return pd.Series(np.nan, index=names)
    ids = np.concatenate([places, nodes.n_leaves + np.arange(len(nodes))])
    joins = _core.cophenetic(nodes.n_leaves, nodes.offsets, ids[nodes.children], nodes.height)
    factor = math.ldexp(1, -max(-1000, math.frexp(np.abs([nodes.height, nodes.far]).max())[1]))
    with items.explained():
        sums = _core.fit(items.source.open(), joins, factor, threads, report)
    if not all(map(math.isfinite, sums.values())):
        raise ValueError("the data span so many orders of magnitude that their squares overflow")
    span = float(np.ptp(nodes.height))
    spread = math.sqrt(sums["cc"]) * math.sqrt(sums["dd"]) if span and sums["range_d"] else 0.0
    fit = [
        np.clip(_ratio(sums["cd"], spread), -1, 1),
        _ratio(span, sums["range_d"]),
        _ratio(sums["squared_error"], sums["squared_d"]),
        _ratio(sums["absolute_error"], sums["absolute_d"]),
    ]
    return pd.Series([*fit, _agglomeration(tree), *_chaining_and_balance(nodes)], index=names)


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.nan


def _agglomeration(tree: Tree) -> float:
    nodes = tree.nodes
    heights = tree.from_base(nodes.height)
    top = heights[-1] or heights[np.abs(heights).argmax()]
    return 1 - _ratio(math.fsum(heights[nodes.parent[: nodes.n_leaves]] / nodes.n_leaves), top)


def _chaining_and_balance(nodes: Nodes) -> tuple[float, float]:
    n, starts = nodes.n_leaves, nodes.offsets[:-1]
    sizes = nodes.size[nodes.children]
    gaps = np.maximum.reduceat(sizes, starts) - np.minimum.reduceat(sizes, starts)
    shares = sizes / nodes.size[n + nodes.owner]
    entropies = -shares * np.log(shares) / np.log(nodes.n_children[nodes.owner])
    return _ratio(float(gaps.sum()), (n - 1) * (n - 2) / 2), math.fsum(entropies) / len(nodes)
