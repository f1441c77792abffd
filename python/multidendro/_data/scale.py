"""R's `scale`, with sums that do not depend on the order of the rows."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import DataWarning, warn
from .._base.labels import positions, show, show_some
from .._base.numbers import array_numbers, as_array, column_numbers
from .._base.types import Floats
from . import encode
from .compact import Compact, as_frame
from .foreign import as_native
from .input import as_observations
from .vectors import holds_vectors


def scale(data: Any, center: Any = True, scale: Any = True) -> Any:
    """Centre and scale the columns of a table, as R's `scale` does.

    Parameters
    ----------
    data : DataFrame, Series or array
        Missing cells are skipped, and stay missing.
    center : bool, Series or sequence
        Subtract each column's mean, or the given value. A Series is matched by label.
    scale : bool, Series or sequence
        Then divide by each column's root mean square, over n - 1, or by the given value.

    Returns
    -------
    DataFrame, Series or array
        Like `data`. A column with nothing to divide by becomes missing, with a warning.

    Examples
    --------
    >>> import multidendro as md
    >>> md.scale([1, 2, 6]).round(4)
    array([-0.7559, -0.378 ,  1.1339])
    """
    frame = as_frame(as_observations(data := as_native(data)))
    centres, divisors = _by_column("center", center, frame), _by_column("scale", scale, frame)
    result = scaled_cells(frame, centres, divisors)
    if isinstance(data, pd.Series) and not holds_vectors(data):
        return pd.Series(result[:, 0], index=data.index, name=data.name)
    if isinstance(data, pd.DataFrame | pd.Series | Compact):
        return pd.DataFrame(result, index=frame.index, columns=frame.columns, copy=False)
    return result.reshape(np.shape(data))


def scaled_cells(
    frame: pd.DataFrame, centres: bool | Floats, divisors: bool | Floats, basis: slice = slice(None)
) -> Floats:
    """The rows of `basis` give the means and the deviations."""
    cells = encode.numbers(frame, "scale", may_shift=centres is True)
    result = np.empty(cells.shape)
    constant = []
    for at, name in enumerate(frame.columns):
        centre = centres if isinstance(centres, bool) else float(centres[at])
        divisor = divisors if isinstance(divisors, bool) else float(divisors[at])
        with np.errstate(over="ignore"):
            column = _scaled(cells[:, at], centre, divisor, basis)
        if column is None:
            constant.append(name)
        elif np.isinf(column).any():
            raise ValueError(f"scaling column {show(name)} overflows; divide it by a constant")
        result[:, at] = np.nan if column is None else column
    if constant:
        warn(
            f"scale made missing values of what is constant or has a scale of 0: column "
            f"{show_some(constant)}; drop such columns",
            DataWarning,
        )
    return result


def _by_column(name: str, given: Any, frame: pd.DataFrame) -> bool | Floats:
    if isinstance(given, bool | np.bool_):
        return bool(given)
    if isinstance(given, pd.Series):
        values = column_numbers(given, name)[positions(frame.columns, given.index, name)]
    elif np.shape(given) == frame.shape[1:]:
        values = array_numbers(as_array(given), name)
    else:
        raise ValueError(f"{name} must be True, False, or one number for each column")
    if not (finite := np.isfinite(values)).all():
        raise ValueError(f"{name} is not finite for column {show(frame.columns[~finite][0])}")
    return values.astype(np.float64)


def _scaled(
    column: Floats, centre: bool | float, divisor: bool | float, basis: slice
) -> Floats | None:
    present = np.zeros(len(column), bool)
    present[basis] = ~np.isnan(column[basis])
    if not present.any():
        return column
    if centre is True:
        centre = _mean(column[present])
    column = column - centre
    if divisor is True and not np.isinf(column).any():
        unit = _unit(column[present])
        squares = math.fsum(np.square(column[present] / unit).tolist())
        divisor = unit * math.sqrt(squares / max(1, int(present.sum()) - 1))
    if isinstance(divisor, bool):
        return column
    return column / divisor if divisor else None


def _mean(values: Floats) -> float:
    """Correctly rounded, so that a constant column centres to exactly zero."""
    unit = _unit(values)
    terms = (values / unit).tolist()
    total = math.fsum(terms)
    return unit * float((Fraction(total) + Fraction(math.fsum([*terms, -total]))) / len(terms))


def _unit(values: Floats) -> float:
    """A power of two near the largest value, by which sums and squares stay in range."""
    return math.ldexp(1, math.frexp(np.abs(values).max())[1] - 1)
