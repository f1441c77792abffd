"""Binary files that hold one array or table: NumPy's, Arrow's, Stata's and SPSS's."""

import io
import math
from tokenize import TokenError

import numpy as np
import pandas as pd

from ..._base import memory
from ..._base.advice import advise
from ..._base.errors import cited
from ..._base.labels import show, show_some
from ..._base.types import Array
from ..._data.dist import as_condensed
from ..._data.foreign import as_native
from ..._data.pairs import condense_pairs
from ..._data.square import Square
from ..grid import find_columns
from ..guesses import FileError, Guesses, damaged
from ..limits import check_unpacked
from ..sheet import Sheet
from . import surveys
from .shapes import IF_OBSERVATIONS, Found, Hints, NoMatrixError
from .value_labels import Variable, decoded

KINDS = {
    "npy": "NumPy array",
    "parquet": "Parquet table",
    "feather": "Feather table",
    "arrow": "Arrow stream",
    "stata": "Stata table",
    "spss": "SPSS table",
}
_LONGEST_HEADER = 2**17


def recognises(sheet: Sheet, hints: Hints) -> bool:
    return sheet.container.kind in KINDS


def read(sheet: Sheet, hints: Hints) -> Found:
    name, table = KINDS[sheet.container.kind], load(sheet)[0]
    if isinstance(table, np.ndarray) and table.ndim == 1:
        return Found(f"condensed {name}", as_condensed(table, "distance"))
    has_text = False
    if isinstance(table, pd.DataFrame):
        others = [at for at, dtype in enumerate(table.dtypes) if dtype.kind not in "biuf"]
        texts = [at for at in others if pd.api.types.infer_dtype(table.iloc[:, at]) != "decimal"]
        is_labelled = texts == [0] and table.shape[1] == len(table) + 1
        is_square = is_labelled or (not texts and table.shape[1] == len(table))
        is_asked = hints.columns is not None or hints.layout == "pairs"
        if is_asked or (others[:2] == [0, 1] and not is_square and not hints.may_be_table):
            return _pairs(name, table, set(texts), hints)
        has_text = bool(texts) and not is_labelled
        if is_labelled:
            table = table.set_index(table.columns[0])
    if table.shape[0] != table.shape[1] or len(table) == 0 or has_text:
        raise NoMatrixError(
            f"the {name} of {table.shape[0]:,} rows and {table.shape[1]:,} columns is no square "
            "of numbers. " + IF_OBSERVATIONS
        )
    return Found(f"square {name}", Square(table), is_plain_square=True)


def _pairs(name: str, table: pd.DataFrame, texts: set[int], hints: Hints) -> Found:
    names, guesses = table.columns.tolist(), Guesses()
    numbers = [at for at in range(2, len(names)) if at not in texts]
    if not hints.columns and not numbers:
        raise FileError(
            f"the {name} has no column of numbers after its first two, as a list of pairs has; "
            + advise("name the two labels and the value with {}. ", "columns")
            + IF_OBSERVATIONS
        )
    if not hints.columns and numbers[1:]:
        guesses.warn(
            f"column {show(names[numbers[0]])} was taken for the pairs' values, and not "
            f"{show_some([names[at] for at in numbers[1:]])}; "
            + advise("choose with {}", ("columns", (*names[:2], names[numbers[0]])))
        )
    columns = find_columns(hints.columns, names) if hints.columns else [0, 1, numbers[0]]
    kind = hints.kind or "distance"
    pairs = condense_pairs(table.iloc[:, columns], kind, hints.symmetrize, hints.fill)
    return Found(f"{name} of pairs", pairs, guesses=guesses)


def load(sheet: Sheet) -> tuple[Array | pd.DataFrame, list[Variable]]:
    """With what a survey's file says of its columns."""
    container, kind = sheet.container, sheet.container.kind
    memory.require(2 * container.size, "reading the file")
    content = bytearray()  # which an array can use as it is
    for chunk in container.chunks():
        content += chunk
    if kind == "stata":
        variables = surveys.stata(content)
    elif kind == "spss":
        variables = surveys.spss(content, sheet.settings.encoding)
    else:
        return _numpy(content) if kind == "npy" else _arrow(content, kind), []
    return pd.DataFrame({x.codes.name: decoded(x) for x in variables}), variables


def _numpy(content: bytearray) -> Array:
    stream, form = io.BytesIO(content[:_LONGEST_HEADER]), np.lib.format
    try:
        is_first = form.read_magic(stream) == (1, 0)
        header = form.read_array_header_1_0 if is_first else form.read_array_header_2_0
        shape, is_fortran, dtype = header(stream)
    except (ValueError, TypeError, SyntaxError, TokenError) as error:
        raise damaged(".npy file", error) from None
    if dtype.hasobject:
        raise FileError(
            "the .npy file holds pickled objects, which could run any code; save numbers"
        )
    if dtype.kind not in "biuf" or len(shape) not in (1, 2):
        raise FileError(
            f"the .npy file holds {len(shape)} dimensions of {dtype}, not a table of numbers"
        )
    if min(shape) < 0 or math.prod(shape) * dtype.itemsize != len(content) - stream.tell():
        raise damaged(".npy file", f"its size is not that of {shape} values")
    values = np.frombuffer(content, dtype, offset=stream.tell())
    values = values.astype(dtype.newbyteorder("="), copy=False)
    return values.reshape(shape, order="F" if is_fortran else "C")


def _arrow(content: bytearray, kind: str) -> pd.DataFrame:
    try:
        import pyarrow as pa
        from pyarrow import feather, parquet
    except ImportError:
        raise FileError(
            f"reading the {KINDS[kind]} needs pyarrow: install the 'arrow' extra"
        ) from None
    try:
        if kind == "feather":
            table = feather.read_table(pa.BufferReader(content))
        elif kind == "arrow":
            table = pa.ipc.open_stream(pa.BufferReader(content)).read_all()
        else:
            file = parquet.ParquetFile(pa.BufferReader(content))
            check_unpacked(8 * file.metadata.num_rows * file.metadata.num_columns, len(content))
            # This raises for a damaged column, where asking for its size aborts the process.
            file.scan_contents()
            groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
            # A list column has many values a row.
            size = 8 * sum(x.column(at).num_values for x in groups for at in range(x.num_columns))
            check_unpacked(size, len(content))
            memory.require(2 * size, "reading the file")
            table = file.read()
        table.validate(full=True)  # damaged offsets would be followed out of the buffer
        frame: pd.DataFrame = as_native(table)
    except pa.ArrowMemoryError as error:  # Feather's packed sizes cannot be checked beforehand
        raise memory.TooLargeError(
            f"the {KINDS[kind]} is damaged, or too large for the memory ({cited(error)}); "
            "save it again, or a part of it"
        ) from None
    except (FileError, MemoryError):
        raise
    except Exception as error:  # pandas' own notes in the file are trusted, and may raise anything
        if "more than 64 bits" in str(error):
            raise FileError(
                f"the {KINDS[kind]} has a column of 128-bit integers, which pyarrow cannot read; "
                "in polars, cast it to Int64, or to String if it holds ids, and write it again"
            ) from None
        if "Unrecognized type" in str(error):
            raise FileError(
                f"the {KINDS[kind]} has a type of column that pyarrow {pa.__version__} does not "
                "know; upgrade pyarrow, or save the table as Parquet"
            ) from None
        raise damaged(KINDS[kind], error) from None
    return frame
