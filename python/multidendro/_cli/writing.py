"""The command's outputs: checked before the work, and written whole or not at all."""

import os
import stat
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import IO, TextIO

from .._base.files import (
    descriptor_of,
    is_open_elsewhere,
    is_stream,
    is_windows_device,
    write_whole,
)
from .._base.labels import printable
from . import tables
from .arguments import OUTPUTS, TABLES

Writer = Callable[[IO[bytes]], object]
_PICTURES = (".png", ".svg", ".pdf")


def checked_targets(options: Namespace) -> dict[str, str]:
    """The path of each output that was asked for."""
    targets = {x: getattr(options, x) for x in OUTPUTS if isinstance(getattr(options, x), str)}
    if options.assign and "assigned" not in targets:
        if "-" in targets.values():
            raise ValueError("standard output is taken; name a file for --assign with --assigned")
        targets |= {"assigned": "-"} if targets else {}
    if not targets or "-" in targets.values():
        standard_output()
    inputs = {
        _identity(x)
        for x in (
            options.file,
            options.members,
            options.labels,
            options.assign,
            options.connectivity,
        )
        if x
    }
    taken: dict[object, str] = {}
    for name, path in targets.items():
        flag = f"--{name} {path}"
        previous = _identity(options.previous) if options.previous and name != "addresses" else None
        if path != "-" and _identity(path) in (inputs | {previous}) - {None}:
            raise ValueError(f"{flag} would overwrite the input; choose another path")
        if path == "-" or not is_stream(path):
            key = path if path == "-" else _identity(path) or _full_name(path)
            if key in taken:
                raise ValueError(f"{flag} would overwrite {taken[key]}; choose another path")
            taken[key] = f"--{name}"
        if path != "-":
            _check_writable(path, flag)
            _check_ending(name, path, flag)
    return targets


def standard_output() -> TextIO:
    if sys.stdout is None:
        raise ValueError("standard output is closed; name a file for each output")
    return sys.stdout


def _full_name(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _identity(path: str) -> tuple[int, int] | None:
    """What two names of one regular file share."""
    if is_windows_device(path):
        return None
    try:
        status = os.stat(sys.stdin.fileno() if path == "-" else path)
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _check_writable(path: str, flag: str) -> None:
    if is_windows_device(path):
        return
    if descriptor_of(path) is not None:
        if not os.path.exists(path):
            raise ValueError(f"{flag} is closed; name a file")
        return
    folder = Path(os.path.realpath(path)).parent
    if not path or os.path.isdir(path) or path.endswith(("/", os.sep)):
        raise ValueError(f"{flag} is a folder; name a file")
    if not folder.is_dir():
        raise ValueError(f"{flag}: there is no folder {Path(path).parent}")
    needed = [path] * os.path.exists(path) + [str(folder)] * (not is_stream(path))
    if not all(os.access(x, os.W_OK) for x in needed):
        raise ValueError(f"{flag} cannot be written: permission denied")
    _check_closed(path, flag)


def _check_closed(path: str, flag: str) -> None:
    if is_open_elsewhere(path):
        raise ValueError(f"{flag} is open in another program; close it, or choose another path")


def _check_ending(name: str, path: str, flag: str) -> None:
    if name == "plot" and _ending(path) == ".html":
        from .._plot.page.explore import require_bokeh

        require_bokeh()
    elif name in ("plot", "heatmap") and _ending(path) not in _PICTURES and not is_stream(path):
        raise ValueError(f"{flag} must end in .png, .svg or .pdf{', or .html' * (name == 'plot')}")
    if name in TABLES and is_workbook(path):
        tables.require_workbook()
    elif _ending(path) in (".xlsx", ".xls", ".gz"):
        other = ", such as .csv or .xlsx" if name in TABLES else ""
        raise ValueError(f"{flag} would be plain text; choose another ending{other}")


def _ending(path: str) -> str:
    return Path(path).suffix.lower()


def is_workbook(path: str) -> bool:
    return _ending(path) == ".xlsx"


def write_all(targets: dict[str, str], writers: dict[str, Writer]) -> None:
    # Files come first, so that a reader who closes a pipe early does not cost them.
    streams = [name for name, path in targets.items() if path == "-" or is_stream(path)]
    with ExitStack() as files:
        plain = {name: path for name, path in targets.items() if name not in streams}
        for name, path in plain.items():
            writers[name](files.enter_context(write_whole(path)))
        # One may have been opened during the work. None is replaced unless all can be.
        for name, path in plain.items():
            _check_closed(path, f"--{name} {path}")
    for name in streams:
        if targets[name] == "-":
            writers[name](standard_output().buffer)
        else:
            with write_whole(targets[name]) as stream:
                writers[name](stream)


def picture_format(path: str) -> str:
    return _ending(path)[1:] if _ending(path) in (*_PICTURES, ".html") else "png"


def text_writer(text: str) -> Writer:
    def write(stream: IO[bytes]) -> None:
        shown = "\n".join(map(printable, text.split("\n"))) if stream.isatty() else text
        stream.write(shown.encode())

    return write


def rows_writer(rows: tables.Rows, path: str) -> Writer:
    if is_workbook(path):
        return lambda stream: tables.write_workbook(rows, stream)
    separator = "\t" if _ending(path) in (".tsv", ".txt") else ","
    return lambda stream: tables.write_delimited(rows, stream, separator, is_shown=stream.isatty())
