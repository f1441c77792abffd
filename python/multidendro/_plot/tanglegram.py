"""`tanglegram`: two trees face to face."""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._analysis.compare_trees import matched_leaves, shared_nodes
from .._analysis.untangle import untangled
from .._base.labels import printable
from .._base.types import Flags
from .._tree.layout import lay_out, outline
from .._tree.multidendrogram import Multidendrogram, tree_face
from .._tree.record import Tree, tree_record
from . import lettering, sizing
from .canvas import Canvas
from .colors import Theme
from .height_scale import HeightScale
from .parts import axis_title

# In points.
_TREE, _BETWEEN, _MARGIN, _PAD, _ABOVE, _BELOW = 190.0, 90.0, 4.0, 12.0, 40.0, 52.0
_UNSHARED = "#D55E00"


class Tanglegram(NamedTuple):
    figure: Figure
    axes: dict[str, Axes]
    a: Multidendrogram
    b: Multidendrogram


def tanglegram(
    a: Multidendrogram, b: Multidendrogram, *, height_scale: str = "linear"
) -> Tanglegram:
    """Draw two trees of the same items face to face, with a line between each item's two places.

    Branches are turned so that few lines cross. Clusters that only one tree has are marked.

    Parameters
    ----------
    a, b : Multidendrogram
        They are matched by label.
    height_scale : {"linear", "log"}

    Returns
    -------
    named tuple
        `figure`; `axes`, a dict of "a", "lines" and "b"; and `a` and `b`, in the order drawn.

    Examples
    --------
    >>> import multidendro as md
    >>> points = [[0], [2], [5], [9]]
    >>> drawn = md.tanglegram(md.hclust_multi(points, "single"), md.hclust_multi(points))
    >>> drawn.figure.savefig("tanglegram.png")
    """
    one, other = tree_record(a), tree_record(b)
    places = matched_leaves(one, other)
    trees, shared = untangled(one, other, places), shared_nodes(one, other, places)
    scales = [HeightScale.of(lay_out(tree), height_scale) for tree in trees]
    texts = [[printable(label) for label in tree.labels[tree.nodes.order]] for tree in trees]
    length = sizing.natural_size(len(places), texts[0], is_upright=False)[0]
    letters = [
        lettering.fit(x, length, sizing.LONGEST_LABEL / 2, may_lie_along=False) for x in texts
    ]
    length += 2 * _MARGIN

    room = max(each.depth for each in letters) + 4
    size = np.array([2 * (_PAD + _TREE + room) + _BETWEEN, _ABOVE + length + _BELOW])
    figure = plt.figure(figsize=tuple(size / 72), layout="none")
    spans = {
        "a": (_PAD, _TREE),
        "lines": (_PAD + _TREE + room, _BETWEEN),
        "b": (size[0] - _PAD - _TREE, _TREE),
    }
    axes = {
        name: figure.add_axes(tuple(np.array([left, _BELOW, width, length]) / np.tile(size, 2)))
        for name, (left, width) in spans.items()
    }
    for at, (name, side) in enumerate({"a": "left", "b": "right"}.items()):
        canvas = Canvas(axes[name], lay_out(trees[at]), side, length, _TREE, scales[at])
        _draw_tree(canvas, trees[at], ~shared[at])
        letters[at].write(canvas.tip_axis)
    ends = trees[0].nodes.start[: len(places)], trees[1].nodes.start[places]
    _draw_lines(axes["lines"], outline((0, ends[0]), (1, ends[1])), length / len(places))
    axes["lines"].set_ylim(axes["a"].get_ylim())
    if not all(map(np.all, shared)):
        mark = Line2D([], [], color=_UNSHARED, marker="o", markersize=4, linewidth=1.2)
        font = 0.85 * lettering.style_font("legend.fontsize")
        figure.legend(
            [mark], ["cluster of this tree only"], loc="upper center", fontsize=font, frameon=False
        )
    return Tanglegram(figure, axes, *map(tree_face, trees))


def _draw_tree(canvas: Canvas, tree: Tree, is_unshared: Flags) -> None:
    canvas.frame(canvas.layout.extent(bands=True), 0, _MARGIN, 0)
    canvas.branches(None)
    canvas.bands(*canvas.band_style(None, over_groups=False))
    canvas.mark(np.flatnonzero(is_unshared), _UNSHARED)
    if tree.nodes.is_in_parts:
        canvas.ax.set_title(canvas.layout.note, size=0.85 * lettering.style_font(), pad=3)
    canvas.height_axis.set_label_text(axis_title(tree).replace(" (", "\n("), **lettering.PLAIN)


def _draw_lines(ax: Axes, lines: Any, pitch: float) -> None:
    width = float(np.clip(0.12 * pitch, 0.15, 0.9))
    color = (*Theme.of(ax).faint(0.6)[:3], 1 if pitch > 2 else 0.5)
    ax.add_collection(LineCollection(lines, colors=color, linewidths=width, gid="lines"))
    ax.set_xlim(0, 1)
    ax.set_axis_off()
