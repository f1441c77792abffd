"""`scatter`: the groups on two principal axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from .._analysis.description import largest
from .._analysis.groups import Partition, items_of
from .._analysis.ordination import ordination
from .._base.labels import label_ranks, printable
from .._base.progress import reporting
from .._base.system import thread_count
from .._data.input import read_input
from .._data.metrics import Metric
from .colors import Theme
from .figures import new_axes
from .lettering import PLAIN, style_font
from .profiles import colors_of, draw_legend

_MOST_NAMED = 60


def scatter(groups: Any, data: Any, *, metric: Metric | None = None) -> Axes:
    """Draw the groups on the first two principal components, in the colours of the tree.

    Other metrics than the Euclidean, and a `Dist`, give principal coordinates, as R's `cmdscale`
    does; of more than 2,000 items, that many give the axes. The columns are not scaled.

    Parameters
    ----------
    groups, data, metric
        As in `describe`. Items in no group are grey.

    Returns
    -------
    Axes
        Its attribute `group_colors` is a Series of the groups' colours.

    Examples
    --------
    >>> import multidendro as md
    >>> md.scatter([1, 1, 2, 2], [[0, 0], [0, 1], [3, 0], [3, 1]]).get_xlabel()
    'Principal component 1 (90.0%)'
    """
    with reporting(None) as report:
        items = items_of(groups, read_input(data, "auto", metric), metric, report)
        partition = Partition.of(groups, items.labels)
        points, shares, are_estimates = ordination(items, thread_count(), report)
    ax, codes, n = new_axes(), partition.codes, len(points)
    figure: Any = ax.figure
    figure.set_size_inches(7, 5)
    theme = Theme.of(ax)
    colors = colors_of(partition, None, theme)
    # Small groups lie on top of large ones, and these on what is grey.
    depths = np.append(np.where((colors == theme.grey).all(axis=1), n, partition.sizes), n + 1)
    order = np.lexsort([*points.T, codes, -depths[codes]])
    ax.scatter(
        points[order, 0],
        points[order, 1],
        s=float(np.clip(400 / np.sqrt(n), 2, 30)),
        c=np.vstack([colors, theme.faint(0.2)])[codes[order]],
        linewidths=0,
        rasterized=n > 5000,
    )
    is_table = items.kind == "observations" and items.dist_method == "euclidean"
    for axis, number, share in zip((ax.xaxis, ax.yaxis), (1, 2), shares, strict=True):
        name = "component" if is_table else "coordinate"
        axis.set_label_text(f"Principal {name} {number} ({'about ' * are_estimates}{share:.1%})")
    ax.set_aspect("equal", "datalim")
    ax.spines[["top", "right"]].set_visible(False)
    ungrouped = int((codes < 0).sum())
    more = [(f"no group (n = {ungrouped:,})", theme.faint(0.2))] * bool(ungrouped)
    draw_legend(ax, partition, colors, *more)
    if n <= _MOST_NAMED:
        order = np.argsort(label_ranks(items.labels))
        _write(ax, points[order], items.labels[order], size=0.65 * style_font())
    else:
        shown = largest(partition)
        middles = [np.median(points[codes == at], axis=0) for at in shown]
        halo = [withStroke(linewidth=2.5, foreground=theme.paper)]
        _write(ax, middles, partition.names[shown], weight="bold", path_effects=halo)
    return ax


def _write(ax: Any, points: Any, names: Any, **style: Any) -> None:
    """Each name above its point or below it, unless it would cover another."""
    ax.figure.draw_without_rendering()
    style |= {"ha": "center", "textcoords": "offset points", "in_layout": False, **PLAIN}
    boxes: list[Any] = []
    for point, name in zip(points, names, strict=True):
        for shift, side in ((3, "bottom"), (-4, "top")):
            text = ax.annotate(printable(name), point, (0, shift), va=side, **style)
            if not (box := text.get_window_extent()).count_overlaps(boxes):
                boxes.append(box)
                break
            text.remove()
