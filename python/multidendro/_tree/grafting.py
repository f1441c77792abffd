"""Adding items to a tree that was made without them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._base.types import Integers
from .nodes import Nodes
from .record import Tree


def joined_at_root(tree: Tree, own: Integers, others: Integers, labels: pd.Index) -> Tree:
    """A tree on `labels`, in which the leaves stand at `own`, and `others` join above everything
    and are drawn last. A binary tree stays binary.
    """
    nodes, n = tree.nodes, len(labels)
    ids = np.concatenate([own, n + np.arange(len(nodes))])
    is_binary = tree.recipe.tiebreak is not None
    arrivals = [[x] for x in others] if is_binary or not len(others) else [list(others)]
    below = [ids[-1], *range(n + len(nodes), n + len(nodes) + len(arrivals))]
    families = [[root, *new] for root, new in zip(below, arrivals, strict=False)]
    top = tree.sign * (tree.sign * nodes.far).max(initial=tree.sign * tree.recipe.base)
    heights = np.full(len(families), top)
    grown = Nodes(
        n,
        np.append(
            nodes.offsets, nodes.offsets[-1] + np.cumsum([*map(len, families)], dtype=np.int64)
        ),
        np.concatenate([ids[nodes.children], *families]),
        np.append(nodes.step, nodes.step.max(initial=0) + 1 + np.arange(len(families))),
        *(np.append(values, heights) for values in (nodes.height, nodes.far, nodes.natural)),
    )
    return replace(tree, nodes=grown, labels=labels)
