"""Where the parts of a tree go in a drawing, as numbers.

A point is (place, height). The tips, which are leaves or collapsed groups, have the places 0, 1, 2
and so on.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.noise import noise
from .._base.types import Array, Flags, Floats, Integers
from .cut import group_roots
from .nodes import Nodes
from .record import Tree

_OVERHANG = 0.1  # of what has no end, as a share of the heights


@dataclass(frozen=True)
class Layout:
    nodes: Nodes
    base: float
    sign: float  # 1 if heights grow towards the root, -1 if they fall
    tips: Integers  # cluster ids, by place
    forks: Integers  # the nodes, from 0, that are drawn
    place: Floats  # of each cluster that is drawn
    height: Floats  # of each cluster that is drawn
    shift: Floats  # of each tip, by the gaps before it
    far: Floats  # of each node's band; an endless one goes beyond all else
    end: float | None  # of the stems of the roots, if the tree is in parts
    until: float | None  # that end, if it is a height at which the run stopped

    @property
    def note(self) -> str:
        """What a drawing says of a tree in parts."""
        how_far = "" if self.until is None else f" by {self.until:.6g}"
        return f"{len(self.nodes.roots):,} parts, not joined{how_far}"

    @property
    def branches(self) -> Integers:
        """The clusters that have a stem: all that are drawn but a lone root."""
        drawn: Integers = np.concatenate([self.tips, self.forks + self.nodes.n_leaves])
        return np.compress((self.nodes.parent[drawn] >= 0) | self.nodes.is_in_parts, drawn)

    def parent_height(self, clusters: Integers) -> Floats:
        """Where each stem ends."""
        parent, end = self.nodes.parent[clusters], self.base if self.end is None else self.end
        loose = self.sign * np.maximum(self.sign * end, self.sign * self.height[clusters])
        return np.where(parent < 0, loose, self.height[self.nodes.n_leaves + parent])

    def is_reversed(self, clusters: Integers) -> Flags:
        """Whether each stem runs away from the root, by more than rounding."""
        rise = self.sign * (self.parent_height(clusters) - self.height[clusters])
        falls: Flags = rise < -noise(self.height[clusters])
        return falls & (clusters >= self.nodes.n_leaves)

    def spans(self, forks: Integers) -> tuple[Floats, Floats]:
        """The places of each fork's first and last child."""
        children, offsets = self.nodes.children, self.nodes.offsets
        return self.place[children[offsets[forks]]], self.place[children[offsets[forks + 1] - 1]]

    def stems(self, clusters: Integers) -> Floats:
        place = self.place[clusters]
        return outline((place, self.height[clusters]), (place, self.parent_height(clusters)))

    def bars(self, forks: Integers | None = None) -> Floats:
        forks = self.forks if forks is None else forks
        (first, last), height = self.spans(forks), self.height[self.nodes.n_leaves + forks]
        return outline((first, height), (last, height))

    @property
    def banded(self) -> Integers:
        """The forks whose fusion interval has a length."""
        return np.compress(self.nodes.far[self.forks] != self.nodes.height[self.forks], self.forks)

    def bands(self) -> Floats:
        forks = self.banded
        return rectangles(*self.spans(forks), self.nodes.height[forks], self.far[forks])

    @property
    def collapsed(self) -> Integers:
        return self.tips[self.tips >= self.nodes.n_leaves]

    def wedges(self) -> Floats:
        place, height = self.place[self.collapsed], self.height[self.collapsed]
        return outline((place, height), (place - 0.36, self.base), (place + 0.36, self.base))

    def leaf_edges(self) -> Floats:
        """Where each leaf's share of its tip begins, in drawing order, and where the last ends."""
        starts = np.append(self.nodes.start[self.tips], self.nodes.n_leaves)
        leaves = np.arange(self.nodes.n_leaves + 1)
        return np.asarray(np.interp(leaves, starts, np.arange(len(starts)) - 0.5))

    def extent(self, *, bands: bool) -> tuple[float, float]:
        """The heights that the drawing spans: at the leaves' end, then at the root's."""
        drawn = [self.height[self.tips], self.height[self.nodes.n_leaves + self.forks]]
        if bands:
            drawn += [self.nodes.height[self.forks], self.far[self.forks]]
        # Wedges reach the base, but leaves may hang short of it.
        ends = [self.base] * bool(len(self.collapsed)) + ([] if self.end is None else [self.end])
        values = self.sign * np.append(np.concatenate(drawn), ends)
        near, far = float(values.min()), float(values.max())
        return self.sign * near, self.sign * (far if far > near else near + max(1, abs(near)))


def lay_out(
    tree: Tree,
    fusion: str = "height",
    hang: float | None = None,
    hidden: Flags | None = None,
    shift: Floats | None = None,
) -> Layout:
    """`hidden` marks the nodes inside collapsed groups."""
    nodes, n = tree.nodes, tree.nodes.n_leaves
    hidden = np.zeros(len(nodes), bool) if hidden is None else hidden
    tips, forks = group_roots(nodes, hidden), np.flatnonzero(~hidden)
    places = np.full(n + len(nodes), np.nan)
    shift = np.zeros(len(tips)) if shift is None else shift
    places[tips] = np.arange(len(tips)) + shift
    place = places.tolist()
    firsts, lasts = (
        nodes.children[nodes.offsets[forks]],
        nodes.children[nodes.offsets[forks + 1] - 1],
    )
    for fork, first, last in zip(forks.tolist(), firsts.tolist(), lasts.tolist(), strict=True):
        place[n + fork] = (place[first] + place[last]) / 2

    base, values = tree.recipe.base, tree.finite_fusion(fusion)
    until = tree.recipe.until if nodes.is_in_parts else None
    until = until if until is not None and np.isfinite(until) else None
    known = tree.sign * np.concatenate(
        [[base, base if until is None else until], nodes.height, nodes.far]
    )
    known = known[np.isfinite(known)]
    beyond = tree.sign * float(known.max() + (_OVERHANG * np.ptp(known) or 1))
    end = beyond if nodes.is_in_parts and until is None else until
    far = np.where(np.isinf(nodes.far), beyond, nodes.far)
    height = np.concatenate([np.full(n, base), values])
    if hang is not None and hang >= 0 and len(nodes):
        drop = hang * np.abs(values - base).max()
        above = tree.sign * (np.append(values, base)[nodes.parent[:n]] - base)
        height[:n] = base + tree.sign * np.maximum(above - drop, np.minimum(above, 0))
    return Layout(
        nodes, base, tree.sign, tips, forks, np.array(place), height, shift, far, end, until
    )


def cut_height(layout: Layout, joined: Flags) -> float | None:
    """A height between the nodes inside the groups and those above, if one separates them."""
    heights = layout.sign * layout.height[layout.nodes.n_leaves :]
    if joined.all():
        return None
    below = heights[joined].max() if joined.any() else layout.sign * layout.base
    above = heights[~joined].min()
    return float(layout.sign * (below + above) / 2) if below < above else None


def outline(*corners: tuple[Array | float, Array | float]) -> Floats:
    """Many shapes from their corners: an array of shapes by corners by (place, height)."""
    flat = np.broadcast_arrays(*(np.atleast_1d(value) for corner in corners for value in corner))
    return np.stack(flat, axis=-1).reshape(-1, len(corners), 2).astype(float)


def rectangles(left: Array, right: Array, bottom: Array | float, top: Array | float) -> Floats:
    return outline((left, bottom), (right, bottom), (right, top), (left, top))
