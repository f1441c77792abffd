"""`plot`: a multidendrogram with its bands, groups, labels and legend."""

from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes

from .._base.advice import advise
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
from .colors import Theme, colorings
from .height_scale import HeightScale
from .parts import Parts, axis_title, find_groups, tip_texts
from .straight import draw_straight
from .unused import Needs, warn_of_unused


def plot(
    tree: Any,
    *,
    ax: Axes | None = None,
    k: int | None = None,
    h: float | None = None,
    groups: Any = None,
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

    An option that has no effect, such as `numbering` without a cut, gives a warning.

    Parameters
    ----------
    tree : Multidendrogram
        Or the result of `compare_cuts`, `describe`, `silhouette` or `stability`, with only `ax`
        and `palette`.
    ax : Axes, optional
        Where to draw. By default a new figure is sized to fit the labels. For `compare_cuts` it is
        split into two panels, and keeps the upper.
    k, h, ties, bound, numbering
        A cut, as in `cutree`. The groups are coloured and numbered, and the cut is drawn as a line
        unless reversals leave no height that separates them.
    groups : Series or sequence, optional
        Instead of a cut: each item's group, of any name, matched by label. A branch has a group's
        colour if all its items are in that group. Grey is for none: a missing value, or the 0 of
        ``cutree(min_size=...)``.
    orientation : {"top", "bottom", "left", "right", "circular"}
        The side that the root is on, or the middle.
    boxes : bool
        Draw boxes around the groups, as R's `rect.hclust` does, in place of the line.
    hang : float, optional
        Let leaves hang by this share of the tree's height, as in R, instead of reaching the base.
        The axis then ends at the lowest leaf.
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
        colours, single items are grey and the colours repeat. For `compare_cuts`, the two panels'.
    node_labels : Series, optional
        Values by node, such as a column of `support`.

    Returns
    -------
    Axes
        Where groups are drawn, its attribute `group_colors` is a Series of their colours.

    Examples
    --------
    >>> import multidendro as md
    >>> ax = md.hclust_multi([[0], [2], [4], [7]], "average").plot(k=2)
    >>> ax.figure.savefig("tree.png")
    """
    given, defaults = dict(locals()), plot.__kwdefaults__ or {}
    if (draw := figures.drawer_of(tree)) is not None:
        for_trees = [name for name in defaults if name not in ("ax", "palette")]
        needed = advise("a tree; this plot takes only {} and {}", "ax", "palette")
        warn_of_unused(given, defaults, dict.fromkeys(for_trees, (False, needed)))
        draw(tree, ax := ax or figures.new_axes(), palette)
        return ax
    record = tree_record(tree)
    check_choice("orientation", orientation, (*ORIENTATIONS, "circular"))
    is_cut = k is not None or h is not None
    if boxes and not is_cut and groups is None:
        raise ValueError("boxes go around groups: give k or h as well, or groups")
    if band_color is not None and not mpl.colors.is_color_like(band_color):
        raise ValueError(f"band_color must be a matplotlib colour, not {band_color!r}")
    hidden = None
    if truncate is not None:
        most = min(check_whole("truncate", truncate, 1), record.nodes.n_leaves)
        hidden = cut.joined_at_k(record, most, "more" if ties == "more" else "fewer")
    layout = lay_out(record, fusion, None if hang is None else check_number("hang", hang), hidden)
    theme = Theme.of(ax)
    how = {"ties": ties, "bound": bound, "numbering": numbering}
    groups = find_groups(record, layout, theme, k, h, groups, palette, **how)

    shown = [] if groups is None else [groups.coloring(record)]
    shown += colorings(strips, record.labels, theme, "strips", beside=shown)
    tints = colorings(label_colors, record.labels, theme, "label_colors", beside=shown)
    if len(tints) > 1:
        raise ValueError("label_colors takes one column; show the others as strips")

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
    ax, is_labelled = (
        draw_circle(parts, ax)
        if orientation == "circular"
        else draw_straight(parts, ax, orientation)
    )
    if groups is not None:
        groups.record_colors(ax)
    room = advise("room for the labels; pick a few in {}, or give a larger {}", "labels", "ax")
    needs: Needs = {
        "ties": (k is not None or truncate is not None, advise("{} or {}", "k", "truncate")),
        "bound": (h is not None, advise("{}", "h")),
        "numbering": (is_cut, advise("{} or {}", "k", "h")),
        "band_color": (bands, advise("{}", ("bands", True))),
        "labels": (is_labelled or labels is False or labels is None, room),
        "label_colors": (is_labelled, room if parts.texts else advise("{}", ("labels", True))),
    }
    warn_of_unused(given, defaults, needs)
    return ax
