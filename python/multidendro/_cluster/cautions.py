"""What a clustering warns of."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _core
from .._base.advice import advise
from .._base.errors import ChainWarning, DataWarning, MethodWarning, TieWarning, warn
from .._base.labels import show, show_some
from .._base.noise import noise
from .._base.types import Integers
from .._data.condensed import Condensed
from .._data.items import Items
from .._data.metrics import FOR_WORDS, is_other_than_euclidean, takes_only_numbers
from .._data.sources import AlignedTable, PairList
from .._tree.cut import BREAK_TIES
from .._tree.record import Tree
from .._tree.summary import percent
from .methods import TOLERANCES, Linkage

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
        way_out = advise("use {}", ("method", "average"))
        if squares_twice:
            plain = "ward.D" if linkage.name == "ward.D2" else linkage.name.removesuffix(".D2")
            way_out = advise("use {}, which takes squares", ("method", plain))
        elif items.kind == "observations" and takes_only_numbers(items.dist_method):
            own = "sqeuclidean" if linkage.wants_squares else "euclidean"
            way_out = advise("use {}, or {}", ("metric", own), ("method", "average"))
        warn(
            f"{linkage.name!r} assumes Euclidean distances, and {items.dist_method!r} ones are "
            "not, so its heights are no variances or distances between centroids; " + way_out,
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
    # Sequences of one outbreak may well be all alike.
    if not isinstance(items.source, AlignedTable) and _is_flat(items, tree):
        _warn_of_flatness(items, tree)
    if tree.recipe.tiebreak == "order":
        _warn_of_broken_ties(tree, result["arbitrary"])
    elif result.get("used_positions") and result["met_tie"]:
        warn_of_positions("this tree")


def warn_of_positions(what: str) -> None:
    warn(
        f"the order of the rows had a part in {what}: the data are symmetric, so that some items "
        "differ and yet only their position tells them apart; give each item a label of its own",
        TieWarning,
    )


def warn_of_chain(items: Items, tree: Tree) -> None:
    nodes, n = tree.nodes, tree.nodes.n_leaves
    is_chain = (nodes.n_children >= _CHAIN) & (nodes.far != nodes.height)
    if isinstance(items.source, PairList) and math.isfinite(fill := items.source.fill):
        # What joins at the fill was never said to be close.
        is_chain &= np.abs(nodes.height - fill) > tree.tolerance(fill)
    if not is_chain.any():
        return
    # Chains count together, and one within another adds nothing.
    starts, sizes = nodes.start[n:][is_chain], nodes.size[n:][is_chain]
    depths = np.cumsum(np.bincount(starts, None, n + 1) - np.bincount(starts + sizes, None, n + 1))
    if 2 * (chained := np.count_nonzero(depths)) <= n:
        return
    alone = nodes.widest(is_chain & (2 * nodes.size[n:] > n))
    node = nodes.widest(is_chain) if alone is None else alone
    assert node is not None
    which = "one chain of them"
    if alone is None:
        which = f"{len(sizes):,} chains of them hold {percent(int(chained), n)} of the items. One"
    warn(
        f"ties have taken over this tree: under {tree.recipe.method} linkage, {which} joins "
        f"{nodes.n_children[node]:,} clusters with {percent(nodes.size[n + node], n)} of the items "
        f"into a single node, on the interval [{tree.lower[node]:.4g}, {tree.upper[node]:.4g}], "
        "and no cut can part them. Use "
        + BREAK_TIES
        + advise(" for a tree with every k, and {} to see how far its groups hold", "stability"),
        ChainWarning,
    )


def _is_flat(items: Items, tree: Tree) -> bool:
    """Whether all the proximities are tied."""
    nodes = tree.nodes
    if nodes.is_in_parts or not len(nodes):
        return False
    if tree.recipe.tiebreak is None:
        return nodes.n_leaves > 2 and len(nodes) == 1 and nodes.far[0] == nodes.height[0]
    if tree.recipe.broken_ties == 0:
        return False
    if items.stored is not None and items.stored.pairs is not None:
        return bool(items.stored.max() - items.stored.min() <= noise(nodes.height[0]))
    # A binary tree does not show it. A few items usually tell, and spare the pass over all.
    few = items.take(np.arange(0, nodes.n_leaves, 1 + nodes.n_leaves // 16)).condense(1, None)
    slack = noise(few.values[0])
    if np.ptp(few.values) > slack:
        return False
    source = items.source.open()
    return bool(_core.fit(source, source, 1.0, 1, None)["range_d"] <= slack)


def _warn_of_flatness(items: Items, tree: Tree) -> None:
    value, metric, options = tree.nodes.height[0], items.dist_method, tree.recipe.options
    if items.kind == "observations" and metric is None and items.stored is not None:
        cause = FOR_WORDS
    elif tolerances := [name for name in TOLERANCES if name in options]:
        cause = f"unless they are so in the data, {tolerances[0]} is too coarse"
    elif metric in ("binary", "dice") and value == 0:
        cause = f"{metric!r} sees only which cells are zero, and the rows do not differ in that"
    elif metric in ("binary", "dice", "hamming", "mismatch") and value != 0:
        cause = (
            f"{metric!r} sees only whether cells match, which suits neither measurements nor ids"
        )
    elif items.kind == "observations":
        cause = "the columns that tell the rows apart may have been left out"
    else:
        cause = f"they may have been rounded away or filled in. Also, {FOR_WORDS}"
    what = "similarities" if tree.is_similarity else "distances"
    warn(f"all the {what} are equal, at {value:g}, so the tree tells nothing; {cause}", DataWarning)


def _warn_of_negative_distances(given: Condensed) -> None:
    i, j = given.pair_at(given.argmin())
    warn(
        f"some distances are negative, down to {given.min():g} between "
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
