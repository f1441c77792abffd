"""A square or a triangle, with or without a header, labels and diagonal."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from ..._base.advice import advise
from ..._base.labels import match_columns
from ..._base.types import Integers
from ..._data.condensed import matrix_noise
from ..._data.square import Square
from ..cells import Cells, Form, Kind, Rows
from ..footer import is_total
from ..frame import Frame
from ..guesses import DoubtError, FileError, Guesses
from ..sheet import Sheet
from ..words import is_word
from .shapes import IF_OBSERVATIONS, SHAPES, Found, Hints, NoMatrixError, Shape


class _Diagonal(IntEnum):
    UNLIKELY = 0
    ABSENT = 1
    LIKELY = 2  # the least of each row, and partly zero
    PLAIN = 3  # all zero, or for similarities uniform and the largest


@dataclass(frozen=True)
class _Reading:
    frame: Frame
    shape: Shape
    starts: Integers  # of each item's values
    lines: Integers
    left: list[str] | None
    top: list[str] | None

    def evidence(
        self, kind: str | None, first_guess: Frame
    ) -> tuple[bool, bool, bool, _Diagonal, bool]:
        """What speaks for this reading, from the most telling down."""
        diagonal = self.diagonal(kind)
        return (
            self.left is not None
            and self.top is not None
            and _order(self.left, self.top) is not None,
            diagonal == _Diagonal.PLAIN,
            self.left is None or _are_names(self.left),
            diagonal,
            self.frame is first_guess,
        )

    def diagonal(self, kind: str | None) -> _Diagonal:
        if not self.shape.has_diagonal:
            return _Diagonal.ABSENT
        cells, sign = self.frame.cells, -1 if kind == "similarity" else 1

        def values(at: Integers | slice) -> np.ndarray:
            return np.where(cells.forms[at] >= Form.WHOLE, sign * cells.values[at], np.nan)

        own, lengths = (
            values(self.shape.diagonal(self.starts)),
            self.shape.lengths(len(self.starts)),
        )
        at = self.starts[lengths.argmax()]
        largest = np.fmax.reduce(np.abs(values(slice(at, at + lengths.max()))), initial=0)
        if sign > 0 and (np.abs(own) <= matrix_noise(min(largest, 1), float, is_text=True)).all():
            return _Diagonal.PLAIN
        rows = zip(self.starts, lengths, own, strict=True)
        stands_out = not any((values(slice(at, at + count)) < x).any() for at, count, x in rows)
        if sign < 0 and stands_out:
            return _Diagonal.PLAIN if len(own) > 1 and (own == own[0]).all() else _Diagonal.ABSENT
        if stands_out and (own == 0).any():
            return _Diagonal.LIKELY
        return _Diagonal.ABSENT if self.shape.side == "square" else _Diagonal.UNLIKELY


def recognises(sheet: Sheet, hints: Hints) -> bool:
    return True


def read(sheet: Sheet, hints: Hints) -> Found:
    readings = [
        reading
        for frame in _framings(sheet.frame, sheet.settings.header)
        for is_labelled in (True, False)
        if hints.row_labels in (None, is_labelled)
        for reading in _readings(frame, is_labelled)
        if hints.diagonal in (None, reading.shape.has_diagonal)
    ]
    if not readings:
        raise _why_no_matrix(sheet.frame.body)
    guesses = Guesses()
    chosen = readings[0] if len(readings) == 1 else _choose(readings, hints, sheet.frame, guesses)
    kind = None
    if hints.kind is None and (similar := _with_edge_of_ones(chosen, readings)) is not None:
        chosen, kind = _by_edge(chosen, similar, guesses)
    guesses.add(chosen.frame.guesses)
    values = chosen.shape.square(sheet.cells, chosen.starts, sheet.marks, guesses)
    # Labels on one side say nothing of what a square table holds.
    is_square, labels = chosen.shape.side == "square", chosen.left or chosen.top
    has_both = is_square and chosen.left is not None and chosen.top is not None
    square = Square(
        pd.DataFrame(values, chosen.left, chosen.top, copy=False) if has_both else values
    )
    return Found(str(chosen.shape), square, labels, chosen.lines, kind, is_square, guesses)


def _framings(frame: Frame, has_header: bool | None) -> Iterator[Frame]:
    """The frame, and the other ways to read its top that only the shape of a matrix can settle."""
    yield frame
    cells, rows, first = frame.cells, frame.rows, frame.first
    if first >= rows.size:
        return
    if frame.header is not None:
        names, labels = frame.names or [], cells.texts(rows.start[first:][:100])
        kinds = cells.kinds(rows.span(frame.header)[1:])
        # Not a title if it is a row with a bad cell, or the header of a matrix that has lost rows.
        is_prose = (kinds == Kind.WORD).sum() > (kinds == Kind.NUMBER).sum() or len(kinds) == 0
        if any(map(is_word, labels)):
            is_prose = is_prose and len(set(names) & set(labels)) < 2
        else:
            is_prose = is_prose and (rows.after_gap[first] or len(names) <= rows.size - first)
        if has_header is None and is_prose:
            yield frame.starting_at(first)
        if has_header is None and Kind.WORD not in kinds:
            yield frame.starting_at(frame.header)
        return
    if first and rows.filled[first - 1] == 1:
        yield frame.starting_at(first - 1)
    kinds = cells.kinds(rows.span(first))
    if kinds[:1].tolist() == [Kind.WORD] and (len(kinds) == 1 or has_header is False):
        yield frame.starting_at(first + 1)
    # A header of numbers has no number in its corner, or any square matrix could have one.
    has_corner = rows.width[first] == rows.width[-1] == rows.size - first and kinds[
        :1
    ].tolist() == [Kind.NUMBER]
    if has_header is None and len(kinds) > 1 and not has_corner:
        with_header = frame.starting_at(first + 1, header=first)
        if _are_names((with_header.names or [])[int(kinds[0] != Kind.NUMBER) :]):
            yield with_header


def _readings(frame: Frame, is_labelled: bool) -> Iterator[_Reading]:
    """Each shape that has rows of these lengths."""
    cells, rows, names = frame.cells, frame.body, frame.names
    m = rows.size
    if m == 0 or m > rows.width.max() + 1:
        return
    heads = cells.kinds(rows.start)
    if (Kind.EMPTY if is_labelled else Kind.WORD) in heads:
        return
    left = cells.texts(rows.start) if is_labelled else None
    if names and left and len(names) == m + 2 and is_total(names[-1]) and not is_total(left[-1]):
        frame = frame.with_warning(f"left out the last column, {names[-1]!r}")
        names, rows = names[:-1], rows._replace(filled=np.minimum(rows.filled, m + 1))
    for shape, n, starts in _fitting_shapes(cells, rows, is_labelled, names is not None):
        if (named := _name_items(shape, n, left, names)) is None:
            continue
        lines = rows.line
        if n > m:
            at = 0 if shape.side == "lower" else m
            starts, lines = np.insert(starts, at, 0), np.insert(lines, at, lines[at - m])
        yield _Reading(frame, shape, starts, lines, *named)


def _fitting_shapes(
    cells: Cells, rows: Rows, is_labelled: bool, has_header: bool
) -> Iterator[tuple[Shape, int, Integers]]:
    """With the number of items and where the values start. A triangle may lack its empty row."""
    m, starts = rows.size, rows.start + is_labelled
    lengths, rooms = rows.filled - is_labelled, rows.width - is_labelled
    is_triangle = False
    for shape in SHAPES[1 : 3 if m == 1 else None]:
        # Without labels, the empty row of a triangle leaves no trace.
        counts = [m] if shape.has_diagonal else [m, m + 1] if is_labelled else [m + 1]
        for n in counts:
            wanted = shape.lengths(n)
            if np.array_equal(lengths, wanted[wanted > 0] if n > m else wanted):
                is_triangle = True
                yield shape, n, starts
    # An upper triangle may also be set off by empty cells.
    if not is_labelled and m > 1 and (lengths == lengths[0]).all() and lengths[0] in (m, m + 1):
        indents = np.arange(m) + lengths[0] - m
        blanks = (
            cells.kinds(slice(at, at + count)) for at, count in zip(starts, indents, strict=True)
        )
        if (
            all((kinds <= Kind.MISSING).all() for kinds in blanks)
            and cells.forms[starts[-1]] == Form.EMPTY
        ):
            yield Shape("upper", False), m + 1, starts + indents
            if lengths[0] == m:
                yield Shape("upper", True), m, starts + indents
            return
    if not is_triangle and m - has_header <= lengths.max() <= m <= rooms.min():
        yield Shape("square"), m, starts


def _name_items(
    shape: Shape, n: int, left: list[str] | None, header: list[str] | None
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
        return (
            (left, top) if shape.side == "square" or _order(left, top) == list(range(n)) else None
        )
    # R prints a triangle without its empty first row and last column.
    labels = [top[0], *left] if shape.side == "lower" else [*left, top[-1]]
    is_shifted = _order(labels[:-1] if shape.side == "lower" else labels[1:], top) == list(
        range(n - 1)
    )
    return (labels, labels) if is_shifted and len(set(labels)) == n else None


def _order(left: list[str], top: list[str]) -> list[int] | None:
    """The column of each row, allowing for how R rewrites a header."""
    order = match_columns(pd.Index(left, dtype=object), pd.Index(top, dtype=object))
    return None if order is None else list(order.tolist())


def _are_names(cells: list[str]) -> bool:
    return any(map(is_word, cells)) or (
        len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
    )


def _choose(
    readings: list[_Reading], hints: Hints, first_guess: Frame, guesses: Guesses
) -> _Reading:
    ranked = sorted(
        ((x.evidence(hints.kind, first_guess), x) for x in readings),
        key=lambda x: x[0],
        reverse=True,
    )
    (evidence, best), (rival_evidence, rival) = ranked[:2]
    if evidence == rival_evidence:
        if (best.top is None) != (rival.top is None):
            doubt, option = "the first row may be a header or data", "header"
        elif (best.left is None) != (rival.left is None):
            doubt, option = "the first column may hold labels or values", "row_labels"
        else:
            doubt, option = "the triangle may or may not include its diagonal", "diagonal"
        raise DoubtError(
            f"{doubt}; " + advise("say which with {} or {}", (option, True), (option, False))
        )
    if _Diagonal.LIKELY is evidence[3]:
        guesses.warn(
            f"the file was read as a {best.shape}, though that diagonal is not uniform; "
            + advise("if it has none, use {}", ("diagonal", False))
        )
    return best


def _with_edge_of_ones(chosen: _Reading, readings: list[_Reading]) -> _Reading | None:
    """The reading in which the edge of a triangle is the diagonal of similarities."""
    for other in readings if not chosen.shape.has_diagonal else ():
        is_twin = other.frame is chosen.frame and other.left == chosen.left
        if is_twin and other.diagonal("similarity") is _Diagonal.PLAIN:
            edge = other.frame.cells.values[other.shape.diagonal(other.starts)[0]]
            return other if edge in (1, 100) else None
    return None


def _by_edge(plain: _Reading, similar: _Reading, guesses: Guesses) -> tuple[_Reading, str]:
    """Distances such as Jaccard's also reach 1, but then not on the edge alone."""
    values, n = similar.frame.cells.values, len(similar.starts)
    edge = values[similar.shape.diagonal(similar.starts)[0]]
    rows = zip(similar.starts, similar.shape.lengths(n), strict=True)
    within = sum(int((values[at : at + count] == edge).sum()) for at, count in rows) - n
    ways = [(similar, "similarity"), (plain, "distance")]
    (chosen, kind), (_, other) = ways if 4 * within < n * (n - 1) else ways[::-1]
    guesses.warn(
        f"the triangle's edge is all {edge:g}, and it was read as a {kind} matrix of "
        f"{len(chosen.starts):,} items, {'with' if chosen is similar else 'without'} a diagonal; "
        + advise("confirm that with {}, or else use {}", ("kind", kind), ("kind", other))
    )
    return chosen, kind


def _why_no_matrix(rows: Rows) -> FileError:
    if rows.size == 0:
        return NoMatrixError("the file holds no rows of numbers")
    # Cells may be empty in a square, and padding follows a triangle.
    lengths = (
        rows.filled
        if len(set(rows.filled[-4:].tolist())) > 2
        else np.where(
            rows.width == np.median(rows.width), np.median(rows.filled), rows.filled
        ).astype(int)
    )
    steps = np.diff(lengths)
    usual = Counter(steps[np.abs(steps) <= 1][:1000].tolist()).most_common(1)
    if usual and len(odd := np.flatnonzero(steps != usual[0][0])):
        at = int(odd[-1])
        is_last = at in (0, len(steps) - 1) or steps[at - 1] == usual[0][0]
        row, other = (at + 1, at) if is_last else (at, at - 1)
        return NoMatrixError(
            f"line {rows.line[row]} has {lengths[row]} cells, where {lengths[other] + usual[0][0]} "
            f"would follow from line {rows.line[other]}; "
            + advise("correct it, or use {} to pass over lines at the top", "skip")
        )
    return NoMatrixError(
        f"{rows.size:,} rows, the last with {lengths[-1]:,} cells, are not a square matrix, a "
        "triangle or a list of pairs, or do not agree with the header; rows may be missing. "
        + advise("If they are pairs, name the labels and the value with {}. ", "columns")
        + IF_OBSERVATIONS
    )
