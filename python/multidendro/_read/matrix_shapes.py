"""The ways in which rows of numbers can be a matrix, and the choice among them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from .._base import memory
from .._base.advice import advise
from .._base.labels import match_columns
from .._base.types import Floats
from .numbers import CELL, Numbers, is_word
from .ragged import Line
from .source import FileError

AS_TABLE = advise("use {}", ("kind", "observations"), in_python="use read_table")


@dataclass
class Form:
    name: str
    shape: str  # "square", "lower" or "upper"
    has_diagonal: bool
    rows: list[Floats]  # one an item, even if it is empty
    labels: list[str] | None = None
    header: list[str] | None = None
    heads: list[Floats] | None = None  # what each row starts with, where that is no label

    @property
    def has_matching_labels(self) -> bool:
        if self.labels is None or self.header is None:
            return False
        return match_columns(pd.Index(self.labels), pd.Index(self.header)) is not None

    def row(self, i: int) -> Floats:
        return self.rows[i] if self.heads is None else np.concatenate([self.heads[i], self.rows[i]])

    def to_frame(self) -> pd.DataFrame:
        """Gives up the rows as it goes, so that the numbers are not held twice."""
        n = len(self.rows)
        memory.require(12 * n * n, f"a matrix of {n:,} items")
        square = np.empty((n, n))
        for i in range(n):
            values, self.rows[i] = self.row(i), np.empty(0)
            start = n - len(values) if self.shape == "upper" else 0
            square[i] = np.nan
            square[i, start : start + len(values)] = values
        labels = self.labels or self.header
        columns = self.header if self.shape == "square" and self.header else labels
        return pd.DataFrame(square, index=labels, columns=columns, copy=False)


def _same_labels(one: list[str], other: list[str]) -> bool:
    """In the same order, allowing for how R rewrites a header."""
    order = match_columns(pd.Index(one, dtype=object), pd.Index(other, dtype=object))
    return order is not None and bool((order == np.arange(len(one))).all())


def forms_of(
    body: list[Line], header: list[str] | None, labelled: bool, numbers: Numbers
) -> Iterator[Form]:
    """Each form that has rows of these lengths. `labelled` says that each starts with a label."""
    names = [line.head for line in body]
    if not (all(names) if labelled else not any(map(is_word, names))):
        return
    for shape, has_diagonal, n in _shapes(body, labelled):
        if (named := _name_items(shape, n, names if labelled else None, header)) is None:
            continue
        rows, heads = [line.values for line in body], None
        if not labelled:
            first = numbers.read(CELL.join(names), lambda at: f"line {body[at].number}, column 1")
            heads = list(first[:, None])
        if n > len(body):
            for parts in (rows, heads or []):
                parts.insert(0 if shape == "lower" else n, np.empty(0))
        side = "with" if has_diagonal else "without"
        name = "square matrix" if shape == "square" else f"{shape} triangle {side} its diagonal"
        yield Form(name, shape, has_diagonal, rows, *named, heads)


def _shapes(body: list[Line], labelled: bool) -> list[tuple[str, bool, int]]:
    """Shape, diagonal and number of items. A triangle's empty row may not be in the file."""
    m, rising = len(body), np.arange(len(body))
    lengths = np.array([len(line.values) for line in body]) + (not labelled)
    rooms = np.array([line.room for line in body]) + (not labelled)
    shapes = []
    for shape, counts in (("lower", rising), ("upper", rising[::-1]))[:m]:
        if labelled and (lengths == counts).all():
            shapes.append((shape, False, m))
        if (lengths == counts + 1).all():
            shapes += [(shape, True, m), (shape, False, m + 1)]
    # An upper triangle may also be set off by empty cells.
    if not labelled and m > 1 and (lengths == lengths[0]).all() and lengths[0] in (m, m + 1):
        indents = enumerate(body, lengths[0] - m)
        if all(not line.head and np.isnan(line.values[: i - 1]).all() for i, line in indents if i):
            return [("upper", False, m + 1), *[("upper", True, m)] * int(lengths[0] == m)]
    is_square = not shapes and lengths.max() == m <= rooms.min()
    return [("square", True, m)] if is_square else shapes


def _name_items(
    shape: str, n: int, left: list[str] | None, header: list[str] | None
) -> tuple[list[str] | None, list[str] | None] | None:
    """The labels of the rows and of the columns, unless those of the file do not fit `n` items."""
    if header is None:
        return (left, None) if left is None or len(left) == n else None
    if left is None:
        return (None, header) if len(header) == n and all(header) else None
    if len(header) - len(left) not in (0, 1):
        return None
    top = header[-len(left) :]
    if len(left) == n:
        return (left, top) if shape == "square" or _same_labels(left, top) else None
    # R prints a triangle without its empty first row and last column.
    labels = [top[0], *left] if shape == "lower" else [*left, top[-1]]
    is_shifted = _same_labels(labels[:-1] if shape == "lower" else labels[1:], top)
    return (labels, labels) if is_shifted and len(set(labels)) == n else None


def why_no_form(lines: list[Line]) -> FileError:
    steps = [len(b.values) - len(a.values) for a, b in pairwise(lines)]
    usual = Counter(step for step in steps if abs(step) <= 1).most_common(1)
    for at in range(len(steps) - 1, -1, -1) if usual else ():
        if steps[at] != usual[0][0]:
            is_last = at == len(steps) - 1 or at == 0 or steps[at - 1] == usual[0][0]
            odd, other = (lines[at + 1], lines[at]) if is_last else (lines[at], lines[at - 1])
            return FileError(
                f"line {odd.number} has {len(odd.values) + 1} cells, where "
                f"{len(other.values) + 1 + usual[0][0]} would follow from line {other.number}; "
                + advise("correct it, or use {} to pass over lines at the top", "skip")
            )
    return FileError(
        f"{len(lines):,} rows, the last with {len(lines[-1].values) + 1:,} cells, are not a square "
        "matrix, a triangle or a list of pairs, or do not agree with the header; rows may be "
        "missing. If they are observations, " + AS_TABLE
    )
