"""Getting plain NumPy numbers out of whatever holds them."""

import decimal
import numbers
from typing import Any

import numpy as np
import pandas as pd

from .advice import Message, advise
from .errors import AdvisingError
from .labels import show
from .types import Array

_LEAVE_IT_OUT = advise(
    "use {} or {}",
    "drop",
    "label_column",
    in_python="drop the column, convert it, or make it the index with set_index",
)


class NotNumbersError(AdvisingError):
    """A column holds something other than real numbers."""


def as_array(data: Any) -> Array:
    """An array of any array-like, in which masked cells are missing and numbers stay numbers."""
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        holder = data.dtype if data.dtype.kind == "f" else object
        return np.where(np.ma.getmaskarray(data), np.nan, np.asarray(data, dtype=holder))
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError("the rows of the data differ in length") from None
    if array.dtype.kind in "US" and not isinstance(data, np.ndarray):
        array = np.asarray(data, dtype=object)
    if array.ndim not in (1, 2):
        given = f"{array.ndim} dimensions" if array.ndim else f"a {type(data).__name__}"
        hint = "; read a file with read_table or read_dist" if isinstance(data, str) else ""
        raise ValueError(f"the data must be a table or a condensed matrix, not {given}{hint}")
    return array


def array_numbers(array: Array, user: str) -> Array:
    """The array itself if it holds real numbers, or else a conversion."""
    if array.dtype.kind in "biuf":
        return array
    columns = [column_numbers(column, user) for _, column in pd.DataFrame(array).items()]
    return np.column_stack(columns).reshape(array.shape)


def plain_values(frame: pd.DataFrame) -> Array | None:
    """The frame as one array, if all its columns are of one NumPy number type.

    It is a view if pandas keeps the columns in one block, and otherwise a copy.
    """
    dtype, *others = set(frame.dtypes.tolist())
    is_plain = not others and isinstance(dtype, np.dtype) and dtype.kind in "biuf"
    return frame.to_numpy() if is_plain else None


def column_numbers(column: pd.Series, user: str, way_out: str | Message = "") -> Array:
    """A column as NumPy numbers with NaN for what is missing; not a copy, if it can be helped."""
    dtype = column.dtype
    if dtype.kind in "biuf":
        if isinstance(dtype, np.dtype):
            return column.to_numpy()
        if dtype.kind != "f" and not column.hasnans:
            return column.to_numpy({"b": np.bool_, "i": np.int64, "u": np.uint64}[dtype.kind])
        narrow = dtype.kind == "f" and getattr(dtype, "itemsize", 8) <= 4
        return column.to_numpy(np.float32 if narrow else np.float64, na_value=np.nan)
    present = column.notna().to_numpy()
    cells = column.to_numpy(object)[present]
    is_category = isinstance(dtype, pd.CategoricalDtype)
    for row, cell in enumerate(cells):
        if is_category or not isinstance(cell, numbers.Real | decimal.Decimal | np.bool_):
            what = "categories" if is_category else "text" if isinstance(cell, str) else "values"
            raise NotNumbersError(
                f"{user} needs numbers, but column {show(column.name)} holds {what} such as "
                f"{show(cell)} (row {show(column.index[present][row])}); " + _LEAVE_IT_OUT + way_out
            )
    values = np.full(len(column), np.nan)
    try:
        values[present] = cells
    except OverflowError:
        raise ValueError(f"column {show(column.name)} holds a number beyond a double") from None
    return values
