"""The data that a tree was made from, matched with its leaves."""

from typing import Any

import numpy as np
import pandas as pd

from .._base.labels import is_default_range, match_columns, positions
from .._base.progress import Report
from .._base.types import Integers
from .._data.condensed import Condensed
from .._data.dist import Dist
from .._data.foreign import as_native
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import Metric, measured_items, recorded_metric
from .record import Tree


def matched_items(
    tree: Tree, data: Any, metric: Metric | None, report: Report | None
) -> tuple[Items, Integers]:
    """The items, and where each leaf stands among them."""
    data = as_native(data)
    given, recipe = read_input(data, _kind_of(data, tree)), tree.recipe
    # A Dist names its metric, but not the power that it had.
    lacks_power = (recipe.dist_method, recipe.kind) == ("minkowski", "distance")
    known = None if lacks_power else recorded_metric(recipe.dist_method)
    if isinstance(given, Condensed):
        if metric is not None:
            raise ValueError(f"metric is for observations, but the data are a {given.kind} matrix")
        items = Items.from_matrix(given)
    elif (chosen := known if metric is None else metric) is not None:
        items = measured_items(given, chosen, report)
    else:
        raise ValueError(
            "the tree does not know its whole metric: pass the Dist, not the table, or give metric "
            "where the function takes it"
        )
    if (items.kind == "similarity") != tree.is_similarity:
        raise ValueError("one of the tree and the data holds similarities, the other distances")
    return items, places_in(tree.labels, items.labels, "the tree")


def _kind_of(data: Any, tree: Tree) -> str:
    if isinstance(data, Dist | Condensed):
        return "auto"
    proximity = "similarity" if tree.is_similarity else "distance"
    shape = np.shape(data)
    if tree.recipe.kind != "observations":
        is_matrix = len(shape) != 2 or shape[0] == shape[1]
        return proximity if is_matrix and not isinstance(data, pd.Series) else "observations"
    if isinstance(data, pd.DataFrame) and match_columns(data.index, data.columns) is not None:
        return "auto" if not np.diag(data).any() else "observations"
    return proximity if len(shape) == 1 and shape[0] != len(tree.labels) else "observations"


def places_in(leaves: pd.Index, labels: pd.Index, whose: str, where: str = "the data") -> Integers:
    """Where each leaf stands in the data. Where one of the two has no labels, that is its place."""
    if len(leaves) != len(labels):
        raise ValueError(f"{whose} has {len(leaves)} items, but {where} have {len(labels)}")
    if (is_default_range(leaves) or is_default_range(labels)) and set(leaves) != set(labels):
        return np.arange(len(leaves), dtype=np.int64)
    return positions(leaves, labels, where)
