"""`plot`: a multidendrogram with its bands, groups, labels and legend."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.legend import Legend as Key
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._base.checks import check_choice, check_number, check_whole
from .._base.labels import as_labels, positions, printable
from .._base.types import Fusion
from .._tree import cut
from .._tree.layout import Layout, cut_height, lay_out
from .._tree.record import Tree, TreeFace, tree_record
from . import lettering, sizing
from .canvas import ORIENTATIONS, REVERSAL_DASHES, STRIP, Canvas, Groups
from .colors import Coloring, Theme, colorings
from .legend import Legend

_MARGIN = 4.0  # points beside the first and last tips
_AXIS_ROOM = 52.0  # points for the height axis and the figure's padding
_QUANTITIES = {
    "sqeuclidean": "Squared Euclidean distance",
    "mismatch": "Mismatches",
    "braycurtis": "Bray-Curtis distance",
}


def plot(
    tree: TreeFace,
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
) -> Axes:
    """Draw a tree, with each fusion interval as a shaded band.

    Parameters
    ----------
    tree : Multidendrogram
    ax : Axes, optional
        Where to draw. By default a new figure is sized to fit the labels.
    k, h, ties, bound, numbering
        A cut, as in `cutree`. The groups are coloured and numbered, and the cut is drawn as a line
        unless reversals leave no height that separates them.
    orientation : {"top", "bottom", "left", "right"}
        The side that the root is on.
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
        left out when there are too many to read.
    label_colors : Series, optional
    strips : Series or DataFrame, optional
        Values to show as the colours of the labels, or as strips beside them, matched by label.
        They may be categories, amounts, or colours such as "red" and "#1f77b4".
    legend : bool
    truncate : int, optional
        Show only the top groups, at most this many unless ``ties="more"``, with their sizes.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import multidendro as md
    >>> ax = md.hclust_multi([[0], [2], [4], [7]], "average").plot(k=2)
    >>> ax.figure.savefig("tree.png")
    """
    record = tree_record(tree)
    is_upright = check_choice("orientation", orientation, ORIENTATIONS) in ("top", "bottom")
    check_choice("ties", ties, cut.TIES)
    if boxes and k is None and h is None:
        raise ValueError("boxes go around groups: give k or h as well")
    if band_color is not None and not mpl.colors.is_color_like(band_color):
        raise ValueError(f"band_color must be a matplotlib colour, not {band_color!r}")
    hidden = None
    if truncate is not None:
        most = min(check_whole("truncate", truncate, 1), record.nodes.n_leaves)
        hidden = cut.joined_at_k(record, most, "more" if ties == "more" else "fewer")
    layout = lay_out(record, fusion, None if hang is None else check_number("hang", hang), hidden)
    theme = Theme.of(ax)
    groups = _groups(record, layout, theme, k, h, ties=ties, bound=bound, numbering=numbering)
    texts = _tip_texts(record, layout, labels)

    # Colours of groups are not used again for something else, as far as the palette goes.
    taken = len(groups.roots) if groups is not None and len(groups.roots) <= 6 else 0
    shown = colorings(strips, record.labels, theme, "strips", taken)
    tints = colorings(
        label_colors, record.labels, theme, "label_colors", taken + sum(len(x.keys) for x in shown)
    )
    if len(tints) > 1:
        raise ValueError("label_colors takes one column; show the others as strips")
    keyed = shown + tints if legend else []
    if groups is not None:
        by_leaf = np.repeat(groups.colors, layout.nodes.size[groups.roots], axis=0)
        shown = [Coloring("", by_leaf[layout.nodes.start[: len(by_leaf)]], []), *shown]

    if ax is None:
        ax, length, depth, letters = _new_axes(layout, texts, is_upright, shown, keyed)
    else:
        length, depth = sizing.size_of(ax)[:: 1 if is_upright else -1]
        letters = lettering.fit(texts, length - 2 * _MARGIN, 0.5 * depth, may_lie_along=is_upright)
    canvas = Canvas(ax, layout, orientation, length, depth)
    band_style = (
        canvas.band_style(band_color, groups is not None) if bands and len(layout.banded) else None
    )
    key = _key(canvas, band_style) if legend else []
    canvas.frame(_extent(layout, bands, groups), len(shown), _MARGIN, 14.0 if key else 0.0)
    canvas.branches(groups)
    if band_style is not None:
        canvas.bands(*band_style)
    if groups is not None:
        canvas.cut(groups, boxes=boxes)
    canvas.strips(shown, 0.85 * lettering.style_font())
    canvas.height_axis.set_label_text(_axis_title(record, depth), **lettering.PLAIN)
    _draw_key(ax, key, orientation)
    Legend(keyed, depth if is_upright else length).draw(
        ax, 8 + (letters.depth if orientation == "left" else 0)
    )
    _settle_labels(canvas, letters, tints)
    if groups is not None:
        canvas.number(groups, sizing.size_of(ax)[0 if is_upright else 1])
    return ax


def _groups(tree: Tree, layout: Layout, theme: Theme, k: Any, h: Any, **how: str) -> Groups | None:
    if k is None and h is None:
        return None
    if np.ndim(k) or np.ndim(h):
        raise ValueError("a plot shows one cut: give a single k or h")
    numbers = cut.cut_tree(tree, k, h, **how).to_numpy()
    joined = (
        cut.joined_at_k(tree, k, how["ties"])
        if h is None
        else cut.joined_at_h(tree, h, how["bound"])
    )
    nodes = tree.nodes
    roots = cut.group_roots(nodes, joined)
    line = cut_height(layout, joined) if h is None else float(h) if np.isfinite(h) else None
    return Groups(roots, numbers[nodes.order[nodes.start[roots]]], theme.cycle(len(roots)), line)


def _tip_texts(tree: Tree, layout: Layout, labels: Any) -> list[str]:
    names = tree.labels
    if labels is False:
        return []
    if isinstance(labels, Mapping):
        names = pd.Index([labels.get(label, label) for label in names], tupleize_cols=False)
    elif isinstance(labels, pd.Series):
        names = pd.Index(labels.iloc[positions(names, labels.index, "labels")])
    elif labels is not True and labels is not None:
        names = as_labels(labels, len(names))
    texts, sizes = names.tolist(), layout.nodes.size
    return [
        printable(texts[tip]) if tip < len(texts) else f"({sizes[tip]:,})" for tip in layout.tips
    ]


def _new_axes(
    layout: Layout,
    texts: list[str],
    is_upright: bool,
    strips: list[Coloring],
    keyed: list[Coloring],
) -> tuple[Axes, float, float, lettering.Lettering]:
    import matplotlib.pyplot as plt

    length, depth = sizing.natural_size(len(layout.tips), texts, is_upright)
    letters = lettering.fit(texts, length, sizing.LONGEST_LABEL, may_lie_along=is_upright)
    length += 2 * _MARGIN + (0 if is_upright else 14)
    depth += STRIP * len(strips)
    names = max((lettering.text_width(x.name, lettering.style_font()) for x in strips), default=0)
    along = length + _AXIS_ROOM * lettering.style_font() / 10 + max(0, names - 25)
    across = depth + letters.depth + 8
    width, height = (along, across) if is_upright else (across, along)
    width += Legend(keyed, depth if is_upright else length).width
    figure = plt.figure(figsize=(width / 72, height / 72), layout="constrained")
    return figure.add_subplot(), length, depth, letters


def _extent(layout: Layout, bands: bool, groups: Groups | None) -> tuple[float, float]:
    near, far = layout.extent(bands=bands)
    if (
        groups is not None
        and groups.line is not None
        and 1 < (groups.line - near) / (far - near) < 2
    ):
        far = groups.line
    return near, far


def _axis_title(tree: Tree, depth: float) -> str:
    metric = tree.recipe.dist_method
    quantity = "Similarity" if tree.is_similarity else "Distance"
    if tree.recipe.method.startswith(("ward", "energy")):
        quantity = "Merge height"
    elif metric is not None and not tree.is_similarity:
        quantity = _QUANTITIES.get(metric, f"{printable(metric).capitalize()} distance")
    title = f"{quantity} ({tree.recipe.method} linkage)"
    fits = lettering.text_width(title, lettering.style_font("axes.labelsize")) < 0.9 * depth
    return title if fits else title.replace(" (", "\n(")


def _key(canvas: Canvas, band_style: tuple[Any, Any] | None) -> list[Any]:
    """What a reader may not have seen in a dendrogram before."""
    handles: list[Any] = []
    if band_style is not None:
        face, edge = band_style
        handles.append(Patch(facecolor=face, edgecolor=edge, lw=0.4, label="fusion interval"))
    if canvas.layout.is_reversed(canvas.layout.branches).any():
        ink: Any = canvas.theme.faint(0.85)
        handles.append(Line2D([], [], color=ink, lw=1, ls=REVERSAL_DASHES, label="reversal"))
    return handles


def _draw_key(ax: Axes, handles: list[Any], orientation: str) -> None:
    if handles:
        place: Any = {"bottom": "lower right", "left": "upper left"}.get(orientation, "upper right")
        size = min(10.0, 0.8 * lettering.style_font("legend.fontsize"))
        style: dict[str, Any] = {
            "fontsize": size,
            "frameon": False,
            "borderpad": 0,
            "borderaxespad": 0.2,
        }
        ax.add_artist(
            Key(
                ax,
                handles,
                [x.get_label() for x in handles],
                loc=place,
                ncols=2,
                handlelength=1.6,
                **style,
            )
        )


def _settle_labels(canvas: Canvas, letters: lettering.Lettering, tints: list[Coloring]) -> None:
    """Write the labels, and fit them again to what is left of the axes once they have room."""
    axis, layout = canvas.tip_axis, canvas.layout
    letters.write(axis)
    sizing.make_room(canvas.ax)
    if letters.texts:
        share = len(layout.tips) / abs(np.diff(axis.get_view_interval())[0])
        length = share * sizing.size_of(canvas.ax)[0 if canvas.is_upright else 1]
        needed = letters.width + 0.3 * letters.size if letters.lies_along else 1.15 * letters.size
        if length / len(layout.tips) < needed:
            lettering.fit(letters.texts, length, letters.width, may_lie_along=False).write(axis)
            sizing.make_room(canvas.ax)
    for tint in tints:
        for tip, text in zip(layout.tips, axis.get_majorticklabels(), strict=False):
            if tip < len(tint.colors):
                text.set_color(tuple(tint.colors[tip]))
