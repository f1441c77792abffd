"""How heights are spaced along their axis."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from .._base.checks import check_choice
from .._base.types import Floats
from .._tree.layout import Layout

HEIGHT_SCALES = ("linear", "log")
_ROOM_OF_ZERO = 0.4  # in powers of ten
_MOST_DECADES = 8


@dataclass(frozen=True)
class HeightScale:
    """A log scale is of the distance from the base, and linear up to `unit` to keep zero."""

    base: float = 0.0
    unit: float | None = None

    @classmethod
    def of(cls, layout: Layout, name: str) -> HeightScale:
        is_log = check_choice("height_scale", name, HEIGHT_SCALES) == "log"
        reach = np.abs(layout.nodes.height - layout.base)
        if not is_log or not reach.any():
            return cls()
        least = max(reach[reach > 0].min(), reach.max() / 10**_MOST_DECADES)
        return cls(layout.base, 10.0 ** math.floor(math.log10(least) + 1e-9))

    def forward(self, heights: Any) -> Any:
        if self.unit is None:
            return heights
        units = (np.asarray(heights) - self.base) / self.unit
        size = np.abs(units)
        return np.sign(units) * (
            _ROOM_OF_ZERO * np.minimum(size, 1) + np.log10(np.maximum(size, 1))
        )

    def inverse(self, places: Any) -> Any:
        if self.unit is None:
            return places
        size = np.minimum(np.abs(places), 300)
        units = np.where(size < _ROOM_OF_ZERO, size / _ROOM_OF_ZERO, 10 ** (size - _ROOM_OF_ZERO))
        return self.base + np.sign(places) * units * self.unit

    def ticks(self, extent: tuple[float, float], room: float) -> Floats:
        """Round heights within the extent, about as many as there is `room` for."""
        low, high = sorted(extent)
        if self.unit is None:
            locator = MaxNLocator(int(np.clip(room, 3, 7)), steps=[1, 2, 5, 10], min_n_ticks=3)
            ticks, slack = np.array(locator.tick_values(low, high)), 1e-9 * (high - low)
        else:
            decades = math.log10(max(high - self.base, self.base - low) / self.unit) + 1
            steps = [1, 2, 5] if 3 * decades < room + 3 else [1]
            powers = 10.0 ** np.arange(0, decades + 1, max(1, math.ceil(decades / max(room, 2))))
            reach = self.unit * np.outer(powers, steps).ravel()
            ticks, slack = self.base + np.concatenate([-reach[::-1], [0], reach]), 1e-9 * self.unit
        ticks = np.compress((ticks >= low - slack) & (ticks <= high + slack), ticks)
        # Leaves that hang can leave a log scale less than one of its steps.
        return ticks if len(ticks) > 1 or self.unit is None else HeightScale().ticks(extent, room)


def tick_text(height: float, position: object = None) -> str:
    return f"{height + 0.0:,.10g}".replace("-", "\N{MINUS SIGN}")
