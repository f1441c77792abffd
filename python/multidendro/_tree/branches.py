"""Finding the branches of a tree, each at its own height."""

import numpy as np

from .._base.types import Flags
from .record import Tree


def joined_in_branches(tree: Tree, min_size: int) -> Flags:
    """Which nodes lie within a branch."""
    nodes, n = tree.nodes, tree.nodes.n_leaves
    large = np.bincount(nodes.owner, nodes.size[nodes.children] >= min_size, len(nodes))
    return nodes.minima(np.concatenate([np.ones(n, bool), large < 2]))[n:]
