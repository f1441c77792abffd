"""An infinite fill, for "too far to list". The engine gets a finite one, and stops short of it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.types import Floats
from .._data.items import Items
from .._data.sources import PairList
from .methods import Linkage


@dataclass(frozen=True)
class StandIn:
    items: Items  # with the finite fill
    fill: float
    until: float  # which takes in every listed pair

    def restored(self, values: Floats) -> Floats:
        return np.where(values / self.fill > 0.5, self.fill * np.inf, values)


def stand_in(items: Items, linkage: Linkage, options: _core.Options) -> StandIn | None:
    pairs = items.source
    if not isinstance(pairs, PairList) or math.isfinite(pairs.fill):
        return None
    if linkage.name not in ("single", "complete"):
        raise AdvisingError(
            advise("{}", ("fill", pairs.fill))
            + f" is for single and complete linkage, and {linkage.name!r} computes with every "
            + advise("pair; give a finite {}, or use {}", "fill", ("method", "complete"))
        )
    # Rounding to digits moves a value by less than one.
    largest = float(np.abs(pairs.values, dtype=float).max(initial=0)) + (options.digits is not None)
    if not (beyond := 4 * (largest + options.rtol * largest + options.atol)) < 2.0**1023:
        raise ValueError("the values or the tolerance leave no room beyond them; scale them down")
    sign = math.copysign(1, pairs.fill)
    fill = math.ldexp(sign, math.frexp(beyond)[1])
    until = largest if options.until is None else min(largest, sign * options.until)
    return StandIn(replace(items, source=replace(pairs, fill=fill)), fill, sign * until)
