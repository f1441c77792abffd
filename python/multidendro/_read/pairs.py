"""Files with one pair a line: label, label, value."""

from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .grid import Grid
from .numbers import is_number
from .sheet import Row, Sheet
from .source import FileError


def read_pairs(sheet: Sheet, header: bool | None) -> pd.DataFrame | None:
    """The three columns, indexed by line number; None if the rows have another shape."""
    if (start := find_first_pair(sheet.sample, header)) is None:
        return None
    first, width = start
    grid = Grid(islice(sheet.rows(), first, None), width, sheet.numbers())
    ends, last = grid.texts([width - 3, width - 2]), width - 1
    for at, labels in ends.items():
        if "" in labels.categories:
            raise FileError(
                f"{grid.placer(labels, at)(list(labels.categories).index(''))} has no label"
            )
    values: Any = grid.plain_numbers([last]).get(last)
    if values is None:
        values = grid.to_numbers(grid.texts([last])[last], last)
    grid.numbers.finish()
    columns = [*ends.values(), values]
    return pd.DataFrame(dict(enumerate(map(np.asarray, columns))), index=grid.lines)


def find_first_pair(rows: list[Row], header: bool | None) -> tuple[int, int] | None:
    """Where in the first rows the pairs begin, and how many cells each has."""
    cells = [row.filled for row in rows]
    width = Counter(map(len, reversed(cells))).most_common(1)[0][0]
    pairs = [at for at, row in enumerate(cells) if len(row) == width and is_number(row[-1])]
    if width not in (3, 4) or not pairs:
        return None
    # Above a gap, three words that end in a number are a title, unless its labels recur.
    if len(pairs) > 3 and pairs[0] == 0 and rows[1].after_gap:
        pairs = pairs[1:]
    labels = {label for at in pairs for label in cells[at][-3:-1]}
    known = (
        at
        for at, row in enumerate(rows)
        if row.width >= width and set(row.cells[width - 3 : width - 1]) <= labels
    )
    first = max(next(known), int(bool(header)))
    if first and is_number(cells[first - 1][-1]) and not (rows[first].after_gap or header):
        return None  # the row above is neither a header nor a title
    if len(pairs) < 0.7 * (len(rows) - first):
        return None
    if len(rows) < 8 and any(
        len(row) > width or full.width < width
        for row, full in zip(cells[first:], rows[first:], strict=True)
    ):
        return None
    if width == 4:
        # R's write.csv and write.table number the rows, in a column without a name.
        above = cells[first - 1] if first else []
        is_numbered = all(row[0].isdigit() for row in cells[first:])
        return (first, width) if is_numbered and (len(above) == 3 or above[:1] == [""]) else None
    return first, width
