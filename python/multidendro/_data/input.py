"""Deciding whether the caller's data are observations or proximities."""

from typing import Any

import pandas as pd

from .._base.advice import advise
from .._base.checks import check_choice
from .._base.errors import AdvisingError
from .._base.labels import match_columns
from .._base.numbers import NotNumbersError, as_array
from .alignment import Alignment, as_alignment
from .compact import Compact, Observations, SparseRows
from .condensed import KINDS, Condensed
from .dist import Dist, as_condensed, dist_face, warn_of_absent_pairs
from .foreign import as_dense, as_native, as_sparse_rows
from .sparse import SparseSquare
from .square import Square
from .vectors import spread

WHICH_KIND = advise(
    "say what it holds with {}, {} or {}",
    *(("kind", kind) for kind in (*KINDS, "observations")),
    in_python='say what it holds with kind="distance", kind="similarity" or kind="observations"',
)


def read_input(data: Any, kind: str, metric: object = None) -> Condensed | Observations:
    check_choice("kind", kind, ("auto", "observations", *KINDS))
    data = as_native(data)
    if isinstance(data, Condensed):
        data = dist_face(data)
    if kind == "observations":
        return as_observations(data, metric)
    if kind != "auto":
        return as_condensed(data, kind)
    if isinstance(data, Dist):
        return as_condensed(data, data.kind)
    table = as_sparse_rows(data)
    if (
        isinstance(table, SparseRows)
        and 0 < len(table) == table.shape[1]
        and holds_distances(SparseSquare(table))
    ):
        return as_condensed(data, "distance")
    if isinstance(table, Compact):
        return as_observations(table)
    return warn_of_absent_pairs(data, _recognised(as_dense(data), metric))


def _recognised(data: Any, metric: object) -> Condensed | Observations:
    if not isinstance(data, pd.DataFrame | pd.Series) and (data := as_array(data)).ndim == 1:
        return as_condensed(data, "distance")
    frame = as_observations(data, metric)
    if isinstance(frame, Compact) or not data.shape == frame.shape == (len(frame),) * 2:
        return frame
    try:
        square = Square(
            data if not isinstance(data, pd.DataFrame) and data.dtype.kind in "biuf" else frame
        )
    except NotNumbersError:
        if match_columns(frame.index, frame.columns) is not None:
            raise
        return frame
    return square.condensed("distance") if holds_distances(square) else frame


def holds_distances(square: Square | SparseSquare) -> bool:
    if square.has_zero_diagonal and (square.is_labelled or square.is_symmetric):
        return True
    diagonal = "empty" if square.has_blank_diagonal else "not zero"
    if square.is_labelled:
        raise AdvisingError(
            f"the table's rows and columns carry the same labels, but its diagonal is {diagonal}, "
            "so it may hold similarities; " + WHICH_KIND
        )
    signs = {
        f"is symmetric, but its diagonal is {diagonal}": square.is_symmetric,
        "is triangular": square.is_triangular,
        "has a zero or empty diagonal, but is not symmetric": square.has_blank_diagonal,
    }
    for sign, is_seen in signs.items():
        if is_seen and square.n >= 3:
            raise AdvisingError(f"the square table {sign}; " + WHICH_KIND)
    return False


def as_observations(data: Any, metric: object = None) -> Observations:
    """A function as `metric` gets the cells of a column as they are, even if they are vectors."""
    if isinstance(data := as_native(data), Dist | Condensed):
        raise ValueError("a Dist holds proximities already, and cannot be read as observations")
    table: Observations = as_sparse_rows(data.to_frame() if isinstance(data, pd.Series) else data)
    if not isinstance(table, Observations):
        array = as_array(as_dense(data))
        array = array.astype(array.dtype.newbyteorder("="), copy=False)
        table = pd.DataFrame(array, copy=False)
    if isinstance(table, pd.DataFrame) and not callable(metric):
        table = spread(table)
    if isinstance(table, pd.DataFrame):
        table = as_alignment(table)
    # Sequences that are all alike have no column.
    if len(table) == 0 or (table.shape[1] == 0 and not isinstance(table, Alignment)):
        lacking = "columns" if len(table) else "rows"
        raise ValueError(f"there is nothing to cluster: the table has no {lacking}")
    return table
