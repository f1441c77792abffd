"""What a clustering warns of."""

import numpy as np

from .._base.advice import advise
from .._base.errors import DataWarning, MethodWarning, TieWarning, warn
from .._base.labels import show, show_some
from .._base.types import Integers
from .._data.condensed import Condensed
from .._data.items import Items
from .._tree.record import Tree
from .methods import Linkage

# R's arithmetic, which hclust follows, leaves traces of up to this share of the top around zero.
_TRACES_OF_R = 1e-13


def warn_of_method(linkage: Linkage, spelling: str, items: Items) -> None:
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


def warn_of_negative_distances(given: Condensed) -> None:
    i, j = given.pair_at(int(given.values.argmin()))
    warn(
        f"some distances are negative, down to {given.values.min():g} between "
        f"{show(given.labels[i])} and {show(given.labels[j])}; "
        + advise("if they are similarities, use {}", ("kind", "similarity")),
        DataWarning,
    )


def warn_of_negative_heights(linkage: Linkage, tree: Tree) -> None:
    height = tree.nodes.height
    traces = _TRACES_OF_R * np.abs(height).max(initial=0) * (tree.recipe.function == "hclust")
    if linkage.method.is_geometric and height.min(initial=0) < -traces:
        warn(
            f"node {height.argmin() + 1} has a negative height ({height.min():g}), "
            f"since the distances are not Euclidean, as {linkage.name!r} assumes",
            DataWarning,
        )


def warn_of_broken_ties(tree: Tree, arbitrary: Integers) -> None:
    if len(arbitrary) == 0:
        return
    node = int(arbitrary[0])
    more = f", and at {len(arbitrary) - 1} later" if len(arbitrary) > 1 else ""
    warn(
        f"this tree depends on the order of the rows: a tie was broken at merge {node + 1} "
        f"(height {tree.nodes.height[node]:g}, joining {show_some(tree.leaves(node))})"
        f"{more}; hclust_multi gives the one tree that does not",
        TieWarning,
    )
