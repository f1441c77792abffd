"""Finding the branches of a tree, each at its own height. docs/branches.md has the rule."""

import numpy as np

from .._base.types import Flags
from .record import Tree

# The foot is a quantile of the merges; the others are shares of the span from there to the top.
_FOOT, _GAP, _CEILING = 0.05, 0.125, 0.99


def joined_in_branches(tree: Tree, min_size: int) -> Flags:
    """Which nodes have neither a fork nor the ceiling in their subtree."""
    nodes, n = tree.nodes, tree.nodes.n_leaves
    if not len(nodes):
        return np.zeros(0, bool)

    def has_two(marked: Flags) -> Flags:
        return np.bincount(nodes.owner[marked], minlength=len(nodes)) > 1

    # A reversal counts at the height of what it holds, as in a cut.
    heights = -nodes.minima(np.concatenate([np.full(n, np.inf), -tree.sign * nodes.height]))
    own, is_large = heights[n:], nodes.size >= min_size
    # Not the root, which one outlier would lift.
    meetings = own[has_two(is_large[nodes.children])]
    top = (meetings if len(meetings) else own).max()
    if nodes.is_in_parts and (until := tree.recipe.until) is not None and np.isfinite(until):
        top = max(own.max(), tree.sign * until)
    merges = np.repeat(own, nodes.n_children - 1)
    foot = np.quantile(merges[merges <= top], _FOOT)
    became_large = nodes.minima(np.where(is_large, heights, np.inf))
    stands_out = own[nodes.owner] - became_large[nodes.children] >= _GAP * (top - foot)
    is_low = nodes.is_in_parts | (own <= foot + _CEILING * (top - foot))
    return nodes.minima(np.concatenate([np.ones(n, bool), is_low & ~has_two(stands_out)]))[n:]
