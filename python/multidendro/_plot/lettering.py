"""Fitting labels into the room there is. All lengths are in points."""

from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from matplotlib.axis import Axis, YAxis
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
LINE_SPACING = 1.25
MOST_LABELS = 300
_SMALLEST_FONT = 4.5


def style_font(name: Any = "xtick.labelsize") -> float:
    return float(FontProperties(size=mpl.rcParams[name]).get_size_in_points())


def text_width(text: str, size: float) -> float:
    # A little is added for hinting, which widens small text on screens.
    width = text_to_path.get_text_width_height_descent(text, FontProperties(size=10), False)[0]
    return 1.04 * float(width) * size / 10


def natural_font(count: int) -> float:
    """The size for labels in a figure that can grow: the style's for a few, less for many."""
    return style_font() * min(1.0, max(0.6, (30 / count) ** 0.35))


@dataclass(frozen=True)
class Lettering:
    texts: list[str]  # empty if the labels cannot be read
    size: float = 0.0
    width: float = 0.0  # of the widest
    lies_along: bool = False  # the axis, instead of sticking out from it

    @property
    def depth(self) -> float:
        """How far the labels reach from their axis."""
        return (self.size if self.lies_along else self.width) + 4 if self.texts else 0.0

    def write(self, axis: Axis) -> None:
        upright = self.lies_along or isinstance(axis, YAxis)
        axis.set_ticks(
            range(len(self.texts)),
            self.texts,
            size=self.size,
            rotation=0 if upright else 90,
            **PLAIN,
        )


def fit(texts: list[str], length: float, depth: float, *, may_lie_along: bool) -> Lettering:
    """Labels for an axis of that `length`, reaching at most `depth` from it."""
    pitch = length / max(1, len(texts))
    size = min(style_font(), pitch / LINE_SPACING)
    if not texts or size < _SMALLEST_FONT:
        return Lettering([])
    widths = [text_width(text, 1) for text in texts]
    if may_lie_along and (max(widths) + 0.6) * size <= pitch:
        return Lettering(texts, size, max(widths) * size, lies_along=True)
    if max(widths) * size > depth:
        size = max(min(size, 6.0), depth / max(widths))
        texts = [_shortened(x, w, depth / size) for x, w in zip(texts, widths, strict=True)]
    return Lettering(texts, size, min(depth, max(widths) * size))


def _shortened(text: str, width: float, most: float) -> str:
    """Without its middle, since names tend to differ at their ends."""
    keep = len(text)
    short = text
    while width > most * (1 + 1e-9) and keep > 2:
        keep = min(keep - 1, max(2, int(keep * most / width)))
        short = f"{text[: keep - keep // 2]}…{text[len(text) - keep // 2 :]}"
        width = text_width(short, 1)
    return short
