"""`plot`: a multidendrogram with its bands, groups, labels and legend."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._base.checks import check_choice, check_number, check_whole
from .._base.labels import printable
from .._base.types import Fusion
from .._tree import cut
from .._tree.layout import lay_out
from .._tree.record import tree_record
from .._tree.summary import node_texts
from . import figures
from .canvas import ORIENTATIONS
from .circle import draw_circle
from .colors import Coloring, Theme, colorings
from .height_scale import HeightScale
from .parts import Parts, axis_title, find_groups, tip_texts
from .straight import draw_straight


def plot(
    tree: Any,
    *,
    ax: Axes | None = None,
    k: int | None = None,
    h: float | None = None,
    ties: str = "raise",
    bound: str = "height",
    numbering: str = "appearance",
    orientation: str = "top",
    boxes: bool = False,
    hang: float | None = None,
    bands: bool = True,
    band_color: Any = None,
    fusion: Fusion = "height",
    labels: Any = True,
    label_colors: pd.Series | None = None,
    strips: pd.Series | pd.DataFrame | None = None,
    legend: bool = True,
    truncate: int | None = None,
    height_scale: str = "linear",
    palette: Any = None,
    node_labels: pd.Series | None = None,
) -> Axes:
    """Draw a tree, with each fusion interval as a shaded band.

    Parameters
    ----------
    tree : Multidendrogram
        Or the result of `compare_cuts`, `silhouette` or `stability`, which takes only `ax`.
    ax : Axes, optional
        Where to draw. By default a new figure is sized to fit the labels.
    k, h, ties, bound, numbering
        A cut, as in `cutree`. The groups are coloured and numbered, and the cut is drawn as a line
        unless reversals leave no height that separates them.
    orientation : {"top", "bottom", "left", "right", "circular"}
        The side that the root is on, or the middle.
    boxes : bool
        Draw boxes around the groups, as R's `rect.hclust` does, in place of the line.
    hang : float, optional
        Let leaves hang by this share of the tree's height, as in R, instead of reaching the base.
    bands : bool
    band_color : colour, optional
    fusion : {"height", "lower", "upper", "natural"}
        The value at which each node is drawn.
    labels : bool, Series, mapping or sequence
        Other labels, matched by label or in the order of the rows; or False for none. Labels are
        left out when there are too many to read, but not a few that you pick: as a shorter list
        or Series, as the keys of a mapping, or by leaving the others empty.
    label_colors : Series, optional
    strips : Series or DataFrame, optional
        Values to show as the colours of the labels, or as strips beside them, matched by label.
        They may be categories, amounts, or colours such as "red" and "#1f77b4".
    legend : bool
    truncate : int, optional
        Show only the top groups, at most this many unless ``ties="more"``, with their sizes.
    height_scale : {"linear", "log"}
        "log" keeps zero. For similarities it is of the distance from the base.
    palette : list, mapping or Series, optional
        The groups' colours, in the order of their numbers or by number. With more groups than
        colours, single items are grey and the colours repeat.
    node_labels : Series, optional
        Values by node, such as a column of `support`.

    Returns
    -------
    Axes
        With a cut, its attribute `group_colors` is a Series of the colours used, by group.

    Examples
    --------
    >>> import multidendro as md
    >>> ax = md.hclust_multi([[0], [2], [4], [7]], "average").plot(k=2)
    >>> ax.figure.savefig("tree.png")
    """
    if (draw := figures.drawer_of(tree)) is not None:
        draw(tree, ax := ax or figures.new_axes())
        return ax
    record = tree_record(tree)
    check_choice("orientation", orientation, (*ORIENTATIONS, "circular"))
    check_choice("ties", ties, cut.TIES)
    if boxes and k is None and h is None:
        raise ValueError("boxes go around groups: give k or h as well")
    if palette is not None and k is None and h is None:
        raise ValueError("palette colours groups: give k or h as well")
    if band_color is not None and not mpl.colors.is_color_like(band_color):
        raise ValueError(f"band_color must be a matplotlib colour, not {band_color!r}")
    hidden = None
    if truncate is not None:
        most = min(check_whole("truncate", truncate, 1), record.nodes.n_leaves)
        hidden = cut.joined_at_k(record, most, "more" if ties == "more" else "fewer")
    layout = lay_out(record, fusion, None if hang is None else check_number("hang", hang), hidden)
    theme = Theme.of(ax)
    groups = find_groups(
        record, layout, theme, k, h, palette, ties=ties, bound=bound, numbering=numbering
    )

    # Colours of groups are not used again for something else, as far as the palette goes.
    taken = len(groups.roots) if groups is not None and len(groups.roots) <= 6 else 0
    shown = colorings(strips, record.labels, theme, "strips", taken)
    tints = colorings(
        label_colors, record.labels, theme, "label_colors", taken + sum(len(x.keys) for x in shown)
    )
    if len(tints) > 1:
        raise ValueError("label_colors takes one column; show the others as strips")
    if groups is not None:
        by_leaf = np.repeat(groups.colors, layout.nodes.size[groups.roots], axis=0)
        shown = [Coloring("", by_leaf[layout.nodes.start[: len(by_leaf)]], []), *shown]

    parts = Parts(
        layout,
        HeightScale.of(layout, height_scale),
        axis_title(record),
        groups,
        boxes,
        bands,
        band_color,
        *tip_texts(record, layout, labels),
        [printable(text) for text in node_texts(record, node_labels)],
        shown,
        tints,
        legend,
    )
    ax = (
        draw_circle(parts, ax)
        if orientation == "circular"
        else draw_straight(parts, ax, orientation)
    )
    if groups is not None:
        vars(ax)["group_colors"] = groups.by_number()
    return ax
