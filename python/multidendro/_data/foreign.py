"""Other libraries' tables as pandas objects. None of those libraries is imported here."""

import re
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .compact import Compact, SparseRows, omits_cells, require_dense
from .condensed import Condensed
from .vectors import stacked

# pandas notes each column's type beside an Arrow table, and cannot read its note of a nested one.
_NESTED_NOTE = re.compile(rb'("numpy_type": *)"\w+<(?:[^"\\]|\\.)*\[pyarrow\]"')


def as_native(data: Any) -> Any:
    """A DataFrame, a Series, an array, a `Compact` or proximities; anything else as it is."""
    libraries = (base.__module__.partition(".")[0] for base in type(data).__mro__)
    convert = next((_CONVERTERS[name] for name in libraries if name in _CONVERTERS), None)
    return stacked(data if convert is None else convert(data))


def is_sparse(data: Any) -> bool:
    bases = type(data).__mro__
    return hasattr(data, "toarray") and any(x.__module__.startswith("scipy.sparse") for x in bases)


def omits_zeros(native: Any) -> bool:
    """Whether a zero in what `as_native` gave may be a cell that was never stored."""
    if isinstance(native, pd.DataFrame):
        return any(map(_fills_with_zero, native.dtypes))
    return is_sparse(native) or isinstance(native, SparseRows)


def _fills_with_zero(dtype: Any) -> bool:
    return omits_cells(dtype) and not pd.isna(dtype.fill_value)


def as_sparse_rows(native: Any) -> Any:
    """A sparse table of numbers as `SparseRows`; anything else as it is."""
    if is_sparse(native) and native.ndim == 2:
        return SparseRows.of_scipy(native)
    if not isinstance(native, pd.DataFrame) or not any(
        map(omits_cells, dtypes := native.dtypes.tolist())
    ):
        return native
    others = [x for x in dtypes if not (_fills_with_zero(x) and x.kind in "biuf")]
    are_plain = all(isinstance(x, np.dtype) and x.kind in "biuf" for x in others)
    return SparseRows.of_frame(native) if are_plain and 2 * len(others) < len(dtypes) else native


def as_dense(data: Any) -> Any:
    if not is_sparse(data):
        return data.dense() if isinstance(data, Compact) else data
    require_dense(data.shape, data.dtype)
    return data.toarray()


def _polars(data: Any) -> Any:
    """Column by column, since polars' own conversion needs pyarrow."""
    if hasattr(data, "collect"):
        data = data.collect()
    if not hasattr(data, "to_numpy"):
        return data
    if not hasattr(data, "get_columns"):
        is_table = data.dtype.is_nested() and not data.null_count()
        return (
            data.to_numpy()
            if is_table and type(data.dtype).__name__ != "List"
            else _polars_column(data)
        )
    flat = [_polars_column(field) for column in data.get_columns() for field in _fields(column)]
    table = pd.DataFrame(dict(enumerate(flat)), copy=False)
    table.columns = pd.Index([column.name for column in flat])
    return table


def _fields(column: Any) -> list[Any]:
    """Those of a struct are columns, under the names that Arrow gives them."""
    if type(column.dtype).__name__ != "Struct":
        return [column]
    fields = column.struct.unnest().get_columns()
    return [x for field in fields for x in _fields(field.alias(f"{column.name}.{field.name}"))]


def _polars_column(column: Any) -> pd.Series:
    kind = type(column.dtype).__name__
    if kind in ("Int128", "UInt128"):  # which NumPy lacks
        whole = pd.Series(column.to_list(), name=column.name, dtype=object)
        return whole if column.null_count() else whole.infer_objects()
    values = column.to_numpy()
    if kind in ("Enum", "Categorical"):
        levels = column.dtype.categories.to_list() if kind == "Enum" else None
        values = pd.Categorical(values, levels, ordered=kind == "Enum")
    elif column.dtype.is_integer() and column.null_count():
        values = pd.array(column.to_list())  # doubles would round large ones
    elif values.ndim > 1:
        values = [None if gap else row for row, gap in zip(values, column.is_null(), strict=True)]
    return pd.Series(values, name=column.name, copy=False)


def _arrow(data: Any) -> Any:
    for load in ("read_all", "to_table"):  # of streams, and of data sets
        if hasattr(data, load):
            data = getattr(data, load)()
    if not hasattr(data, "to_pandas"):
        return data
    while hasattr(data, "schema") and any(str(x).startswith("struct<") for x in data.schema.types):
        # A batch cannot be flattened, and pyarrow is loaded if it made the data.
        data = sys.modules["pyarrow"].table(data).flatten()
    if hasattr(data, "schema") and (notes := (data.schema.metadata or {}).get(b"pandas")):
        data = data.replace_schema_metadata({b"pandas": _NESTED_NOTE.sub(rb'\1"object"', notes)})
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
        return _in_memory(data)
    if data.X is None:
        raise ValueError("the AnnData object has no X; pass one of its layers, or to_df(layer)")
    if is_sparse(cells := _in_memory(data.X)):
        return SparseRows.of_scipy(cells, data.obs_names, data.var_names)
    return pd.DataFrame(np.asarray(cells), data.obs_names, data.var_names, copy=False)


def _in_memory(part: Any) -> Any:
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
