"""PHYLIP: the number of items, then for each a name and its values, on one line or several."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._base.types import Integers
from ..._data.square import Square
from ..cells import MIXED, SPACES, Cells, Form, Kind, Rows
from ..guesses import FileError, Guesses
from ..sheet import Sheet
from ..text import Text
from .shapes import SHAPES, Found, Hints, Shape

_NAME_WIDTH = 10


@dataclass(frozen=True)
class _Reading:
    cells: Cells
    shape: Shape
    names: list[str]
    starts: Integers  # of each item's values
    lines: Integers

    @property
    def has_distinct_names(self) -> bool:
        return len(set(self.names)) == len(self.names)

    @property
    def is_convincing(self) -> bool:
        diagonal = self.shape.diagonal(self.starts) if self.shape.has_diagonal else self.starts[:0]
        return self.has_distinct_names and len(set(self.cells.values[diagonal].tolist())) <= 1


def recognises(sheet: Sheet, hints: Hints) -> bool:
    is_other = sheet.settings.header or hints.row_labels is False or hints.layout == "pairs"
    if is_other or (row := _count_row(sheet)) is None:
        return False
    # A single number may also be the tip of a triangle without labels, or start a column.
    rows, below = sheet.rows, slice(row + 1, row + 3)
    are_numbers = (sheet.cells.kinds(rows.start[below]) == Kind.NUMBER).all()
    is_tip = rows.filled[below].tolist() == [2, 3][: rows.size - row - 1]
    is_column = rows.size > 2 and (rows.filled == 1).all()
    return not (are_numbers and (is_tip or is_column))


def _count_row(sheet: Sheet) -> int | None:
    rows, cells = sheet.rows, sheet.cells
    for row in range(min(rows.size, 10)):
        span = rows.span(row)
        filled = span[cells.forms[span] != Form.EMPTY]
        if (
            len(filled) == 1
            and (row == 0 or rows.after_gap[row])
            and re.fullmatch("[1-9][0-9]{0,30}", cells.text_of(filled[0]))
        ):
            return row
        if Kind.NUMBER in cells.kinds(span[:1]) or (row and rows.after_gap[row]):
            break
    return None


def read(sheet: Sheet, hints: Hints) -> Found:
    row = _count_row(sheet) or 0
    top, n = int(sheet.rows.line[row]), int(sheet.cells.text_of(sheet.rows.span(row)[-1]))
    if (lines := sheet.rows.size - row - 1) < n:
        raise FileError(
            f"line {top} declares {n:,} items, but only {lines:,} lines follow; the file may have "
            "been cut short"
        )
    chosen = None
    for reading in _readings(sheet, top, n):
        if chosen is None or reading.is_convincing:
            chosen = reading
        if reading.is_convincing:
            break
    if chosen is None:
        raise _misfit(sheet.cells, sheet.rows.take(slice(row + 1, None)), n)
    guesses = Guesses()
    square = Square(chosen.shape.square(chosen.cells, chosen.starts, sheet.marks, guesses))
    return Found(
        f"PHYLIP {chosen.shape.side} matrix", square, chosen.names, chosen.lines, guesses=guesses
    )


def _readings(sheet: Sheet, top: int, n: int) -> Iterator[_Reading]:
    """The ways to tell names from values that fit, from the most usual on."""
    plain = _unwrapped(sheet.cells, sheet.rows, top, n)
    yield from plain
    if sheet.container.kind != "text":
        return
    spaced = sheet.cells if sheet.cells.separator in (SPACES, MIXED) else sheet.split(SPACES)
    rows = sheet.uncommented(spaced, Guesses())
    if spaced is not sheet.cells:
        yield from (more := _unwrapped(spaced, rows, top, n))
        plain += more
    if not any(reading.has_distinct_names for reading in plain):
        yield from _with_spaces_in_names(spaced, rows.take(rows.line > top), n)

    # The strict form, whose names take ten columns, may hold spaces, and may touch the values.
    def quoted(name: re.Match[str]) -> str:
        return '"' + name[0].replace('"', '""') + '" '

    pattern = rf"(?m)^(?![-+]?[\d.]+(?:e[-+]?\d+)?\s|#)\S[^\n\t]{{0,{_NAME_WIDTH - 1}}}"
    strict = Cells(Text.of(re.sub(pattern, quoted, sheet.text.whole()).encode()), SPACES)
    yield from _unwrapped(strict, sheet.uncommented(strict, Guesses()), top, n)


def _unwrapped(cells: Cells, rows: Rows, top: int, n: int) -> list[_Reading]:
    """A name is the first cell of a line, and values may go on over further lines."""
    rows = rows.take(rows.line > top)
    ends = np.cumsum(rows.filled)
    found = []
    for shape in SHAPES:
        sizes = shape.lengths(n) + 1
        firsts = np.searchsorted(ends, np.cumsum(sizes) - sizes, side="right")
        if ends[-1:].sum() != sizes.sum() or not np.isin(np.cumsum(sizes), ends).all():
            continue
        # A row's values have to lie together, which a comment or a stray separator would prevent.
        is_wrapped = ~np.isin(np.arange(rows.size), firsts)
        if (rows.start != np.roll(rows.start + rows.filled, 1))[is_wrapped].any():
            continue
        names = rows.start[firsts]
        found.append(_Reading(cells, shape, cells.texts(names), names + 1, rows.line[firsts]))
    return found


def _with_spaces_in_names(cells: Cells, rows: Rows, n: int) -> Iterator[_Reading]:
    """One line an item, whose name is all that its values leave."""
    for shape in SHAPES if rows.size == n else ():
        words = rows.filled - shape.lengths(n)
        if words.min() < 1:
            continue
        # A number in only a few names is rather a value too many.
        last = cells.forms[rows.start + words - 1][words > 1]
        if (last > Form.ODD_WHOLE).any() or 0 < 2 * (last != Form.TEXT).sum() <= n:
            continue
        spans = [np.arange(at, at + count) for at, count in zip(rows.start, words, strict=True)]
        texts = iter(cells.texts(np.concatenate(spans)))
        names = [" ".join(next(texts) for _ in span) for span in spans]
        yield _Reading(cells, shape, names, rows.start + words, rows.line)


def _misfit(cells: Cells, rows: Rows, n: int) -> FileError:
    """Names the line at which the shape that goes furthest fails."""
    is_name = cells.kinds(rows.start) == Kind.WORD
    firsts = np.flatnonzero(is_name) if 2 * is_name.sum() > n else np.arange(rows.size)
    counts = np.add.reduceat(rows.filled, firsts)[:n] - 1
    count = max(
        int(np.append(counts == x.lengths(n)[: len(counts)], False).argmin()) for x in SHAPES
    )
    rest = rows.line[firsts[count:]]
    flaw = f"the row on line {rest[0]} does not fit" if len(rest) else "it ends"
    return FileError(f"the file declares {n:,} items, but after {count:,} of them {flaw}")
