"""Measuring time and memory, and printing the results as Markdown."""

import ctypes
import multiprocessing
import re
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

Rows = Iterator[list[object]]


def seconds(*calls: Callable[[], object], rounds: int = 3) -> list[float]:
    """The median time of each call. They take turns, so that all meet the same noise."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        for at, call in enumerate(calls):
            start = time.perf_counter()
            call()
            times[at].append(time.perf_counter() - start)
    return list(map(statistics.median, times))


def memory(field: str = "VmHWM") -> float:
    """The peak size of this process in bytes or, with "VmRSS", its present size. Linux only."""
    return 1024.0 * int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def measured(call: Callable[[], object]) -> tuple[float, float, float]:
    """Seconds, the peak of the whole process, and how far that is above where it started."""
    ctypes.CDLL(None).malloc_trim(0)  # or what was freed before would be used again unseen
    Path("/proc/self/clear_refs").write_text("5")
    before = memory("VmRSS")
    return seconds(call, rounds=1)[0], memory(), memory() - before


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def print_table(rows: Rows) -> None:
    """The first row is the header."""
    for at, row in enumerate(rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
        if at == 0:
            print(f"|{'---|' * len(row)}")
