"""Drawing orders, and comparing trees whose rows came in different orders."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._base.labels import label_ranks, positions, show
from .._base.types import Floats, Integers
from .nodes import Nodes

if TYPE_CHECKING:
    from .multidendrogram import Multidendrogram


def reordered(tree: Multidendrogram, by: object) -> Nodes:
    nodes = tree._nodes
    keys = nodes.canonical_keys(tree._label_ranks)
    if isinstance(by, str) and by == "canonical":
        return nodes.sorted_by(*keys)
    if not isinstance(by, pd.Series) or by.dtype.kind not in "biuf":
        given = f"a Series of {by.dtype}" if isinstance(by, pd.Series) else repr(by)[:60]
        raise ValueError(f"by must be 'canonical' or a Series of numbers, not {given}")
    weights = by.to_numpy(float, na_value=np.nan)[positions(tree._labels, by.index, "by")]
    if not (finite := np.isfinite(weights)).all():
        raise ValueError(f"the weight of {show(tree._labels[~finite][0])} is missing or infinite")
    return nodes.sorted_by(_means(nodes, weights), *keys)


def _means(nodes: Nodes, weights: Floats) -> Floats:
    # Exact sums, so that equal means stay equal whatever the order of the rows.
    ratios = [weight.as_integer_ratio() for weight in weights.tolist()]
    unit = math.lcm(*{below for _, below in ratios})
    totals = nodes.sums(np.array([above * (unit // below) for above, below in ratios], object))
    sizes = nodes.size.tolist()
    return np.array([total / (unit * size) for total, size in zip(totals, sizes, strict=True)])


def same_tree(one: Multidendrogram, other: Multidendrogram, rtol: float) -> bool:
    n = one._nodes.n_leaves
    if (n, len(one._nodes), one._sign) != (other._nodes.n_leaves, len(other._nodes), other._sign):
        return False
    both = pd.Index([*one._labels, *other._labels], dtype=object, tupleize_cols=False)
    ranks = label_ranks(both)
    names: dict[tuple[int, ...], int] = {}
    shapes, intervals = [], []
    for nodes, leaf_ranks in ((one._nodes, ranks[:n]), (other._nodes, ranks[n:])):
        shape = _shape_names(nodes, leaf_ranks, names)
        # Where labels repeat, subtrees can share a shape: their heights then decide the pairing.
        ends = [np.concatenate([np.zeros(n), values]) for values in (nodes.height, nodes.far)]
        drawn = nodes.sorted_by(shape, *ends)
        walk = np.lexsort([drawn.size, drawn.start])
        shapes.append(shape[walk])
        intervals.append(np.array(ends)[:, walk])
    if not np.array_equal(shapes[0], shapes[1]):
        return False
    with np.errstate(over="ignore"):
        gap = np.abs(intervals[0] - intervals[1])
        return bool((gap <= rtol * np.abs(intervals).max(axis=0)).all())


def _shape_names(nodes: Nodes, ranks: Integers, names: dict[tuple[int, ...], int]) -> Integers:
    """A number for each cluster, equal for those with the same labels nested in the same way."""
    shape = (-1 - ranks).tolist()
    for family in nodes.families():
        shape.append(names.setdefault(tuple(sorted(shape[x] for x in family)), len(names)))
    return np.array(shape, dtype=np.int64)
