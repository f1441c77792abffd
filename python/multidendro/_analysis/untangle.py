"""Drawing orders in which the leaves of two trees lie across from each other."""

from dataclasses import replace

import numpy as np

from .._base.types import Integers
from .._tree.nodes import Nodes
from .._tree.order import reordered
from .._tree.record import Tree

_MOST_ROUNDS = 8
_LEAVES_TRIED = 4000  # in all starts together


def untangled(one: Tree, other: Tree, places: Integers) -> tuple[Tree, Tree]:
    """Each tree in turn follows the other, from several starts. `places` are those of the first
    tree's leaves in the second.
    """
    n, back = len(places), np.argsort(places)
    starts = [reordered(one, "canonical").nodes.start[:n]]
    chance = np.random.default_rng(0)
    starts += [chance.permutation(n)[starts[0]] for _ in range(min(40, _LEAVES_TRIED // n))]
    tried = []
    for across in starts:
        for _ in range(_MOST_ROUNDS):
            right = _following(other.nodes, across[back])
            left = _following(one.nodes, right.start[:n][places])
            is_settled, across = np.array_equal(across, left.start[:n]), left.start[:n]
            if is_settled:
                break
        tried.append((np.abs(across - right.start[:n][places]).sum(), left, right))
    _, left, right = min(tried, key=lambda each: each[0])
    return replace(one, nodes=left), replace(other, nodes=right)


def _following(nodes: Nodes, across: Integers) -> Nodes:
    """Children in the order of their leaves' mean place on the other side."""
    return nodes.sorted_by(nodes.sums(across) / nodes.size, nodes.leaf_minima(across))
