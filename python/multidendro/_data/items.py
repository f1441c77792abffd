"""What is to be clustered, in a form that the engine can read, and what its errors mean."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import _core
from .._base import memory
from .._base.labels import show
from .._base.noise import noise_share
from .._base.progress import Report
from .._base.types import Integers
from .condensed import Condensed, take_pairs
from .sources import PairList, Selection, Source, StoredMatrix, Table


@dataclass(frozen=True)
class Items:
    labels: pd.Index
    kind: str
    dist_method: str | None
    source: Source
    explain: Callable[[int, int, float], str]  # why a pair has no finite proximity
    stored: Condensed | None = None  # the matrix, if there is one
    noise: float = 0.0
    diagonal: float | None = None  # of a given matrix
    p: float = 2  # of minkowski
    links: Integers | None = None  # the pairs that touch, if only those may merge

    @classmethod
    def from_matrix(cls, given: Condensed) -> Items:
        source = (given.pairs and given.checked().pairs) or _readable(given)
        details = given, noise_share(given.dtype), given.diagonal, given.p
        return cls(given.labels, given.kind, given.method, source, given.flaw, *details)

    @property
    def matrix_size(self) -> int:
        """The bytes of a condensed matrix of doubles."""
        return 4 * len(self.labels) * (len(self.labels) - 1)

    def take(self, taken: Integers) -> Items:
        """Those items, in that order. A table or a list stays one, and a matrix is not copied."""
        source: Source = Selection(self.source, taken)
        if isinstance(self.source, Table):
            source = self.source.take_rows(taken)
        elif isinstance(self.source, PairList):
            source = take_pairs(self.source, taken)
        return replace(
            self,
            labels=self.labels[taken],
            source=source,
            explain=lambda i, j, value: self.explain(int(taken[i]), int(taken[j]), value),
            stored=None,
            links=None,
        )

    def with_matrix(self, threads: int, report: Report | None) -> Items:
        """The same items, measured once and for all."""
        if self.stored is not None or isinstance(self.source, PairList):
            return self
        stored = self.condense(threads, report)
        return replace(self, source=StoredMatrix(stored.values, len(self.labels)), stored=stored)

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

    def condense(self, threads: int, report: Report | None) -> Condensed:
        if self.stored is not None:
            return self.stored
        if isinstance(self.source, PairList):
            listed = Condensed(self.source, self.labels, "distance", self.dist_method, p=self.p)
            return listed.mapped(lambda values: values.astype(np.float64))
        with self.explained():
            values = _core.condense(self.source.open(), threads, report)
        return Condensed(values, self.labels, "distance", self.dist_method, p=self.p)


def _readable(given: Condensed) -> StoredMatrix:
    values = given.values
    if values.dtype.kind == "b":
        values = values.view(np.uint8)
    is_readable = values.dtype.kind != "f" or values.dtype.itemsize in (4, 8)
    dtype = values.dtype.newbyteorder("=") if is_readable else np.dtype(np.float64)
    if dtype != values.dtype or not (values.flags.c_contiguous and values.flags.aligned):
        memory.require(values.size * dtype.itemsize, "a copy of the matrix")
        values = np.array(values, dtype)
    return StoredMatrix(values, len(given.labels))
