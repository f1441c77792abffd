"""How different two trees of the same items are."""

import math
import random

import numpy as np
import pandas as pd

from .. import _core
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Array, Flags, Floats, Integers
from .._tree.matching import places_in
from .._tree.multidendrogram import Multidendrogram
from .._tree.nodes import Nodes
from .._tree.record import Tree, tree_record


def compare_trees(a: Multidendrogram, b: Multidendrogram) -> pd.Series:
    """How far two trees of the same items agree. They are matched by label; no matrix is built.

    Parameters
    ----------
    a, b : Multidendrogram

    Returns
    -------
    Series
        `cophenetic`, the correlation of the heights at which pairs join; `baker`, Baker's gamma,
        the rank correlation of the steps in which they do; and `robinson_foulds`, the number of
        clusters that only one of the two has. What is undefined is NaN.

    Examples
    --------
    >>> import multidendro as md
    >>> points = [[0], [2], [5], [9]]
    >>> one, other = md.hclust_multi(points, "single"), md.hclust_multi(points, "complete")
    >>> md.compare_trees(one, other).round(2).tolist()
    [0.46, 0.37, 2.0]
    """
    one, other = tree_record(a), tree_record(b)
    for tree in (one, other):
        tree.require_whole("compare_trees")
    places = matched_leaves(one, other)
    # Sums go over the items in the order of their labels, so that row order changes no bit.
    own = np.argsort(np.argsort(one.label_ranks, kind="stable"))
    numbers = own, own[np.argsort(places)]
    with reporting(None) as report:
        correlations = [
            _correlation((one.nodes, other.nodes), numbers, (values(one), values(other)), report)
            for values in (_heights, _ranks)
        ]
    unshared = sum(int((~x).sum()) for x in shared_nodes(one, other, places))
    return pd.Series([*correlations, unshared], ["cophenetic", "baker", "robinson_foulds"], float)


def matched_leaves(one: Tree, other: Tree) -> Integers:
    """Where each leaf of one tree stands among those of the other."""
    if len(one.labels) != len(other.labels):
        raise ValueError(
            f"the trees have {len(one.labels):,} and {len(other.labels):,} items; take the subset "
            "of each that they share"
        )
    return places_in(one.labels, other.labels, "the first tree", "the second tree")


def random_keys(count: int) -> Array:
    """Numbers so long that no two sets of them have the same sum."""
    chance = random.Random(0)
    return np.array([chance.getrandbits(128) for _ in range(count)], object)


def shared_nodes(one: Tree, other: Tree, places: Integers) -> tuple[Flags, Flags]:
    """Which nodes of each tree have the same leaves as one of the other."""
    n, keys = len(places), random_keys(len(places))
    own, theirs = one.nodes.sums(keys[places])[n:], other.nodes.sums(keys)[n:]
    both = set(own) & set(theirs)
    return np.array([x in both for x in own], bool), np.array([x in both for x in theirs], bool)


def _heights(tree: Tree) -> Floats:
    return tree.sign * tree.nodes.height


def _ranks(tree: Tree) -> Floats:
    """The mean rank, among all pairs, of those that join in each node's step."""
    nodes = tree.nodes
    squares = nodes.size.astype(float) ** 2
    pairs = squares[nodes.n_leaves :] - np.bincount(
        nodes.owner, squares[nodes.children], len(nodes)
    )
    by_step = np.bincount(nodes.step, pairs)
    return np.asarray((np.cumsum(by_step) - by_step / 2)[nodes.step], float)


def _correlation(
    trees: tuple[Nodes, Nodes],
    numbers: tuple[Integers, Integers],
    values: tuple[Floats, Floats],
    report: Report | None,
) -> float:
    if any(len(each) == 0 or each.min() == each.max() for each in values):
        return math.nan
    sources = []
    for nodes, own, each in zip(trees, numbers, values, strict=True):
        ids = np.concatenate([own, nodes.n_leaves + np.arange(len(nodes))])
        scaled = each / np.abs(each).max()
        sources.append(_core.cophenetic(nodes.n_leaves, nodes.offsets, ids[nodes.children], scaled))
    sums = _core.fit(sources[0], sources[1], 1.0, thread_count(), report)
    return float(np.clip(sums["cd"] / math.sqrt(sums["cc"] * sums["dd"]), -1, 1))
