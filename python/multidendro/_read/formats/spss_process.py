"""Parses an SPSS file, as a program of its own: pyreadstat's C crashes on some damaged files.

The file comes on standard input. The arguments are the most cells that there is memory for, the
encoding, and `sys.path`. Out goes a pickle: of the columns, of their number of cells if that is
too many, or of a complaint.
"""

import codecs
import io
import pickle
import sys
from functools import partial
from typing import Any

_BEST_ZLIB_RATIO = 1032
_AS_BYTES = "ISO-8859-1"  # on Windows, pyreadstat drops in silence what it cannot decode
_ROOM_OF_A_LABEL = 120


def _parsed(content: bytes, most: int, encoding: str) -> list[tuple[Any, ...]] | int | str:
    import numpy as np
    import pyreadstat

    # With declared missing values left in, the file's account of them is given too.
    read: Any = partial(
        pyreadstat.read_sav,
        user_missing=True,
        disable_datetime_conversion=True,
        output_format="dict",
    )
    meta = read(io.BytesIO(content), metadataonly=True, encoding=_AS_BYTES if encoding else None)[1]
    decoded = partial(_decoded, encoding or meta.file_encoding or "utf-8")
    width = max(1, meta.number_columns)
    cells = (meta.number_rows or 0) * width
    if cells > len(content) * (_BEST_ZLIB_RATIO if content.startswith(b"$FL3") else 1):
        return f"it is too short for {meta.number_rows:,} rows"
    if cells > most:
        return int(cells)
    # Some files do not say how many rows they have.
    rows = min(most // width + 1, 2**31 - 1)
    columns, meta = read(io.BytesIO(content), row_limit=rows, encoding=_AS_BYTES)
    if (cells := sum(map(len, columns.values()))) > most:
        return cells
    found = []
    for name, values in columns.items():
        form = meta.original_variable_types[name] or ""
        is_text = meta.readstat_variable_types[name] == "string"
        room = int("0" + form.lstrip("AHEX")) if is_text else 0
        labels = meta.variable_value_labels.get(name, {})
        spans = meta.missing_ranges.get(name, [])
        found.append(
            (
                decoded(name),
                np.array([decoded(x, room) for x in values], object)
                if is_text
                else np.array(values, float),
                [{end: decoded(x) for end, x in span.items()} for span in spans],
                {decoded(code): decoded(label) for code, label in labels.items()},
                meta.variable_measure[name],
                form,
            )
        )
    return found


def _decoded(encoding: str, value: Any, room: int = _ROOM_OF_A_LABEL) -> Any:
    """SPSS may cut text short within a character, where it has no more room."""
    if not isinstance(value, str) or value.isascii():
        return value
    decoder = codecs.getincrementaldecoder(encoding)()
    return decoder.decode(value.encode(_AS_BYTES), final=len(value) < room)


if __name__ == "__main__":
    sys.path[:] = sys.argv[3:]
    try:
        answer = _parsed(sys.stdin.buffer.read(), int(sys.argv[1]), sys.argv[2])
    except Exception as error:
        answer = str(error) or type(error).__name__
    pickle.dump(answer, sys.stdout.buffer)
