"""A frame of observations as the arrays that the engine measures, with nothing lost on the way."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._base import memory
from .._base.checks import check_number
from .._base.errors import DataWarning, warn
from .._base.labels import show
from .._base.numbers import NotNumbersError, column_numbers, plain_values
from .._base.types import Array, Flags, Floats
from .vectors import AS_BITS, refuse_vectors

_WAY_OUT = ", or use a metric for any dtype: 'gower', 'hamming' or 'mismatch'"
_EXACT = 2**53


def numbers(frame: pd.DataFrame, user: str, *, may_shift: bool = False) -> Floats:
    """Doubles, row by row. `may_shift` says that only differences within a column matter."""
    plain = plain_values(frame)
    if plain is None or plain.dtype != np.float64 or not plain.flags.c_contiguous:
        memory.require(8 * frame.size, "the table, as doubles,")
    if plain is not None and not _is_huge(plain):
        cells = np.require(plain, np.float64, ["C", "A"])
    else:
        refuse_vectors(frame, user)
        cells = np.empty(frame.shape)
        for at, (_, column) in enumerate(frame.items()):
            cells[:, at] = _doubles(column, user, may_shift)
    _refuse_infinite(frame, cells)
    return cells


def floats(frame: pd.DataFrame, user: str, *, may_shift: bool = False) -> Array:
    """As `numbers`, but float32 if that holds every column."""
    dtypes = {getattr(dtype, "numpy_dtype", dtype) for dtype in set(frame.dtypes.tolist())}
    if not dtypes <= {np.dtype(np.float32), np.dtype(np.float16)}:
        return numbers(frame, user, may_shift=may_shift)
    # Columns that pandas keeps apart would be copied twice, the first time column by column.
    is_block = np.may_share_memory(frame.iloc[:1].to_numpy(), frame.iloc[:, 0].to_numpy())
    plain = plain_values(frame) if is_block else None
    if plain is None or plain.dtype != np.float32 or not plain.flags.c_contiguous:
        memory.require(4 * frame.size, "the table, row by row,")
    if plain is not None:
        cells = np.require(plain, np.float32, ["C", "A"])
    else:
        cells = np.empty(frame.shape, np.float32)
        for at, (_, column) in enumerate(frame.items()):
            cells[:, at] = column_numbers(column, user)
    _refuse_infinite(frame, cells)
    return cells


def _is_huge(values: Array) -> bool:
    is_long = values.dtype.kind in "iu" and values.dtype.itemsize == 8 and values.size > 0
    return is_long and max(int(values.max()), -int(values.min())) > _EXACT


def _doubles(column: pd.Series, user: str, may_shift: bool) -> Array:
    values = column_numbers(column, user, _WAY_OUT)
    if column.dtype.kind not in "iuO" or not (np.abs(values, dtype=float) >= _EXACT).any():
        return values
    present = column.notna().to_numpy()
    exact = column[present].tolist()
    origin = min(exact) if may_shift and all(isinstance(x, int) for x in exact) else 0
    values = np.full(len(column), np.nan)
    values[present] = [float(x - origin) for x in exact]
    if len(np.unique(values[present])) < len(set(exact)):
        raise ValueError(
            f"column {show(column.name)} holds numbers so large that doubles cannot tell them "
            f"apart; convert it with astype(float) if that is no loss{_WAY_OUT}"
        )
    return values


def _refuse_infinite(table: pd.DataFrame | pd.Series, cells: Array) -> None:
    ends = (end.reduce(cells, axis=None, initial=0) for end in (np.fmin, np.fmax))
    if cells.dtype.kind == "f" and any(map(np.isinf, ends)):
        frame = pd.DataFrame(table)
        row, column = np.argwhere(np.isinf(cells).reshape(frame.shape))[0]
        raise ValueError(
            f"the cell in row {show(frame.index[row])}, column {show(frame.columns[column])} is "
            "infinite; give it a finite value, or mark it as missing"
        )


def bits(frame: pd.DataFrame, user: str) -> Array:
    """Which cells are not zero, 64 to a word; then, if any is missing, which are present."""
    cells = plain_values(frame)
    if cells is None:
        cells = numbers(frame, user)
    _refuse_infinite(frame, cells)
    if _look_packed(cells):
        warn(
            f"the cells look like packed bits, but {user} takes each as one flag, set if it is not "
            "zero; to compare the bits, " + AS_BITS,
            DataWarning,
        )
    planes: list[Array] = [cells if cells.dtype.kind == "b" else cells != 0]
    if cells.dtype.kind == "f" and not (present := ~np.isnan(cells)).all():
        planes = [planes[0] & present, present]
    return pack_bits(planes)


def _look_packed(cells: Array) -> bool:
    """Unlike counts and shades, such bytes are far more often a power of two than one less."""
    some = cells[:: 1 + cells.size // 2**20]
    if some.dtype.kind not in "iu" or some.min() < 0 or some.max() > 255:
        return False
    counts, powers = np.bincount(some.astype(np.uint8).ravel(), minlength=256), 2 ** np.arange(8)
    return bool(counts[powers].all() and (counts[powers] > 2 * counts[powers - 1] + 1)[3:].all())


def words(packed: Array) -> Array:
    """Rows of bytes, filled up to whole words."""
    if spare := -packed.shape[1] % 8:
        packed = np.pad(packed, ((0, 0), (0, spare)))
    return np.require(np.ascontiguousarray(packed).view(np.uint64), None, ["A"])


def pack_bits(planes: list[Flags]) -> Array:
    return np.hstack([words(np.packbits(plane, axis=1)) for plane in planes])


def codes(frame: pd.DataFrame) -> Array:
    """The narrowest integers that are equal where the cells are, with 0 for a missing cell."""
    plain = plain_values(frame)
    if plain is not None and plain.dtype.kind in "biu":
        plain = plain.view(np.uint8) if plain.dtype.kind == "b" else plain
        low = plain.min(axis=0)
        span = int((plain.max(axis=0).astype(object) - low.astype(object)).max()) + 1
        if span < 2**16:
            # Subtracting in the narrow type wraps around to the right answer.
            coded = plain.astype(np.min_scalar_type(span), order="C")
            coded -= low.astype(coded.dtype)
            coded += 1
            return coded
    columns = [_column_codes(column) for _, column in frame.items()]
    coded = np.empty(frame.shape, dtype=np.result_type(*{column.dtype for column in columns}))
    for first in range(0, len(columns), 64):
        coded[:, first : first + 64] = np.array(columns[first : first + 64]).T
    return coded


def _column_codes(column: pd.Series) -> Array:
    cells: Any = column
    if column.dtype.kind == "f":
        values = column_numbers(column, "a metric")
        _refuse_infinite(column, values)
        cells = values.astype(np.promote_types(values.dtype, "f4"), copy=False)
    try:
        found, distinct = pd.factorize(cells)
    except (TypeError, NotImplementedError):
        raise ValueError(
            f"column {show(column.name)} holds lists or other values that cannot serve as "
            "categories; convert them to text or tuples"
        ) from None
    return np.asarray(found + 1, np.min_scalar_type(len(distinct)))


def gower_cells(frame: pd.DataFrame, basis: slice) -> tuple[Floats, list[bool]]:
    """The cells on Gower's scales, and which columns are asymmetric, as R's daisy has them."""
    memory.require(8 * frame.size, "the table, as doubles,")
    cells, asymmetric = np.empty(frame.shape), []
    for at, (_, column) in enumerate(frame.items()):
        is_flag = pd.api.types.infer_dtype(column, skipna=True) == "boolean"
        asymmetric.append(is_flag)
        amounts = _amounts(column)
        if amounts is None:
            coded = _column_codes(column)
            cells[:, at] = np.where(coded == 0, np.nan, coded)
        else:
            _refuse_infinite(column, amounts)
            cells[:, at] = amounts if is_flag else _to_unit_range(amounts, basis)
    return cells, asymmetric


def column_weights(weights: Any, columns: pd.Index) -> Floats:
    values = np.ones(len(columns))
    if isinstance(weights, Mapping | pd.Series):
        for name, weight in weights.items():
            if not (is_named := columns.isin([name])).any():
                raise ValueError(f"weights names {show(name)}, which is no column of the table")
            values[is_named] = check_number(f"the weight of {show(name)}", weight)
    elif np.shape(weights) == values.shape:
        values[:] = [check_number("a weight", weight) for weight in weights]
    else:
        raise ValueError(
            f"weights must name columns, or have one number for each of {len(columns)}"
        )
    if values.min() < 0 or values.max() == 0:
        name = show(columns[int(values.argmin())])
        raise ValueError(
            f"the weight of {name} is {values.min():g}; none may be negative, nor all 0"
        )
    return values


def _amounts(column: pd.Series) -> Floats | None:
    """A column's place on an interval scale, or None if its values are only names."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        if not column.cat.ordered:
            return None
        column = column.cat.codes.where(column.notna())
    elif isinstance(column.dtype, pd.PeriodDtype):
        column = pd.Series(pd.PeriodIndex(column).asi8, column.index).where(
            column.notna().to_numpy()
        )
    elif column.dtype.kind in "mM" or pd.api.types.infer_dtype(column) in ("date", "datetime"):
        times: Any = column if column.dtype.kind == "m" else pd.to_datetime(column, utc=True)
        column = (times - times.min()) / pd.Timedelta(seconds=1)
    try:
        return _doubles(column, "gower", may_shift=True).astype(np.float64)
    except NotNumbersError:
        return None


def _to_unit_range(values: Floats, basis: slice) -> Floats:
    present = values[basis][~np.isnan(values[basis])]
    if len(present) == 0:
        return values
    # Halving is exact, and keeps the range from overflowing.
    factor = 0.5 if np.abs(present).max() > 1e300 else 1.0
    low, high = factor * present.min(), factor * present.max()
    scaled: Floats = (factor * values - low) / (high - low or 1.0)
    return scaled
