"""Rows of any lengths, each as its first cell and the numbers after it."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from .._base.types import Floats
from .numbers import CELL, Numbers
from .sheet import Row

_BATCH = 4_000_000  # characters


@dataclass
class Line:
    number: int
    head: str
    values: Floats  # without the missing ones at the end
    room: int  # how many there were with those
    after_gap: bool = False


def read_lines(rows: Iterable[Row], numbers: Numbers) -> list[Line]:
    # pandas parses a batch without the GIL, so the next one is split into cells meanwhile.
    with ThreadPoolExecutor(1) as parser:
        parts: list[Future[list[Line]]] = []
        for batch in _batches(rows):
            if parts:
                parts[-1].result()
            parts.append(parser.submit(_parse, batch, numbers))
        return [line for part in parts for line in part.result()]


def _parse(batch: list[tuple[Row, str, int]], numbers: Numbers) -> list[Line]:
    """An entry is a row cut down to its first cell, the rest of its text, and that rest's width."""
    starts = [0, *accumulate(max(1, room) for _, _, room in batch)]

    def place(at: int) -> str:
        row = bisect_right(starts, at) - 1
        return f"line {batch[row][0].line}, column {at - starts[row] + 2}"

    values, lines = numbers.read(CELL.join(rest for _, rest, _ in batch), place), []
    for (row, _, room), (start, stop) in zip(batch, pairwise(starts), strict=True):
        own = values[start:stop]
        if np.isnan(own[-1]):
            own = own[: 1 + np.flatnonzero(~np.isnan(own)).max(initial=-1)]
        lines.append(Line(row.line, row.text, own, room, row.after_gap))
    return lines


def _batches(rows: Iterable[Row]) -> Iterator[list[tuple[Row, str, int]]]:
    batch, size = [], 0
    for row in rows:
        head, mark, rest = row.text.partition(CELL)
        batch.append((row._replace(text=head.strip()), rest, rest.count(CELL) + len(mark)))
        size += len(row.text) + 50
        if size >= _BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
