"""The `multidendro` command."""

import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._base.labels import printable
from .arguments import build_parser, defaults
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
        _say("error", str(error) or "out of memory")
        return 1
    return 0


def _show_warning(message: Any, *details: Any, **more: Any) -> None:
    _say("warning", str(message))


def _say(level: str, message: str) -> None:
    print(f"multidendro: {level}: {printable(in_flags(message))}", file=sys.stderr)


def in_flags(message: str) -> str:
    """A message of the library, with its ways out as the command spells them."""

    def as_flag(match: re.Match[str]) -> str:
        flag, value = match[1].replace("_", "-"), match[2]
        if value in ("True", "False"):
            return f"--{flag}" if value == "True" else f"--no-{flag}"
        plain = value.strip("'\"")
        return f"--{flag} {value if ' ' in plain else plain}"

    message = message.replace("use read_table", "use --kind observations")
    message = message.replace(
        "drop the column, convert it, or make it the index with set_index",
        "use --drop or --label-column",
    )
    names = "|".join(defaults())
    return re.sub(rf"""(?<![\w'"])({names})=('[^']*'|"[^"]*"|-?[\w.]*\w)""", as_flag, message)
