"""What the formats of proximities share: the caller's hints, and the shapes of a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._base import memory
from ..._base.advice import advise
from ..._base.types import Floats, Integers
from ..._data.condensed import Condensed
from ..._data.square import Square
from ..cells import SPACES, Cells
from ..guesses import FileError, Guesses
from ..numbers import Marks, Numbers
from ..text import Text

IF_OBSERVATIONS = "If they are observations, " + advise(
    "use {}", ("kind", "observations"), in_python="use read_table"
)


@dataclass(frozen=True)
class Hints:
    """What the caller has said; None is to be found out."""

    kind: str | None = None
    layout: str | None = None
    row_labels: bool | None = None
    diagonal: bool | None = None
    columns: Sequence[str | int] | None = None
    symmetrize: str | None = None
    fill: float | None = None
    labels: Any = None
    may_be_table: bool = False
    must_ask: bool = False  # a diagonal of similarities is then an error, and not a warning


@dataclass(frozen=True)
class Found:
    name: str
    given: Condensed | Square  # missing pairs are NaN
    labels: Sequence[str] | None = None  # in place of those of `given`
    lines: Integers | None = None  # where each item's row starts
    kind: str | None = None  # if the file says so
    is_plain_square: bool = False  # so that its rows could also be observations
    guesses: Guesses = field(default_factory=Guesses)


class NoMatrixError(FileError):
    """The rows have no matrix's lengths."""


class Shape(NamedTuple):
    side: str  # "square", "lower" or "upper"
    has_diagonal: bool = True

    def __str__(self) -> str:
        if self.side == "square":
            return "square matrix"
        return f"{self.side} triangle {'with' if self.has_diagonal else 'without'} its diagonal"

    def lengths(self, n: int) -> Integers:
        """Of each item's row."""
        rising = np.arange(n, dtype=np.int64) + self.has_diagonal
        return {"square": np.full(n, n), "lower": rising, "upper": rising[::-1]}[self.side]

    def diagonal(self, starts: Integers) -> Integers:
        """Its cells, given the first of each row."""
        return starts + (0 if self.side == "upper" else np.arange(len(starts)))

    def square(self, cells: Cells, starts: Integers, marks: Marks, guesses: Guesses) -> Floats:
        """The matrix whose rows start at those cells, with NaN for the other triangle."""
        n = len(starts)
        memory.require(12 * n * n, f"a matrix of {n:,} items")
        rows = [
            slice(at, at + count)
            for at, count in zip(starts.tolist(), self.lengths(n).tolist(), strict=True)
        ]
        numbers, square = Numbers(cells, _joined(rows), marks, guesses), np.full((n, n), np.nan)
        for i, row in enumerate(rows):
            first = n - (row.stop - row.start) if self.side == "upper" else 0
            square[i, first : first + row.stop - row.start] = numbers[row]
        return square


SHAPES = (Shape("square"), *(Shape(side, x) for side in ("lower", "upper") for x in (False, True)))


def _joined(rows: list[slice]) -> list[Integers] | list[slice]:
    """Short rows are checked many at once."""
    if len(rows) > 2000:
        return rows
    spans = [np.arange(row.start, row.stop) for row in rows]
    return [np.concatenate(spans[at : at + 100]) for at in range(0, len(spans), 100)]


def read_block(
    text: str, line: int, n: int, shape: Shape, *, is_labelled: bool
) -> tuple[Square, list[str] | None]:
    """A matrix as words between spaces, wrapped anywhere, which starts on that line of its file."""
    cells = Cells(Text.of(b"\n" * (line - 1) + text.encode()), SPACES)
    sizes = shape.lengths(min(n, len(cells.forms) + 2)) + is_labelled
    if len(sizes) < n or sizes.sum() != len(cells.forms):
        raise FileError(
            f"the matrix from line {line} on has {len(cells.forms):,} cells, which is not a "
            f"{shape} of {n:,} items{' with labels' if is_labelled else ''}; "
            "the file may have been cut short"
        )
    starts = np.cumsum(sizes) - sizes
    square = shape.square(cells, starts + is_labelled, Marks(".", None, SPACES), Guesses())
    return Square(square), cells.texts(starts) if is_labelled else None


def without_comments(text: str, pattern: str) -> str:
    """Blanks what the pattern's first group matches, and keeps the line breaks."""
    return re.sub(pattern, lambda x: x[0] if x[1] is None else " " + "\n" * x[0].count("\n"), text)
