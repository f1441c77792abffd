"""Rows of one length as columns, by pandas' C parser."""

import io
import warnings
from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._base import memory
from .._base.types import Floats
from .numbers import CELL, NO_NUMBER, ROW, Numbers, parse
from .sheet import Row
from .source import FileError


class Grid:
    def __init__(self, rows: Iterable[Row], width: int, numbers: Numbers) -> None:
        self.lines: list[int] = []
        self.numbers, self._width = numbers, width
        text, checked = io.BytesIO(), 0
        for row in rows:
            cells = row.text
            if row.width != width:
                if row.width < width or len(row.filled) > width:
                    count = min(row.width, max(width, len(row.filled)))
                    raise FileError(
                        f"line {row.line} has {count} cell{'s' if count > 1 else ''} where {width} "
                        f"are expected ({row.text.replace(CELL, ' | ')[:60]!r}); correct or remove "
                        "it, put quotes around text that holds the separator, or set sep or skip"
                    )
                cells = CELL.join(cells.split(CELL)[:width])
            text.write(f"{cells}{ROW}".encode())
            self.lines.append(row.line)
            if (size := len(self.lines) * width) > 2 * checked:
                checked = size
                memory.require(16 * size, f"reading the table up to line {row.line}")
        if not self.lines:
            raise FileError("the file has a header but no rows")
        self._text = text.getvalue()
        first = self._text[: self._text.index(ROW.encode())].decode()
        self.first_row = Row(self.lines[0], first, False).cells

    def texts(self, columns: Collection[int]) -> dict[int, pd.Categorical]:
        """Those columns, as the text that they were, less surrounding spaces."""
        frame = self._parse(columns, dtype=object, na_filter=False)
        found: dict[int, Any] = {}
        for at in columns:
            codes, raw = pd.factorize(frame[at].to_numpy())
            merged, names = pd.factorize(np.array([text.strip() for text in raw], object))
            found[at] = pd.Categorical.from_codes(merged[codes], pd.Index(names, dtype="object"))
        return found

    def plain_numbers(self, columns: Collection[int]) -> dict[int, pd.Series]:
        """Those of the columns that hold nothing but numbers with decimal points, and gaps."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = self._parse(columns, na_values=list(NO_NUMBER))
        found = {at: frame[at] for at in columns if frame[at].dtype.kind in "iuf"}
        for at, column in list(found.items()):
            # Whole numbers that a double would round are left to be read from their text.
            if column.dtype.kind == "f" and (column.abs() >= 2**53).any():
                del found[at]
            elif column.dtype.kind == "f" and (column % 1 > 0).any():
                self.numbers.saw_points(self.place(int((column % 1 > 0).argmax()), at))
        return found

    def to_numbers(self, texts: pd.Categorical, column: int, name: str = "") -> Floats:
        values = self.numbers.read(CELL.join(texts.categories), self.placer(texts, column, name))
        return values.take(texts.codes)

    def placer(self, texts: pd.Categorical, column: int, name: str = "") -> Callable[[int], str]:
        """Where each of a column's distinct texts first stands."""
        return lambda code: self.place(int((texts.codes == code).argmax()), column, name)

    def place(self, row: int, column: int, name: str = "") -> str:
        return f"line {self.lines[row]}, column {column + 1}" + (f" ({name!r})" if name else "")

    def _parse(self, columns: Collection[int], **options: Any) -> pd.DataFrame:
        if not columns:
            return pd.DataFrame()
        names = list(range(self._width))
        return parse(
            self._text, sep=CELL, lineterminator=ROW, names=names, usecols=list(columns), **options
        )
