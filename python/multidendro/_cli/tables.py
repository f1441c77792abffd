"""The command's tables, as delimited text or as a workbook. Labels stay text in both."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from .._base.labels import label_text, printable
from .._base.spreadsheets import csv_cell
from .._data.condensed import pair_index
from .._data.dist import Dist

# Every string in a row is a label or a name.
Rows: TypeAlias = Iterable[list[Any]]

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 1_048_576, 16_384, 32_767
# What XML cannot hold, and what would be taken for the escape that stands for it.
_NOT_IN_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def frame_rows(frame: pd.DataFrame, corner: str) -> Iterator[list[Any]]:
    yield [corner, *frame.columns]
    for label, *values in frame.itertuples(name=None):
        yield [label_text(label), *values]


def matrix_rows(matrix: Dist, diagonal: float) -> Iterator[list[Any]]:
    """A square matrix a row at a time, so that it is never in memory."""
    names, values = [label_text(label) for label in matrix.labels], np.asarray(matrix)
    yield ["label", *names]
    for i, name in enumerate(names):
        row = values[pair_index(len(names), i, np.delete(np.arange(len(names)), i))].tolist()
        yield [name, *row[:i], diagonal, *row[i:]]


def write_delimited(rows: Rows, stream: IO[bytes], separator: str, *, is_shown: bool) -> None:
    """`is_shown` says that a person reads it, on a terminal that would obey escape codes."""

    def spelled(label: str, at: int) -> str:
        return csv_cell(printable(label) if is_shown else label, starts_line=at == 0)

    for row in rows:
        cells = (spelled(x, at) if isinstance(x, str) else _number(x) for at, x in enumerate(row))
        stream.write(separator.join(cells).encode() + b"\n")


def _number(value: object) -> str:
    return "" if value is pd.NA else str(value)


def require_workbook(rows: int = 0, columns: int = 0) -> None:
    try:
        import openpyxl  # noqa: F401
    except ImportError:
        raise ImportError("writing .xlsx needs openpyxl: install the 'excel' extra") from None
    if rows > _MOST_ROWS or columns > _MOST_COLUMNS:
        raise ValueError(
            f"a workbook holds at most {_MOST_ROWS:,} rows and {_MOST_COLUMNS:,} columns, and this "
            f"table has {rows:,} and {columns:,}; write it as .csv"
        )


def write_workbook(rows: Rows, stream: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("multidendro")

    def cell_of(value: Any) -> Any:
        if isinstance(value, float) and math.isinf(value):
            value = str(value)  # a workbook has no such number
        if not isinstance(value, str):
            return value if value is not pd.NA and math.isfinite(value) else None
        text = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
        if len(text) > _LONGEST_CELL:
            raise ValueError(f"the label {value[:40]!r}... is too long for a workbook; use .csv")
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.number_format = "s", "@"
        return cell

    try:
        for row in rows:
            sheet.append([cell_of(value) for value in row])
    except BaseException:
        sheet.close()  # or it complains as it is collected
        raise
    book.save(stream)
