"""How much memory a job may take, so that one too large is refused instead of killed."""

import ctypes
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from .system import control_groups, read_text

# Asking the system costs more than a small job does.
_ALWAYS_FITS = 16_000_000


class TooLargeError(MemoryError, ValueError):
    """The job needs more memory than the process may use."""


def require(size: float, job: str, way_out: str = "") -> None:
    """Refuse `job`, which needs `size` more bytes, unless they are to be had."""
    if not fits(size):
        raise TooLargeError(
            f"{job} needs {format_size(size)} of memory, and {format_size(available())} is "
            f"available{'; ' + way_out if way_out else ''}"
        )


def fits(size: float) -> bool:
    return size <= _ALWAYS_FITS or size <= available()


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} EB"


def available() -> int:
    """Bytes that this process can still take: the least that any limit on it allows."""
    limits = [*_physical(), *container_limits(Path("/")), *_address_space()]
    return max(0, min(limits, default=sys.maxsize))


def container_limits(root: Path) -> Iterator[int]:
    """What is left in each control group, version 1 or 2, that holds this process."""
    versions = (
        ("memory.max", "memory.current", ""),
        ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    )
    for folder in control_groups(root, "memory"):
        for limit_file, usage_file, prefix in versions:
            limit, used = (read_text(folder / name).strip() for name in (limit_file, usage_file))
            if limit.isdigit() and used.isdigit():
                usage = _fields(folder / "memory.stat")
                cache = sum(usage.get(f"{prefix}{x}_file", 0) for x in ("active", "inactive"))
                yield int(limit) - int(used) + cache


def _physical() -> Iterator[int]:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its length, then the total and the available physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield status[2]
    elif "MemAvailable" in (fields := _fields(Path("/proc/meminfo"))):
        yield 1024 * fields["MemAvailable"]
    else:
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _address_space() -> Iterator[int]:
    if sys.platform == "linux":
        import resource

        for limit, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (most := resource.getrlimit(limit)[0]) != resource.RLIM_INFINITY:
                yield most - 1024 * _fields(Path("/proc/self/status")).get(field, 0)


def _fields(path: Path) -> dict[str, int]:
    rows = (line.split() for line in read_text(path).splitlines())
    return {row[0].rstrip(":"): int(row[1]) for row in rows if row[1:] and row[1].isdigit()}
