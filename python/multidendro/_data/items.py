"""What is to be clustered, in a form that the engine can read, and what its errors mean."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base import memory
from .._base.labels import show
from .._base.numbers import rounding_noise
from .._base.progress import Report
from .._base.types import Floats
from .dist import Dist


@dataclass(frozen=True)
class Source:
    """A function of `_core` that makes proximities, and its arguments. It can be pickled."""

    maker: str
    arguments: tuple[Any, ...]

    def open(self) -> _core.Proximities:
        made: _core.Proximities = getattr(_core, self.maker)(*self.arguments)
        return made


@dataclass(frozen=True)
class Items:
    labels: pd.Index
    kind: str
    dist_method: str | None
    source: Source
    explain: Callable[[int, int, float], str]  # why a pair has no finite proximity
    given: Dist | None = None
    noise: float = 0.0

    @classmethod
    def from_dist(cls, given: Dist) -> Items:
        values = given._values
        noise = rounding_noise(values.dtype)
        if values.dtype.kind == "b":
            values = values.view(np.uint8)
        is_readable = values.dtype.kind != "f" or values.dtype.itemsize in (4, 8)
        dtype = values.dtype.newbyteorder("=") if is_readable else np.dtype(np.float64)
        if dtype != values.dtype or not (values.flags.c_contiguous and values.flags.aligned):
            memory.require(values.size * dtype.itemsize, "a copy of the matrix")
            values = np.array(values, dtype)
        source = Source("condensed", (values, len(given._labels)))
        return cls(given._labels, given.kind, given.method, source, given._flaw, given, noise)

    @property
    def matrix_size(self) -> int:
        """The bytes of a condensed matrix of doubles."""
        return 4 * len(self.labels) * (len(self.labels) - 1)

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Put the labels into what the engine says about a pair."""
        try:
            yield
        except _core.PairError as error:
            i, j, value = error.args
            if not np.isfinite(value):
                raise ValueError(self.explain(i, j, value)) from None
            raise ValueError(
                f"the {self.kind} between {show(self.labels[i])} and {show(self.labels[j])} is "
                f"negative ({value:g}), which only single, complete, average, mcquitty and "
                "flexible linkage allow; use one of those, or shift the values"
            ) from None

    def condense(self, threads: int, report: Report | None) -> Floats:
        with self.explained():
            return _core.condense(self.source.open(), threads, report)
