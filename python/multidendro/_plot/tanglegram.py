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
from .._base.advice import advise
from .._base.labels import printable
from .._base.types import Flags, Floats
from .._tree.layout import lay_out, outline
from .._tree.multidendrogram import Multidendrogram, tree_face
from .._tree.record import Tree, tree_record
from . import lettering, sizing
from .canvas import STRIP, Canvas
from .colors import Coloring, Theme
from .height_scale import HeightScale
from .legend import Legend
from .notebook import show_once
from .parts import axis_title, find_groups
from .unused import Needs, warn_of_unused

# In points.
_TREE, _BETWEEN, _MARGIN, _PAD, _ABOVE, _BELOW = 190.0, 90.0, 4.0, 12.0, 40.0, 52.0
_UNSHARED = "#D55E00"


class Tanglegram(NamedTuple):
    figure: Figure
    axes: dict[str, Axes]
    a: Multidendrogram
    b: Multidendrogram

    def _ipython_display_(self) -> None:
        show_once(self.figure)


def tanglegram(
    a: Multidendrogram,
    b: Multidendrogram,
    *,
    k: int | None = None,
    h: float | None = None,
    groups: Any = None,
    ties: str = "raise",
    bound: str = "height",
    numbering: str = "appearance",
    palette: Any = None,
    height_scale: str = "linear",
) -> Tanglegram:
    """Draw two trees of the same items face to face, with a line between each item's two places.

    Branches are turned so that few lines cross. Clusters that only one tree has are marked.

    Parameters
    ----------
    a, b : Multidendrogram
        They are matched by label.
    k, h, ties, bound, numbering
        A cut of `a`, as in `cutree`. Its groups colour the lines and a strip beside each tree, as
        in `plot`, and are numbered beside `a`.
    groups : Series or sequence, optional
        Instead of a cut: each item's group, of any name, as in `plot`. A sequence is in the order
        of the labels of `a`.
    palette : list, mapping or Series, optional
        The groups' colours, as in `plot`.
    height_scale : {"linear", "log"}

    Returns
    -------
    named tuple
        `figure`; `axes`, a dict of "a", "lines" and "b"; and `a` and `b`, in the order drawn.
        With groups, ``axes["lines"].group_colors`` is a Series of their colours. A notebook shows
        only the figure.

    Examples
    --------
    >>> import multidendro as md
    >>> points = [[0], [2], [5], [9]]
    >>> drawn = md.tanglegram(md.hclust_multi(points, "single"), md.hclust_multi(points))
    >>> drawn.figure.savefig("tanglegram.png")
    """
    one, other = tree_record(a), tree_record(b)
    places = matched_leaves(one, other)
    theme = Theme.of()
    how = {"ties": ties, "bound": bound, "numbering": numbering}
    found = find_groups(one, lay_out(one), theme, k, h, groups, palette, **how)
    needs: Needs = {
        "ties": (k is not None, advise("{}", "k")),
        "bound": (h is not None, advise("{}", "h")),
        "numbering": (k is not None or h is not None, advise("{} or {}", "k", "h")),
    }
    warn_of_unused(how, tanglegram.__kwdefaults__ or {}, needs)
    keyed = [] if found is None else [found.coloring(one)]
    colors = keyed[0].colors if keyed else None
    trees, shared = untangled(one, other, places), shared_nodes(one, other, places)
    scales = [HeightScale.of(lay_out(tree), height_scale) for tree in trees]
    texts = [[printable(label) for label in tree.labels[tree.nodes.order]] for tree in trees]
    length = sizing.natural_size(len(places), texts[0], is_upright=False)[0]
    letters = [
        lettering.fit(x, length, sizing.LONGEST_LABEL / 2, may_lie_along=False) for x in texts
    ]
    length += 2 * _MARGIN

    room = max(each.depth for each in letters) + 4
    depth = _TREE + STRIP * (found is not None)
    legend, right = Legend(keyed, length), _PAD + 2 * (depth + room) + _BETWEEN
    size = np.array([right + _PAD + legend.width, _ABOVE + length + _BELOW])
    figure = plt.figure(figsize=tuple(size / 72), layout="none")
    spans = {
        "a": (_PAD, depth),
        "lines": (_PAD + depth + room, _BETWEEN),
        "b": (right - depth, depth),
    }
    axes = {
        name: figure.add_axes(tuple(np.array([left, _BELOW, width, length]) / np.tile(size, 2)))
        for name, (left, width) in spans.items()
    }
    # Where colours mean groups, the marks do without.
    marking: Any = _UNSHARED if found is None else theme.ink
    leaves = np.arange(len(places)), np.argsort(places)
    for at, (name, side) in enumerate({"a": "left", "b": "right"}.items()):
        canvas = Canvas(axes[name], lay_out(trees[at]), side, length, depth, scales[at])
        strips = [] if colors is None else [Coloring("", colors[leaves[at]], [])]
        _draw_tree(canvas, trees[at], ~shared[at], marking, strips)
        if found is not None and name == "a":
            canvas.number(found, length)
        letters[at].write(canvas.tip_axis)
    ends = trees[0].nodes.start[: len(places)], trees[1].nodes.start[places]
    _draw_lines(axes["lines"], outline((0, ends[0]), (1, ends[1])), length / len(places), colors)
    axes["lines"].set_ylim(axes["a"].get_ylim())
    if found is not None:
        legend.draw(axes["b"], _PAD / 2)
        found.record_colors(axes["lines"])
    if not all(map(np.all, shared)):
        mark = Line2D([], [], color=marking, marker="o", markersize=4, linewidth=1.2)
        font = 0.85 * lettering.style_font("legend.fontsize")
        figure.legend(
            [mark], ["cluster of this tree only"], loc="upper center", fontsize=font, frameon=False
        )
    return Tanglegram(figure, axes, *map(tree_face, trees))


def _draw_tree(
    canvas: Canvas, tree: Tree, is_unshared: Flags, marking: Any, strips: list[Coloring]
) -> None:
    canvas.frame(canvas.layout.extent(bands=True), len(strips), _MARGIN, 0)
    canvas.branches(None)
    canvas.bands(*canvas.band_style(None, over_groups=bool(strips)))
    canvas.mark(np.flatnonzero(is_unshared), marking)
    canvas.strips(strips, lettering.style_font())
    if tree.nodes.is_in_parts:
        canvas.ax.set_title(canvas.layout.note, size=0.85 * lettering.style_font(), pad=3)
    canvas.height_axis.set_label_text(axis_title(tree).replace(" (", "\n("), **lettering.PLAIN)


def _draw_lines(ax: Axes, lines: Any, pitch: float, colors: Floats | None) -> None:
    width = float(np.clip(0.12 * pitch, 0.15, 0.9)) * (1 if colors is None else 1.5)
    colors = Theme.of(ax).faint(0.6) if colors is None else colors
    colors = colors * [1, 1, 1, 1 if pitch > 2 else 0.5]
    ax.add_collection(LineCollection(lines, colors=colors, linewidths=width, gid="lines"))
    ax.set_xlim(0, 1)
    ax.set_axis_off()
