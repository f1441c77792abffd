"""Taking items out of a tree, and adding some that it was made without."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._base.labels import show_some
from .._base.types import Flags, Integers
from .nodes import Nodes
from .record import Tree


def chosen_leaves(tree: Tree, labels: Any) -> Flags:
    if isinstance(labels, str) or not hasattr(labels, "__iter__"):
        raise ValueError(f"labels must be a sequence of the tree's labels, not {labels!r}")
    wanted = list(labels)
    if wanted and tree.labels.dtype != bool and all(isinstance(x, bool | np.bool_) for x in wanted):
        raise ValueError("labels are True and False; to use them as a mask, pass tree.labels[mask]")
    if unknown := [label for label in wanted if label not in tree.labels]:
        raise ValueError(f"the tree has no item {show_some(unknown)}")
    if not wanted:
        raise ValueError("labels is empty; a tree needs at least one item")
    return tree.labels.isin(wanted)


def pruned(tree: Tree, is_kept: Flags) -> Tree:
    nodes, n = tree.nodes, tree.nodes.n_leaves
    # What stands for each cluster: itself, its one child that is left, or nothing.
    heirs, kept, families = np.where(is_kept, np.arange(n), -1).tolist(), [], []
    for node, family in enumerate(nodes.families()):
        left = [heirs[child] for child in family if heirs[child] >= 0]
        heirs.append(n + node if len(left) > 1 else max(left, default=-1))
        if len(left) > 1:
            kept.append(node)
            families.append(left)
    first_leaves = nodes.leaf_minima(np.where(is_kept, np.arange(n), n))[n:]
    order = np.lexsort([first_leaves[kept], nodes.step[kept]])
    old, count = np.array(kept, np.int64)[order], int(is_kept.sum())
    ids = np.zeros(len(heirs), np.int64)
    ids[np.concatenate([np.flatnonzero(is_kept), n + old])] = np.arange(count + len(old))
    widths = np.array([len(families[at]) for at in order], np.int64)
    height = nodes.height[old]
    part = Nodes(
        count,
        np.concatenate([[0], np.cumsum(widths)]),
        ids[[child for at in order for child in families[at]]],
        np.unique(nodes.step[old], return_inverse=True)[1].astype(np.int64) + 1,
        height,
        np.where(widths > 2, nodes.far[old], height),
        np.where(widths > 2, nodes.natural[old], height),
        ids[[heirs[root] for root in nodes.roots.tolist() if heirs[root] >= 0]],
    )
    is_thinned = tree.recipe.is_pruned or bool((part.size[count:] < nodes.size[n + old]).any())
    recipe = replace(tree.recipe, broken_ties=None, is_pruned=is_thinned)
    return Tree(part, tree.labels[is_kept], recipe)


def joined_at_root(tree: Tree, own: Integers, others: Integers, labels: pd.Index) -> Tree:
    """A tree on `labels`, in which the leaves stand at `own`, and `others` join above everything
    and are drawn last. A binary tree stays binary, and one in parts gets them as further parts.
    """
    nodes, n = tree.nodes, len(labels)
    ids = np.concatenate([own, n + np.arange(len(nodes))])
    if nodes.is_in_parts:
        roots = np.append(ids[nodes.roots], others)
        grown = replace(nodes, n_leaves=n, children=ids[nodes.children], roots=roots)
        return replace(tree, nodes=grown, labels=labels)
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
