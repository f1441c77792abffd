"""Binary files that hold one array or table: NumPy's, Parquet and Feather."""

import io
import math
from tokenize import TokenError

import numpy as np
import pandas as pd

from ..._base import memory
from ..._base.types import Array
from ..._data.dist import as_condensed
from ..._data.foreign import as_native
from ..._data.pairs import condense_pairs
from ..._data.square import Square
from ..container import Container
from ..grid import find_columns
from ..guesses import FileError
from ..limits import check_unpacked
from ..sheet import Sheet
from .shapes import IF_OBSERVATIONS, Found, Hints, NoMatrixError

KINDS = {"npy": "NumPy array", "parquet": "Parquet table", "feather": "Feather table"}
_LONGEST_HEADER = 2**17


def recognises(sheet: Sheet, hints: Hints) -> bool:
    return sheet.container.kind in KINDS


def read(sheet: Sheet, hints: Hints) -> Found:
    name, table = KINDS[sheet.container.kind], load(sheet.container)
    if isinstance(table, np.ndarray) and table.ndim == 1:
        return Found(f"condensed {name}", as_condensed(table, "distance"))
    if isinstance(table, pd.DataFrame):
        texts = [at for at, dtype in enumerate(table.dtypes) if dtype.kind not in "biuf"]
        is_asked = hints.columns is not None or hints.layout == "pairs"
        if is_asked or (texts[:2] == [0, 1] and not hints.may_be_table):
            numbers = [at for at in range(2, table.shape[1]) if at not in texts]
            columns = find_columns(hints.columns or [0, 1, *numbers[:1]], table.columns.tolist())
            kind = hints.kind or "distance"
            pairs = condense_pairs(table.iloc[:, columns], kind, hints.symmetrize, hints.fill)
            return Found(f"{name} of pairs", pairs)
        if texts == [0] and table.shape[1] == len(table) + 1:
            table = table.set_index(table.columns[0])
    has_text = isinstance(table, pd.DataFrame) and any(x.kind not in "biuf" for x in table.dtypes)
    if table.shape[0] != table.shape[1] or len(table) == 0 or has_text:
        raise NoMatrixError(
            f"the {name} of {table.shape[0]:,} rows and {table.shape[1]:,} columns is no square "
            "of numbers. " + IF_OBSERVATIONS
        )
    return Found(f"square {name}", Square(table), is_plain_square=True)


def load(container: Container) -> Array | pd.DataFrame:
    memory.require(2 * container.size, "reading the file")
    content = bytearray()  # which an array can use as it is
    for chunk in container.chunks():
        content += chunk
    return _numpy(content) if container.kind == "npy" else _arrow(content, container.kind)


def _numpy(content: bytearray) -> Array:
    stream, form = io.BytesIO(content[:_LONGEST_HEADER]), np.lib.format
    try:
        is_first = form.read_magic(stream) == (1, 0)
        header = form.read_array_header_1_0 if is_first else form.read_array_header_2_0
        shape, is_fortran, dtype = header(stream)
    except (ValueError, TypeError, SyntaxError, TokenError) as error:
        raise FileError(f"the .npy file is damaged ({str(error)[:80]})") from None
    if dtype.hasobject:
        raise FileError(
            "the .npy file holds pickled objects, which could run any code; save numbers"
        )
    if dtype.kind not in "biuf" or len(shape) not in (1, 2):
        raise FileError(
            f"the .npy file holds {len(shape)} dimensions of {dtype}, not a table of numbers"
        )
    if min(shape) < 0 or math.prod(shape) * dtype.itemsize != len(content) - stream.tell():
        raise FileError(f"the .npy file is damaged: its size is not that of {shape} values")
    values = np.frombuffer(content, dtype, offset=stream.tell())
    values = values.astype(dtype.newbyteorder("="), copy=False)
    return values.reshape(shape, order="F" if is_fortran else "C")


def _arrow(content: bytearray, kind: str) -> pd.DataFrame:
    try:
        import pyarrow as pa
        from pyarrow import feather, parquet
    except ImportError:
        raise FileError(
            f"reading a {KINDS[kind]} needs pyarrow: install the 'arrow' extra"
        ) from None
    try:
        if kind == "feather":
            table = feather.read_table(pa.BufferReader(content))
        else:
            file = parquet.ParquetFile(pa.BufferReader(content))
            groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
            # A list column has many values a row.
            size = 8 * sum(x.column(at).num_values for x in groups for at in range(x.num_columns))
            check_unpacked(size, len(content))
            memory.require(2 * size, "reading the file")
            table = file.read()
        frame: pd.DataFrame = as_native(table)
    except (FileError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise FileError(f"the {KINDS[kind]} is damaged ({str(error)[:80]})") from None
    return frame
