"""The metrics that measure rows after a change to them or to the columns."""

import re

import numpy as np
import pandas as pd

from .._base.errors import DataWarning, warn
from .._base.labels import show, show_some
from .._base.types import Floats
from . import encode


def refuse_negatives(frame: pd.DataFrame, cells: Floats, metric: str) -> None:
    if np.fmin.reduce(cells, axis=None) < 0:
        row, column = np.argwhere(cells < 0)[0]
        raise ValueError(
            f"the cell of {show(frame.index[row])} and {show(frame.columns[column])} is negative "
            f"({cells[row, column]:g}), and {metric!r} is for amounts; use another metric"
        )


def by_deviation(frame: pd.DataFrame, cells: Floats, basis: slice) -> Floats:
    """Each column over its deviation in those rows. A constant one adds nothing to any distance."""
    moved = cells.T / 2 - np.fmin.reduce(cells[basis])[:, None] / 2
    ranges = np.fmax.reduce(moved[:, basis], axis=1, keepdims=True)
    unit = _divided(moved, ranges) * (ranges != 0)
    # Sorted, so that the sums do not depend on the order of the rows.
    ordered = np.ascontiguousarray(np.sort(unit[:, basis], axis=1))
    counts = np.maximum((~np.isnan(ordered)).sum(axis=1, keepdims=True), 2)
    means = np.nansum(ordered, axis=1, keepdims=True) / counts
    variances = np.nansum((ordered - means) ** 2, axis=1, keepdims=True) / (counts - 1)
    return np.ascontiguousarray(_divided(unit, np.sqrt(variances)).T)


def roots_of_shares(frame: pd.DataFrame, cells: Floats) -> Floats:
    refuse_negatives(frame, cells, "hellinger")
    unit = _directions(frame, cells)
    return np.sqrt(_divided(unit, np.nansum(unit, axis=1, keepdims=True)))


def unit_rows(frame: pd.DataFrame, cells: Floats) -> Floats:
    unit = _directions(frame, cells)
    return _divided(unit, np.sqrt(np.nansum(unit**2, axis=1, keepdims=True)))


def places(frame: pd.DataFrame) -> Floats:
    """Latitude and longitude, in that order unless the names say otherwise."""
    if frame.shape[1] != 2:
        raise ValueError(
            f"haversine takes two columns, latitude and longitude, not {show_some(frame.columns)}"
        )
    names = [re.sub("([a-z])([A-Z])", r"\1 \2", str(name)).lower() for name in frame.columns]
    words = [set(re.findall("[a-z]+", name)) for name in names]
    if words[0] & {"lon", "long", "lng", "longitude", "x"} or words[1] & {"lat", "latitude", "y"}:
        frame = frame.iloc[:, ::-1]
    cells = encode.numbers(frame, "haversine")
    for at, (what, low, high) in enumerate([("latitude", -90, 90), ("longitude", -180, 360)]):
        if (is_bad := ~((cells[:, at] >= low) & (cells[:, at] <= high))).any():
            raise ValueError(
                f"row {show(frame.index[is_bad][0])} has {cells[is_bad, at][0]:g} in column "
                f"{show(frame.columns[at])}, and a {what} is from {low} to {high} degrees; mend or "
                "drop the row or, if the columns are swapped, name them 'lon' and 'lat'"
            )
    return cells


def _directions(frame: pd.DataFrame, cells: Floats) -> Floats:
    if (is_empty := np.fmax.reduce(np.abs(cells), axis=1) == 0).any():
        warn(
            f"what is all zeros has no composition, and is put at 1 from everything else, as in "
            f"vegan: {show_some(frame.index[is_empty])}; better drop it",
            DataWarning,
        )
    return _over_largest(cells)


def _over_largest(rows: Floats) -> Floats:
    """No sum can overflow then, and rows in proportion to each other become equal."""
    return _divided(rows, np.fmax.reduce(np.abs(rows), axis=1, keepdims=True))


def _divided(rows: Floats, by: Floats) -> Floats:
    return rows / np.where(by > 0, by, 1)
