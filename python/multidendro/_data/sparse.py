"""A square sparse matrix: whether it looks like proximities, and its cells as a list of pairs."""

from typing import Any

import numpy as np
import pandas as pd

from .._base.labels import match_columns
from .._base.types import Array
from .compact import SparseRows, omits_cells
from .condensed import Condensed, matrix_noise
from .foreign import is_sparse
from .pairs import condense_codes
from .square import check_square, square_labels


def condense_sparse(data: Any, kind: str, symmetrize: str | None, fill: float) -> Condensed | None:
    """None if the data are not sparse."""
    is_frame = isinstance(data, pd.DataFrame) and any(map(omits_cells, data.dtypes))
    if not (is_frame or is_sparse(data) or isinstance(data, SparseRows)):
        return None
    check_square(data.shape, kind)
    if not isinstance(data, SparseRows):
        data = SparseRows.of_frame(data) if is_frame else SparseRows.of_scipy(data)
    columns, is_matched = _aligned_columns(data)
    labels = square_labels(data.index, data.columns, is_matched=is_matched)
    pairs = data.rows, columns
    return condense_codes(pairs, labels, data.values, kind, symmetrize, fill, is_text=False)


def _aligned_columns(table: SparseRows) -> tuple[Array, bool]:
    order = match_columns(table.index, table.columns)
    return (table.places, False) if order is None else (np.argsort(order)[table.places], True)


class SparseSquare:
    """The signs that a `Square` shows, from the stored cells alone."""

    def __init__(self, table: SparseRows) -> None:
        self.n, rows, values = len(table), table.rows, table.values.astype(float)
        columns, self.is_labelled = _aligned_columns(table)
        sizes = np.abs(values)
        slack = matrix_noise(sizes.max(initial=0, where=sizes < np.inf), table.values.dtype, False)
        self.has_zero_diagonal = bool((sizes[rows == columns] <= slack).all())
        self.has_blank_diagonal = not (sizes[rows == columns] > slack).any()
        self.is_triangular = not (
            (sizes[rows < columns] > 0).any() and (sizes[rows > columns] > 0).any()
        )
        mirrors = pd.Index(rows * self.n + columns).get_indexer(
            pd.Index(columns * np.int64(self.n) + rows)
        )
        mirrored = np.append(values, 0)[mirrors]
        self.is_symmetric = np.allclose(values, mirrored, rtol=0, atol=slack, equal_nan=True)
