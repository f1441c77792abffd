"""Drawing a layout on an axes, in any orientation and with a few collections."""

from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from .._base.types import Floats, Integers
from .._tree.layout import Layout, outline, rectangles
from .colors import Coloring, Theme, text_on
from .lettering import PLAIN, style_font, text_width

ORIENTATIONS = ("top", "bottom", "left", "right")
STRIP, _STRIP_GAP = 11.0, 2.5  # points
_HAIRLINE = 0.35
_MANY_LINES, _BUNDLE = 2000, 200
REVERSAL_DASHES = (0, (2, 1.2))


@dataclass(frozen=True)
class Groups:
    roots: Integers  # cluster ids, in drawing order
    numbers: Integers
    colors: Floats
    line: float | None


class Canvas:
    """`orientation` is the side of the root; `length` and `depth` are the axes' size in points,
    along the tips and along the heights.
    """

    def __init__(
        self, ax: Axes, layout: Layout, orientation: str, length: float, depth: float
    ) -> None:
        self.ax, self.layout, self.theme = ax, layout, Theme.of(ax)
        self.is_upright = orientation in ("top", "bottom")
        self._orientation, self._length, self._depth = orientation, length, depth
        self._pitch = length / len(layout.tips)
        self._full_width = 0.75 * mpl.rcParams["lines.linewidth"]
        self.line_width = min(self._full_width, max(_HAIRLINE, 0.16 * self._pitch))
        self._near = self._point = 0.0

    @property
    def tip_axis(self) -> Axis:
        return self.ax.xaxis if self.is_upright else self.ax.yaxis

    @property
    def height_axis(self) -> Axis:
        return self.ax.yaxis if self.is_upright else self.ax.xaxis

    def frame(
        self, extent: tuple[float, float], strips: int, margin: float, headroom: float
    ) -> None:
        """Set the limits and the height axis. `margin` is beside the tips, and `headroom` is kept
        free for a key, both in points.
        """
        ax, (near, far) = self.ax, extent
        before, after = min(strips * (STRIP + _STRIP_GAP), self._depth / 2), 4.0
        first = last = margin
        if self.is_upright:
            after += headroom
        else:
            first += headroom
        self._near, self._point = near, (far - near) / max(1.0, self._depth - before - after)
        self._strip = before / max(1, strips)
        heights = (near - before * self._point, far + after * self._point)
        heights = heights if self._orientation in ("top", "right") else heights[::-1]
        count = len(self.layout.tips)
        per_point = count / max(1.0, self._length - first - last)
        places = (-0.5 - first * per_point, count - 0.5 + last * per_point)
        ax.set_xlim(places if self.is_upright else heights)
        ax.set_ylim(heights if self.is_upright else places[::-1])

        low, high = sorted(extent)
        room = (self._depth - before) / ((3 if self.is_upright else 4.5) * style_font())
        ticks = np.array(
            MaxNLocator(int(np.clip(room, 3, 7)), steps=[1, 2, 5, 10], min_n_ticks=3).tick_values(
                low, high
            )
        )
        slack = 1e-9 * (high - low)
        self.height_axis.set_ticks(ticks[(ticks >= low - slack) & (ticks <= high + slack)])
        side = "left" if self.is_upright else "bottom"
        for name, spine in ax.spines.items():
            spine.set_visible(name == side)
        ax.spines[side].set_bounds(low, high)
        self.height_axis.set_ticks_position(side)  # type: ignore[attr-defined]
        tips = {"top": "bottom", "bottom": "top", "left": "right", "right": "left"}
        self.tip_axis.set_ticks_position(tips[self._orientation])  # type: ignore[attr-defined]
        self.tip_axis.set_ticks([])
        self.tip_axis.set_tick_params(which="both", length=0, pad=3)
        self.tip_axis.grid(False)

    def branches(self, groups: Groups | None) -> None:
        layout, nodes = self.layout, self.layout.nodes
        colors = np.tile(self.theme.faint(0.85), (len(nodes.parent), 1))
        if groups is not None:
            group = np.searchsorted(nodes.start[groups.roots], nodes.start, side="right") - 1
            inside = nodes.size <= nodes.size[groups.roots][group]
            colors[inside] = groups.colors[group[inside]]
        widths = np.full(len(colors), self.line_width)
        if self._pitch < 2:
            # Where twigs run together, they are paler and the trunk is thicker, so that it shows.
            breadth = self._pitch * nodes.size * len(layout.tips) / nodes.n_leaves
            widths = np.clip(
                0.25 * np.sqrt(breadth), _HAIRLINE, max(_HAIRLINE, 0.8 * self._full_width)
            )
            colors += np.clip(0.5 - breadth / 4, 0, 1)[:, None] * (self.theme.paper - colors)
        stems, forks = layout.branches, nodes.n_leaves + layout.forks
        is_reversed = layout.is_reversed(stems)
        forward, backward = stems[~is_reversed], stems[is_reversed]
        self._lines("stems", layout.stems(forward), colors[forward], linewidths=widths[forward])
        self._lines(
            "bars", layout.bars(), colors[forks], linewidths=widths[forks], capstyle="projecting"
        )
        if len(backward):
            turned = layout.stems(backward)
            self._lines("reversals", turned, colors[backward], linestyles=[REVERSAL_DASHES])
            # The dot tells a junction from the crossings that a reversal brings.
            x, y = self._placed(turned)[:, 1].T
            size = (3.4 * self.line_width) ** 2
            self.ax.scatter(x, y, size, colors[backward], linewidths=0, zorder=3, gid="junctions")
        if len(layout.collapsed):
            edges = colors[layout.collapsed]
            self._shapes("wedges", layout.wedges(), edges * [1, 1, 1, 0.25], edges, self.line_width)
        hanging = layout.tips[
            (layout.tips < nodes.n_leaves) & (layout.height[layout.tips] != self._near)
        ]
        if len(hanging):
            place = layout.place[hanging]
            leaders = outline((place, layout.height[hanging]), (place, self._near))
            self._lines(
                "leaders",
                leaders,
                self.theme.faint(0.5),
                linestyles=":",
                linewidths=0.6 * self.line_width,
            )

    def band_style(self, color: Any, over_groups: bool) -> tuple[Any, Any]:
        """The face and edge colours of bands. Among coloured groups they are neutral."""
        if color is None:
            color = self.theme.faint(0.6) if over_groups else self.theme.palette(1)[0]
        *rgb, alpha = to_rgba(color)
        return (*rgb, 0.22 if alpha == 1 else alpha), (*rgb, 0.5)

    def bands(self, face: Any, edge: Any) -> None:
        self._shapes("bands", self.layout.bands(), face, edge, 0.4, zorder=1)

    def cut(self, groups: Groups, *, boxes: bool) -> None:
        if groups.line is not None and not boxes:
            line = outline((-0.5, groups.line), (len(self.layout.tips) - 0.5, groups.line))
            self._lines(
                "cut", line, self.theme.faint(0.6), linewidths=0.8, linestyles=[(0, (5, 3))]
            )
        if boxes:
            layout = self.layout
            left, right = self._group_edges(groups)
            inset = np.minimum((right - left) / 8, 1.5 * len(layout.tips) / self._length)
            peaks = -layout.sign * layout.nodes.minima(-layout.sign * layout.height)[groups.roots]
            top = peaks + 3 * self._point if groups.line is None else groups.line
            shapes = rectangles(left + inset, right - inset, self._near, top)
            self._shapes("boxes", shapes, groups.colors * [1, 1, 1, 0.06], groups.colors, 0.8)

    def strips(self, colorings: list[Coloring], names_size: float) -> None:
        """Strips of colour beyond the tips, named on the height axis."""
        layout, order = self.layout, self.layout.nodes.order
        edges = layout.leaf_edges()
        tip = np.repeat(np.arange(len(layout.tips)), layout.nodes.size[layout.tips])
        for level, coloring in enumerate(colorings):
            colors = coloring.colors[order]
            colors = colors[np.lexsort([*colors.T, tip])]
            starts = np.flatnonzero(np.r_[True, (colors[1:] != colors[:-1]).any(axis=1)])
            ends = np.append(starts[1:], len(order))
            shapes = rectangles(edges[starts], edges[ends], *self._strip_heights(level))
            self._shapes(f"strip-{level}", shapes, colors[starts], "none", 0, antialiased=False)
        middles = [float(np.mean(self._strip_heights(level))) for level in range(len(colorings))]
        names = [coloring.name for coloring in colorings]
        if names and names[0]:
            self.drop_first_tick()
        rotation = 0 if self.is_upright else 90
        self.height_axis.set_ticks(
            middles, names, minor=True, size=names_size, rotation=rotation, **PLAIN
        )
        self.height_axis.set_tick_params(which="minor", length=0)
        self.height_axis.grid(False, which="minor")

    def drop_first_tick(self) -> None:
        """Make way for text beside the tips' end of the height axis."""
        ticks = self.height_axis.get_majorticklocs()
        self.height_axis.set_ticks(ticks[np.abs((ticks - self._near) / self._point) > style_font()])

    def number(self, groups: Groups, length: float) -> None:
        """Write each group's number on the first strip, where it fits in the axes' final length."""
        left, right = self._group_edges(groups)
        limits = self.tip_axis.get_view_interval()
        room = (right - left) * length / abs(limits[1] - limits[0])
        middle, most = float(np.mean(self._strip_heights(0))), 0.62 * self._strip
        for at in np.flatnonzero(room >= 3):
            text = str(groups.numbers[at])
            sizes = (room[at] / (text_width(text, 1.1) + 0.1), most)
            if not self.is_upright:
                sizes = (room[at] / 1.1, min(most, 0.8 * self._strip / text_width(text, 1.1)))
            if min(sizes) >= 4:
                x, y = self._placed(np.array([(left[at] + right[at]) / 2, middle]))
                style = {"size": min(sizes), "color": text_on(groups.colors[at]), "weight": "bold"}
                self.ax.text(x, y, text, ha="center", va="center_baseline", **style, **PLAIN)

    def _group_edges(self, groups: Groups) -> tuple[Floats, Floats]:
        edges, nodes = self.layout.leaf_edges(), self.layout.nodes
        starts = nodes.start[groups.roots]
        return edges[starts], edges[starts + nodes.size[groups.roots]]

    def _strip_heights(self, level: int) -> tuple[float, float]:
        start = level + _STRIP_GAP / (STRIP + _STRIP_GAP)
        step = self._strip * self._point
        return self._near - start * step, self._near - (level + 1) * step

    def _placed(self, points: Floats) -> Any:
        return points if self.is_upright else points[..., ::-1]

    def _lines(self, name: str, segments: Floats, colors: Any, **style: Any) -> None:
        style = {"linewidths": self.line_width, "capstyle": "butt", "zorder": 2} | style
        paths = self._placed(segments)
        if len(paths) > _MANY_LINES:
            paths, colors, style["linewidths"] = _bundled(paths, colors, style["linewidths"])
        self.ax.add_collection(
            LineCollection(paths, colors=colors, gid=name, **style), autolim=False
        )

    def _shapes(
        self, name: str, shapes: Floats, faces: Any, edges: Any, width: float, **style: Any
    ) -> None:
        polygons = PolyCollection(
            self._placed(shapes),
            facecolors=faces,
            edgecolors=edges,
            linewidths=width,
            gid=name,
            **style,
        )
        self.ax.add_collection(polygons, autolim=False)


def _bundled(segments: Floats, colors: Any, widths: Any) -> tuple[list[Floats], Floats, Floats]:
    """Lines that look alike as a few broken paths, since PDF and SVG take their time over each."""
    looks = np.empty((len(segments), 5))
    looks[:, :4], looks[:, 4] = np.round(colors, 2), np.round(widths, 2)
    distinct, kinds = np.unique(looks, axis=0, return_inverse=True)
    broken = np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1)
    paths, styles = [], []
    # The thickest lines come last, and so lie on top.
    for kind in np.argsort(distinct[:, 4], kind="stable"):
        alike = broken[kinds.ravel() == kind]
        for start in range(0, len(alike), _BUNDLE):
            paths.append(alike[start : start + _BUNDLE].reshape(-1, 2))
            styles.append(distinct[kind])
    return paths, np.array(styles)[:, :4], np.array(styles)[:, 4]
