"""The cells and trees of a heatmap, in an order that does not depend on that of the rows."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._base.checks import check_choice
from .._base.errors import DataWarning
from .._base.labels import positions
from .._base.types import Floats, Integers
from .._cluster.hclust import hclust_multi
from .._data import encode
from .._data.condensed import Condensed
from .._data.dist import dist_face
from .._data.input import read_input
from .._data.scale import scale as standardise
from .._tree.order import by_content, reordered
from .._tree.record import Tree, tree_record


@dataclass(frozen=True)
class Margin:
    """The rows or the columns."""

    labels: pd.Index  # as in the data
    tree: Tree | None
    order: Integers  # positions in the data, as drawn


def arrange(
    data: Any, kind: str, scale: str | None, row_tree: Any, col_tree: Any, options: dict[str, Any]
) -> tuple[Floats, Margin, Margin, str]:
    """The cells as drawn, their rows and columns, and what the values are."""
    given = read_input(data, kind)
    row_tree, col_tree = (_as_record(tree) for tree in (row_tree, col_tree))
    if isinstance(given, Condensed):
        if scale is not None:
            raise ValueError("scale is for tables of observations, not for a proximity matrix")
        cells = given.checked().square()
        if row_tree is True or col_tree is True:
            known = [tree for tree in (row_tree, col_tree) if isinstance(tree, Tree)]
            shared = known[0] if known else reordered(_tree(dist_face(given), options), "canonical")
            row_tree, col_tree = (shared if tree is True else tree for tree in (row_tree, col_tree))
        rows, columns = (_margin(given.labels, tree) for tree in (row_tree, col_tree))
        title = given.kind.capitalize()
    else:
        cells = _scaled(encode.numbers(given, "a heatmap"), scale)
        frame = pd.DataFrame(cells, index=given.index, columns=given.columns, copy=False)
        if row_tree is True:
            row_tree = _cluster(frame, options)
        if col_tree is True:
            # Distances between columns add up over the rows, so those go in order of their content.
            col_tree = _cluster(
                frame.iloc[np.lexsort(cells.T)].T,
                {x: y for x, y in options.items() if x != "members"},
            )
        rows, columns = _margin(frame.index, row_tree), _margin(frame.columns, col_tree)
        title = "Value" if scale is None else f"{scale.capitalize()} z-score"
    return cells[np.ix_(rows.order, columns.order)], rows, columns, title


def _scaled(cells: Floats, scale: str | None) -> Floats:
    if scale is None:
        return cells
    by_row = check_choice("scale", scale, ("row", "column")) == "row"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        scores = standardise(cells.T).T if by_row else standardise(cells)
    # What is constant is at its mean, and should not look missing.
    return np.where(np.isnan(scores) & ~np.isnan(cells), 0.0, scores)


def _as_record(tree: Any) -> Tree | bool:
    return bool(tree) if isinstance(tree, bool | None) else tree_record(tree)


def _tree(data: Any, options: dict[str, Any]) -> Tree:
    return tree_record(hclust_multi(data, **options))


def _cluster(frame: pd.DataFrame, options: dict[str, Any]) -> Tree:
    return by_content(_tree(frame, options | {"kind": "observations"}), frame.to_numpy())


def _margin(labels: pd.Index, tree: Any) -> Margin:
    if tree is False:
        return Margin(labels, None, np.arange(len(labels), dtype=np.int64))
    if len(tree.labels) != len(labels):
        raise ValueError(f"a tree of {len(tree.labels)} items cannot order {len(labels)}")
    return Margin(labels, tree, positions(tree.labels, labels, "the data")[tree.nodes.order])
