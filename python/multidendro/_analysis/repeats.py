"""Many runs of one thread each, side by side."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

from .._base.progress import Report

Result = TypeVar("Result")


class _CancelledError(Exception):
    pass


def repeat(
    task: Callable[[int, np.random.Generator, Report], Result],
    count: int,
    seed: int,
    threads: int,
    report: Report | None,
) -> list[Result]:
    """Each run gets its number, and random numbers of its own, so that threads change nothing."""
    ended = threading.Event()

    def stop_if_ended(stage: str, done: float) -> None:
        if ended.is_set():
            raise _CancelledError

    def run(number: int) -> Result:
        return task(number, np.random.default_rng([seed, number]), stop_if_ended)

    pool = ThreadPoolExecutor(threads)
    try:
        results = []
        for future in [pool.submit(run, number) for number in range(count)]:
            # Windows hears no Ctrl-C during a wait without a limit.
            while not wait([future], timeout=0.1).done:
                pass
            results.append(future.result())
            if report is not None:
                report("repeats", len(results) / count)
        return results
    finally:
        ended.set()
        pool.shutdown(cancel_futures=True)
