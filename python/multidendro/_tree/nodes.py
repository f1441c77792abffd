"""The shape and heights of a tree, as flat arrays without labels.

A cluster's id is its index if it is a leaf, and `n_leaves + j` if it is the j-th node, from 0.
A node comes after its children, so one loop up or down the nodes stands in for recursion.
A tree may be in parts, each with a root of its own, which may be a leaf.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._base.types import Array, Flags, Floats, Integers, read_only


@dataclass(frozen=True, eq=False)
class Nodes:
    n_leaves: int
    offsets: Integers  # node j has the children[offsets[j] : offsets[j + 1]]
    children: Integers  # cluster ids, in drawing order
    step: Integers  # from 1, never falling
    height: Floats  # where the node formed
    far: Floats  # the other end of its fusion interval
    natural: Floats
    # Cluster ids, in drawing order; by default ascending.
    roots: Integers = field(default_factory=lambda: np.empty(0, np.int64))

    def __post_init__(self) -> None:
        if not len(self.roots):
            is_root = np.ones(self.n_leaves + len(self), bool)
            is_root[self.children] = False
            object.__setattr__(self, "roots", np.flatnonzero(is_root))
        for each in fields(self)[1:]:
            object.__setattr__(self, each.name, read_only(getattr(self, each.name)))

    def __len__(self) -> int:
        return len(self.height)

    @property
    def is_in_parts(self) -> bool:
        return len(self.roots) > 1

    def joined_at(self, height: float) -> "Nodes":
        """With one more node over the parts, if there are several, for what needs a single root."""
        if not self.is_in_parts:
            return self
        return Nodes(
            self.n_leaves,
            np.append(self.offsets, len(self.parent)),
            np.append(self.children, self.roots),
            np.append(self.step, self.step.max(initial=0) + 1),
            *(np.append(values, height) for values in (self.height, self.far, self.natural)),
        )

    def families(self) -> Iterator[list[int]]:
        """The children of each node in turn."""
        children = self.children.tolist()
        return (children[start:stop] for start, stop in pairwise(self.offsets.tolist()))

    @cached_property
    def n_children(self) -> Integers:
        return read_only(np.diff(self.offsets))

    @cached_property
    def owner(self) -> Integers:
        """The node, from 0, that each entry of `children` belongs to."""
        return read_only(np.repeat(np.arange(len(self), dtype=np.int64), self.n_children))

    @cached_property
    def parent(self) -> Integers:
        """The node, from 0, above each cluster; -1 for a root."""
        parent = np.full(self.n_leaves + len(self), -1, dtype=np.int64)
        parent[self.children] = self.owner
        return read_only(parent)

    def _ancestors(self) -> Iterator[tuple[Integers, Integers]]:
        """The nodes that have a node 1, 2, 4, 8... levels above them, and those nodes. What is
        passed along each of these in turn goes along every path once.
        """
        above = self.parent[self.n_leaves :].copy()
        below = np.flatnonzero(above >= 0)
        while len(below):
            yield below, (reached := above[below])
            above[below] = further = above[reached]
            below = below[further >= 0]

    def _gathered(self, combine: np.ufunc, values: Array) -> Array:
        """For each cluster, the values of its subtree, one a cluster, combined."""
        totals, n = values.copy(), self.n_leaves
        leaves = np.flatnonzero(self.parent[:n] >= 0)
        combine.at(totals[n:], self.parent[leaves], values[leaves])
        for below, above in self._ancestors():
            combine.at(totals[n:], above, totals[n:][below])
        return totals

    @cached_property
    def size(self) -> Integers:
        """The number of leaves of each cluster."""
        is_leaf = np.arange(len(self.parent)) < self.n_leaves
        return read_only(self._gathered(np.add, is_leaf.astype(np.int64)))

    @cached_property
    def start(self) -> Integers:
        """Where each cluster's first leaf stands in `order`."""
        sizes = self.size[self.children]
        before = np.cumsum(sizes) - sizes
        start, n = np.zeros(len(self.parent), dtype=np.int64), self.n_leaves
        start[self.children] = before - before[self.offsets[self.owner]]
        start[self.roots] = np.cumsum(self.size[self.roots]) - self.size[self.roots]
        for below, above in self._ancestors():
            start[n:][below] += start[n:][above]
        start[:n] += np.append(start[n:], 0)[self.parent[:n]]
        return read_only(start)

    @cached_property
    def order(self) -> Integers:
        order = np.empty(self.n_leaves, dtype=np.int64)
        order[self.start[: self.n_leaves]] = np.arange(self.n_leaves)
        return read_only(order)

    def leaves(self, cluster: int) -> Integers:
        return self.order[self.start[cluster] : self.start[cluster] + self.size[cluster]]

    def widest(self, among: Flags) -> int | None:
        """Of the marked nodes, the one with most children, then most leaves, then the first."""
        marked = np.flatnonzero(among)
        keys = [-self.far, -self.step, self.size[self.n_leaves :], self.n_children]
        return int(marked[np.lexsort([key[marked] for key in keys])[-1]]) if len(marked) else None

    def sums(self, leaf_values: Array) -> Array:
        """For each cluster, the sum of its leaves' values."""
        totals = leaf_values.tolist()
        for family in self.families():
            totals.append(sum(map(totals.__getitem__, family)))
        return np.array(totals, dtype=leaf_values.dtype)

    def minima(self, values: Array) -> Array:
        """For each cluster, the least of the values, one a cluster, in its subtree."""
        return self._gathered(np.minimum, values)

    def leaf_minima(self, leaf_values: Integers) -> Integers:
        """For each cluster, the least of its leaves' values."""
        return self.minima(np.concatenate([leaf_values, np.full(len(self), leaf_values.max())]))

    def sorted_by(self, *keys: Array) -> "Nodes":
        """The same tree with its roots and each node's children sorted by keys, one a cluster."""
        sorter = np.lexsort([*(key[self.children] for key in reversed(keys)), self.owner])
        roots = self.roots[np.lexsort([key[self.roots] for key in reversed(keys)])]
        return replace(self, children=self.children[sorter], roots=roots)

    def canonical_keys(self, ranks: Integers) -> tuple[Array, ...]:
        """Keys for `sorted_by`: the smallest label, and only as a last resort the position."""
        heights = np.concatenate([np.zeros(self.n_leaves), self.height])
        first = self.leaf_minima(np.arange(self.n_leaves, dtype=np.int64))
        return self.leaf_minima(ranks), self.size, heights, first
