"""Rows of any lengths, each as its first cell and the numbers after it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from .. import _memory
from .._types import Floats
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
    lines: list[Line] = []
    for batch in _batches(rows):
        rests = [row.text.partition(CELL)[2] for row in batch]
        counts = [rest.count(CELL) + 1 for rest in rests]
        starts = [0, *accumulate(counts)]

        def place(at: int, batch: list[Row] = batch, starts: list[int] = starts) -> str:
            row = int(np.searchsorted(starts, at, side="right")) - 1
            return f"line {batch[row].line}, column {at - starts[row] + 2}"

        _memory.require(16 * starts[-1], "reading the next part of the file")
        values = numbers.read(CELL.join(rests), place)
        for row, start, count in zip(batch, starts, counts, strict=False):
            own = values[start : start + count]
            if np.isnan(own[-1]):
                own = own[: 1 + np.flatnonzero(~np.isnan(own)).max(initial=-1)]
            head = row.text.partition(CELL)[0].strip()
            lines.append(Line(row.line, head, own, count if CELL in row.text else 0, row.after_gap))
    return lines


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    batch, size = [], 0
    for row in rows:
        batch.append(row)
        size += len(row.text) + 50
        if size >= _BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
