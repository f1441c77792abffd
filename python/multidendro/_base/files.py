"""Writing a file whole or not at all, and writing through to streams and devices."""

import ctypes
import os
import re
import secrets
import signal
import stat
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

PathName: TypeAlias = str | os.PathLike[str]

_ENDING_SIGNALS = [getattr(signal, x) for x in ("SIGTERM", "SIGHUP") if hasattr(signal, x)]
_MOST_LINKS = 40
_drafts: set[Path] = set()


@contextmanager
def write_whole(path: PathName) -> Iterator[BinaryIO]:
    """Yield a stream whose content replaces `path` only if the block ends without an error."""
    if is_stream(path):
        with _opened_stream(path) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    old = target.stat() if target.exists() else None
    mode = 0o666 if old is None else 0o600
    with _draft_beside(target) as draft:
        try:
            with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if old is not None:
                _copy_access(old, draft)
            os.replace(draft, target)
        except OSError as error:
            if error.filename in (draft, str(draft)):
                raise OSError(error.errno, error.strerror, os.fspath(path)) from None
            raise


def is_stream(path: PathName) -> bool:
    """Whether `path` cannot be replaced. A folder counts, so that it fails under its own name."""
    if is_windows_device(path) or descriptor_of(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def is_windows_device(path: PathName) -> bool:
    """As NUL, CON or a named pipe. Looking at a pipe would use up its one connection."""
    return os.name == "nt" and re.match(r"\\\\\.\\(?![A-Za-z]:)", os.path.abspath(path)) is not None


def is_open_elsewhere(path: PathName) -> bool:
    """Windows replaces no file that is open. A virus scanner lets go soon, and Excel does not."""
    if sys.platform == "win32":
        system = ctypes.WinDLL("kernel32", use_last_error=True)
        system.CreateFileW.restype = ctypes.c_void_p
        delete, unshared, existing, sharing_violation = 0x10000, 0, 3, 32
        for wait in (0, 0.1, 0.4):
            time.sleep(wait)
            handle = system.CreateFileW(os.fspath(path), delete, unshared, None, existing, 0, None)
            if handle != ctypes.c_void_p(-1).value:
                system.CloseHandle(ctypes.c_void_p(handle))
                return False
            if ctypes.get_last_error() != sharing_violation:
                return False
        return True
    return False


def descriptor_of(path: PathName) -> int | None:
    """The open file that `path` names, as /dev/stdout does, or as the name of a job's log does."""
    if is_windows_device(path):
        return None
    link = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(link)
        if name.isdecimal() and os.path.realpath(folder) in ("/dev/fd", f"/proc/{os.getpid()}/fd"):
            return int(name)
        if not os.path.islink(link):
            break
        link = os.path.join(folder, os.readlink(link))
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        with suppress(OSError, ValueError):
            if os.path.isfile(path) and os.path.samestat(os.stat(path), os.fstat(stream.fileno())):
                return stream.fileno()
    return None


def _opened_stream(path: PathName) -> BinaryIO:
    if (descriptor := descriptor_of(path)) is None:
        return open(path, "wb")
    # Opening it anew would empty a log. What was printed before comes first.
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    return open(descriptor, "wb", closefd=False)


def _copy_access(old: os.stat_result, draft: Path) -> None:
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    draft.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """A name whose file is removed at the end, also if a signal ends the process first."""
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    is_main = threading.current_thread() is threading.main_thread()
    unhandled = [x for x in _ENDING_SIGNALS if is_main and signal.getsignal(x) == signal.SIG_DFL]
    _drafts.add(draft)
    try:
        for number in unhandled:
            signal.signal(number, _remove_drafts_and_end)
        yield draft
    finally:
        draft.unlink(missing_ok=True)
        _drafts.discard(draft)
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)


def _remove_drafts_and_end(number: int, frame: object) -> None:
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
