"""Deciding whether the caller's data are observations or proximities."""

from typing import Any

import pandas as pd

from .._base.advice import advise
from .._base.checks import check_choice
from .._base.errors import AdvisingError
from .._base.labels import match_columns
from .._base.numbers import NotNumbersError, as_array
from .condensed import KINDS, Condensed
from .dist import Dist, as_condensed, dist_face, warn_of_absent_pairs
from .foreign import as_dense, as_native
from .square import Square

WHICH_KIND = advise(
    "say what it holds with {}, {} or {}",
    *(("kind", kind) for kind in (*KINDS, "observations")),
    in_python='say what it holds with kind="distance", kind="similarity" or kind="observations"',
)


def read_input(data: Any, kind: str) -> Condensed | pd.DataFrame:
    """Proximities, or observations as a frame."""
    check_choice("kind", kind, ("auto", "observations", *KINDS))
    data = as_native(data)
    if isinstance(data, Condensed):
        data = dist_face(data)
    if kind == "observations":
        return as_observations(data)
    if kind != "auto":
        return as_condensed(data, kind)
    if isinstance(data, Dist):
        return as_condensed(data, data.kind)
    return warn_of_absent_pairs(data, _recognised(as_dense(data)))


def _recognised(data: Any) -> Condensed | pd.DataFrame:
    if not isinstance(data, pd.DataFrame | pd.Series) and (data := as_array(data)).ndim == 1:
        return as_condensed(data, "distance")
    frame = as_observations(data)
    if frame.shape[0] != frame.shape[1] or isinstance(data, pd.Series):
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


def holds_distances(square: Square) -> bool:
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


def as_observations(data: Any) -> pd.DataFrame:
    if isinstance(data := as_native(data), Dist | Condensed):
        raise ValueError("a Dist holds proximities already, and cannot be read as observations")
    if isinstance(data, pd.Series):
        frame = data.to_frame()
    elif isinstance(data, pd.DataFrame):
        frame = data
    else:
        array = as_array(as_dense(data))
        array = array.astype(array.dtype.newbyteorder("="), copy=False)
        frame = pd.DataFrame(array, copy=False)
    if frame.empty:
        lacking = "columns" if len(frame) else "rows"
        raise ValueError(f"there is nothing to cluster: the table has no {lacking}")
    return frame
