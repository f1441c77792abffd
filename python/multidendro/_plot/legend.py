"""The legend of colourings, and the key to what a reader may not have seen in a dendrogram."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend as Key
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from .._tree.layout import Layout
from .canvas import REVERSAL_DASHES
from .colors import Coloring, Theme
from .lettering import PLAIN, style_font, text_width

_SPACING = 1.5


class Legend:
    """Lengths are in points."""

    def __init__(self, colorings: list[Coloring], height: float) -> None:
        self._size = 0.85 * style_font("legend.fontsize")
        most = max(4, int(height // (_SPACING * self._size)))
        columns: list[list[tuple[str, Any, bool]]] = []
        for each in {(x.name, str(x.keys)): x for x in colorings if x.keys}.values():
            rows = [(each.name, None, True)] if each.name else []
            rows += [(text, color, False) for text, color in each.keys]
            # A colouring is split only if it is longer than a column.
            if columns and len(columns[-1]) + len(rows) <= most:
                columns[-1] += rows
            else:
                step = math.ceil(len(rows) / math.ceil(len(rows) / most))
                columns += [rows[at : at + step] for at in range(0, len(rows), step)]
        longest, self._columns = max(map(len, columns), default=0), len(columns)
        self._rows = [row for x in columns for row in x + [("", None, False)] * (longest - len(x))]

    @property
    def width(self) -> float:
        widths = [text_width(_clipped(text), self._size) for text, _, _ in self._rows]
        return self._columns * (1.1 * max(widths, default=0) + 3 * self._size)

    def draw(self, ax: Axes, offset: float) -> None:
        """Put the legend `offset` to the right of the axes."""
        if not self._rows:
            return
        shift = ScaledTranslation(offset / 72, 0, ax.figure.dpi_scale_trans)
        legend = ax.legend(
            [_swatch(look) for _, look, _ in self._rows],
            # The texts go in below, since a legend skips those that start with an underscore.
            [" "] * len(self._rows),
            loc="upper left",
            bbox_to_anchor=(1, 1),
            bbox_transform=ax.transAxes + shift,
            ncols=self._columns,
            fontsize=self._size,
            frameon=False,
            borderaxespad=0,
            borderpad=0,
            handlelength=1,
            handleheight=1,
            handletextpad=0.5,
            labelspacing=0.3,
            columnspacing=1,
        )
        for artist, (text, _, is_title) in zip(legend.get_texts(), self._rows, strict=True):
            artist.set(text=_clipped(text), fontweight="bold" if is_title else "normal", **PLAIN)


def key_handles(layout: Layout, theme: Theme, band_style: tuple[Any, Any] | None) -> list[Any]:
    handles: list[Any] = []
    if band_style is not None:
        face, edge = band_style
        is_endless = np.isinf(layout.nodes.far[layout.forks]).any()
        label = "fusion interval" + " (endless if it reaches the edge)" * bool(is_endless)
        handles.append(Patch(facecolor=face, edgecolor=edge, lw=0.4, label=label))
    if layout.is_reversed(layout.branches).any():
        ink: Any = theme.faint(0.85)
        handles.append(Line2D([], [], color=ink, lw=1, ls=REVERSAL_DASHES, label="reversal"))
    if layout.nodes.is_in_parts:
        handles.append(Line2D([], [], ls="none", label=layout.note))
    return handles


def draw_key(ax: Axes, handles: list[Any], place: Any, columns: int = 2) -> None:
    if not handles:
        return
    size = min(10.0, 0.8 * style_font("legend.fontsize"))
    style: dict[str, Any] = {
        "fontsize": size,
        "frameon": False,
        "borderpad": 0,
        "handlelength": 1.6,
    }
    texts = [handle.get_label() for handle in handles]
    ax.add_artist(Key(ax, handles, texts, loc=place, ncols=columns, borderaxespad=0.2, **style))


def _swatch(look: Any) -> Patch:
    if isinstance(look, dict):
        return Patch(**look)
    return Patch(facecolor="none" if look is None else look, edgecolor="none")


def _clipped(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:20]}…{text[-19:]}"
