"""Drawing orders, and comparing trees whose rows came in different orders."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from .._base.labels import by_position, is_default_range, label_ranks, positions, show
from .._base.types import Floats, Integers
from .nodes import Nodes
from .record import Tree


def reordered(tree: Tree, by: object) -> Tree:
    nodes = tree.nodes
    keys = nodes.canonical_keys(tree.label_ranks)
    if isinstance(by, str) and by == "canonical":
        return replace(tree, nodes=nodes.sorted_by(*keys))
    if isinstance(by, str) and by == "size":
        return replace(tree, nodes=nodes.sorted_by(nodes.size, *keys))
    if not isinstance(by, pd.Series) and np.ndim(cast(Any, by)) == 1:
        by = by_position(by, tree.labels, "by")
    if not isinstance(by, pd.Series) or by.dtype.kind not in "biuf":
        given = f"values of type {by.dtype}" if isinstance(by, pd.Series) else repr(by)[:60]
        raise ValueError(
            f"by must be 'size', 'optimal', 'canonical' or one number for each item, not {given}"
        )
    weights = by.to_numpy(float, na_value=np.nan)[positions(tree.labels, by.index, "by")]
    if not (finite := np.isfinite(weights)).all():
        raise ValueError(f"the weight of {show(tree.labels[~finite][0])} is missing or infinite")
    return replace(tree, nodes=nodes.sorted_by(_means(nodes, weights), *keys))


def by_content(tree: Tree, cells: Floats) -> Tree:
    """Canonical order, in which the items' cells decide between repeated labels, and stand in for
    labels that are positions.
    """
    keys = [*cells.T, *([] if is_default_range(tree.labels) else [tree.label_ranks])]
    ranks = np.argsort(np.lexsort(keys))
    return replace(tree, nodes=tree.nodes.sorted_by(*tree.nodes.canonical_keys(ranks)))


def _means(nodes: Nodes, weights: Floats) -> Floats:
    # Exact sums, so that equal means stay equal whatever the order of the rows.
    ratios = [weight.as_integer_ratio() for weight in weights.tolist()]
    unit = math.lcm(*{below for _, below in ratios})
    totals = nodes.sums(np.array([above * (unit // below) for above, below in ratios], object))
    sizes = nodes.size.tolist()
    return np.array([total / (unit * size) for total, size in zip(totals, sizes, strict=True)])


def same_tree(one: Tree, other: Tree, rtol: float) -> bool:
    n = one.nodes.n_leaves
    if (n, len(one.nodes), one.sign) != (other.nodes.n_leaves, len(other.nodes), other.sign):
        return False
    both = pd.Index([*one.labels, *other.labels], dtype=object, tupleize_cols=False)
    ranks = label_ranks(both)
    names: dict[tuple[int, ...], int] = {}
    shapes, intervals = [], []
    for nodes, leaf_ranks in ((one.nodes, ranks[:n]), (other.nodes, ranks[n:])):
        shape = _shape_names(nodes, leaf_ranks, names)
        # Where labels repeat, subtrees can share a shape: their heights then decide the pairing.
        ends = [np.concatenate([np.zeros(n), values]) for values in (nodes.height, nodes.far)]
        drawn = nodes.sorted_by(shape, *ends)
        walk = np.lexsort([drawn.size, drawn.start])
        shapes.append(shape[walk])
        intervals.append(np.array(ends)[:, walk])
    if not np.array_equal(shapes[0], shapes[1]):
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        gap = np.abs(intervals[0] - intervals[1])
        is_close = np.isfinite(gap) & (gap <= rtol * np.abs(intervals).max(axis=0))
    return bool((is_close | (intervals[0] == intervals[1])).all())


def _shape_names(nodes: Nodes, ranks: Integers, names: dict[tuple[int, ...], int]) -> Integers:
    """A number for each cluster, equal for those with the same labels nested in the same way."""
    shape = (-1 - ranks).tolist()
    for family in nodes.families():
        shape.append(names.setdefault(tuple(sorted(shape[x] for x in family)), len(names)))
    return np.array(shape, dtype=np.int64)
