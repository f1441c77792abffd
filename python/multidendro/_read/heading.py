"""Where a table begins, and what its columns are called."""

import re
from collections import Counter
from itertools import pairwise

from .._base.advice import advise
from .._base.errors import DataWarning, warn
from .numbers import is_number, is_word
from .sheet import Row

LABEL_NAME = re.compile(
    r"(?i:#?(?:.*[ _.-])?(?:ids?|names?|labels?)|st|file|key|index|no\.?|sample|strain|isolate|"
    r"accession|specimen|subject|patient|item|row)|\w+[a-z]I[Dd]"
)


def find_heading(sample: list[Row], header: bool | None) -> tuple[int, list[str], bool]:
    """The first row of data, the names of the columns, and whether a header gave them."""
    width = Counter(row.width for row in reversed(sample)).most_common(1)[0][0]
    start = _skip_titles(sample, width)
    top, below = sample[start], sample[start + 1 :]
    if header is None:
        header = _is_header(top, below, width)
    if not header:
        return start, [""] * width, False
    names = top.cells
    # R leaves out the name of the column of labels.
    if len(names) == width - 1 and any(len(row.filled) == width for row in below):
        names = ["", *names]
    return start + 1, names if len(top.filled) > width else names[:width], True


def _skip_titles(sample: list[Row], width: int) -> int:
    """The header is the last row of names above the numbers; what comes before it is a title."""

    def fits(row: Row) -> bool:
        return len(row.filled) <= width <= row.width

    def could_be_names(at: int) -> bool:
        cells = sample[at].filled
        is_alone = len(cells) == 1 < width and any(row.after_gap for row in sample[at + 1 : at + 2])
        is_long = len(cells) >= width - 1 or sum(map(bool, cells)) > max(1, width / 2)
        has_words = any(map(is_word, cells[1:] or cells)) and not any(map(is_number, cells[1:]))
        return has_words and is_long and len(cells) <= width and not is_alone

    def is_data(at: int) -> bool:
        row = sample[at]
        is_note = len(row.filled) < width and any(later > at for later in names)
        return fits(row) and any(map(is_number, row.cells[1:] or row.cells)) and not is_note

    names = [at for at in range(len(sample)) if could_be_names(at)]
    first = next(filter(is_data, range(len(sample))), None)
    if first is None:
        return names[0] if names else 0
    if above := [at for at in names if at < first]:
        start = above[-1]
        while start - 1 in above and _is_as_full(sample[start - 1], sample[start]):
            start -= 1
        return start
    start = 0
    while start < first and _is_title(sample[start], sample[start + 1]):
        start += 1
    return start


def _is_as_full(row: Row, after: Row) -> bool:
    """Two such rows of text are a header and a row of bad cells, not a title and a header."""
    names = row.filled[1:]
    return not after.after_gap and all(names) and len(names) >= max(1, len(after.filled) - 1)


def _is_title(row: Row, after: Row) -> bool:
    cells = row.filled
    return is_word(cells[0]) and (
        after.after_gap or len(cells) == 1 or any(map(is_word, cells[1:]))
    )


def _is_header(top: Row, below: list[Row], width: int) -> bool:
    head, *rest = cells = top.filled
    if top.width == width - 1 or not any(map(is_number, cells)):
        return True
    columns = list(zip(*(row.cells for row in below if row.width >= len(cells)), strict=False))
    if any(
        is_word(x) and any(map(is_number, column))
        for x, column in zip(cells, columns, strict=False)
    ):
        return sum(map(is_word, rest)) >= sum(map(is_number, rest)) or not _has_fractions(rest)
    if (not head or LABEL_NAME.fullmatch(head)) and any(
        is_word(x) for column in columns[:1] for x in column
    ):
        return True
    if not head and columns and all(columns[0]):
        return True
    # Years or other counts as names.
    if not all(map(str.isdecimal, rest)) or len(rest) < 2 or not is_word(head):
        return False
    counts = list(map(int, rest))
    are_years = 1800 <= counts[0] <= counts[-1] <= 2200
    is_unlike = are_years or all(map(_has_fractions, columns[1:]))
    if is_unlike and all(a < b for a, b in pairwise(counts)):
        warn(
            f"line {top.line} holds numbers, but was read as the header; "
            + advise("if it is data, use {}", ("header", False)),
            DataWarning,
        )
        return True
    return False


def _has_fractions(cells: list[str] | tuple[str, ...]) -> bool:
    return any(is_number(cell) and not cell.lstrip("+-").isdecimal() for cell in cells)
