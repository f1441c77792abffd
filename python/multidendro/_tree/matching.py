"""The data that a tree was made from, matched with its leaves."""

from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import DataWarning, warn
from .._base.labels import is_default_range, match_columns, positions, show
from .._base.noise import noise
from .._base.progress import Report
from .._base.types import Floats, Integers
from .._data.compact import Observations, PackedRows, SparseRows
from .._data.condensed import Condensed, pair_index
from .._data.dist import Dist
from .._data.foreign import as_native, as_sparse_rows
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import Metric, measured_items, recorded_metric
from .._data.sparse import SparseSquare
from .record import Tree

_PAIRS_MEASURED = 32


def matched_items(
    tree: Tree, data: Any, metric: Metric | None, report: Report | None
) -> tuple[Items, Integers]:
    """The items, and where each leaf stands among them."""
    given, metric = matched_input(tree, data, metric)
    if isinstance(given, Condensed):
        items = Items.from_matrix(given)
    else:
        assert metric is not None, "a table has one"
        items = measured_items(given, metric, report)
    return items, places_in(tree.labels, items.labels, "the tree")


def matched_input(
    tree: Tree, data: Any, metric: Metric | None
) -> tuple[Condensed | Observations, Metric | None]:
    """The data as the tree read them and, for a table, the metric."""
    data = as_native(data)
    given, recipe = read_input(data, _kind_of(data, tree), metric), tree.recipe
    if isinstance(given, Condensed):
        if metric is not None:
            raise ValueError(f"metric is for observations, but the data are a {given.kind} matrix")
    elif metric is None:
        # A Dist names its metric, but not the power that it had.
        lacks_power = (recipe.dist_method, recipe.kind) == ("minkowski", "distance")
        if lacks_power or (metric := recorded_metric(recipe.dist_method)) is None:
            raise ValueError(
                "the tree does not know its whole metric: give metric where the function takes it, "
                "and elsewhere pass the Dist, not the table"
            )
    if (isinstance(given, Condensed) and given.kind == "similarity") != tree.is_similarity:
        raise ValueError("one of the tree and the data holds similarities, the other distances")
    return given, metric


def warn_of_other_data(
    tree: Tree, items: Items, places: Integers, sizes: Floats | None = None
) -> None:
    """Two leaves of one node lie within its interval under every method, so measure some again."""
    nodes, recipe = tree.nodes, tree.recipe
    children = nodes.sorted_by(np.arange(len(nodes.parent))).children
    at = np.flatnonzero((children[1:] < nodes.n_leaves) & (np.diff(nodes.owner) == 0))
    if "connectivity" in recipe.options:  # leaves that do not touch may be closer
        at = at[nodes.n_children[nodes.owner[at]] == 2]
    repeats_rows = recipe.kind == "observations" and recipe.method.startswith(("ward", "energy"))
    if recipe.is_pruned or len(at) == 0 or (repeats_rows and recipe.has_members and sizes is None):
        return
    # Duplicates stay together whatever is done to the data, so they tell the least.
    is_apart = nodes.far[nodes.owner[at]] != recipe.base
    at = np.concatenate(
        [x[:: 1 + len(x) // _PAIRS_MEASURED] for x in (at[is_apart], at[~is_apart])]
    )
    leaves, ends = np.unique([children[at], children[at + 1]], return_inverse=True)
    values = items.take(places[leaves]).condense(1, None).values
    given = values[pair_index(len(leaves), *ends.reshape(2, -1))]

    heights = np.sign(given) * np.abs(given) ** float(recipe.options.get("alpha", 1))
    if repeats_rows and sizes is not None:
        one, other = (sizes[places[children[x]]] for x in (at, at + 1))
        heights *= (2 * one * other / (one + other)) ** (0.5 if recipe.method == "ward.D2" else 1)
    lower, upper = tree.lower[nodes.owner[at]], tree.upper[nodes.owner[at]]
    # The data may have been through float32 on one of their two ways here.
    slack = noise(np.abs(nodes.far[np.isfinite(nodes.far)]).max(initial=0), np.float32)
    slack += tree.tolerance(np.where(np.isinf(heights), 0, heights))
    if (misses := np.flatnonzero((heights < lower - slack) | (heights > upper + slack))).size:
        first = misses[0]
        names = (show(tree.labels[x]) for x in children[at[first] : at[first] + 2])
        warn(
            f"these cannot be the data of the tree: it joins {' and '.join(names)} at "
            f"{nodes.height[nodes.owner[at[first]]]:.4g}, but the data give {heights[first]:.4g}. "
            "Pass the very table or matrix that was clustered, scaled if it was, with the same "
            "metric, and in the same order if it has no labels",
            DataWarning,
        )


def _kind_of(data: Any, tree: Tree) -> str:
    if isinstance(data, Dist | Condensed | PackedRows):
        return "auto"
    proximity = "similarity" if tree.is_similarity else "distance"
    shape = np.shape(data)
    if tree.recipe.kind != "observations":
        is_matrix = len(shape) != 2 or shape[0] == shape[1]
        return proximity if is_matrix and not isinstance(data, pd.Series) else "observations"
    if (
        isinstance(data, pd.DataFrame | SparseRows)
        and match_columns(data.index, data.columns) is not None
    ):
        if isinstance(table := as_sparse_rows(data), SparseRows):
            return "auto" if SparseSquare(table).has_zero_diagonal else "observations"
        return "auto" if not np.diag(table).any() else "observations"
    return proximity if len(shape) == 1 and shape[0] != len(tree.labels) else "observations"


def places_in(leaves: pd.Index, labels: pd.Index, whose: str, where: str = "the data") -> Integers:
    """Where each leaf stands in the data. Where one of the two has no labels, that is its place."""
    if len(leaves) != len(labels):
        raise ValueError(f"{whose} has {len(leaves)} items, but {where} have {len(labels)}")
    if (is_default_range(leaves) or is_default_range(labels)) and set(leaves) != set(labels):
        return np.arange(len(leaves), dtype=np.int64)
    return positions(leaves, labels, where)
