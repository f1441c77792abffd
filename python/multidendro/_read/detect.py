"""Telling a file of distances from a table of observations."""

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.errors import DataWarning, warn
from .._base.noise import noise
from .._data.condensed import Condensed
from .._data.dist import Dist, as_dist, dist_face, dist_record
from .._data.input import WHICH_KIND, holds_distances
from .._data.square import Square
from .matrix import DoubtError, Hints, read_matrix
from .matrix_shapes import Form
from .numbers import is_word
from .pairs import find_first_pair, read_pairs
from .phylip import declared_size
from .proximities import find_proximities
from .sheet import Sheet
from .source import FileError


def detect_distances(
    sheet: Sheet, hints: Hints, layout: str | None, fill: float | None
) -> tuple[Dist, str] | None:
    """The distances and the name of their form, or None if the rows are observations."""
    is_stated = (layout, fill, hints.row_labels, hints.diagonal) != (None,) * 4
    if is_stated or _holds_pairs(sheet, hints):
        given, name = find_proximities(sheet, hints, layout, fill)
    elif (form := _find_matrix(sheet, hints)) is None:
        return None
    else:
        frame, name = form.to_frame(), form.name
        # Labels on one side say nothing of what a square table holds.
        table = frame if form.labels and form.header else frame.to_numpy()
        square = Square(table)
        is_matrix = form.shape != "square" or declared_size(sheet) or square.is_labelled
        is_matrix = is_matrix or (square.n > 2 and (square.is_symmetric or square.is_triangular))
        if not is_matrix and not holds_distances(square):
            return None
        given = as_dist(dist_face(square.condensed("distance")), frame.index)
    _check_diagonal(dist_record(given))
    return given, name


def _check_diagonal(given: Condensed) -> None:
    """Nothing is more similar to an item than itself, so a low diagonal is one of distances."""
    if given.diagonal is None or len(given.values) == 0:
        return
    low, high = float(given.values.min()), float(given.values.max())
    if abs(given.diagonal) <= noise(max(-low, high)) and (high > 0 or low == 0):
        return
    if given.diagonal >= high:
        raise FileError("the diagonal holds the largest value, as similarities do; " + WHICH_KIND)
    warn("the diagonal is not zero; it was ignored, and the values read as distances", DataWarning)


def _find_matrix(sheet: Sheet, hints: Hints) -> Form | None:
    try:
        return read_matrix(sheet, hints)
    except FileError as error:
        widths = [row.width for row in sheet.sample[-4:]]
        is_ragged = len(set(widths)) == len(widths) > 2
        if is_ragged or isinstance(error, DoubtError) or declared_size(sheet):
            raise
        return None


def _holds_pairs(sheet: Sheet, hints: Hints) -> bool:
    if (start := find_first_pair(sheet.sample, hints.header)) is None:
        return False
    first, width = start
    ends = [row.cells[width - 3 : width - 1] for row in sheet.sample[first:] if row.width >= width]
    if all(is_word(other) for _, other in ends):
        # A label and a category have nothing in common, and a table does not repeat its labels.
        ones, others = (set(side) for side in zip(*ends, strict=True))
        return bool(ones & others) or len(ones) == 1 or _is_complete(sheet, hints)
    return all(x.isdecimal() or is_word(x) for pair in ends for x in pair) and _is_complete(
        sheet, hints
    )


def _is_complete(sheet: Sheet, hints: Hints) -> bool:
    """Whether the first two columns list every pair of their labels, and none twice."""
    try:
        pairs = read_pairs(sheet, hints.header)
    except FileError:
        return False
    if pairs is None or pairs.duplicated([0, 1]).any():
        return False
    codes, labels = pd.factorize(pairs[[0, 1]].to_numpy().ravel())
    low, high = np.sort(codes.reshape(-1, 2), axis=1).T
    n = len(labels)
    count = len(np.unique((low * n + high)[low != high]))
    if (
        n <= count < n * (n - 1) // 2
        and count == (low != high).sum()
        and pairs[0].duplicated().any()
    ):
        raise FileError("the rows may be observations, or pairs with some missing; " + WHICH_KIND)
    return n > 2 and count == n * (n - 1) // 2


def refuse_broken_matrix(table: pd.DataFrame) -> None:
    """A matrix that has lost rows or columns must not pass for observations."""
    corner = table.iloc[:20, :21].dropna(axis=1, how="all")
    side = min(corner.shape)
    corner = corner.iloc[:side, :side]
    is_mirrored = False
    if side >= 3 and all(dtype.kind in "iuf" for dtype in corner.dtypes):
        cells = corner.to_numpy(float)
        is_filled = int(np.count_nonzero(cells)) >= side * (side - 1) / 2
        is_mirrored = is_filled and np.array_equal(cells, cells.T) and not cells.diagonal().any()
    shared = (
        0 if isinstance(table.index, pd.RangeIndex) else len(set(table.index) & set(table.columns))
    )
    if is_mirrored or shared >= max(2, 0.8 * min(table.shape)):
        raise FileError(
            f"the table of {len(table):,} rows and {table.shape[1]:,} columns looks like a damaged "
            "distance matrix; "
            + advise(
                "use {} to see what is wrong, or {} if it is none",
                ("kind", "distance"),
                ("kind", "observations"),
            )
        )
