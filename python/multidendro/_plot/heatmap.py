"""`heatmap`: a table or a proximity matrix, with trees on its rows and columns."""

from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .._base.labels import printable
from .._base.types import Floats, Integers
from .._tree.layout import lay_out
from .._tree.multidendrogram import Multidendrogram, tree_face
from .._tree.record import tree_record
from . import lettering, sizing
from .canvas import STRIP, Canvas
from .colors import Coloring, Theme, colorings, with_labels
from .heatmap_cells import (
    cell_texts,
    color_scale,
    draw_cells,
    draw_colorbar,
    hatching,
    widest,
    write_cells,
)
from .heatmap_data import Margin, arrange
from .legend import Legend
from .notebook import show_once

# In points.
_PAD, _TREE, _GAP, _BAR, _BAR_ROOM = 10.0, 95.0, 3.0, 9.0, 64.0
_BLOCK_GAP, _SMALLEST_NUMBER = 4.0, 4.0


class Heatmap(NamedTuple):
    figure: Figure
    axes: dict[str, Axes]
    row_tree: Multidendrogram | None
    col_tree: Multidendrogram | None

    def _ipython_display_(self) -> None:
        show_once(self.figure)


def heatmap(
    data: Any,
    method: str = "complete",
    *,
    kind: str = "auto",
    scale: str | None = None,
    tiebreak: str | None = None,
    order: str = "canonical",
    row_tree: Multidendrogram | bool = True,
    col_tree: Multidendrogram | bool = True,
    row_colors: Any = None,
    col_colors: Any = None,
    row_k: int | None = None,
    col_k: int | None = None,
    annot: bool | str = False,
    cmap: Any = None,
    vmin: float | None = None,
    vmax: float | None = None,
    robust: bool = False,
    figsize: tuple[float, float] | None = None,
    **options: Any,
) -> Heatmap:
    """Draw a table or a proximity matrix with multidendrograms on its rows and columns.

    The picture does not depend on the order of the rows. Missing cells are hatched.

    Parameters
    ----------
    data : DataFrame, array or Dist
        An alignment is drawn as the distances between its sequences.
    method, kind, **options
        As in `hclust_multi`, for both trees. If neither is made here, they give a warning.
    scale : {"row", "column", "none"}, optional
        Turn each row or column into z-scores, before clustering. Constant ones have none: they
        take no part in the clustering, join their tree at the root, and are drawn last.
    tiebreak : {"data", "order"}, optional
        Break ties as `hclust` does, instead of merging them.
    order : {"canonical", "optimal"}
        "optimal" draws both trees so that neighbouring rows and columns are most alike.
    row_tree, col_tree : Multidendrogram or bool
        A tree made beforehand, which is matched by label and keeps its drawing order; or False to
        leave that margin as it is.
    row_colors, col_colors : Series, DataFrame or list, optional
        Values or colours to show as strips, as in `plot`. A list is in the order of the data.
        The branches of ``cutree(min_size=...)`` keep their colours, with grey for 0.
    row_k, col_k : int, optional
        Part that many groups of the tree by gaps. If a tie skips it, fewer, with a warning.
        The blocks are numbered by falling size, and their members are
        ``drawn.row_tree.cutree(row_k, ties="fewer", numbering="canonical")``.
    annot : bool or str
        Write the numbers in the cells; a format such as ".1f" says how.
    cmap, vmin, vmax
        As in matplotlib's `imshow`. Values of both signs get a diverging map around zero, in
        which one limit sets both. If cells lie beyond a limit, the colour bar ends in a point.
    robust : bool
        Clip the colours at the 2nd and 98th percentiles, as seaborn does, so that a few extreme
        cells do not wash out the rest. A diverging map stays centred on zero, and reaches the
        farther of the two. `vmin` and `vmax` come first. The trees are not affected.
    figsize : (float, float), optional
        In inches. By default the figure is sized to fit the labels.

    Returns
    -------
    named tuple
        `figure`; `axes`, a dict of "heatmap", "colorbar" and, where they are drawn, "row_tree" and
        "col_tree"; `row_tree` and `col_tree`, in the order drawn. A notebook shows only the figure.

    Examples
    --------
    >>> import multidendro as md
    >>> drawn = md.heatmap([[0, 1], [2, 1], [4, 1], [7, 3]], "average")
    >>> drawn.figure.savefig("heatmap.png")
    """
    cells, rows, columns, title = arrange(
        data,
        kind,
        scale,
        order,
        row_tree,
        col_tree,
        {"method": method, "tiebreak": tiebreak, **options},
    )
    rows, columns = rows.cut(row_k, "row_k"), columns.cut(col_k, "col_k")
    colors = color_scale(cells, cmap, vmin, vmax, robust)
    figure, axes = draw_heatmap(
        cells, rows, columns, title, colors, row_colors, col_colors, annot, figsize
    )
    given = [x for x in (row_tree, col_tree) if isinstance(x, Multidendrogram)]
    return Heatmap(figure, axes, _face(rows, given), _face(columns, given))


def draw_heatmap(
    cells: Floats,
    rows: Margin,
    columns: Margin,
    title: str,
    colors: tuple[Any, Normalize],
    row_colors: Any,
    col_colors: Any = None,
    annot: bool | str = False,
    figsize: tuple[float, float] | None = None,
) -> tuple[Figure, dict[str, Axes]]:
    blocks, texts = (rows.blocks, columns.blocks), cell_texts(cells, annot)
    theme, font = Theme.of(), 0.85 * lettering.style_font()
    is_repeat = col_colors is row_colors
    row_colors = with_labels(row_colors, rows.labels, "row_colors")
    col_colors = with_labels(col_colors, columns.labels, "col_colors")
    row_strips = colorings(row_colors, _strip_labels(rows), theme, "row_colors")
    beside = [] if is_repeat else row_strips
    col_strips = colorings(col_colors, _strip_labels(columns), theme, "col_colors", beside=beside)
    left, top = _side(rows, row_strips), _side(columns, col_strips)
    row_texts, col_texts = ([printable(x) for x in m.labels[m.order]] for m in (rows, columns))

    keyed = row_strips + col_strips
    if np.isnan(cells).any():
        keyed.append(Coloring("", cells[:0], [("missing", hatching(theme))]))
    for name, margin in {"Rows": rows, "Columns": columns}.items():
        if margin.tree is not None and margin.tree.nodes.is_in_parts:
            keyed.append(Coloring(name, cells[:0], [(lay_out(margin.tree).note, None)]))
    bar_room = _BAR_ROOM * font / 8.5

    # Labels take their room from the cells, whose size in turn sets the font: a few rounds settle
    # that in a figure of a given size.
    width, height, longest = (
        max(_natural(len(col_texts)), len(col_texts) * font * widest(texts)),
        max(_natural(len(row_texts)), len(row_texts) * font * 1.5 * bool(texts)),
        sizing.LONGEST_LABEL,
    )
    if figsize is not None:
        width, height, longest = 72 * figsize[0], 72 * figsize[1], 15 * min(figsize)
    for _ in range(1 if figsize is None else 3):
        row_letters = lettering.fit(
            row_texts, height - _gaps(blocks[0], height), longest, may_lie_along=False
        )
        col_letters = lettering.fit(
            col_texts, width - _gaps(blocks[1], width), longest, may_lie_along=True
        )
        legend = Legend(keyed, height)
        right = max(row_letters.depth, _names(col_strips, font), 3 * font)
        below = max(col_letters.depth, _names(row_strips, font), 2 * font)
        around = 2 * _PAD + np.array([left + right + bar_room + legend.width, top + below])
        size = around + np.array([width, height]) if figsize is None else 72 * np.array(figsize)
        width, height = size - around
        if min(width, height) < 20:
            raise ValueError(f"figsize={figsize} leaves no room for the cells; make it larger")

    figure = plt.figure(figsize=tuple(size / 72), layout="none")
    x, y = _PAD + left, size[1] - _PAD - top - height

    def add_axes(*box: float) -> Axes:
        return figure.add_axes(tuple(np.array(box) / np.tile(size, 2)))

    axes = {"heatmap": add_axes(x, y, width, height)}
    shifts = _shift(blocks[0], height), _shift(blocks[1], width)
    image = draw_cells(axes["heatmap"], cells, shifts, theme, *colors)
    write_cells(axes["heatmap"], image, cells, shifts, texts)
    _moved(row_letters, shifts[0]).write(axes["heatmap"].yaxis)
    _moved(col_letters, shifts[1]).write(axes["heatmap"].xaxis)
    if left:
        axes["row_tree"] = add_axes(_PAD, y, left - _GAP, height)
        _draw_margin(axes["row_tree"], rows, row_strips, shifts[0], "left", font)
    if top:
        axes["col_tree"] = add_axes(x, y + height + _GAP, width, top - _GAP)
        _draw_margin(axes["col_tree"], columns, col_strips, shifts[1], "top", font)
    bar = min(height, 130.0)
    axes["colorbar"] = add_axes(x + width + right + _PAD, y + height - bar, _BAR, bar)
    draw_colorbar(axes["colorbar"], image, cells, title, font)
    legend.draw(axes["heatmap"], right + bar_room + _PAD / 2)
    return figure, axes


def _face(margin: Margin, given: list[Multidendrogram]) -> Multidendrogram | None:
    """A tree that the caller gave comes back as the same object."""
    if margin.tree is None:
        return None
    return next((x for x in given if tree_record(x) is margin.tree), None) or tree_face(margin.tree)


def _gaps(blocks: Integers, length: float) -> float:
    """The points that all the gaps of one side take."""
    return float(min(blocks[-1] * _BLOCK_GAP, length / 6))


def _shift(blocks: Integers, length: float) -> Floats:
    gaps = _gaps(blocks, length)
    return np.asarray(blocks / max(1, blocks[-1]) * gaps * len(blocks) / (length - gaps), float)


def _moved(letters: lettering.Lettering, shift: Floats) -> lettering.Lettering:
    return replace(letters, places=[at + shift[at] for at in range(len(letters.texts))])


def _strip_labels(margin: Margin) -> pd.Index:
    return margin.labels if margin.tree is None else margin.tree.labels


def _side(margin: Margin, strips: list[Coloring]) -> float:
    lanes = len(strips) + (margin.groups is not None)
    depth = (0 if margin.tree is None else _TREE) + (STRIP + 2) * lanes
    return depth + _GAP if depth else 0.0


def _names(strips: list[Coloring], font: float) -> float:
    return max((lettering.text_width(strip.name, font) + 6 for strip in strips), default=0.0)


def _natural(count: int) -> float:
    if count > lettering.MOST_LABELS:
        return 520.0
    labelled = count * lettering.natural_font(count) * lettering.LINE_SPACING
    return max(labelled, min(28.0 * count, 280.0), 60.0)


def _draw_margin(
    ax: Axes, margin: Margin, strips: list[Coloring], shift: Floats, side: str, font: float
) -> None:
    length, depth = sizing.size_of(ax)[:: 1 if side == "top" else -1]
    ax.grid(False)
    ax.patch.set_visible(False)
    ax.tick_params(labelsize=font, length=2)
    if margin.tree is None:
        _draw_bare_strips(ax, strips, side, font)
        return
    canvas = Canvas(ax, lay_out(margin.tree, shift=shift), side, length, depth)
    if margin.groups is not None:
        # Grey, so that colours are left to mean the cells and the user's strips.
        strips = [*strips, Coloring("", np.tile(canvas.theme.faint(0.14), (len(shift), 1)), [])]
    canvas.frame(canvas.layout.extent(bands=True), len(strips), 0, 0)
    canvas.branches(None)
    canvas.bands(*canvas.band_style(None, over_groups=bool(strips)))
    if side == "top":
        ax.spines["right"].set(
            visible=True, bounds=ax.spines["left"].get_bounds(), position=("outward", 2)
        )
        ax.spines["left"].set_visible(False)
        ax.yaxis.tick_right()
    canvas.strips(strips, font)
    canvas.drop_first_tick()
    if margin.groups is not None:
        _number_blocks(canvas, margin.groups, length, font)


def _number_blocks(canvas: Canvas, groups: Integers, length: float, font: float) -> None:
    """On the strip beside the cells. A thin block's number may reach over its neighbours."""
    starts = np.flatnonzero(np.diff(groups, prepend=0))
    axis = canvas.ax.get_xaxis_transform() if canvas.is_upright else canvas.ax.get_yaxis_transform()
    places = np.arange(len(groups)) + canvas.layout.shift
    middles = (places[starts] + places[np.append(starts[1:], 0) - 1]) / 2
    apart = np.diff(middles, prepend=-np.inf, append=np.inf) * length / (places[-1] + 1)
    rooms = np.minimum(apart[:-1], apart[1:])
    for number, middle, room in zip(groups[starts], middles, rooms, strict=True):
        width = lettering.text_width(str(number), 1.1)
        along, across = (width + 0.2, 1.1) if canvas.is_upright else (1.1, width)
        if (size := min(font, room / along, STRIP / across)) >= _SMALLEST_NUMBER:
            canvas.ax.annotate(
                str(number),
                (middle, 0) if canvas.is_upright else (1, middle),
                (0, STRIP / 2) if canvas.is_upright else (-STRIP / 2, 0),
                xycoords=axis,
                textcoords="offset points",
                size=size,
                weight="bold",
                ha="center",
                va="center_baseline",
                **lettering.PLAIN,
            )


def _draw_bare_strips(ax: Axes, strips: list[Coloring], side: str, font: float) -> None:
    colors = np.array([strip.colors for strip in strips])
    ax.imshow(
        colors if side == "top" else colors.swapaxes(0, 1),
        aspect="auto",
        origin="upper",
        interpolation="nearest",
    )
    ax.set(xticks=[], yticks=[], frame_on=False)
    ax.yaxis.tick_right()
    ax.tick_params(length=0)
    lettering.Lettering([strip.name for strip in strips], font).write(
        ax.yaxis if side == "top" else ax.xaxis
    )
