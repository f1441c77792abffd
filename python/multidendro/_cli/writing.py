"""The command's outputs: checked before the work, and written whole or not at all."""

import csv
import io
import os
import re
import stat
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from .._base.files import write_whole
from .._base.labels import label_text
from .._data.condensed import pair_index
from .._data.dist import Dist
from .._read.words import is_number
from .arguments import OUTPUTS

Writer = Callable[[IO[bytes]], object]
_PICTURES = ("png", "svg", "pdf")


def checked_targets(options: Namespace) -> dict[str, str]:
    """The path of each output that was asked for."""
    targets = {x: getattr(options, x) for x in OUTPUTS if getattr(options, x) is not None}
    taken: dict[object, str] = {}
    for path in (options.file, options.members, options.labels):
        if path is not None and (identity := _identity(path)) is not None:
            taken[identity] = "the input"
    for name, path in targets.items():
        flag = f"--{name} {path}"
        key = "-" if path == "-" else _identity(path) or os.path.normcase(os.path.realpath(path))
        if key in taken:
            raise ValueError(f"{flag} would overwrite {taken[key]}; choose another path")
        taken[key] = f"--{name}"
        if path == "-":
            continue
        folder, suffix = Path(os.path.realpath(path)).parent, Path(path).suffix.lower()
        if not path or os.path.isdir(path) or path.endswith(("/", os.sep)):
            raise ValueError(f"{flag} is a folder; name a file")
        if not folder.is_dir():
            raise ValueError(f"{flag}: there is no folder {Path(path).parent}")
        needed = [path] if os.path.exists(path) else []
        if not all(
            os.access(x, os.W_OK)
            for x in [*needed, *([folder] if not needed or os.path.isfile(path) else [])]
        ):
            raise ValueError(f"{flag} cannot be written: permission denied")
        if name == "plot" and suffix[1:] not in _PICTURES:
            raise ValueError(f"{flag} must end in .png, .svg or .pdf")
        if suffix in (".xlsx", ".xls", ".gz"):
            raise ValueError(f"{flag} would be plain text; choose another ending, such as .csv")
    return targets


def _identity(path: str) -> tuple[int, int] | None:
    """What two names of one regular file share."""
    try:
        status = os.stat(sys.stdin.fileno() if path == "-" else path)
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def write_all(targets: dict[str, str], writers: dict[str, Writer]) -> None:
    # Files come first, so that a reader who closes the pipe early does not cost them.
    with ExitStack() as files:
        for name, path in targets.items():
            if path != "-":
                writers[name](files.enter_context(write_whole(path)))
    for name, path in targets.items():
        if path == "-":
            writers[name](sys.stdout.buffer)


def picture_format(path: str) -> str:
    return "png" if path == "-" else Path(path).suffix.lower()[1:]


def text_writer(text: str) -> Writer:
    return lambda stream: stream.write(text.encode())


def rows_writer(rows: Iterable[Iterable[Any]], path: str) -> Writer:
    separator = "\t" if Path(path).suffix.lower() in (".tsv", ".txt") else ","

    def write(stream: IO[bytes]) -> None:
        for row in rows:
            line = io.StringIO()
            csv.writer(line, delimiter=separator).writerow(row)
            stream.write(line.getvalue().removesuffix("\r\n").encode() + b"\n")

    return write


def frame_rows(frame: pd.DataFrame, corner: str) -> Iterator[list[Any]]:
    yield [corner, *frame.columns]
    for label, *values in frame.itertuples(name=None):
        yield [_as_text(label), *values]


def matrix_rows(matrix: Dist, diagonal: float) -> Iterator[list[Any]]:
    """A square matrix a row at a time, so that it is never in memory."""
    names, values = [_as_text(label) for label in matrix.labels], np.asarray(matrix)
    yield ["label", *names]
    for i, name in enumerate(names):
        row = values[pair_index(len(names), i, np.delete(np.arange(len(names)), i))].tolist()
        yield [name, *row[:i], diagonal, *row[i:]]


def _as_text(label: object) -> str:
    """An apostrophe keeps a spreadsheet from running a label as a formula."""
    text = label_text(label)
    return f"'{text}" if re.match(r"\s*[=+\-@]|[\t\r]", text) and not is_number(text) else text
