"""The cells of a heatmap: their colours, the gaps between their blocks, and their numbers."""

from itertools import pairwise, product
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.patches import Rectangle

from .._base.advice import advise
from .._base.errors import DataWarning, warn
from .._base.types import Floats
from . import lettering
from .colors import Theme, text_on
from .sizing import size_of
from .unused import warn_of_unused

_MOST_NUMBERS, _SMALLEST_FONT = 5000, 3.5
_ROBUST = (2, 98)  # percentiles, as in seaborn


def hatching(theme: Theme) -> dict[str, Any]:
    return {"hatch": "xxxxx", "facecolor": theme.faint(0.1), "edgecolor": theme.faint(0.5), "lw": 0}


def color_scale(
    cells: Floats, cmap: Any = None, vmin: Any = None, vmax: Any = None, robust: object = False
) -> tuple[Any, Normalize]:
    if not isinstance(robust, bool | np.bool_):
        raise ValueError(
            f"robust must be True or False, not {robust!r}; for other limits, give vmin and vmax"
        )
    values = cells[np.isfinite(cells)]
    values = values if values.size else np.zeros(1)
    is_diverging = cmap is None and values.min() < 0 < values.max()
    # One limit alone would move white away from zero.
    if is_diverging and vmin is None and vmax is not None and vmax > 0:
        vmin = -vmax
    if is_diverging and vmax is None and vmin is not None and vmin < 0:
        vmax = -vmin

    def limits(low: float, high: float) -> tuple[float, float]:
        if is_diverging:
            low, high = -max(-low, high), max(-low, high)
        return low if vmin is None else vmin, high if vmax is None else vmax

    low, high = limits(values.min(), values.max())
    if robust:
        inner = limits(*np.percentile(values, _ROBUST))
        low, high = inner if inner[0] < inner[1] else (low, high)
        need = (
            (inner[0] < inner[1], "a range of values between the 2nd and the 98th percentile")
            if vmin is None or vmax is None
            else (False, advise("a limit to find; drop it, or {} or {}", "vmin", "vmax"))
        )
        warn_of_unused({"robust": True}, {}, {"robust": need})
    return "RdBu_r" if is_diverging else cmap, Normalize(low, high)


def draw_colorbar(ax: Axes, image: Any, cells: Floats, title: str, font: float) -> None:
    """An end is pointed if cells lie beyond it."""
    below, above = (cells < image.norm.vmin).any(), (cells > image.norm.vmax).any()
    extend = "both" if below and above else "min" if below else "max" if above else "neither"
    colorbar = ax.figure.colorbar(image, cax=ax, extend=extend)
    colorbar.set_label(f"{title} (clipped)" if below or above else title, size=font)
    ax.spines[:].set_visible(False)
    ax.tick_params(labelsize=font, length=2)


def draw_cells(
    ax: Axes, cells: Floats, shifts: tuple[Floats, Floats], theme: Theme, cmap: Any, norm: Normalize
) -> Any:
    """`shifts` say how far the gaps before them move each row and each column."""
    missing = np.isnan(cells)
    colors = mpl.colormaps.get_cmap(cmap).with_extremes(bad=(0, 0, 0, 0))
    # With more cells than pixels, each pixel shows a mean instead of one cell picked at random.
    is_dense = (np.array(cells.shape[::-1]) > ax.bbox.size).any() and min(cells.shape) > 100
    how: Any = {
        "aspect": "auto",
        "origin": "upper",
        "interpolation": "hanning" if is_dense else "nearest",
    }
    for (rows, top, bottom), (columns, left, right) in product(*map(_blocks, shifts)):
        image = ax.imshow(
            cells[rows, columns], colors, norm, extent=(left, right, bottom, top), **how
        )
        if missing[rows, columns].any():
            ax.add_patch(
                Rectangle((left, top), right - left, bottom - top, zorder=-1, **hatching(theme))
            )
    ax.set(xlim=(-0.5, right), ylim=(bottom, -0.5))
    ax.patch.set_visible(not any(each.any() for each in shifts))
    ax.grid(False)
    ax.minorticks_off()
    ax.spines[:].set_visible(False)
    ax.yaxis.tick_right()
    ax.tick_params(length=0, pad=3)
    return image


def _blocks(shift: Floats) -> list[tuple[slice, float, float]]:
    starts = [0, *(np.flatnonzero(np.diff(shift)) + 1), len(shift)]
    return [(slice(a, b), a + shift[a] - 0.5, b + shift[a] - 0.5) for a, b in pairwise(starts)]


def cell_texts(cells: Floats, annot: object) -> dict[tuple[int, int], str]:
    if annot is False or annot is None:
        return {}
    if annot is True:
        largest = np.abs(cells).max(where=~np.isnan(cells), initial=0)
        is_whole = not np.nan_to_num(cells % 1).any()
        annot = (
            ".0f"
            if is_whole or largest >= 100
            else ".1f"
            if largest >= 10
            else ".2f"
            if largest >= 0.1
            else ".2g"
        )
    try:
        format(0.0, annot)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError(
            f"annot must be True, False or a format such as '.2f', not {annot!r}"
        ) from None
    if cells.size > _MOST_NUMBERS:
        raise ValueError(f"{cells.size:,} cells are too many for annot; draw a part of the table")
    found = ((at, format(x, str(annot))) for at, x in np.ndenumerate(cells) if not np.isnan(x))
    return {(at[0], at[1]): x.removeprefix("-") if not x.strip("-0.") else x for at, x in found}


def widest(texts: dict[tuple[int, int], str]) -> float:
    """For a font of one point, with room beside it."""
    return lettering.text_width(max(texts.values(), key=len), 1) + 0.6 if texts else 0.0


def write_cells(
    ax: Axes,
    image: Any,
    cells: Floats,
    shifts: tuple[Floats, Floats],
    texts: dict[tuple[int, int], str],
) -> None:
    if not texts:
        return
    width, height = np.divide(size_of(ax), [len(each) + each[-1] for each in shifts[::-1]])
    size = min(0.85 * lettering.style_font(), width / widest(texts), height / 1.3)
    if size < _SMALLEST_FONT:
        warn("the cells are too small for their numbers; give a larger figsize", DataWarning)
        return
    for (row, column), text in texts.items():
        color = text_on(np.array(image.to_rgba(cells[row, column])))
        x, y = column + shifts[1][column], row + shifts[0][row]
        ax.text(
            x, y, text, size=size, color=color, ha="center", va="center_baseline", **lettering.PLAIN
        )
