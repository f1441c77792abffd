"""One pair a line: two labels, a value, and perhaps more columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._base.advice import advise
from ..._base.types import Integers
from ..._data.input import WHICH_KIND
from ..._data.pairs import condense_codes
from ..._data.square import Square
from ..cells import Kind
from ..frame import Frame
from ..grid import Grid, find_columns
from ..guesses import DoubtError, FileError, Guesses
from ..numbers import Numbers
from ..separator import SAMPLE
from ..sheet import Sheet
from ..words import is_word
from . import matrix
from .shapes import Found, Hints


@dataclass(frozen=True)
class _Listing:
    frame: Frame
    grid: Grid
    ends: list[int]  # the columns of labels
    value: int

    def label_cells(self, rows: slice = slice(None)) -> Integers:
        """Two a row, of the rows that are long enough."""
        some = self.grid.rows.take(rows)
        is_long = some.width > max(self.ends)
        starts = some.start if is_long.all() else some.start[is_long]
        cells = np.empty((len(starts), 2), np.int64)
        for side, column in enumerate(self.ends):
            np.add(starts, column, out=cells[:, side])
        return cells

    def labels(self, rows: slice = slice(None)) -> tuple[Integers, list[str]]:
        """As codes, in order of first appearance."""
        return self.grid.cells.coded(self.label_cells(rows))


def recognises(sheet: Sheet, hints: Hints) -> bool:
    if hints.layout is not None or hints.columns is not None:
        return hints.layout != "matrix"
    try:
        listing = _listing(sheet, None)
    except FileError:
        return False
    if listing is None:
        return False
    rows, is_wide = listing.grid.rows, len(listing.grid.names) > listing.ends[1] + 2
    are_words = sheet.cells.kinds(listing.label_cells(slice(SAMPLE))[:, 1]) == Kind.WORD
    has_words = bool(are_words.any())
    if hints.may_be_table or (is_wide and not has_words):
        return _is_no_table(listing, has_words, is_wide)
    if rows.size > 4 or (
        hints.fill is not None and hints.labels is None and not _is_matrix(sheet, hints)
    ):
        return True
    # So few rows may also be a small matrix: whichever of the two they make whole is the answer.
    if 2 * are_words.sum() > rows.size:
        return True
    is_matrix, is_whole = _is_matrix(sheet, hints), _is_complete(listing.labels()[0])
    if is_matrix and is_whole:
        layouts = (("layout", "matrix"), ("layout", "pairs"))
        raise DoubtError(
            "the file may be a matrix or a list of pairs; "
            + advise("say which with {} or {}", *layouts)
        )
    return is_whole


def read(sheet: Sheet, hints: Hints) -> Found:
    if (listing := _listing(sheet, hints.columns)) is None:
        raise FileError(
            "a list of pairs needs two columns of labels and one of numbers; "
            + advise("name them with {}", "columns")
        )
    if hints.labels is not None:
        raise FileError(advise("a list of pairs has its own labels; drop {}", "labels"))
    grid, guesses = listing.grid, Guesses()
    grid.check_widths()
    guesses.add(listing.frame.guesses)
    codes, labels = listing.labels()
    if "" in labels:
        row, side = np.argwhere(codes == labels.index(""))[0]
        raise FileError(f"{grid.cells.place(grid.column(listing.ends[side])[row])} has no label")
    if len(grid.names) > 3:
        guesses.note(
            f"took the values from column {listing.value + 1}"
            + (f" ({name[:40]!r})" if (name := grid.names[listing.value]) else "")
        )
    at = grid.column(listing.value)
    values = Numbers(grid.cells, [at], sheet.marks, guesses)[at]
    kind = hints.kind or "distance"
    given = condense_codes(codes.T, pd.Index(labels), values, kind, hints.symmetrize, hints.fill)
    return Found("list of pairs", given, guesses=guesses)


def _listing(sheet: Sheet, columns: object) -> _Listing | None:
    frame = _with_right_top(sheet)
    if columns is None and len(set(frame.body.width[:SAMPLE].tolist())) > 2:
        return None
    grid = Grid(frame, is_checked=False)
    if columns is not None:
        if len(found := find_columns(columns, grid.names)) != 3 or len(set(found)) != 3:
            raise FileError(advise("{} must name three columns: first, second, value", "columns"))
        grid.check_widths()
        return _Listing(frame, grid, found[:2], found[2])
    rows = grid.rows.take(slice(SAMPLE))
    starts = rows.start[rows.width >= len(grid.names)]
    if (
        len(grid.names) < 3
        or len(starts) <= rows.size / 2
        or (rows.size < 8 and (len(starts) < rows.size or rows.filled.max() > len(grid.names)))
    ):
        return None
    kinds = sheet.cells.kinds(starts[:, None] + np.arange(min(len(grid.names), 30)))
    # R and pandas number the rows, in a column without a name.
    skipped = int(
        grid.has_header
        and not grid.names[0]
        and kinds.shape[1] > 3
        and (kinds[:, 0] == Kind.NUMBER).all()
        and len(set(sheet.cells.texts(starts))) == len(starts)
    )
    is_numeric = (kinds == Kind.NUMBER).sum(axis=0) > (kinds == Kind.WORD).sum(axis=0)
    if (
        not is_numeric[skipped + 2 :].any()
        or 2 * (kinds[:, skipped : skipped + 2] == Kind.EMPTY).sum() > len(starts) / 2
    ):
        return None
    return _Listing(
        frame, grid, [skipped, skipped + 1], skipped + 2 + int(is_numeric[skipped + 2 :].argmax())
    )


def _with_right_top(sheet: Sheet) -> Frame:
    """A pair's labels recur, and those of a header or a title do not."""
    frame, rows = sheet.frame, sheet.frame.rows
    top = frame.first if frame.header is None else frame.header
    below = rows.take(slice(top + 1, top + SAMPLE))
    if (
        sheet.settings.header is not None
        or below.size < 2
        or min(rows.width[top], below.width.min()) < 3
    ):
        return frame
    own, others = (
        set(sheet.cells.texts(starts[:, None] + [0, 1]))
        for starts in (rows.start[top : top + 1], below.start)
    )
    if frame.header is not None and own <= others and rows.width[top] == below.width[0]:
        return frame.starting_at(top)
    is_title = frame.header is None and below.after_gap[0] and below.size > 2 and not own & others
    return frame.starting_at(top + 1) if is_title else frame


def _is_matrix(sheet: Sheet, hints: Hints) -> bool:
    try:
        square = matrix.read(sheet, hints).given
    except ValueError:
        return False
    return isinstance(square, Square) and bool(
        square.is_symmetric or square.is_triangular or hints.symmetrize
    )


def _is_no_table(listing: _Listing, has_words: bool, is_wide: bool) -> bool:
    """A label and a category have nothing in common, and a table does not repeat its labels."""
    codes, labels = listing.labels(slice(SAMPLE))
    ones, others = (set(side.tolist()) for side in codes.T)
    if has_words and not is_wide and (ones & others or len(ones) == 1):
        return True
    if not has_words and not all(map(str.isdecimal, labels)) and not any(map(is_word, labels)):
        return False
    if len(ones) == len(others) == len(codes) and len(codes) > 1:
        return False
    codes, labels = listing.labels()
    n, ordered = len(labels), codes[:, 0] * len(labels) + codes[:, 1]
    if not pd.Index(ordered).is_unique:
        return False
    if has_words:
        # Tools leave out the pairs that are too far apart.
        return _is_complete(codes) or (
            2 * len(np.intersect1d(*codes.T)) >= n - 2 > 0
            and len(set(codes[:, 0].tolist())) < len(codes)
        )
    count = _count_pairs(codes)
    if (
        not is_wide
        and n <= count < n * (n - 1) // 2
        and count == (codes[:, 0] != codes[:, 1]).sum()
    ):
        raise DoubtError("the rows may be observations, or pairs with some missing; " + WHICH_KIND)
    return n > (3 if is_wide else 2) and count == n * (n - 1) // 2


def _count_pairs(codes: Integers) -> int:
    low, high = codes.min(axis=1), codes.max(axis=1)
    return len(pd.unique((low * (high.max() + 1) + high)[low != high]))


def _is_complete(codes: Integers) -> bool:
    n = int(codes.max()) + 1
    return n > 1 and _count_pairs(codes) == n * (n - 1) // 2
