"""Many runs of one thread each, side by side.

Not on `concurrent.futures`: its locks are taken in Python code, where Ctrl-C can leave one held,
and the workers then wait for ever. `SimpleQueue` takes its lock in C.
"""

import itertools
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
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
    numbers, has_ended = itertools.count(), False
    outcomes: SimpleQueue[tuple[int, Result | BaseException]] = SimpleQueue()

    def stop_if_ended(stage: str, done: float) -> None:
        if has_ended:
            raise _CancelledError

    def work() -> None:
        while not has_ended and (number := next(numbers)) < count:
            try:
                rng = np.random.default_rng([seed, number])
                outcomes.put((number, task(number, rng, stop_if_ended)))
            except BaseException as error:
                outcomes.put((number, error))

    workers = [threading.Thread(target=work) for _ in range(min(threads, count))]
    try:
        for worker in workers:
            worker.start()
        return _in_order(outcomes, count, report)
    finally:
        has_ended = True
        for worker in workers:
            if worker.is_alive():
                worker.join()


def _in_order(
    outcomes: SimpleQueue[tuple[int, Result | BaseException]], count: int, report: Report | None
) -> list[Result]:
    results: list[Result] = []
    arrived: dict[int, Result | BaseException] = {}
    for number in range(count):
        while number not in arrived:
            # Windows hears no Ctrl-C during a wait without a limit.
            with suppress(Empty):
                arrived.update([outcomes.get(timeout=0.1)])
        outcome = arrived.pop(number)
        if isinstance(outcome, BaseException):
            raise outcome
        results.append(outcome)
        if report is not None:
            report("repeats", len(results) / count)
    return results
