"""New rows below the old ones, so that both are measured alike."""

from typing import Any

import numpy as np
import pandas as pd

from .._base.labels import is_default_range, label_text, positions, show
from .._base.types import Integers
from .alignment import Alignment, check_stackable
from .compact import Observations, PackedRows, SparseRows, as_frame
from .foreign import as_native
from .input import as_observations


def as_new_rows(new: Any, columns: pd.Index, metric: object = None) -> Observations:
    """One row may come as a Series or a list of its cells."""
    new = as_native(new)
    is_flat = isinstance(new, pd.Series | list | np.ndarray) and len(columns) > 1
    if is_flat and len(new) and all(map(pd.api.types.is_scalar, new)):
        new = pd.DataFrame([new])
    if np.shape(new)[:1] == (0,):
        raise ValueError("there is nothing to assign: the new table has no rows")
    return as_observations(new, metric)


def matched_columns(wanted: pd.Index, given: pd.Index) -> Integers:
    """By name, and others are passed over; by position if one of the two has no names."""
    if not is_default_range(wanted) and not is_default_range(given):
        spelled = (pd.Index(list(map(label_text, x))) for x in (wanted, given))
        return positions(next(spelled), next(spelled), "the new table's header")
    if len(wanted) != len(given):
        raise ValueError(
            f"the new rows have {len(given):,} columns, and {len(wanted):,} are needed; give them "
            "the same columns, or name the columns of both tables"
        )
    return np.arange(len(wanted), dtype=np.int64)


def stacked(old: Observations, new: Observations, *, are_names: bool = False) -> Observations:
    """`are_names` says that cells are only compared, so that 7 may stand beside "7"."""
    if isinstance(old, Alignment) and isinstance(new, Alignment):
        return old.above(new)
    check_stackable(old, new)
    order, index = matched_columns(old.columns, new.columns), old.index.append(new.index)
    if np.array_equal(order, np.arange(new.shape[1])):
        if isinstance(old, PackedRows) and isinstance(new, PackedRows):
            return PackedRows(index, old.columns, np.concatenate([old.values, new.values]))
        if isinstance(old, SparseRows) and isinstance(new, SparseRows):
            values, places = np.r_[old.values, new.values], np.r_[old.places, new.places]
            starts = np.r_[old.starts, old.starts[-1] + new.starts[1:]]
            return SparseRows(index, old.columns, values, starts, places)
    above, below = as_frame(old), as_frame(new).iloc[:, order]
    above, below = (x.set_axis(range(len(order)), axis=1) for x in (above, below))
    for at in np.flatnonzero((above.dtypes != below.dtypes).to_numpy()).tolist():
        above[at], below[at] = _alike(above[at], below[at], old.columns[at], are_names)
    return pd.concat([above, below]).set_axis(index).set_axis(old.columns, axis=1)


def _alike(old: pd.Series, new: pd.Series, name: object, are_names: bool) -> tuple[Any, Any]:
    if isinstance(old.dtype, pd.CategoricalDtype):
        levels = old.cat.categories
        unseen = pd.Index(new.dropna().astype(object).unique()).difference(levels, sort=False)
        if old.cat.ordered and len(unseen) and not are_names:
            raise ValueError(
                f"column {show(name)} has the new level {show(unseen[0])}, which has no place in "
                "its order; add it to the categories of the old table"
            )
        if not are_names:
            dtype = pd.CategoricalDtype([*levels, *unseen], old.cat.ordered)
            return old.astype(dtype), new.astype(object).astype(dtype)
    if new.isna().all():
        gaps = old.iloc[:0].reset_index(drop=True).reindex(range(len(new)))
        return old.astype(gaps.dtype), gaps.array
    kinds = (pd.api.types.infer_dtype(x.dropna().astype(object)) for x in (old, new))
    is_text = [kind in ("string", "mixed", "mixed-integer") for kind in kinds]
    if are_names and any(is_text):
        return old.astype(object).map(_as_name), new.astype(object).map(_as_name)
    if is_text[0] != is_text[1] and old.notna().any():
        raise ValueError(
            f"column {show(name)} holds text in the {'old' if is_text[0] else 'new'} rows only; "
            "give it the same type in both tables"
        )
    return old, new


def _as_name(cell: Any) -> str | None:
    if pd.isna(cell):
        return None
    return label_text(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
