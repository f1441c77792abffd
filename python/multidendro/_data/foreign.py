"""Other libraries' tables as pandas objects. None of those libraries is imported here."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._base import memory
from .._base.types import Array
from .condensed import Condensed

_WAS_SPARSE = "multidendro.was_sparse"


def as_native(data: Any) -> Any:
    """A DataFrame, a Series, a dense or sparse array, or proximities; anything else as it is."""
    libraries = (base.__module__.partition(".")[0] for base in type(data).__mro__)
    convert = next((_CONVERTERS[name] for name in libraries if name in _CONVERTERS), None)
    return data if convert is None else convert(data)


def is_sparse(data: Any) -> bool:
    bases = type(data).__mro__
    return hasattr(data, "toarray") and any(x.__module__.startswith("scipy.sparse") for x in bases)


def omits_zeros(native: Any) -> bool:
    """Whether a zero in what `as_native` gave may be a cell that was never stored."""
    if not isinstance(native, pd.DataFrame):
        return is_sparse(native)
    return _WAS_SPARSE in native.attrs or any(
        isinstance(dtype, pd.SparseDtype) and dtype.fill_value == 0 for dtype in native.dtypes
    )


def as_dense(data: Any) -> Any:
    if not is_sparse(data):
        return data
    shape = " x ".join(f"{count:,}" for count in data.shape)
    size = data.dtype.itemsize * float(np.prod(data.shape, dtype=float))
    way_out = "keep fewer columns"
    if data.shape[0] == data.shape[-1]:
        way_out = (
            "if it holds the distances of close pairs, use as_dist(matrix, fill=far), with the "
            'distance of the others; for similarities, as_dist(matrix, kind="similarity", fill=0)'
        )
    memory.require(size, f"the sparse table of {shape} cells, made dense,", way_out)
    dense: Array = data.toarray()
    return dense


def _polars(data: Any) -> Any:
    """Column by column, since polars' own conversion needs pyarrow."""
    if hasattr(data, "collect"):
        data = data.collect()
    if not hasattr(data, "to_numpy"):
        return data
    if not hasattr(data, "get_columns"):
        return data.to_numpy() if data.dtype.is_nested() else _polars_column(data)
    return pd.DataFrame({column.name: _polars_column(column) for column in data.get_columns()})


def _polars_column(column: Any) -> pd.Series:
    kind, values = type(column.dtype).__name__, column.to_numpy()
    if kind in ("Enum", "Categorical"):
        levels = column.dtype.categories.to_list() if kind == "Enum" else None
        values = pd.Categorical(values, levels, ordered=kind == "Enum")
    elif column.dtype.is_integer() and column.null_count():
        values = pd.array(column.to_list())  # doubles would round large ones
    return pd.Series(list(values) if values.ndim > 1 else values, name=column.name)


def _arrow(data: Any) -> Any:
    for load in ("read_all", "to_table"):  # of streams, and of data sets
        if hasattr(data, load):
            data = getattr(data, load)()
    if not hasattr(data, "to_pandas"):
        return data
    plain = data.to_pandas()
    if not any(map(_is_rounded_by_pandas, getattr(data, "columns", [data]))):
        return plain
    nullable = {"int64": pd.Int64Dtype(), "uint64": pd.UInt64Dtype()}
    exact = data.to_pandas(types_mapper=lambda kind: nullable.get(str(kind)))
    if isinstance(plain, pd.DataFrame):
        for at, (_, column) in enumerate(plain.items()):
            if column.dtype.kind != "f":
                exact.isetitem(at, column.array)
    return exact


def _is_rounded_by_pandas(column: Any) -> bool:
    """Integers with a null become doubles."""
    if str(column.type) not in ("int64", "uint64") or not column.null_count:
        return False
    return bool((np.abs(np.asarray(column)) >= 2**53).any())


def _xarray(data: Any) -> Any:
    if not hasattr(data, "to_pandas"):
        return data
    if len(data.sizes) not in ((1,) if hasattr(data, "data_vars") else (1, 2)):
        raise ValueError(
            f"the data have the dimensions {list(data.sizes)}; select or stack them into a table"
        )
    return (
        data.to_dataframe()[list(data.data_vars)]
        if hasattr(data, "data_vars")
        else data.to_pandas()
    )


def _anndata(data: Any) -> Any:
    if not hasattr(data, "var_names") or isinstance(data, pd.DataFrame):
        return in_memory(data)
    if data.X is None:
        raise ValueError("the AnnData object has no X; pass one of its layers, or to_df(layer)")
    cells = in_memory(data.X)
    frame = pd.DataFrame(np.asarray(as_dense(cells)), data.obs_names, data.var_names, copy=False)
    frame.attrs = {_WAS_SPARSE: True} if is_sparse(cells) else {}
    return frame


def in_memory(part: Any) -> Any:
    """A part of an AnnData object, which may be a view, on disk or yet to be computed."""
    for load in ("to_memory", "compute"):
        if hasattr(type(part), load):
            return getattr(part, load)()
    return np.asarray(part) if isinstance(part, np.ndarray) and not np.ma.isMA(part) else part


def _skbio(data: Any) -> Any:
    if type(data).__name__ == "DistanceMatrix":
        return Condensed(np.asarray(data.condensed_form()), pd.Index(list(data.ids)))
    return data.to_data_frame() if hasattr(data, "to_data_frame") else data


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "polars": _polars,
    "pyarrow": _arrow,
    "xarray": _xarray,
    "anndata": _anndata,
    "skbio": _skbio,
}
