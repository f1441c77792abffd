"""How much memory a job may take, so that one too large is refused instead of killed."""

import ctypes
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .advice import Message
from .errors import AdvisingError
from .system import control_groups, read_text

# Asking the system costs more than a small job does.
_ALWAYS_FITS = 16_000_000
_VARIABLE = "MULTIDENDRO_MEMORY_LIMIT"


class TooLargeError(MemoryError, AdvisingError):
    """The job needs more memory than the process may use."""

    def __init__(self, message: str | Message) -> None:
        AdvisingError.__init__(self, message)


def require(size: float, job: str, way_out: str | Message = "") -> None:
    """Refuse `job`, which needs `size` more bytes, unless they are to be had."""
    if not fits(size):
        raise refusal(size, job, way_out)


def refusal(size: float, job: str, way_out: str | Message) -> TooLargeError:
    return TooLargeError(
        f"{job} needs {format_size(size)} of memory, and {format_size(available())} is "
        f"available ({origin_of_limit()})" + (way_out and "; " + way_out)
    )


def origin_of_limit() -> str:
    if _stated_limit() is not None:
        return f"the limit is that of {_VARIABLE}"
    return f"to state the limit yourself, set {_VARIABLE}"


def fits(size: float) -> bool:
    return (size <= _ALWAYS_FITS and _stated_limit() is None) or size <= available()


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} EB"


def available() -> int:
    """Bytes that this process can still take: the least that any limit on it allows."""
    if (stated := _stated_limit()) is not None:
        return stated
    limits = [*_physical(), *container_limits(Path("/")), *_address_space()]
    return max(0, min(limits, default=sys.maxsize))


def _stated_limit() -> int | None:
    if not (text := os.environ.get(_VARIABLE, "").strip()):
        return None
    parts = re.fullmatch(r"(\d+\.?\d*(?:E\d\d?)?) ?(?:([KMGT])(I?))?B?", text.upper())
    if parts is None:
        raise ValueError(f"{_VARIABLE} must be a size such as 8GB or 500MiB, not {text!r}")
    unit: int = (1024 if parts[3] else 1000) ** " KMGT".index(parts[2] or " ")
    return min(int(float(parts[1]) * unit), sys.maxsize)


def container_limits(root: Path) -> Iterator[int]:
    """What is left under each limit of the control groups, version 1 or 2, of this process."""
    reclaimable = ("active_file", "inactive_file", "slab_reclaimable")
    limits = (
        ("memory.max", "memory.current", ""),
        ("memory.high", "memory.current", ""),  # beyond it, the process crawls
        ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    )
    for folder in control_groups(root, "memory"):
        for limit_file, usage_file, prefix in limits:
            limit, used = (read_text(folder / name).strip() for name in (limit_file, usage_file))
            if limit.isdigit() and used.isdigit():
                usage = _fields(folder / "memory.stat")
                yield int(limit) - int(used) + sum(usage.get(prefix + x, 0) for x in reclaimable)


def _physical() -> Iterator[int]:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its length, then the total and the available physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield status[2]
    elif "MemAvailable" in (fields := _fields(Path("/proc/meminfo"))):
        yield 1024 * fields["MemAvailable"]
    elif sys.platform == "darwin" and (free := free_on_macos(_vm_stat())):
        yield free
    else:
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _vm_stat() -> str:
    try:
        return subprocess.check_output(["/usr/bin/vm_stat"], text=True, timeout=5)
    except (OSError, subprocess.SubprocessError):
        return ""


def free_on_macos(vm_stat: str) -> int:
    """The pages that are free or would be given up, in bytes; 0 if the report does not say."""
    page = re.search(r"page size of (\d+) bytes", vm_stat)
    counts = re.findall(r"Pages (?:free|inactive|speculative): +(\d+)", vm_stat)
    return int(page[1]) * sum(map(int, counts)) if page else 0


def _address_space() -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        for limit, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (most := resource.getrlimit(limit)[0]) != resource.RLIM_INFINITY:
                yield most - 1024 * _fields(Path("/proc/self/status")).get(field, 0)


def _fields(path: Path) -> dict[str, int]:
    rows = (line.split() for line in read_text(path).splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if row[1:] and row[1].isdigit()}
