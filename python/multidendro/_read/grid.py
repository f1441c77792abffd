"""Rows of one width, as columns."""

import csv
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.labels import show_some
from .._base.types import Integers
from .cells import Cells
from .frame import Frame
from .guesses import FileError
from .separator import SAMPLE
from .text import Text

_BATCH = 1 << 20  # cells


class Grid:
    def __init__(self, frame: Frame, *, is_checked: bool = True) -> None:
        self.cells, self.rows = frame.cells, frame.body
        rows, names = self.rows, frame.names
        if rows.size == 0:
            raise FileError("the file has a header but no rows")
        # Separators at the ends of the lines make no columns.
        usual, most_filled = int(np.median(rows.width[:SAMPLE])), int(rows.filled.max())
        if names is None:
            names = [""] * min(usual, most_filled)
        elif frame.header is not None:
            room = int(frame.rows.width[frame.header])
            if (
                room == usual - 1
                and (rows.filled[:SAMPLE] == usual).any()
                and 2 * (rows.width == usual).sum() > rows.size
            ):
                names = ["", *names]  # R leaves out the name of the column of labels
                room += 1
            names += [""] * (min(room, usual, most_filled) - len(names))
        self.names: list[str] = names
        self.has_header = frame.header is not None
        if is_checked:
            self.check_widths()

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> "Grid":
        # The column of positions keeps a row that is all gaps from vanishing.
        table = table.copy(deep=False)
        table.insert(table.shape[1], "position", np.arange(len(table)), allow_duplicates=True)
        text = table.to_csv(index=False, quoting=csv.QUOTE_ALL)
        cells = Cells(Text.of(text.encode()), ",")
        return cls(Frame(cells, cells.rows, 0, 1), is_checked=False)

    def check_widths(self) -> None:
        rows, width = self.rows, len(self.names)
        if not (is_odd := (rows.width < width) | (rows.filled > width)).any():
            return
        row = int(is_odd.argmax())
        count = rows.width[row] if rows.width[row] < width else rows.filled[row]
        start = " | ".join(self.cells.texts(rows.span(row)[:12]))[:60]
        raise FileError(
            f"line {rows.line[row]} has {count} cell{'s' if count > 1 else ''} where {width} are "
            f"expected ({start!r}); correct or remove it, put quotes around text that holds the "
            + advise("separator, or set {} or {}", "sep", "skip")
        )

    def columns_but(self, left_out: Iterable[int]) -> Integers:
        return np.delete(np.arange(len(self.names), dtype=np.int64), list(left_out))

    def column(self, column: int) -> Integers:
        return self.rows.start + column

    def coded(self, column: int) -> tuple[Integers, list[str]]:
        return self.cells.coded(self.column(column))

    def batches(self, columns: Sequence[int] | Integers) -> Iterator[tuple[Integers, Integers]]:
        """Some columns at a time, and their cells, with one row a column."""
        step, wanted = max(1, _BATCH // self.rows.size), np.asarray(columns, np.int64)
        for first in range(0, len(wanted), step):
            some = wanted[first : first + step]
            yield some, some[:, None] + self.rows.start

    def column_of(self, cell: int) -> int:
        return int(cell - self.rows.start[np.searchsorted(self.rows.start, cell, side="right") - 1])


def find_columns(wanted: Any, names: Sequence[object]) -> list[int]:
    """The positions of the columns that are given by name, or by position from 0."""
    found = []
    for column in (
        wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    ):
        spellings = (
            {column, unicodedata.normalize("NFC", column).lstrip("#")}
            if isinstance(column, str)
            else {column}
        )
        places = [at for at, name in enumerate(names) if name in spellings]
        if not places and str(column).isdecimal() and int(column) < len(names):
            places = [int(column)]
        if not places:
            raise FileError(
                f"there is no column {column!r}; the columns are {show_some(names, 12)}"
            )
        found += places
    return found
