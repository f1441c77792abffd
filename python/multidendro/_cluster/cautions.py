"""What a clustering warns of."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.advice import advise
from .._base.errors import ChainWarning, DataWarning, MethodWarning, TieWarning, warn
from .._base.labels import show, show_some
from .._base.types import Integers
from .._data.condensed import Condensed
from .._data.items import Items
from .._data.metrics import is_other_than_euclidean
from .._tree.cut import BREAK_TIES
from .._tree.record import Tree
from .._tree.summary import percent
from .methods import Linkage

# R's arithmetic, which hclust follows, leaves traces of up to this share of the top around zero.
_TRACES_OF_R = 1e-13

# From this many children on, a node's interval is a chain and not a few ties.
_CHAIN = 10
_ORDER_FREE = 'hclust_multi gives the one tree that does not, and tiebreak="data" a binary one'


def warn_of_method(linkage: Linkage, spelling: str, items: Items) -> None:
    assumes_euclidean = linkage.method.is_geometric and linkage.name != "energy"
    squares_twice = linkage.name.endswith(".D2") and items.dist_method == "sqeuclidean"
    asks_for_squares = linkage.wants_squares and items.kind == "distance"  # which is said below
    if (
        assumes_euclidean and is_other_than_euclidean(items) and not asks_for_squares
    ) or squares_twice:
        own = "sqeuclidean" if linkage.wants_squares else "euclidean"
        warn(
            f"{linkage.name!r} assumes Euclidean distances, and {items.dist_method!r} ones are "
            "not, so its heights are no variances or distances between centroids; "
            + advise("use {}, or {}", ("metric", own), ("method", "average")),
            MethodWarning,
        )
    if items.kind != "distance":
        return
    if spelling.lower() == "ward":
        warn(
            "'ward' means 'ward.D2' here, as in SciPy and agnes, but R's hclust reads it as "
            "'ward.D'; name the one that you want",
            MethodWarning,
        )
    if linkage.wants_squares and items.dist_method != "sqeuclidean":
        plain = f"{linkage.name}.D2"
        in_python = (
            f"use {plain!r} on plain distances, or mark squared ones with "
            "as_dist(d, method='sqeuclidean')"
        )
        warn(
            f"{linkage.name!r} takes distances as given, as R does, and so wants squared Euclidean "
            "ones; " + advise("use {} on plain distances", ("method", plain), in_python=in_python),
            MethodWarning,
        )


def warn_of_result(linkage: Linkage, items: Items, tree: Tree, result: Mapping[str, Any]) -> None:
    if result.get("has_negatives") and items.stored is not None and not tree.is_similarity:
        _warn_of_negative_distances(items.stored)
    _warn_of_negative_heights(linkage, tree)
    if tree.recipe.tiebreak == "order":
        _warn_of_broken_ties(tree, result["arbitrary"])
    elif result.get("used_positions"):
        # Separate merges at one height take turns, which decides the cut between them.
        height = np.sort(tree.nodes.height)
        if len(result["arbitrary"]) or (height[1:] == height[:-1]).any():
            warn_of_positions("this tree")


def warn_of_positions(what: str) -> None:
    warn(
        f"the order of the rows had a part in {what}: the data are symmetric, so that some items "
        "differ and yet only their position tells them apart; give each item a label of its own",
        TieWarning,
    )


def warn_of_chain(tree: Tree) -> None:
    nodes = tree.nodes
    is_wide = (nodes.n_children >= _CHAIN) & (nodes.far != nodes.height)
    if not is_wide.any():
        return
    sizes = nodes.size[nodes.n_leaves :]
    if (node := nodes.widest(is_wide & (2 * sizes > nodes.n_leaves))) is None:
        return
    warn(
        f"ties have taken over this tree: under {tree.recipe.method} linkage, one chain of them "
        f"joins {nodes.n_children[node]:,} clusters with {percent(sizes[node], nodes.n_leaves)} of "
        f"the items into a single node, on the interval [{tree.lower[node]:.4g}, "
        f"{tree.upper[node]:.4g}], and no cut can part them. Use "
        + BREAK_TIES
        + advise(" for a tree with every k, and {} to see how far its groups hold", "stability"),
        ChainWarning,
    )


def _warn_of_negative_distances(given: Condensed) -> None:
    i, j = given.pair_at(int(given.values.argmin()))
    warn(
        f"some distances are negative, down to {given.values.min():g} between "
        f"{show(given.labels[i])} and {show(given.labels[j])}; "
        + advise("if they are similarities, use {}", ("kind", "similarity")),
        DataWarning,
    )


def _warn_of_negative_heights(linkage: Linkage, tree: Tree) -> None:
    height = tree.nodes.height
    traces = _TRACES_OF_R * np.abs(height).max(initial=0) * (tree.recipe.function == "hclust")
    if linkage.method.is_geometric and height.min(initial=0) < -traces:
        warn(
            f"node {height.argmin() + 1} has a negative height ({height.min():g}), "
            f"since the distances are not Euclidean, as {linkage.name!r} assumes",
            DataWarning,
        )


def _warn_of_broken_ties(tree: Tree, arbitrary: Integers) -> None:
    if len(arbitrary) == 0:
        return
    node = int(arbitrary[0])
    more = f", and at {len(arbitrary) - 1} later" if len(arbitrary) > 1 else ""
    warn(
        f"this tree depends on the order of the rows: a tie was broken at merge {node + 1} "
        f"(height {tree.nodes.height[node]:g}, joining {show_some(tree.leaves(node))})"
        f"{more}; "
        + advise(
            "{} gives a binary tree that does not", ("tiebreak", "data"), in_python=_ORDER_FREE
        ),
        TieWarning,
    )
