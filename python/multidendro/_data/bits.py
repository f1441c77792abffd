"""`Bits`."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.labels import as_labels
from .._base.numbers import as_array
from .compact import PackedRows
from .foreign import as_native
from .vectors import common_length, first_cell, spread


class Bits(PackedRows):
    """Rows of bits, packed eight to a byte, such as fingerprints.

    It serves wherever a table does, and its default metric is "jaccard". It stays packed under
    "jaccard", "dice", "hamming" and "mismatch"; other metrics unpack it to zeros and ones. Its
    ``shape`` counts rows and bits.

    Parameters
    ----------
    packed : array, DataFrame, Series or sequence
        A table of uint8, as from ``np.packbits(flags, axis=1)``, which is not copied; or one
        `bytes` an item. Every bit is a column, also those that only fill up the last byte.
    labels : sequence, optional
        One label an item. The default is the index of `packed`, or 0, 1, 2 and so on.

    Examples
    --------
    >>> import numpy as np, multidendro as md
    >>> np.asarray(md.dist(md.Bits([bytes([0b1111]), bytes([0b0111]), bytes([0b0001])])))
    array([0.25      , 0.75      , 0.66666667])
    """

    __module__ = "multidendro"

    def __init__(self, packed: Any, labels: Iterable[Hashable] | None = None) -> None:
        rows = _packed_rows(as_native(packed))
        index = as_labels(rows.index if labels is None else labels, len(rows))
        super().__init__(index, rows.columns, rows.values)

    @property
    def labels(self) -> pd.Index:
        """The items' labels."""
        return self.index.copy()

    def __repr__(self) -> str:
        return f"Bits of shape {self.shape}"


def _packed_rows(data: Any) -> PackedRows:
    is_flat = isinstance(data, np.ndarray) and data.dtype == object and data.ndim == 1
    if is_flat or isinstance(data, list | tuple | pd.Series):
        data = pd.Series(data, dtype=object).to_frame()
    index = None
    if isinstance(data, pd.DataFrame):
        index, cells = data.index, data.iloc[:, 0].tolist() if data.shape[1] == 1 else []
        if isinstance(first_cell(cells), bytes | bytearray | memoryview):
            shape = len(cells), common_length(cells, index)
            data = np.frombuffer(b"".join(cells), np.uint8).reshape(shape)
        else:
            data = spread(data)
    if isinstance(data, PackedRows):
        return data
    rows = as_array(data)
    if rows.dtype != np.uint8 or rows.ndim != 2:
        in_python = "pack flags with np.packbits(flags, axis=1), or view wider words as uint8"
        raise AdvisingError(
            f"packed bits are rows of bytes (uint8), but these data are {rows.dtype}, of shape "
            f"{rows.shape}; " + advise("for one bit a cell, drop {}", "bits", in_python=in_python)
        )
    return PackedRows(as_labels(index, len(rows)), pd.RangeIndex(8 * rows.shape[1]), rows)
