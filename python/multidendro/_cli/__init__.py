"""The `multidendro` command."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._base.errors import message_of
from .._base.labels import printable
from .arguments import as_flag, build_parser
from .cluster import run_cluster
from .demo import run_demo

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = build_parser().parse_args(arguments)
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            run_demo() if options.command == "demo" else run_cluster(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return 1
    except (ValueError, MemoryError, ImportError) as error:
        _say("error", error if str(error) else "out of memory")
        return 1
    return 0


def _show_warning(message: Any, *details: Any, **more: Any) -> None:
    _say("warning", message)


def _say(level: str, raised: object) -> None:
    text = message_of(raised).spelled(as_flag)
    print(f"multidendro: {level}: {printable(text)}", file=sys.stderr)
