"""The height at which each pair of items joins."""

from __future__ import annotations

from .. import _core
from .._base import memory
from .._base.progress import reporting
from .._base.system import thread_count
from .._base.types import Fusion
from .._data.condensed import Condensed
from .._data.dist import Dist, dist_face
from .record import TreeFace, tree_record


def cophenetic(tree: TreeFace, fusion: Fusion = "height") -> Dist:
    """The height at which each pair of items joins.

    Parameters
    ----------
    tree : Multidendrogram
    fusion : {"height", "lower", "upper", "natural"}
        The value at which each node stands.

    Returns
    -------
    Dist
        Similarities if the tree was made from similarities, and otherwise distances.

    Examples
    --------
    >>> import numpy as np, multidendro as md
    >>> np.asarray(md.cophenetic(md.hclust_multi([[0], [2], [4], [7]]), "upper"))
    array([4., 4., 7., 4., 7., 7.])
    """
    record = tree_record(tree)
    nodes, n = record.nodes, record.nodes.n_leaves
    record.require_whole("cophenetic")
    heights = record.finite_fusion(fusion)
    require_cophenetic(n)
    with reporting(None) as report:
        source = _core.cophenetic(n, nodes.offsets, nodes.children, heights)
        values = _core.condense(source, thread_count(), report)
    kind = "similarity" if record.is_similarity else "distance"
    return dist_face(Condensed(values, record.labels, kind, None, record.recipe.base))


def require_cophenetic(n: int) -> None:
    way_out = "measures and cuts work without it"
    memory.require(4 * n * (n - 1), f"the cophenetic matrix of {n:,} items", way_out)
