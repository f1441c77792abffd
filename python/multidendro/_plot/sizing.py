"""The room that a dendrogram has: in a figure made for it, or in the user's axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from .lettering import LINE_SPACING, MOST_LABELS, natural_font, text_width

LONGEST_LABEL = 400.0  # points


def natural_size(tips: int, texts: list[str], is_upright: bool) -> tuple[float, float]:
    """The length along the tips and the depth along the heights that a tree wants, in points."""
    if not texts or tips > MOST_LABELS:
        return (
            (float(np.clip(8 * tips, 300, 720)), 260)
            if is_upright
            else (float(np.clip(8 * tips, 200, 560)), 340)
        )
    size = natural_font(tips)
    length = tips * size * LINE_SPACING * 1.06
    if is_upright:
        # A few short labels are worth the width that lets them stand upright.
        side_by_side = tips * (max(text_width(text, size) for text in texts) + size)
        length = max(length, side_by_side if side_by_side <= 480 else 0, min(40 * tips + 100, 400))
        return length, float(np.clip(length / 4, 200, 340))
    length = max(length, min(22 * tips + 60, 260))
    return length, float(np.clip(length / 3, 300, 460))


def size_of(ax: Axes) -> tuple[float, float]:
    """Width and height in points."""
    return 72 * ax.bbox.width / ax.figure.dpi, 72 * ax.bbox.height / ax.figure.dpi


def make_room(ax: Axes) -> None:
    """Settle the axes where all that surrounds it is inside the figure."""
    figure = ax.figure.figure
    if (engine := figure.get_layout_engine()) is not None:
        engine.execute(figure)
    if (tight := ax.get_tightbbox()) is None or (engine is not None and ax.get_subplotspec()):
        return
    whole, inner, outer = (box.get_points() for box in (ax.figure.bbox.padded(-2), ax.bbox, tight))
    overflow = np.array([np.maximum(0, whole[0] - outer[0]), np.minimum(0, whole[1] - outer[1])])
    corners = inner + overflow
    if overflow.any() and (np.diff(corners, axis=0) > np.diff(inner, axis=0) / 5).all():
        ax.set_position(Bbox(corners).transformed(ax.figure.transSubfigure.inverted()))
        ax.set_in_layout(True)
