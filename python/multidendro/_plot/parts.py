"""What a picture of a tree shows, apart from how it is turned."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._base.advice import advise
from .._base.checks import check_choice
from .._base.errors import AdvisingError
from .._base.labels import as_labels, by_position, positions, printable
from .._base.types import Array, Floats, Integers
from .._tree import cut
from .._tree.layout import Layout, cut_height
from .._tree.record import UNKNOWN_METHOD, Tree
from .colors import Coloring, Theme, given_groups, group_colors, group_keys, record_group_colors
from .height_scale import HeightScale

_QUANTITIES = {
    "binary": "Jaccard distance",
    "sqeuclidean": "Squared Euclidean distance",
    "seuclidean": "Standardised Euclidean distance",
    "mismatch": "Mismatches",
    "braycurtis": "Bray-Curtis distance",
    "jensenshannon": "Jensen-Shannon distance",
}


@dataclass(frozen=True)
class Groups:
    roots: Integers  # cluster ids, in drawing order; they cover the leaves
    names: Array  # None for no group; one that is no subtree has several roots
    colors: Floats
    line: float | None = None
    title: str = ""
    keys: list[tuple[str, Any]] = field(default_factory=list)  # a legend, in place of numbers

    @property
    def named(self) -> Integers:
        """Which of the roots are in a group."""
        return np.flatnonzero(pd.notna(self.names))

    def coloring(self, tree: Tree) -> Coloring:
        drawn = np.repeat(self.colors, tree.nodes.size[self.roots], axis=0)
        return Coloring(self.title, drawn[tree.nodes.start[: len(drawn)]], self.keys, "groups")

    def record_colors(self, ax: Axes) -> None:
        record_group_colors(ax, self.names[self.named].tolist(), self.colors[self.named])


@dataclass(frozen=True)
class Parts:
    layout: Layout
    scale: HeightScale
    title: str  # of the height axis
    groups: Groups | None
    boxes: bool
    bands: bool
    band_color: Any
    texts: list[str]  # of every tip, or none
    chosen: dict[int, str]  # by place: what to write even where the others have no room
    node_texts: list[str]
    strips: list[Coloring]
    tints: list[Coloring]  # at most one, for the labels
    legend: bool

    @property
    def keyed(self) -> list[Coloring]:
        return self.strips + self.tints if self.legend else []

    @property
    def extent(self) -> tuple[float, float]:
        near, far = self.layout.extent(bands=self.bands)
        line = None if self.groups is None else self.groups.line
        if line is None:
            return near, far
        if min(self.layout.base, near) <= line <= max(self.layout.base, near):
            near = line
        return near, line if 1 < (line - near) / (far - near) < 2 else far

    def tint_at(self, place: int) -> Any:
        """The colour of a tip's label, or None for the style's."""
        tip = self.layout.tips[place]
        has_tint = self.tints and tip < self.layout.nodes.n_leaves
        return tuple(self.tints[0].colors[tip]) if has_tint else None


def find_groups(
    tree: Tree, layout: Layout, theme: Theme, k: Any, h: Any, given: Any, palette: Any, **how: str
) -> Groups | None:
    """Those of a cut, or those that are given."""
    check_choice("ties", how["ties"], cut.TIES)
    is_cut = k is not None or h is not None
    if is_cut and given is not None:
        raise AdvisingError(advise("give {} or a cut by {} or {}, not both", "groups", "k", "h"))
    if given is not None:
        return _place_groups(tree, given, palette, theme)
    if is_cut:
        return _cut_groups(tree, layout, theme, k, h, palette, **how)
    if palette is not None:
        raise ValueError("palette colours groups: give k or h as well, or groups")
    return None


def _cut_groups(
    tree: Tree, layout: Layout, theme: Theme, k: Any, h: Any, palette: Any, **how: str
) -> Groups:
    if np.ndim(k) or np.ndim(h):
        raise ValueError("a plot shows one cut: give a single k or h")
    by_leaf, nodes = cut.cut_tree(tree, k, h, **how).to_numpy(), tree.nodes
    if h is None:
        joined = cut.joined_at_k(tree, k, how["ties"])
        line = cut_height(layout, joined)
    else:
        joined, line = cut.joined_at_h(tree, h, how["bound"]), float(h) if np.isfinite(h) else None
        cut.warn_of_wide_groups(tree, [h] if how["bound"] == "height" else [])
    roots = cut.group_roots(nodes, joined)
    numbers = by_leaf[nodes.order[nodes.start[roots]]]
    colors = group_colors(numbers.tolist(), nodes.size[roots], palette, theme)
    return Groups(roots, numbers, colors, line)


def _place_groups(tree: Tree, given: Any, palette: Any, theme: Theme) -> Groups:
    """The user's groups, as the largest subtrees that are all of one group."""
    if isinstance(given, list | tuple | np.ndarray | pd.Index | pd.Categorical):
        given = by_position(given, tree.labels, "groups")
    if not isinstance(given, pd.Series):
        raise ValueError(
            f"groups must be a Series or a list with each item's group, not {type(given).__name__}"
        )
    nodes, given = tree.nodes, given.iloc[positions(tree.labels, given.index, "groups")]
    if given.dtype.kind == "f":
        given = given.convert_dtypes()  # numbers that a missing value has made floats
    codes, names, colors = given_groups(given, palette, theme)
    is_pure = nodes.leaf_minima(codes) == -nodes.leaf_minima(-codes)
    roots = cut.group_roots(nodes, is_pure[nodes.n_leaves :])
    own = codes[nodes.order[nodes.start[roots]]]
    is_like_a_cut = given.dtype.kind in "iu" and (own >= 0).sum() == len(names)
    return Groups(
        roots,
        np.fromiter([*names, None], object)[own],
        colors[own],
        title="" if is_like_a_cut or given.name is None else printable(given.name),
        keys=[] if is_like_a_cut else group_keys(codes, names, colors),
    )


def tip_texts(tree: Tree, layout: Layout, labels: Any) -> tuple[list[str], dict[int, str]]:
    """The text of every tip, and by place those that the caller has picked out."""
    if labels is False:
        return [], {}
    own, picked = tree.labels, None
    names: list[Any] = own.tolist()
    if isinstance(labels, Mapping):
        picked = [label in labels for label in names]
        names = [labels.get(label, label) for label in names]
    elif labels is not True and labels is not None:
        names = _other_names(own, labels)
    texts = ["" if labels is not True and pd.isna(x) is True else printable(x) for x in names]
    sizes, tips = layout.nodes.size, layout.tips.tolist()
    shown = [texts[tip] if tip < len(texts) else f"({sizes[tip]:,})" for tip in tips]
    if picked is None:
        picked = [bool(text) for text in texts] if "" in texts else [False] * len(texts)
    return shown, {at: shown[at] for at, tip in enumerate(tips) if tip < len(texts) and picked[tip]}


def _other_names(own: pd.Index, labels: Any) -> list[Any]:
    is_some = hasattr(labels, "__len__") and not isinstance(labels, str) and len(labels) < len(own)
    if isinstance(labels, pd.Series):
        if is_some and labels.index.isin(own).all():
            return [labels.get(label) for label in own]
        return labels.iloc[positions(own, labels.index, "labels")].tolist()
    if is_some and all(label in own for label in labels):
        return [
            label if is_in else None for label, is_in in zip(own, own.isin(labels), strict=True)
        ]
    return as_labels(labels, len(own)).tolist()


def axis_title(tree: Tree) -> str:
    metric, method = tree.recipe.dist_method, tree.recipe.method
    quantity = "Similarity" if tree.is_similarity else "Distance"
    if method.startswith(("ward", "energy")):
        quantity = "Merge height"
    elif metric is not None and not tree.is_similarity:
        quantity = _QUANTITIES.get(metric, f"{printable(metric).capitalize()} distance")
    return quantity if method == UNKNOWN_METHOD else f"{quantity} ({method} linkage)"
