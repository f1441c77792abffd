"""A tree with its root in the middle. Lengths are in points, which are also the axes' data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base.types import Floats
from .._tree.layout import outline
from . import lettering, sizing
from .canvas import STRIP, STRIP_GAP, Canvas
from .colors import Coloring, text_on
from .height_scale import tick_text
from .legend import Legend, draw_key, key_handles
from .lettering import PLAIN, Lettering
from .parts import Groups, Parts

_HUB = 0.07  # the share of the radius that is left free in the middle
_HUB_OF_PARTS = 0.25  # so that they do not seem to meet
_OPENING = np.radians(16)  # at the top, for the heights and the names of the strips
_MOST_LABELS = 500
_ARC_STEPS = 120
_PAD, _CAPTION = 6.0, 16.0


def draw_circle(parts: Parts, ax: Axes | None) -> tuple[Axes, bool]:
    """The axes, and whether any tip got its label."""
    if ax is not None and ax.name != "rectilinear":
        raise ValueError("a circular tree is drawn on ordinary axes; leave out the projection")
    count, rim = len(parts.layout.tips), len(parts.strips) * (STRIP + STRIP_GAP)
    if ax is None:
        pitch = lettering.natural_font(count) * lettering.LINE_SPACING * 1.001
        is_labelled = parts.texts and count <= _MOST_LABELS
        wanted = count * pitch / (2 * np.pi - _OPENING) - rim if is_labelled else count / 2
        radius = max(130.0, wanted if is_labelled else min(wanted, 240.0))
        letters = _letters(parts, radius + rim, sizing.LONGEST_LABEL / 2)
        ax = _new_axes(parts, radius + rim + letters.depth + _PAD)
    else:
        sizing.make_room(ax)
        room = (min(sizing.size_of(ax)) - _CAPTION) / 2 - _PAD
        depth = _letters(parts, room, 0.35 * room).depth
        radius = max(room - depth - rim, room / 4)
        letters = _letters(parts, radius + rim, 0.35 * room)
    canvas = _Circle(ax, parts, radius)
    reach = radius + rim + letters.depth + _PAD
    ax.set(xlim=(-reach, reach), ylim=(-reach - _CAPTION, reach), aspect="equal")
    ax.set_axis_off()
    band_style = canvas.band_style_of(parts)
    canvas.rings(parts.extent)
    canvas.draw(parts, band_style)
    canvas.write(letters, parts, radius + rim)
    if parts.groups is not None:
        canvas.number_round(parts.groups)
    ax.text(0, -reach - _CAPTION / 2, parts.title, ha="center", va="center", **PLAIN)
    draw_key(
        ax,
        key_handles(parts.layout, canvas.theme, band_style) if parts.legend else [],
        "upper left",
        columns=1,
    )
    Legend(parts.keyed, 2 * reach).draw(ax, 4)
    return ax, bool(letters.texts)


def _letters(parts: Parts, radius: float, depth: float) -> Lettering:
    length = radius * (2 * np.pi - _OPENING)
    letters = lettering.fit(parts.texts, length, depth, may_lie_along=False)
    return (
        letters
        if letters.texts
        else lettering.fit_chosen(parts.chosen, len(parts.layout.tips), length, depth)
    )


def _new_axes(parts: Parts, reach: float) -> Axes:
    import matplotlib.pyplot as plt

    legend = Legend(parts.keyed, 2 * reach).width
    width, height = 2 * reach + legend + _PAD * bool(legend), 2 * reach + _CAPTION + 2 * _PAD
    figure = plt.figure(figsize=(width / 72, height / 72), layout="none")
    return figure.add_axes((0, _PAD / height, 2 * reach / width, 1 - 2 * _PAD / height))


class _Circle(Canvas):
    def __init__(self, ax: Axes, parts: Parts, radius: float) -> None:
        length = radius * (2 * np.pi - _OPENING)
        hub = _HUB_OF_PARTS if parts.layout.nodes.is_in_parts else _HUB
        super().__init__(ax, parts.layout, "top", length, radius * (1 - hub), parts.scale)
        near, far = parts.extent
        self._radius, self._near, self._strip = radius, near, STRIP + STRIP_GAP
        self._point = float(self.scale.forward(far) - self.scale.forward(near)) / self._depth

    def _angles(self, places: Any) -> Any:
        """Clockwise from the top."""
        return _OPENING / 2 + (places + 0.5) * (2 * np.pi - _OPENING) / len(self.layout.tips)

    def _radii(self, heights: Any) -> Any:
        rise = (self.scale.forward(heights) - self.scale.forward(self._near)) / self._point
        return np.maximum(self._radius - rise, 0)

    def _placed(self, points: Floats) -> Any:
        angles, radii = self._angles(points[..., 0]), self._radii(points[..., 1])
        return np.stack([radii * np.sin(angles), radii * np.cos(angles)], axis=-1)

    def _pieces(self, shapes: Floats) -> list[tuple[Any, Floats]]:
        """Shapes that span over two degrees get corners enough for their arcs to look round."""
        is_wide = np.ptp(self._angles(shapes[..., 0]), axis=1) > np.radians(2)
        wide, shares = shapes[is_wide], np.linspace(0, 1, _ARC_STEPS, endpoint=False)[:, None]
        corners = [
            wide[:, [at]] + shares * side[:, None] if side[:, 0].any() else wide[:, [at]]
            for at, side in enumerate(np.diff(wide, axis=1).swapaxes(0, 1))
        ]
        rounded = np.concatenate([*corners, wide[:, -1:]], axis=1)
        return [x for x in ((~is_wide, shapes[~is_wide]), (is_wide, rounded)) if len(x[1])]

    def rings(self, extent: tuple[float, float]) -> None:
        font = 0.8 * lettering.style_font()
        ticks = self.scale.ticks(extent, self._depth / (2.5 * font))
        circles = outline((-0.5, ticks), (len(self.layout.tips) - 0.5, ticks))
        self._lines("rings", circles, self.theme.faint(0.1), linewidths=0.5, zorder=0.3)
        backing = {"facecolor": self.theme.paper, "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
        for tick, radius in zip(ticks, self._radii(ticks), strict=True):
            if lettering.text_width(tick_text(tick), font) > radius * _OPENING + font:
                continue
            self.ax.text(
                0, radius, tick_text(tick), size=font, ha="center", va="top", bbox=backing, **PLAIN
            )

    def _name_strips(self, colorings: list[Coloring], size: float) -> None:
        for level, coloring in enumerate(colorings):
            radius = self._radii(self._strip_middle(level))
            fitted = lettering.fit(
                [coloring.name],
                size * lettering.LINE_SPACING,
                radius * _OPENING - 3,
                may_lie_along=False,
            )
            for text in fitted.texts:
                self.ax.text(0, radius, text, size=fitted.size, ha="center", va="center", **PLAIN)

    def write(self, letters: Lettering, parts: Parts, radius: float) -> None:
        tips = letters.tips or range(len(letters.texts))
        radius += 3 + lettering.LEADER * bool(letters.tips)
        for tip, place, text in zip(tips, letters.places or tips, letters.texts, strict=True):
            angle = self._angles(place)
            is_left, (x, y) = angle > np.pi, radius * np.array([np.sin(angle), np.cos(angle)])
            turned: Any = {
                "rotation": 90 - np.degrees(angle) + 180 * is_left,
                "rotation_mode": "anchor",
            }
            side = "right" if is_left else "left"
            self.ax.text(
                x,
                y,
                text,
                size=letters.size,
                color=parts.tint_at(tip),
                ha=side,
                va="center",
                **turned,
                **PLAIN,
            )
        self._edge = self._beyond(self._near, -len(parts.strips) * self._strip)
        self.leaders(letters, parts.strips)

    def number_round(self, groups: Groups) -> None:
        left, right = self._group_edges(groups)
        middle, size = self._strip_middle(0), 0.62 * self._strip
        for at in np.flatnonzero(
            ((right - left) * self._pitch >= size) & self._is_numbered(groups)
        ):
            text, place = str(groups.names[at]), (left[at] + right[at]) / 2
            if lettering.text_width(text, 1.15 * size) <= (right - left)[at] * self._pitch:
                x, y = self._placed(np.array([place, middle]))
                turn = (90 - np.degrees(self._angles(place))) % 180 - 90
                style: Any = {"size": size, "color": text_on(groups.colors[at]), "weight": "bold"}
                self.ax.text(x, y, text, ha="center", va="center", rotation=turn, **style, **PLAIN)
