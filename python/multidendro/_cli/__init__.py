"""The `multidendro` command."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from .._base.errors import message_of
from .._base.labels import printable
from .arguments import as_flag, parse
from .cluster import run_cluster
from .demo import run_demo

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    if sys.stderr is None:
        sys.stderr = io.StringIO()  # or print would send messages into the results
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # What is redirected is like the tables beside it, whatever the system's code page.
            as_tables: Any = {} if stream.isatty() else {"encoding": "utf-8", "newline": "\n"}
            stream.reconfigure(errors="backslashreplace", **as_tables)
    try:
        options = parse(sys.argv[1:] if arguments is None else list(arguments))
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            run_demo() if options.command == "demo" else run_cluster(options)
        _flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        with suppress(OSError):
            _flush()
        if _is_closed_pipe(error):
            return _PIPE_CLOSED
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return 1
    except (ValueError, MemoryError, ImportError) as error:
        _say("error", error if str(error) else "out of memory")
        return 1
    return 0


def _flush() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            # Python would try again as it exits, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            raise


def _is_closed_pipe(error: OSError) -> bool:
    as_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or as_on_windows


def _show_warning(message: Any, *details: Any, **more: Any) -> None:
    _say("warning", message)


def _say(level: str, raised: object) -> None:
    text = message_of(raised).spelled(as_flag)
    print(f"multidendro: {level}: {printable(text)}", file=sys.stderr)
