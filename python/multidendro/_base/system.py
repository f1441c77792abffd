"""What the system, or a container, lets this process use."""

import math
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from .checks import check_whole


def thread_count(threads: int | None = None) -> int:
    """The threads to run on. More than there are cores would only take turns."""
    if threads is not None:
        return min(check_whole("threads", threads, 1), cores())
    # joblib, Dask and batch systems set this to each worker's share. It may list nested levels.
    share = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(int(share), cores()) if share.isdecimal() and int(share) else cores()


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(usable, container_cores(Path("/")))


@cache
def container_cores(root: Path) -> int:
    most = sys.maxsize
    for folder in control_groups(root, "cpu"):
        files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        quota = " ".join(read_text(folder / name) for name in files).split()
        if len(quota) == 2 and all(part.isdigit() for part in quota):
            most = min(most, math.ceil(int(quota[0]) / int(quota[1])))
    return most


def control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of the control groups that hold this process, and of those above them."""
    for line in read_text(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            path = Path(group.lstrip("/"))
            mount = root / "sys/fs/cgroup" / (controller if controllers else "")
            yield from (mount / level for level in (path, *path.parents))


def read_text(path: Path) -> str:
    """What a system file says; nothing where the system has no such file."""
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
