"""Drawing a layout on an axes, in any orientation and with a few collections."""

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba

from .._base.types import Floats, Integers
from .._tree.layout import Layout, outline, rectangles
from .colors import Coloring, Theme, text_on
from .height_scale import HeightScale, tick_text
from .lettering import LEADER, PLAIN, Lettering, style_font, text_width
from .parts import Groups, Parts

ORIENTATIONS = ("top", "bottom", "left", "right")
STRIP, STRIP_GAP = 11.0, 2.5  # points
_HAIRLINE = 0.35
_APART = 4.0  # points between faint lines that do not run together
_FEW_NODE_LABELS = 40
_MANY_LINES, _BUNDLE = 2000, 200
REVERSAL_DASHES = (0, (2, 1.2))


class Canvas:
    """`orientation` is the side of the root; `length` and `depth` are the axes' size in points,
    along the tips and along the heights.
    """

    def __init__(
        self,
        ax: Axes,
        layout: Layout,
        orientation: str,
        length: float,
        depth: float,
        scale: HeightScale | None = None,
    ) -> None:
        self.scale = scale or HeightScale()
        self.ax, self.layout, self.theme = ax, layout, Theme.of(ax)
        self.is_upright = orientation in ("top", "bottom")
        self._orientation, self._length, self._depth = orientation, length, depth
        self._pitch = length / len(layout.tips)
        self._full_width = 0.75 * mpl.rcParams["lines.linewidth"]
        self.line_width = min(self._full_width, max(_HAIRLINE, 0.16 * self._pitch))
        self._near = self._edge = 0.0  # the heights at which the tips and the strips end
        self._point = 0.0  # one point, on the scale of the heights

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
        before, after = min(strips * (STRIP + STRIP_GAP), self._depth / 2), 4.0
        first = last = margin
        if self.is_upright:
            after += headroom
        else:
            first += headroom
        rise = float(self.scale.forward(far) - self.scale.forward(near))
        self._near, self._point = near, rise / max(1.0, self._depth - before - after)
        self._strip, self._edge = before / max(1, strips), self._beyond(near, -before)
        if self.scale.unit is not None:
            set_scale = ax.set_yscale if self.is_upright else ax.set_xscale
            set_scale("function", functions=(self.scale.forward, self.scale.inverse))
            self.height_axis.set_major_formatter(tick_text)
        heights = (self._edge, self._beyond(far, after))
        heights = heights if self._orientation in ("top", "right") else heights[::-1]
        count = len(self.layout.tips) + self.layout.shift[-1]
        per_point = count / max(1.0, self._length - first - last)
        places = (-0.5 - first * per_point, count - 0.5 + last * per_point)
        ax.set_xlim(places if self.is_upright else heights)
        ax.set_ylim(heights if self.is_upright else places[::-1])

        low, high = sorted(extent)
        room = (self._depth - before) / ((3 if self.is_upright else 4.5) * style_font())
        self.height_axis.set_ticks(self.scale.ticks(extent, room))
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

    def draw(self, parts: Parts, band_style: tuple[Any, Any] | None) -> None:
        """All but the frame and the tips' labels."""
        self.branches(parts.groups)
        if band_style is not None:
            self.bands(*band_style)
        if parts.groups is not None:
            self.cut(parts.groups, boxes=parts.boxes)
        self.strips(parts.strips, 0.85 * style_font())
        self._label_nodes(parts.node_texts)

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
            "bars",
            layout.bars(),
            colors[forks],
            linewidths=widths[forks],
            capstyle="projecting",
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

    def mark(self, forks: Integers, color: Any) -> None:
        if len(forks):
            clusters, width = self.layout.nodes.n_leaves + forks, 1.4 * self.line_width
            self._lines(
                "marked",
                self.layout.bars(forks),
                to_rgba(color),
                linewidths=width,
                zorder=3,
                capstyle="projecting",
            )
            x, y = self._placed(np.c_[self.layout.place[clusters], self.layout.height[clusters]]).T
            self.ax.scatter(
                x, y, (3 * width) ** 2, color=color, linewidths=0, zorder=3, gid="marks"
            )

    def leaders(self, letters: Lettering, strips: list[Coloring]) -> None:
        """Lines from leaves that hang, and on to labels that may have had to make way."""
        layout = self.layout
        tips = layout.tips[self._guided(letters, strips)]
        tips = tips[(tips < layout.nodes.n_leaves) & (layout.height[tips] != self._near)]
        if len(tips):
            place, width = layout.place[tips], max(0.5, 0.6 * self.line_width)
            lines = outline((place, layout.height[tips]), (place, self._near))
            self._lines("leaders", lines, self.theme.faint(0.5), linestyles=":", linewidths=width)
        if letters.tips:
            ends = self._beyond(self._edge, -1), self._beyond(self._edge, -LEADER)
            lines = outline((np.array(letters.tips), ends[0]), (np.array(letters.places), ends[1]))
            self._lines("pointers", lines, self.theme.faint(0.7), linewidths=0.5, clip_on=False)

    def _guided(self, letters: Lettering, strips: list[Coloring]) -> Integers:
        """On a crowded tree, only tips with a label or at the ends of a long run of one colour."""
        tips, nodes = self.layout.tips, self.layout.nodes
        if self._pitch >= _APART or (letters.texts and not letters.tips):
            return np.arange(len(tips))
        places = np.array(letters.tips or [], np.int64)
        if strips:
            colors = strips[0].colors[nodes.order[nodes.start[tips]]]
            edges = np.flatnonzero(np.r_[True, np.diff(colors, axis=0).any(axis=1), True])
            is_long = np.diff(edges) * self._pitch >= 3 * _APART
            places = np.r_[places, edges[:-1][is_long], edges[1:][is_long] - 1]
        return np.unique(places)

    def _label_nodes(self, texts: list[str]) -> None:
        """On a crowded tree, only those nodes are labelled that are as wide as their text."""
        layout, size = self.layout, float(np.clip(0.5 * self._pitch, 6, 0.75 * style_font()))
        forks = np.array([fork for fork in layout.forks.tolist() if texts[fork]], np.int64)
        if self._pitch < size and len(forks) > _FEW_NODE_LABELS:
            first, last = layout.spans(forks)
            forks = forks[(last - first) * self._pitch > 2 * size]
        offsets = {"top": (1.5, 1), "bottom": (1.5, -1), "left": (-1.5, 1), "right": (1.5, 1)}
        right, up = offsets[self._orientation]
        sides: Any = {"ha": "left" if right > 0 else "right", "va": "bottom" if up > 0 else "top"}
        for cluster in layout.nodes.n_leaves + forks:
            point = self._placed(np.array([layout.place[cluster], layout.height[cluster]]))
            text = texts[cluster - layout.nodes.n_leaves]
            self.ax.annotate(
                text, point, (right, up), textcoords="offset points", size=size, **sides, **PLAIN
            )

    def band_style_of(self, parts: Parts) -> tuple[Any, Any] | None:
        is_drawn = parts.bands and len(self.layout.banded)
        return self.band_style(parts.band_color, parts.groups is not None) if is_drawn else None

    def band_style(self, color: Any, over_groups: bool) -> tuple[Any, Any]:
        """The face and edge colours of bands. Among coloured groups they are neutral.

        They are opaque, so that overlaps do not add up, and paler the more of the panel they fill.
        """
        if color is None:
            color = self.theme.faint(0.6) if over_groups else self.theme.palette(1)[0]
        bands, extent = self.layout.bands(), np.array(self.layout.extent(bands=True))
        areas = np.ptp(bands[..., 0], axis=1) * np.ptp(self.scale.forward(bands[..., 1]), axis=1)
        cover = areas.sum() / (len(self.layout.tips) * np.ptp(self.scale.forward(extent)))
        *rgb, alpha = to_rgba(color)
        face = np.interp(cover, (0.25, 1), (0.22, 0.09)) if alpha == 1 else alpha
        edge = max(face, min(0.5, 4 * face))
        return self.theme.tint(rgb, float(face)), self.theme.tint(rgb, float(edge))

    def bands(self, face: Any, edge: Any) -> None:
        """Below the style's grid. Those wide enough keep their outline where others cover them."""
        bands = self.layout.bands()
        self._shapes("bands", bands, face, edge, 0.4, zorder=0.2)
        wide = bands[np.ptp(bands[..., 0], axis=1) * self._pitch >= _APART]
        if len(bands) > 1 and len(wide):
            self._lines("band-edges", wide[:, [1, 2, 3, 0]], edge, linewidths=0.4, zorder=0.4)

    def cut(self, groups: Groups, *, boxes: bool) -> None:
        # A line across the ends of the parts would seem to join them.
        if groups.line is not None and groups.line != self.layout.until and not boxes:
            line = outline((-0.5, groups.line), (len(self.layout.tips) - 0.5, groups.line))
            self._lines(
                "cut", line, self.theme.faint(0.6), linewidths=0.8, linestyles=[(0, (5, 3))]
            )
        if boxes:
            layout = self.layout
            left, right = self._group_edges(groups)
            inset = np.minimum((right - left) / 8, 1.5 * len(layout.tips) / self._length)
            peaks = -layout.sign * layout.nodes.minima(-layout.sign * layout.height)[groups.roots]
            top = self._beyond(peaks, 3) if groups.line is None else groups.line
            shapes = rectangles(left + inset, right - inset, self._near, top)
            shapes, colors = shapes[groups.named], groups.colors[groups.named]
            self._shapes("boxes", shapes, colors * [1, 1, 1, 0.06], colors, 0.8)

    def strips(self, colorings: list[Coloring], names_size: float) -> None:
        """Strips of colour beyond the tips, named on the height axis."""
        layout, order = self.layout, self.layout.nodes.order
        edges = layout.leaf_edges()
        tip = np.repeat(np.arange(len(layout.tips)), layout.nodes.size[layout.tips])
        for level, coloring in enumerate(colorings):
            colors = coloring.colors[order]
            colors = colors[np.lexsort([*colors.T, tip])]
            differs = (colors[1:] != colors[:-1]).any(axis=1) | (np.diff(layout.shift[tip]) != 0)
            starts = np.flatnonzero(np.r_[True, differs])
            shift = layout.shift[tip[starts]]
            ends = np.append(starts[1:], len(order))
            shapes = rectangles(
                edges[starts] + shift, edges[ends] + shift, *self._strip_heights(level)
            )
            self._shapes(f"strip-{level}", shapes, colors[starts], "none", 0, antialiased=False)
        self._name_strips(colorings, names_size)

    def _name_strips(self, colorings: list[Coloring], size: float) -> None:
        middles = [self._strip_middle(level) for level in range(len(colorings))]
        names = [coloring.name for coloring in colorings]
        if names and names[0]:
            self.drop_first_tick()
        rotation = 0 if self.is_upright else 90
        self.height_axis.set_ticks(
            middles, names, minor=True, size=size, rotation=rotation, **PLAIN
        )
        self.height_axis.set_tick_params(which="minor", length=0)
        self.height_axis.grid(False, which="minor")

    def drop_first_tick(self) -> None:
        """Make way for text beside the tips' end of the height axis."""
        ticks = self.height_axis.get_majorticklocs()
        rise = self.scale.forward(ticks) - self.scale.forward(self._near)
        self.height_axis.set_ticks(ticks[np.abs(rise / self._point) > style_font()])

    def number(self, groups: Groups, length: float) -> None:
        """Write each group's number on the first strip, where it fits in the axes' final length."""
        left, right = self._group_edges(groups)
        limits = self.tip_axis.get_view_interval()
        room = (right - left) * length / abs(limits[1] - limits[0])
        middle, most = self._strip_middle(0), 0.62 * self._strip
        for at in np.flatnonzero((room >= 3) & self._is_numbered(groups)):
            text = str(groups.names[at])
            sizes = (room[at] / (text_width(text, 1.1) + 0.1), most)
            if not self.is_upright:
                sizes = (room[at] / 1.1, min(most, 0.8 * self._strip / text_width(text, 1.1)))
            if min(sizes) >= 4:
                x, y = self._placed(np.array([(left[at] + right[at]) / 2, middle]))
                style = {"size": min(sizes), "color": text_on(groups.colors[at]), "weight": "bold"}
                self.ax.text(x, y, text, ha="center", va="center_baseline", **style, **PLAIN)

    def _is_numbered(self, groups: Groups) -> Any:
        return (groups.colors != self.theme.grey).any(axis=1) & (not groups.keys)

    def _group_edges(self, groups: Groups) -> tuple[Floats, Floats]:
        edges, nodes = self.layout.leaf_edges(), self.layout.nodes
        starts = nodes.start[groups.roots]
        return edges[starts], edges[starts + nodes.size[groups.roots]]

    def _strip_heights(self, level: int) -> tuple[float, float]:
        start = level + STRIP_GAP / (STRIP + STRIP_GAP)
        return self._beyond(self._near, -start * self._strip), self._beyond(
            self._near, -(level + 1) * self._strip
        )

    def _strip_middle(self, level: int) -> float:
        return float(self.scale.inverse(np.mean(self.scale.forward(self._strip_heights(level)))))

    def _beyond(self, heights: Any, points: float) -> Any:
        """The heights that many points nearer to the root."""
        return self.scale.inverse(self.scale.forward(heights) + points * self._point)

    def _pieces(self, shapes: Floats) -> list[tuple[Any, Floats]]:
        """The shapes as they are to be drawn: in batches, each with which of them it has."""
        return [(slice(None), shapes)]

    def _placed(self, points: Floats) -> Any:
        return points if self.is_upright else points[..., ::-1]

    def _lines(self, name: str, segments: Floats, colors: Any, **style: Any) -> None:
        style = {"linewidths": self.line_width, "capstyle": "butt", "zorder": 2} | style
        all_widths = np.broadcast_to(style.pop("linewidths"), len(segments))
        for which, piece in self._pieces(segments):
            paths, widths = self._placed(piece), all_widths[which]
            own: Any = np.broadcast_to(colors, (len(segments), 4))[which]
            if len(paths) > _MANY_LINES:
                paths, own, widths = _bundled(paths, own, widths)
            lines = LineCollection(
                paths, colors=own, linewidths=widths if len(widths) else None, gid=name, **style
            )
            self.ax.add_collection(lines, autolim=False)

    def _shapes(
        self, name: str, shapes: Floats, faces: Any, edges: Any, width: float, **style: Any
    ) -> None:
        for which, piece in self._pieces(shapes):
            face, edge = (x[which] if np.ndim(x) == 2 else x for x in (faces, edges))
            polygons = PolyCollection(
                self._placed(piece),
                facecolors=face,
                edgecolors=edge,
                linewidths=width,
                gid=name,
                **style,
            )
            self.ax.add_collection(polygons, autolim=False)


def _bundled(segments: Floats, colors: Any, widths: Any) -> tuple[list[Floats], Floats, Any]:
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
