"""One pair a line: two labels, a value, and perhaps more columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._base.advice import advise
from ..._base.labels import show, show_some
from ..._base.types import Floats, Integers
from ..._data.input import WHICH_KIND
from ..._data.pairs import condense_codes
from ..._data.square import Square
from ..cells import Kind
from ..frame import Frame
from ..grid import Grid, find_columns
from ..guesses import DoubtError, FileError, Guesses
from ..known import Known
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
    rivals: tuple[int, ...] = ()  # further columns of numbers, if the value is a guess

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
    if _known_pairs(sheet) is not None:
        return True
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
    known = _known_pairs(sheet)
    if (listing := _listing(sheet, hints.columns, known)) is None:
        raise FileError(
            "a list of pairs needs two columns of labels and one of numbers; "
            + advise("name them with {}", "columns")
        )
    if hints.labels is not None:
        raise FileError(advise("a list of pairs has its own labels; drop {}", "labels"))
    grid, guesses = listing.grid, Guesses()
    grid.check_widths()
    guesses.add(listing.frame.guesses)
    codes, labels = (known and known.with_families(grid, listing.ends)) or listing.labels()
    if "" in labels:
        row, side = np.argwhere(codes == labels.index(""))[0]
        raise FileError(f"{grid.cells.place(grid.column(listing.ends[side])[row])} has no label")
    _tell_of_choice(listing, guesses)
    values, kind = _numbers(sheet, grid.column(listing.value), guesses), None
    if known is not None and listing.value in known.pair_columns(grid)[2:]:
        kind = known.tool.values
    if known is not None and (cells := known.scores(grid)) is not None:
        best = _best_rows(codes, _numbers(sheet, cells, Guesses()), values)
        if lesser := len(values) - len(best):
            guesses.note(f"left out {lesser:,} of the hits, and kept the best of each pair")
        codes, values = codes[best], values[best]
    how = hints.kind or kind or "distance", hints.symmetrize, hints.fill
    given = condense_codes(codes.T, pd.Index(labels), values, *how)
    return Found("list of pairs", given, kind=kind, guesses=guesses)


def _known_pairs(sheet: Sheet) -> Known | None:
    return sheet.known if sheet.known is not None and sheet.known.tool.has_pairs else None


def _numbers(sheet: Sheet, at: Integers, guesses: Guesses) -> Floats:
    return Numbers(sheet.cells, [at], sheet.marks, guesses)[at]


def _tell_of_choice(listing: _Listing, guesses: Guesses) -> None:
    names = listing.grid.names
    value, *others = (names[at][:40] or at for at in (listing.value, *listing.rivals))
    if others:
        guesses.warn(
            f"the values were taken from column {show(value)}, but column {show_some(others)} "
            "holds numbers too; " + advise("name the two labels and the value with {}", "columns")
        )
    elif len(names) > 3:
        guesses.note(
            f"took the values from column {listing.value + 1}"
            + (f" ({value!r})" if names[listing.value] else "")
        )


def _best_rows(codes: Integers, scores: Floats, values: Floats) -> Integers:
    """For each pair in each direction. Of equal scores the higher value counts, and not the row."""
    pairs = codes[:, 0] * (codes.max() + 1) + codes[:, 1]
    order: Integers = np.lexsort((-values, -scores, pairs))
    return order.compress(np.diff(pairs[order], prepend=-1) != 0)


def _listing(sheet: Sheet, columns: object, known: Known | None = None) -> _Listing | None:
    frame = _with_right_top(sheet) if known is None else known.frame
    if columns is None and known is None and len(set(frame.body.width[:SAMPLE].tolist())) > 2:
        return None
    grid = Grid(frame, is_checked=False)
    if columns is None and known is not None and len(own := known.pair_columns(grid)) == 3:
        columns = own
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
    value, *rivals = (skipped + 2 + np.flatnonzero(is_numeric[skipped + 2 :])).tolist()
    return _Listing(frame, grid, [skipped, skipped + 1], value, tuple(rivals))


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
