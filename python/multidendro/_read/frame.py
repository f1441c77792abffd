"""The frame around the data: titles above, the header and its units, and footers below."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.advice import advise
from .._base.types import Array, Flags, Floats
from .cells import Cells, Form, Kind, Rows
from .footer import without_footer
from .guesses import Guesses
from .separator import SAMPLE

LABEL_NAME = re.compile(
    r"(?i:#?(?:.*[ _.-])?(?:ids?|names?|labels?)|st|file|key|index|no\.?|sample|strain|isolate|"
    r"accession|specimen|subject|patient|item|row)|\w+[a-z]I[Dd]"
)
# What heads a column of labels, but hardly names one item.
_KIND_OF_ITEM = re.compile(r"(?i)genes?|species|taxon|otu|probe|protein|feature|site|time")
COLUMNS_JUDGED = 500


@dataclass(frozen=True)
class Frame:
    cells: Cells
    rows: Rows  # from the top of the file to the end of the data
    header: int | None
    first: int  # the first row of data
    guesses: Guesses = field(default_factory=Guesses)
    of_footer: Guesses = field(default_factory=Guesses)  # those of them

    @property
    def body(self) -> Rows:
        return self.rows.take(slice(self.first, None))

    @property
    def names(self) -> list[str] | None:
        """The cells of the header."""
        if self.header is None:
            return None
        names = self.cells.texts(self.rows.span(self.header))
        return [re.sub(r"^#+\s*", "", x) for x in names[:1]] + names[1:]

    def with_warning(self, message: str) -> Frame:
        guesses = Guesses()
        guesses.add(self.guesses)
        guesses.warn(message)
        return replace(self, guesses=guesses)

    def starting_at(self, first: int, header: int | None = None) -> Frame:
        """The same file with its top read in another way, and so without the guesses about that."""
        return replace(self, header=header, first=first, guesses=self.of_footer)


class _Top:
    """The kinds of the cells of the first rows, as a rectangle."""

    def __init__(self, cells: Cells, rows: Rows) -> None:
        self.cells, self.rows = cells, rows.take(slice(SAMPLE))
        self.count = self.rows.size
        judged = np.minimum(self.rows.filled, COLUMNS_JUDGED)
        columns = np.arange(judged.max() + 1)
        is_cell = columns < judged[:, None]
        self.kinds: Array = np.zeros(is_cell.shape, np.uint8)
        self.kinds[is_cell] = cells.kinds((self.rows.start[:, None] + columns)[is_cell])
        self.used = np.count_nonzero(self.kinds, axis=1)
        self.usual = int(np.median(self.used[self.count // 2 :]))
        # The first cell may be a label, so it is the others that show what a row is.
        values = self.kinds[:, int(self.used[-2:].max() > 1) :]
        self.numbers, self.words = ((values == x).sum(axis=1) for x in (Kind.NUMBER, Kind.WORD))
        # Empty lines set nothing apart where they follow every line.
        self.after_gap: Flags = self.rows.after_gap & (
            self.count < 3 or not self.rows.after_gap[1:].all()
        )

    def misfits(self, row: int, first_below: int) -> int:
        """How many words of a row stand in columns that hold no more words than numbers."""
        below = self.kinds[first_below:]
        is_numeric = (below == Kind.NUMBER).sum(axis=0) >= (below == Kind.WORD).sum(axis=0)
        return int((is_numeric & (self.kinds[row] == Kind.WORD)).sum()) if len(below) else 0

    def is_set_apart(self, row: int) -> bool:
        return bool(self.after_gap[row + 1 : row + 2].any())

    def starts_triangle(self, row: int) -> bool:
        """Whether this and the next rows each have one cell more than the one before."""
        lengths = self.rows.filled[row : row + 4]
        return len(lengths) > 1 and bool((np.diff(lengths) == 1).all())

    def has_names(self, row: int) -> bool:
        """Whether a row has words and no numbers, in enough cells to name the columns."""
        if self.numbers[row] or (self.kinds[row, 0] == Kind.NUMBER and not self.words[row]):
            return False
        if self.used[row] > 1 or self.kinds[row, 0] == Kind.EMPTY:
            return bool(self.words[row] and 2 * self.rows.filled[row] > self.usual)
        # One word names one column, or the values beside R's unnamed labels.
        is_alone = self.is_set_apart(row) and self.usual > 1
        is_narrow = self.rows.filled[row + 1 :].max(initial=0) <= 2
        is_narrow = is_narrow and not self.starts_triangle(row)
        return bool(self.kinds[row, 0] == Kind.WORD and is_narrow and not is_alone)

    def is_note(self, row: int) -> bool:
        """Whether a row that has numbers is still part of a title, such as a date or a count."""
        if self.kinds[row, 0] != Kind.WORD or row + 1 == self.count:
            return False
        is_header_below = any(
            self.has_names(later)
            and self.used[later] > self.used[row]
            and self.misfits(later, later + 1)
            for later in range(row + 1, min(row + 12, self.count))
        )
        is_odd = self.used[row + 1] not in (self.used[row], self.used[row] + 1, self.used[row] - 1)
        is_prose = self.misfits(row, row + 1) > self.numbers[row] or (
            self.numbers[row] == 1 and is_odd
        )
        return is_header_below or (self.is_set_apart(row) and is_prose)


def find_frame(cells: Cells, rows: Rows, has_header: bool | None) -> Frame:
    top, guesses = _Top(cells, rows), Guesses()
    numeric = _first_row_of_numbers(top)
    header = _header_of_words(top, numeric)
    if header is None:
        first = _past_titles(top, numeric)
        if has_header or (has_header is None and _is_header(top, first, guesses)):
            header, first = first, first + 1
    elif has_header is False or (has_header is None and _is_data_after_all(top, header, guesses)):
        first = header
        header = None
    else:
        first = _past_units(top, header, numeric, guesses)
    if titles := first if header is None else header:
        guesses.note(f"passed over a title, up to line {rows.line[titles - 1]}")
    rows = without_footer(cells, rows, first, of_footer := Guesses())
    guesses.add(of_footer)
    return Frame(cells, rows, header, first, guesses, of_footer)


def _first_row_of_numbers(top: _Top) -> int:
    """Or the number of rows, if there is none."""
    has_header = False
    for row in range(top.count):
        if top.numbers[row] and (has_header or not top.is_note(row)):
            return row
        has_header = has_header or (top.has_names(row) and top.used[row] >= top.usual)
    return top.count


def _header_of_words(top: _Top, numeric: int) -> int | None:
    """The fullest row of names above the numbers. Of equals, the first of the last block."""
    rows = [row for row in range(numeric) if top.has_names(row)]
    if numeric < top.count:
        # A row whose words all stand in columns of text is data with gaps.
        rows = [row for row in rows if top.misfits(row, numeric) or row == rows[0]]
        # A header may have numbers among its names, and what is above it is then a title.
        is_headed = any(
            top.used[row] >= top.used[numeric] - 1 and not top.is_set_apart(row) for row in rows
        )
        is_wordy = top.misfits(numeric, numeric + 1) >= top.numbers[numeric]
        if (is_wordy and not is_headed) or _repeats_labels(top, numeric):
            return None
    # What has more cells than any row below it is prose.
    fitting = [
        row for row in rows if top.rows.filled[row] <= top.rows.width[row + 1 :].max(initial=0)
    ]
    if numeric == top.count:
        full = [row for row in fitting if top.rows.filled[row] >= top.usual - 1]
        return next(iter(full if fitting else rows), None)
    blocks = np.cumsum(top.after_gap)
    return max(fitting or rows, key=lambda row: (top.used[row], blocks[row]), default=None)


def _past_titles(top: _Top, numeric: int) -> int:
    """The first row that is no title. A title starts with a word, and fits no column of numbers."""
    for row in range(numeric, 0, -1):
        above = row - 1
        if top.kinds[above, 0] != Kind.WORD and not top.words[above]:
            continue
        is_lone = top.used[above] == 1 and not top.starts_triangle(above)
        if is_lone or top.is_set_apart(above) or top.misfits(above, numeric) or top.numbers[above]:
            return row if row < top.count else 0
    return 0


def _past_units(top: _Top, header: int, numeric: int, guesses: Guesses) -> int:
    """The first row of data, below any rows of units or further names."""
    row = header + 1
    while row < numeric < top.count:
        line, misfits = top.rows.line[row], top.misfits(row, numeric)
        is_index_name = row > header + 1 and top.used[row] == 1
        if (misfits and top.kinds[row, 0] == Kind.EMPTY) or is_index_name:
            guesses.note(f"passed over line {line}, which has units or more names")
        elif misfits > 1 and row == header + 1:
            guesses.warn(
                f"line {line} has words where numbers belong, and was left out as a second header; "
                + advise("if it is the real one, use {}", ("skip", int(line) - 1))
            )
        else:
            break
        row += 1
    return row


def _is_data_after_all(top: _Top, row: int, guesses: Guesses) -> bool:
    """In a table of text, the first row is taken for names unless they all recur as values."""
    if top.numbers.any() or top.count < row + 3 or len(set(top.rows.width[row:])) > 1:
        return False
    columns = np.arange(top.rows.width[row])[:COLUMNS_JUDGED]
    codes, _ = top.cells.coded(top.rows.start[row:, None] + columns[int(len(columns) > 1) :])
    if not (codes[1:] == codes[0]).any(axis=0).all():
        return False
    guesses.warn(
        f"the cells of line {top.rows.line[row]} recur below, so it was read as data; "
        + advise("if it is the header, use {}", ("header", True))
    )
    return True


def _repeats_labels(top: _Top, row: int) -> bool:
    """Whether a row lists the labels that stand below it, as the header of a matrix does."""
    if top.kinds[row, 0] == Kind.NUMBER and not top.words[row]:
        return False
    names = top.cells.texts(top.rows.span(row)[1:COLUMNS_JUDGED])
    labels = top.cells.texts(top.rows.start[row + 1 :]) if len(names) > 1 else []
    return (
        len(set(labels)) == len(labels) > 1
        and len(set(names)) == len(names)
        and set(labels) <= set(names)
    )


def _is_header(top: _Top, row: int, guesses: Guesses) -> bool:
    """Whether a row that has numbers names the columns all the same."""
    if row + 1 >= top.count or (top.rows.filled[row] == 1 < top.usual):
        return False
    kinds, span = top.kinds[row], top.rows.span(row)[:COLUMNS_JUDGED]
    has_labels_below = bool(top.kinds[row + 1 :, 0].all())
    if kinds[0] == Kind.EMPTY:
        return has_labels_below or top.misfits(row, row + 1) > 0
    misfits = top.misfits(row, row + 1)
    if misfits >= max(1, top.numbers[row]) or _repeats_labels(top, row):
        return True
    corner, are_labels_words = top.cells.text_of(span[0]), Kind.WORD in top.kinds[row + 1 :, 0]
    if kinds[0] != Kind.WORD and not misfits:
        return False
    is_named = LABEL_NAME.fullmatch(corner) or _KIND_OF_ITEM.fullmatch(corner)
    is_only_word = kinds[0] == Kind.WORD and not are_labels_words
    if (is_named and not re.search(r"\d", corner)) or is_only_word:
        return True
    return _has_numbers_as_names(top, row, misfits, guesses)


def _has_numbers_as_names(top: _Top, row: int, misfits: int, guesses: Guesses) -> bool:
    span = top.rows.span(row)[:COLUMNS_JUDGED]
    # Years, hours and doses rise from left to right, and rows of data seldom do.
    rises = _rises(top, row)
    values = top.cells.values[span[1:]]
    are_years = rises and 1800 <= values[0] <= values[-1] <= 2200
    forms_below = np.concatenate(
        [top.cells.forms[top.rows.span(x)[1:]] for x in range(row + 1, top.count)]
    )
    is_whole = (top.cells.forms[span[1:]] <= Form.ODD_WHOLE).all()
    is_unlike = is_whole and 2 * (forms_below >= Form.POINT).sum() > len(forms_below)
    if not ((misfits and is_whole) or are_years or (rises and is_unlike)):
        return False
    guesses.warn(
        f"line {top.rows.line[row]} holds numbers, but was read as the header; "
        + advise("if it is data, use {}", ("header", False))
    )
    return True


def is_axis(first: Floats, rest: Floats, *, is_labelled: bool) -> bool:
    """Whether a first row of data may rather name the columns, as wavelengths and times do."""
    if len(first) < 3 or len(rest) == 0:
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(np.vstack([first, rest]))
        steps *= (sign := np.sign(steps[0, 0]))
        is_steady: Any = (steps > 0).all(axis=1)
        is_even: Any = is_steady & (np.ptp(steps, axis=1) <= 0.05 * steps[:, 0])
        low, high = (end.reduce(rest, axis=None) for end in (np.fmin, np.fmax))
        is_far = len(rest) > 1 and max(first.min() - high, low - first.max()) > high - low
    # By chance, a short row is steady often, and one of small whole numbers is even.
    least = 4 if is_labelled and sign > 0 else 8
    return any(
        is_so[0] and 2 * is_so[1:].sum() < len(rest) and len(first) >= shortest
        for is_so, shortest in ((is_steady, least), (is_even, 6))
    ) or bool(is_far and (is_even[0] or (is_steady[0] and len(first) >= least)))


def _rises(top: _Top, row: int) -> bool:
    span = top.rows.span(row)[1:COLUMNS_JUDGED]
    are_numbers = len(span) > 1 and (top.cells.forms[span] >= Form.WHOLE).all()
    return bool(are_numbers and (np.diff(top.cells.values[span]) > 0).all())
