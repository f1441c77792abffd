"""The shape and heights of a tree, as flat arrays without labels.

A cluster's id is its index if it is a leaf, and `n_leaves + j` if it is the j-th node, from 0.
A node comes after its children, so one loop up or down the nodes stands in for recursion.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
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

    def __post_init__(self) -> None:
        for field in fields(self)[1:]:
            object.__setattr__(self, field.name, read_only(getattr(self, field.name)))

    def __len__(self) -> int:
        return len(self.height)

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
        """The node, from 0, above each cluster; -1 for the root."""
        parent = np.full(self.n_leaves + len(self), -1, dtype=np.int64)
        parent[self.children] = self.owner
        return read_only(parent)

    @cached_property
    def size(self) -> Integers:
        """The number of leaves of each cluster."""
        return read_only(self.sums(np.ones(self.n_leaves, dtype=np.int64)))

    @cached_property
    def start(self) -> Integers:
        """Where each cluster's first leaf stands in `order`."""
        sizes = self.size[self.children]
        before = np.cumsum(sizes) - sizes
        indent = np.zeros(len(self.parent), dtype=np.int64)
        indent[self.children] = before - before[self.offsets[self.owner]]
        start, above = indent.tolist(), (self.parent + self.n_leaves).tolist()
        for cluster in range(len(start) - 2, -1, -1):
            start[cluster] += start[above[cluster]]
        return read_only(np.array(start, dtype=np.int64))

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
        least = values.tolist()
        for cluster, above in enumerate((self.parent[:-1] + self.n_leaves).tolist()):
            if least[cluster] < least[above]:
                least[above] = least[cluster]
        return np.array(least, dtype=values.dtype)

    def leaf_minima(self, leaf_values: Integers) -> Integers:
        """For each cluster, the least of its leaves' values."""
        return self.minima(np.concatenate([leaf_values, np.full(len(self), leaf_values.max())]))

    def sorted_by(self, *keys: Array) -> "Nodes":
        """The same tree with each node's children sorted by keys that give a value a cluster."""
        sorter = np.lexsort([*(key[self.children] for key in reversed(keys)), self.owner])
        return replace(self, children=self.children[sorter])

    def canonical_keys(self, ranks: Integers) -> tuple[Array, ...]:
        """Keys for `sorted_by`: the smallest label, and only as a last resort the position."""
        heights = np.concatenate([np.zeros(self.n_leaves), self.height])
        first = self.leaf_minima(np.arange(self.n_leaves, dtype=np.int64))
        return self.leaf_minima(ranks), self.size, heights, first
