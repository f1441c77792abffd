"""A tree with its root on one side."""

import numpy as np
from matplotlib.axes import Axes

from . import lettering, sizing
from .canvas import STRIP, Canvas
from .legend import Legend, draw_key, key_handles
from .parts import Parts

_MARGIN = 4.0  # points beside the first and last tips
_AXIS_ROOM = 52.0  # points for the height axis and the figure's padding
_KEY_PLACES = {"bottom": "lower right", "left": "upper left"}


def draw_straight(parts: Parts, ax: Axes | None, orientation: str) -> tuple[Axes, bool]:
    """The axes, and whether any tip got its label."""
    is_upright = orientation in ("top", "bottom")
    if ax is None:
        ax, length, depth, letters = _new_axes(parts, is_upright)
    else:
        length, depth = sizing.size_of(ax)[:: 1 if is_upright else -1]
        letters = _letters(parts, length - 2 * _MARGIN, 0.5 * depth, is_upright)
    canvas = Canvas(ax, parts.layout, orientation, length, depth, parts.scale)
    band_style = canvas.band_style_of(parts)
    key = key_handles(canvas.layout, canvas.theme, band_style) if parts.legend else []
    canvas.frame(parts.extent, len(parts.strips), _MARGIN, 14.0 if key else 0.0)
    canvas.draw(parts, band_style)
    fits = lettering.text_width(parts.title, lettering.style_font("axes.labelsize")) < 0.9 * depth
    title = parts.title if fits else parts.title.replace(" (", "\n(")
    canvas.height_axis.set_label_text(title, **lettering.PLAIN)
    draw_key(ax, key, _KEY_PLACES.get(orientation, "upper right"))
    offset = 8 + (letters.depth if orientation == "left" else 0)
    Legend(parts.keyed, depth if is_upright else length).draw(ax, offset)
    _settle_labels(canvas, letters, parts)
    if parts.groups is not None:
        canvas.number(parts.groups, sizing.size_of(ax)[0 if is_upright else 1])
    return ax, len(canvas.tip_axis.get_majorticklocs()) > 0


def _letters(parts: Parts, length: float, depth: float, is_upright: bool) -> lettering.Lettering:
    letters = lettering.fit(parts.texts, length, depth, may_lie_along=is_upright)
    if letters.texts:
        return letters
    return lettering.fit_chosen(parts.chosen, len(parts.layout.tips), length, depth)


def _new_axes(parts: Parts, is_upright: bool) -> tuple[Axes, float, float, lettering.Lettering]:
    import matplotlib.pyplot as plt

    length, depth = sizing.natural_size(len(parts.layout.tips), parts.texts, is_upright)
    letters = _letters(parts, length, sizing.LONGEST_LABEL, is_upright)
    length += 2 * _MARGIN + (0 if is_upright else 14)
    depth += STRIP * len(parts.strips)
    font = lettering.style_font()
    names = max((lettering.text_width(x.name, font) for x in parts.strips), default=0)
    along = length + _AXIS_ROOM * font / 10 + max(0, names - 25)
    across = depth + letters.depth + 8
    width, height = (along, across) if is_upright else (across, along)
    width += Legend(parts.keyed, depth if is_upright else length).width
    figure = plt.figure(figsize=(width / 72, height / 72), layout="constrained")
    return figure.add_subplot(), length, depth, letters


def _settle_labels(canvas: Canvas, letters: lettering.Lettering, parts: Parts) -> None:
    """Write the labels, and fit them again to what is left of the axes once they have room."""
    axis, count = canvas.tip_axis, len(canvas.layout.tips)
    letters.write(axis)
    sizing.make_room(canvas.ax)
    if letters.texts and not letters.tips:
        share = count / abs(np.diff(axis.get_view_interval())[0])
        length = share * sizing.size_of(canvas.ax)[0 if canvas.is_upright else 1]
        needed = letters.width + 0.3 * letters.size if letters.lies_along else 1.15 * letters.size
        if length / count < needed:
            letters = _letters(parts, length, letters.width, is_upright=False)
            letters.write(axis)
            sizing.make_room(canvas.ax)
    canvas.leaders(letters, parts.strips)
    for place, text in zip(letters.tips or range(count), axis.get_majorticklabels(), strict=False):
        if (tint := parts.tint_at(place)) is not None:
            text.set_color(tint)
