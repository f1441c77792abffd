"""The drawing order that minimises the distances between neighbouring leaves."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from .. import _core
from .._base import memory
from .._base.progress import Report
from .._base.types import Floats, Integers
from .._data.data_order import data_order
from .._data.items import Items
from .nodes import Nodes
from .record import Tree

_MOST_PASSES = 20


def optimally_ordered(
    tree: Tree, items: Items, places: Integers, threads: int, report: Report | None
) -> Tree:
    n = tree.nodes.n_leaves
    memory.require(
        20 * n * n, f"the optimal order of {n:,} leaves", "order a subtree, or use 'size'"
    )
    items = items.with_matrix(threads, report)
    # Equally good orders are told apart by the order that the data decide.
    named = replace(items, labels=tree.labels[np.argsort(places)])
    ranks = np.argsort(data_order(items.source.open(), named, None, threads, report).items)[places]
    nodes = tree.nodes.sorted_by(tree.nodes.leaf_minima(ranks)).joined_at(np.nan)

    def square_as_drawn(drawn: Nodes) -> Floats:
        square = items.take(places[drawn.order]).condense(threads, report).square()
        square *= tree.sign / max(1.0, np.abs(square[0]).max())  # so that no sum overflows
        return square

    if (nodes.n_children > 2).any():
        nodes = _with_wide_nodes_in_line(nodes, square_as_drawn(nodes))
    order = _core.optimal_order(square_as_drawn(nodes), _as_binary(nodes), threads, report)
    firsts = tree.nodes.leaf_minima(np.argsort(nodes.order[order]))
    return replace(tree, nodes=tree.nodes.sorted_by(firsts))


def _with_wide_nodes_in_line(nodes: Nodes, square: Floats) -> Nodes:
    """Each wide node's children along a short path, by their closest leaves."""
    children = nodes.children.copy()
    for node in np.flatnonzero(nodes.n_children > 2):
        family = children[nodes.offsets[node] : nodes.offsets[node + 1]]
        first = nodes.start[family[0]]
        span, starts = (
            slice(first, first + nodes.size[nodes.n_leaves + node]),
            nodes.start[family] - first,
        )
        closest = np.minimum.reduceat(
            np.minimum.reduceat(square[span, span], starts, axis=1), starts
        )
        family[:] = family[_short_path(closest)]
    return replace(nodes, children=children)


def _short_path(distances: Floats) -> Integers:
    """From the most remote point always to the nearest, and then stretches are turned round."""
    count = len(distances)
    np.fill_diagonal(distances, 0)
    steps, barred = [int(distances.sum(axis=1).argmax())], np.zeros(count)
    for _ in range(count - 1):
        barred[steps[-1]] = np.inf
        steps.append(int((distances[steps[-1]] + barred).argmin()))
    # A point at no distance from any other stands for the two free ends.
    path, padded = np.array([count, *steps, count]), np.pad(distances, (0, 1))
    slack = 1e-12 * np.abs(distances).max()
    for _ in range(_MOST_PASSES):
        edges, is_settled = padded[path[:-1], path[1:]], True
        for i in range(count - 1):
            gains = (
                edges[i]
                + edges[i + 2 :]
                - padded[path[i]][path[i + 2 : -1]]
                - padded[path[i + 1]][path[i + 3 :]]
            )
            if gains.max() > slack:
                j = i + 2 + int(gains.argmax())
                path[i + 1 : j + 1] = path[j:i:-1].copy()
                edges, is_settled = padded[path[:-1], path[1:]], False
        if is_settled:
            break
    return path[1:-1]


def _as_binary(nodes: Nodes) -> list[int]:
    """Two children for each node, with leaves numbered as drawn. A wide node is halved again and
    again, which keeps its line and lets every stretch of it be turned.
    """
    ids, children = nodes.start[: nodes.n_leaves].tolist(), list[int]()
    for family in nodes.families():
        level = [ids[child] for child in family]
        while len(level) > 1:
            above = []
            for pair in list(pairwise(level))[::2]:
                above.append(nodes.n_leaves + len(children) // 2)
                children += pair
            level = above + level[2 * len(above) :]
        ids.append(level[0])
    return children
