"""A column or a list that holds a vector in each cell, as a table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._base import memory
from .._base.advice import Message, advise
from .._base.labels import show
from .._base.numbers import NotNumbersError, as_array
from .._base.types import Array
from .compact import Observations, PackedRows

AS_BITS = advise("use {}", ("bits", True), in_python="wrap them in md.Bits")
_BITS_AT_ONCE = 2**20


def _is_bit_vector(cell: Any) -> bool:
    return hasattr(cell, "ToBitString")  # as RDKit's have


def _is_vector(cell: Any) -> bool:
    is_array = hasattr(cell, "__array__") and getattr(cell, "ndim", 0) > 0
    return is_array or isinstance(cell, list) or _is_bit_vector(cell)


def first_cell(cells: Any) -> Any:
    """The first that is not missing."""
    return next((x for x in cells if _is_vector(x) or pd.isna(x) is not True), None)


def holds_vectors(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and _is_vector(first_cell(column))


def stacked(data: Any) -> Any:
    """A list of vectors as an array or as packed bits, and anything else as it is."""
    is_array = isinstance(data, np.ndarray) and data.dtype == object and data.ndim == 1
    if (is_array or isinstance(data, list | tuple)) and _is_vector(first_cell(data)):
        return _stack(list(data), pd.RangeIndex(len(data)))
    return data


def spread(frame: pd.DataFrame) -> Observations:
    """The table that a lone column of vectors is, and any other frame as it is."""
    if frame.shape[1] != 1 or not holds_vectors(frame.iloc[:, 0]):
        return frame
    table = _stack(list(frame.iloc[:, 0].to_numpy()), frame.index)
    return table if isinstance(table, PackedRows) else pd.DataFrame(table, frame.index, copy=False)


def common_length(cells: Sequence[Any], labels: pd.Index) -> int:
    for at, cell in enumerate(cells):
        if not hasattr(cell, "__len__") or isinstance(cell, str | dict | set):
            raise ValueError(
                f"row {show(labels[at])} holds {show(cell)} in place of a vector; give it one, or "
                "drop the row"
            )
        if len(cell) != len(cells[0]):
            raise ValueError(
                f"the rows of the data differ in length: row {show(labels[at])} has {len(cell):,} "
                f"values, and row {show(labels[0])} has {len(cells[0]):,}; make them equally long"
            )
    return len(cells[0]) if cells else 0


def _stack(cells: list[Any], labels: pd.Index) -> Array | PackedRows:
    width = common_length(cells, labels)
    if not width or not all(map(_is_bit_vector, cells)):
        return as_array(cells)
    memory.require(width * (len(cells) / 8 + 3), f"packing vectors of {width:,} bits")
    packed, step = np.empty((len(cells), -(-width // 8)), np.uint8), 1 + _BITS_AT_ONCE // width
    for first in range(0, len(cells), step):
        digits = "".join([cell.ToBitString() for cell in cells[first : first + step]]).encode()
        flags = np.frombuffer(digits, np.uint8).reshape(-1, width) == ord("1")
        packed[first : first + step] = np.packbits(flags, axis=1)
    return PackedRows(labels, pd.RangeIndex(width), packed)


def refuse_vectors(frame: pd.DataFrame, user: str) -> None:
    """For where numbers are needed. The way out for text, to count matches, gives a flat tree."""
    what: str | Message
    for at in [at for at, dtype in enumerate(frame.dtypes.tolist()) if dtype.kind in "OS"]:
        cell = first_cell(frame.iloc[:, at])
        if _is_vector(cell):
            what = "vectors, which are a table only on their own; " + advise(
                "leave out the other columns with {} or {}",
                "drop",
                "label_column",
                in_python="pass that column alone, with any labels as its index",
            )
        elif isinstance(cell, bytes):
            what = "bytes; if they are packed bits, " + AS_BITS
        elif isinstance(cell, tuple) and all(isinstance(x, float | np.floating) for x in cell):
            what = "tuples, which count as categories; if they are vectors, make them lists"
        else:
            continue
        name = show(frame.columns[at])
        raise NotNumbersError(f"{user} needs numbers, but column {name} holds " + what)
