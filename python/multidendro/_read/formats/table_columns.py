"""What each column of a table holds: numbers, TRUE and FALSE, dates or text."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._base.advice import advise
from ..._base.errors import message_of
from ..._base.labels import show, show_some
from ..._base.types import Array, Flags, Integers
from ..._data.text_columns import SHORTEST_BITS, are_bit_strings
from ..cells import Form, Kind
from ..grid import Grid
from ..guesses import FileError, Guesses
from ..numbers import BadCellError, Marks, Numbers
from ..words import MISSING, NO_NUMBER, dressed
from .alleles import is_caller_code

_TRUTH = {"true": True, "false": False}
_TIME = r"(?:[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)?"
# Each way to write a date, and whether its day comes first. None leaves that to the values.
_DATES = {
    rf"\d{{4}}([-/.])\d\d?\1\d\d?{_TIME}": False,
    rf"\d\d?\.\d\d?\.\d{{4}}{_TIME}|\d\d?[ -][A-Za-z]{{3,9}}[ -](?:\d\d){{1,2}}": True,
    r"[A-Za-z]{3,9} \d\d?, \d{4}": False,
    rf"\d\d?([-/])\d\d?\1\d{{4}}{_TIME}": None,
}


def typed_columns(
    grid: Grid, wanted: Integers, as_text: set[int], marks: Marks, guesses: Guesses
) -> pd.DataFrame:
    """A table whose columns are named by their positions in the file."""
    others: dict[int, Any] = {at: text_column(*grid.coded(at)) for at in as_text if at in wanted}
    # Columns of plain numbers and gaps, which may be thousands, are dealt with together.
    for columns, at in grid.batches(wanted[~np.isin(wanted, list(others))]):
        for column in columns[_need_a_look(grid, at)].tolist():
            if (found := _other_than_numbers(grid, column, guesses)) is not None:
                others[column] = found
    numeric = wanted[~np.isin(wanted, list(others))]
    try:
        numbers = Numbers(grid.cells, (at for _, at in grid.batches(numeric)), marks, guesses)
    except BadCellError as error:
        raise _with_ways_out(grid, error) from None

    parts = [pd.DataFrame(others, index=pd.RangeIndex(grid.rows.size))] if others else []
    for columns, at in grid.batches(numeric):
        values, is_whole = numbers[at], _is_whole(grid.cells.forms[at[:, 0]])
        is_whole[is_whole] = _is_whole(grid.cells.forms[at[is_whole]]).all(axis=1)
        for which, dtype in ((is_whole, np.int64), (~is_whole, np.float64)):
            if which.any():
                parts.append(
                    pd.DataFrame(
                        (values if which.all() else values[which]).astype(dtype, copy=False).T,
                        columns=columns[which],
                        copy=False,
                    )
                )
    return in_order(parts, grid.rows.size)


def _is_whole(forms: Array) -> Flags:
    found: Flags = (forms == Form.WHOLE) | (forms == Form.ODD_WHOLE)
    return found


def in_order(parts: list[pd.DataFrame], rows: int) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame(index=pd.RangeIndex(rows))
    table = parts[0] if len(parts) == 1 else pd.concat(parts, axis=1)
    return table if table.columns.is_monotonic_increasing else table.sort_index(axis=1)


def text_column(codes: Integers, texts: list[str]) -> pd.Series:
    distinct = pd.Series(np.array([None if text in MISSING else text for text in texts], object))
    return pd.Series(distinct.array.take(codes), dtype=distinct.dtype, copy=False)


def _need_a_look(grid: Grid, at: Integers) -> np.ndarray:
    """For each column, whether it has text that is not merely missing, or may be bits."""
    cells, forms, first = grid.cells, grid.cells.forms[at[:, 0]], grid.cells.values[at[:, 0]]
    may_be_bits = (forms == Form.ODD_WHOLE) | (
        (forms == Form.WHOLE) & (first >= 10 ** (SHORTEST_BITS - 1))
    )
    may_be_bits[may_be_bits] = [set(str(int(x))) <= {"0", "1"} for x in first[may_be_bits]]
    return np.asarray(cells.has_text(at) | may_be_bits)


def _other_than_numbers(grid: Grid, column: int, guesses: Guesses) -> Any:
    """The column, or None if it is to be read as doubles."""
    at, name = grid.column(column), grid.names[column] or column
    sample = grid.cells.kinds(at[:: 1 + len(at) // 1000])
    is_numeric = (sample == Kind.NUMBER).sum() >= (sample == Kind.WORD).sum()
    codes, texts = grid.coded(column)
    given = [text for text in texts if text not in NO_NUMBER]
    if are_bit_strings(given):
        return text_column(codes, texts)
    if given and all(re.fullmatch(r"[-+]?[0-9]{1,40}", text) for text in given):
        # Doubles could not tell such numbers apart.
        whole = pd.Series(
            [None if text in NO_NUMBER else int(text) for text in texts], dtype=object
        )
        is_long = any(len(text) > 15 for text in given)
        return (
            (whole.infer_objects() if len(given) == len(texts) else whole).to_numpy()[codes]
            if is_long
            else None
        )
    if is_numeric:
        _check_units(grid, column, codes, texts)
        return None
    if all(text.lower() in _TRUTH for text in given):
        truth = pd.array([_TRUTH.get(text.lower()) for text in texts], "boolean")[codes]
        return truth if truth.isna().any() else truth.to_numpy(bool)
    if (dates := _dates(texts, given, name, guesses)) is not None:
        return dates.take(codes)
    folded = pd.Index(given).str.casefold()
    if folded.has_duplicates:
        alike = pd.Index(given)[folded == folded[folded.duplicated()][0]]
        guesses.warn(
            f"column {show(name)} has {show_some(alike)}, which differ only in case, and count as "
            "different; " + advise("make them alike, or confirm it with {}", ("text", name))
        )
    return text_column(codes, texts)


def _check_units(grid: Grid, column: int, codes: Integers, texts: list[str]) -> None:
    """A percent or currency sign is dropped only if the whole column shares it."""
    numbers = {code: number for code, number in enumerate(map(dressed, texts)) if number}
    units = {code: number.unit for code, number in numbers.items() if float(number.plain) != 0}
    first = next(iter(units.values()), "")
    if odd := [code for code, unit in units.items() if unit != first]:
        cell = int(grid.column(column)[(codes == odd[0]).argmax()])
        raise _with_ways_out(
            grid, BadCellError(grid.cells, cell, "has another unit than the cells above")
        )


def _dates(
    texts: list[str], given: list[str], name: object, guesses: Guesses
) -> pd.DatetimeIndex | None:
    pattern = next((x for x in _DATES if all(re.fullmatch(x, text) for text in given)), None)
    if pattern is None:
        return None
    is_day_first = _DATES[pattern]
    if is_day_first is None:
        days = [max(int(re.split("[-/]", text)[at]) for text in given) > 12 for at in (0, 1)]
        if days[0] == days[1]:
            guesses.warn(
                f"column {show(name)} has dates such as {given[0]!r}, whose day and month "
                "cannot be told apart, and was read as categories; write them year first, or "
                + advise("confirm it with {}", ("text", name))
            )
            return None
        is_day_first = days[0]
    cells: Any = [None if text in NO_NUMBER else text for text in texts]
    try:
        return pd.DatetimeIndex(pd.to_datetime(cells, format="mixed", dayfirst=is_day_first))
    except ValueError:
        return None


def _with_ways_out(grid: Grid, error: BadCellError) -> FileError:
    column = grid.column_of(error.cell)
    name = grid.names[column]
    ways = advise(", or keep the column as it is with {}", ("text", name or column))
    if is_caller_code(error.text):
        ways += advise(", or read allele calls with {}", ("alleles", True))
    return FileError(message_of(BadCellError(grid.cells, error.cell, error.flaw, name)) + ways)
