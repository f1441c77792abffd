"""A tree from one of SciPy's linkage matrices."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._base.checks import check_choice
from .._base.labels import as_labels
from .._base.numbers import array_numbers, as_array
from .multidendrogram import Multidendrogram, tree_face
from .nodes import Nodes
from .record import UNKNOWN_METHOD, Recipe, Tree

_METHODS = {name: name for name in ("single", "complete", "average")} | {
    "weighted": "mcquitty",
    "centroid": "centroid.D2",
    "median": "median.D2",
    "ward": "ward.D2",
}


def from_scipy(
    z: Any, labels: Iterable[Hashable] | None = None, *, method: str | None = None
) -> Multidendrogram:
    """A binary tree from a linkage matrix of SciPy or fastcluster, drawn as they draw it.

    Parameters
    ----------
    z : array
        One merge a row: two clusters, the height and the size.
    labels : sequence, optional
        One label an item. The default is 0, 1, 2 and so on.
    method : str, optional
        As SciPy names it. `stability` and `support` need it, to cluster again.

    Returns
    -------
    Multidendrogram
        It does not know its metric, so functions that take its data want the distances.

    Examples
    --------
    >>> import multidendro as md
    >>> md.from_scipy([[0, 1, 2, 2], [2, 3, 6, 3]], list("abc")).to_newick()
    '((a:1,b:1):2,c:3);'
    """
    rows = as_array(z)
    if rows.ndim != 2 or rows.shape[1] != 4:
        raise ValueError(f"a linkage matrix has four columns, and this has the shape {rows.shape}")
    rows = array_numbers(rows, "a linkage matrix").astype(np.float64)
    n, ids = len(rows) + 1, rows[:, :2]
    is_earlier = (ids >= 0) & (ids < n + np.arange(n - 1)[:, None]) & (np.floor(ids) == ids)
    _refuse(~is_earlier.all(axis=1), "names a cluster that does not exist by then")
    children = ids.astype(np.int64).ravel()
    is_repeat = np.ones(len(children), bool)
    is_repeat[np.unique(children, return_index=True)[1]] = False
    _refuse(is_repeat.reshape(-1, 2).any(axis=1), "uses a cluster a second time")
    _refuse(~np.isfinite(rows[:, 2]), "has no finite height")
    heights = rows[:, 2].copy()
    nodes = Nodes(n, 2 * np.arange(n), children, np.arange(1, n), heights, heights, heights)
    _refuse(nodes.size[n:] != rows[:, 3], "has the wrong size")
    name = UNKNOWN_METHOD if method is None else _METHODS[check_choice("method", method, _METHODS)]
    return tree_face(
        Tree(nodes, as_labels(labels, n), Recipe("hclust", name, None, "distance", 0.0, {}))
    )


def _refuse(is_wrong: Any, flaw: str) -> None:
    if is_wrong.any():
        raise ValueError(
            f"row {is_wrong.argmax()} of the linkage matrix {flaw}; pass it as linkage gave it"
        )
