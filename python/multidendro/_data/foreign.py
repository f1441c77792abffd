"""Other libraries' tables as pandas objects. None of those libraries is imported here."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._base import memory
from .._base.types import Array
from .condensed import Condensed


def as_native(data: Any) -> Any:
    """A DataFrame, a Series, an array or proximities; anything unknown comes back as it is."""
    libraries = (base.__module__.partition(".")[0] for base in type(data).__mro__)
    convert = next((_CONVERTERS[name] for name in libraries if name in _CONVERTERS), None)
    return data if convert is None else convert(data)


def is_sparse(data: Any) -> bool:
    return type(data).__module__.startswith("scipy.sparse")


def _dense(data: Any) -> Any:
    if not is_sparse(data):
        return data
    shape = " x ".join(f"{count:,}" for count in data.shape)
    size = data.dtype.itemsize * float(np.prod(data.shape, dtype=float))
    memory.require(size, f"the sparse table of {shape} cells, made dense,", "keep fewer columns")
    dense: Array = data.toarray()
    return dense


def _polars(data: Any) -> Any:
    """Column by column, since polars' own conversion needs pyarrow."""
    if hasattr(data, "collect"):
        data = data.collect()
    if not hasattr(data, "get_columns"):
        return _polars_column(data)
    return pd.DataFrame({column.name: _polars_column(column) for column in data.get_columns()})


def _polars_column(column: Any) -> pd.Series:
    kind, values = type(column.dtype).__name__, column.to_numpy()
    if kind in ("Enum", "Categorical"):
        levels = column.dtype.categories.to_list() if kind == "Enum" else None
        values = pd.Categorical(values, levels, ordered=kind == "Enum")
    elif column.dtype.is_integer() and column.null_count():
        values = pd.array(column.to_list())  # doubles would round large ones
    return pd.Series(values, name=column.name)


def _arrow(data: Any) -> Any:
    return data.to_pandas() if hasattr(data, "to_pandas") else data


def _xarray(data: Any) -> Any:
    if len(data.sizes) not in ((1,) if hasattr(data, "data_vars") else (1, 2)):
        raise ValueError(
            f"the data have the dimensions {list(data.sizes)}; select or stack them into a table"
        )
    return (
        data.to_dataframe()[list(data.data_vars)]
        if hasattr(data, "data_vars")
        else data.to_pandas()
    )


def _anndata(data: Any) -> pd.DataFrame:
    if data.X is None:
        raise ValueError("the AnnData object has no X; pass one of its layers, or to_df(layer)")
    return pd.DataFrame(_dense(data.X[:]), data.obs_names, data.var_names, copy=False)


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
    "scipy": _dense,
}
