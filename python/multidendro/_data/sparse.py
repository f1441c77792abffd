"""A sparse matrix as a list of pairs: the cells that it stores."""

from typing import Any

import numpy as np
import pandas as pd

from .._base.labels import match_columns
from .._base.numbers import array_numbers, column_numbers
from .._base.types import Array
from .condensed import Condensed
from .foreign import in_memory, is_sparse
from .pairs import condense_codes
from .square import check_square, square_labels


def condense_sparse(data: Any, kind: str, symmetrize: str | None, fill: float) -> Condensed | None:
    """None if the data are not sparse."""
    names: tuple[pd.Index, pd.Index]
    if isinstance(data, pd.DataFrame) and any(map(_omits_cells, data.dtypes)):
        table, names, cells = data, (data.index, data.columns), _frame_cells
    elif is_sparse(data):
        table, names, cells = data, (pd.RangeIndex(data.shape[0]),) * 2, _scipy_cells
    elif hasattr(type(data), "var_names") and is_sparse(table := in_memory(data.X)):
        names, cells = (data.obs_names, data.var_names), _scipy_cells
    else:
        return None
    check_square(data.shape, kind)
    rows, columns, values = cells(table)
    if (order := match_columns(*names)) is not None:
        columns = np.argsort(order)[columns]
    labels = square_labels(*names, is_matched=order is not None)
    return condense_codes((rows, columns), labels, values, kind, symmetrize, fill, is_text=False)


def _scipy_cells(matrix: Any, /) -> tuple[Array, Array, Array]:
    by_row = matrix.tocsr()
    if not by_row.has_canonical_format:
        by_row = by_row.copy()
        by_row.sum_duplicates()  # which is what they mean to SciPy
    cells = by_row.tocoo(copy=False)
    # These two formats pad their diagonals and blocks with zeros.
    is_padded = matrix.format == "dia" or getattr(matrix, "blocksize", (1, 1)) != (1, 1)
    kept = cells.data != 0 if is_padded else slice(None)
    return cells.row[kept], cells.col[kept], array_numbers(cells.data[kept], "a matrix")


def _omits_cells(dtype: Any) -> bool:
    return isinstance(dtype, pd.SparseDtype) and (pd.isna(dtype.fill_value) or not dtype.fill_value)


def _frame_cells(frame: Any, /) -> tuple[Array, Array, Array]:
    rows, values = [], []
    for _, column in frame.items():
        cells = column.array
        if _omits_cells(column.dtype):
            rows.append(cells.sp_index.to_int_index().indices)
            values.append(array_numbers(cells.sp_values, "a matrix"))
        else:
            rows.append(np.arange(len(frame)))
            values.append(column_numbers(column, "a matrix"))
    columns = np.repeat(np.arange(len(rows)), [len(x) for x in rows])
    return np.concatenate(rows), columns, np.concatenate(values)
