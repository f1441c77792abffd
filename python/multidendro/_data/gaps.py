"""Which sites each sequence of an alignment lacks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array, Flags, Integers
from . import encode
from .compact import runs, starts_of


class Gaps(NamedTuple):
    """A bit for each site. Only the words of 64 that have a gap are listed, as in `SparseRows`."""

    starts: Integers
    places: Array
    words: Array

    @classmethod
    def of_row(cls, is_gap: Flags) -> Gaps:
        words = encode.words(np.packbits(is_gap, bitorder="little")[None])[0]
        places = words.nonzero()[0].astype(np.int32)
        return cls(np.array([0, len(places)], np.int64), places, words[places])

    @classmethod
    def stacked(cls, parts: list[Gaps]) -> Gaps:
        lengths = np.concatenate([x.starts[1:] - x.starts[:-1] for x in parts])
        _, places, words = zip(*parts, strict=True)
        return cls(starts_of(lengths), np.concatenate(places), np.concatenate(words))

    def take(self, rows: Any) -> Gaps:
        starts, at = runs(self.starts, rows)
        return Gaps(starts, self.places[at], self.words[at])

    def rows(self) -> Iterator[tuple[Array, Array]]:
        for start, stop in zip(self.starts[:-1].tolist(), self.starts[1:].tolist(), strict=True):
            yield self.places[start:stop], self.words[start:stop]

    def blank(self, cells: Array, sites: Integers, length: int) -> None:
        """Set to 0 what is a gap among `cells`, whose columns are those sites, from 0."""
        at, bits = sites // 8, (1 << sites % 8).astype(np.uint8)
        for row, (places, words) in zip(cells, self.rows(), strict=True):
            if len(places):
                whole = np.zeros(-(-length // 64), np.uint64)
                whole[places] = words
                row[whole.view(np.uint8)[at] & bits != 0] = 0
