"""`heatmap`: a table or a proximity matrix, with trees on its rows and columns."""

from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.checks import check_whole
from .._base.errors import TieWarning, warn
from .._base.labels import printable
from .._base.types import Floats, Integers
from .._tree.cut import cut_tree
from .._tree.layout import lay_out
from .._tree.multidendrogram import Multidendrogram, tree_face
from .._tree.record import tree_record
from . import lettering, sizing
from .canvas import STRIP, Canvas
from .colors import Coloring, Theme, colorings, with_labels
from .heatmap_cells import cell_texts, draw_cells, hatching, widest, write_cells
from .heatmap_data import Margin, arrange
from .legend import Legend

# In points.
_PAD, _TREE, _GAP, _BAR, _BAR_ROOM = 10.0, 95.0, 3.0, 9.0, 64.0
_BLOCK_GAP = 4.0


class Heatmap(NamedTuple):
    figure: Figure
    axes: dict[str, Axes]
    row_tree: Multidendrogram | None
    col_tree: Multidendrogram | None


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
    annot : bool or str
        Write the numbers in the cells; a format such as ".1f" says how.
    cmap, vmin, vmax
        As in matplotlib's `imshow`. Values of both signs get a diverging map around zero.
    figsize : (float, float), optional
        In inches. By default the figure is sized to fit the labels.

    Returns
    -------
    named tuple
        `figure`; `axes`, a dict of "heatmap", "colorbar" and, where they are drawn, "row_tree" and
        "col_tree"; `row_tree` and `col_tree`, in the order drawn.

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
    blocks, texts = (
        (_blocks(rows, row_k, "row_k"), _blocks(columns, col_k, "col_k")),
        cell_texts(cells, annot),
    )
    theme, font = Theme.of(), 0.85 * lettering.style_font()
    is_repeat = col_colors is row_colors
    row_colors = with_labels(row_colors, rows.labels, "row_colors")
    col_colors = with_labels(col_colors, columns.labels, "col_colors")
    row_strips = colorings(row_colors, _strip_labels(rows), theme, "row_colors")
    taken = 0 if is_repeat else sum(len(strip.keys) for strip in row_strips)
    col_strips = colorings(col_colors, _strip_labels(columns), theme, "col_colors", taken)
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
    image = draw_cells(axes["heatmap"], cells, shifts, theme, cmap, vmin, vmax)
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
    colorbar = figure.colorbar(image, cax=axes["colorbar"])
    colorbar.set_label(title, size=font)
    axes["colorbar"].spines[:].set_visible(False)
    axes["colorbar"].tick_params(labelsize=font, length=2)
    legend.draw(axes["heatmap"], right + bar_room + _PAD / 2)
    given = [x for x in (row_tree, col_tree) if isinstance(x, Multidendrogram)]
    return Heatmap(figure, axes, _face(rows, given), _face(columns, given))


def _face(margin: Margin, given: list[Multidendrogram]) -> Multidendrogram | None:
    """A tree that the caller gave comes back as the same object."""
    if margin.tree is None:
        return None
    return next((x for x in given if tree_record(x) is margin.tree), None) or tree_face(margin.tree)


def _blocks(margin: Margin, k: int | None, name: str) -> Integers:
    """How many gaps come before each row, as drawn."""
    if k is None:
        return np.zeros(len(margin.order), np.int64)
    if margin.tree is None:
        raise ValueError(f"{name} cuts a tree, and that side has none")
    count = check_whole(name, k, 1, len(margin.order))
    groups = cut_tree(margin.tree, count, ties="fewer").to_numpy()[margin.tree.nodes.order]
    if groups.max() < count:
        warn(
            f"a tie skips {name}={k}, so there are {groups.max()} blocks; "
            'tiebreak="data" has every k',
            TieWarning,
        )
    return np.asarray(pd.factorize(groups)[0], np.int64)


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
    depth = (0 if margin.tree is None else _TREE) + (STRIP + 2) * len(strips)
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
