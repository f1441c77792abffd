"""Parses an SPSS file, as a program of its own: pyreadstat's C crashes on some damaged files.

The file comes on standard input. The arguments are the most cells that there is memory for, the
encoding, and `sys.path`. Out goes a pickle: of the columns, of their number of cells if that is
too many, or of a complaint.
"""

import io
import pickle
import sys
from functools import partial
from typing import Any

_BEST_ZLIB_RATIO = 1032


def _parsed(content: bytes, most: int, encoding: str) -> list[tuple[Any, ...]] | int | str:
    import numpy as np
    import pyreadstat

    # With declared missing values left in, the file's account of them is given too.
    read: Any = partial(
        pyreadstat.read_sav,
        encoding=encoding or None,
        user_missing=True,
        disable_datetime_conversion=True,
        output_format="dict",
    )
    meta = read(io.BytesIO(content), metadataonly=True)[1]
    width = max(1, meta.number_columns)
    cells = (meta.number_rows or 0) * width
    if cells > len(content) * (_BEST_ZLIB_RATIO if content.startswith(b"$FL3") else 1):
        return f"it is too short for {meta.number_rows:,} rows"
    if cells > most:
        return int(cells)
    # Some files do not say how many rows they have.
    columns, meta = read(io.BytesIO(content), row_limit=min(most // width + 1, 2**31 - 1))
    if (cells := sum(map(len, columns.values()))) > most:
        return cells
    return [
        (
            name,
            np.array(values, object if meta.readstat_variable_types[name] == "string" else float),
            meta.missing_ranges.get(name, []),
            meta.variable_value_labels.get(name, {}),
            meta.variable_measure[name],
            meta.original_variable_types[name] or "",
        )
        for name, values in columns.items()
    ]


if __name__ == "__main__":
    sys.path[:] = sys.argv[3:]
    try:
        answer = _parsed(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2])
    except Exception as error:
        answer = str(error) or type(error).__name__
    pickle.dump(answer, sys.stdout.buffer)
