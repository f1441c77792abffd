"""Fitting labels into the room there is. All lengths are in points."""

from dataclasses import dataclass, field, replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axis import Axis, YAxis
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
LINE_SPACING = 1.25
MOST_LABELS = 300
LEADER = 12.0  # the room for the line from a tip to a label that had to make way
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
    tips: list[int] = field(default_factory=list)  # of the texts, if only some have one
    places: list[float] = field(default_factory=list)  # of the texts, if not 0, 1, 2 and so on

    @property
    def depth(self) -> float:
        """How far the labels reach from their axis."""
        own = (self.size if self.lies_along else self.width) + LEADER * bool(self.tips)
        return own + 4 if self.texts else 0.0

    def write(self, axis: Axis) -> None:
        if self.tips:
            axis.set_tick_params(pad=3 + LEADER)
        upright = self.lies_along or isinstance(axis, YAxis)
        axis.set_ticks(
            self.places or range(len(self.texts)),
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


def fit_chosen(chosen: dict[int, str], count: int, length: float, depth: float) -> Lettering:
    """Labels for a few of `count` tips, moved apart where they would overlap."""
    room = min(length, len(chosen) * 0.85 * style_font() * LINE_SPACING)
    letters = fit(list(chosen.values()), room, depth - LEADER, may_lie_along=False)
    if not letters.texts:
        return letters
    steps = letters.size * LINE_SPACING * count / length * np.arange(len(chosen))
    # Once the steps are taken off, the places only have to rise. Push both ways, and meet halfway.
    wanted = np.array(list(chosen)) - steps
    level = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
    places = level.clip(0, max(0, count - 1 - steps[-1])) + steps
    return replace(letters, tips=list(chosen), places=places.tolist())


def _shortened(text: str, width: float, most: float) -> str:
    """Without its middle, since names tend to differ at their ends."""
    keep = len(text)
    short = text
    while width > most * (1 + 1e-9) and keep > 2:
        keep = min(keep - 1, max(2, int(keep * most / width)))
        short = f"{text[: keep - keep // 2]}…{text[len(text) - keep // 2 :]}"
        width = text_width(short, 1)
    return short
