"""Running the parts of a sweep on Dask workers, whatever becomes of the workers meanwhile."""

from __future__ import annotations

import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from .. import _core
from .._base.progress import Report

# A part should take some seconds, so that little is lost with a worker or waited for after Ctrl-C.
_NANOSECONDS_A_PART = 5e9
_PARTS_A_THREAD = 4
_FRUITLESS_TRIES = 5
_PAUSE = 0.01


def client_class() -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("running on a cluster needs Dask: install the 'dask' extra") from None
    return Client


class Workers:
    """A client, and the table that its tasks share."""

    def __init__(self, client: Any, table: object, report: Report | None) -> None:
        if not isinstance(client, client_class()):
            raise ValueError(
                f"client must be a dask.distributed.Client, not {type(client).__name__}"
            )
        if client.asynchronous or getattr(client, "_asynchronous", False):
            raise ValueError(
                "client is asynchronous, and this call blocks; pass a plain Client with the same "
                "address, from a thread other than that of the event loop"
            )
        self._client, self._table, self._report = client, table, report
        self._sent: Any = None
        self._checked: set[str] = set()

    def run(
        self, stage: str, task: Callable[..., Any], request: object, work: float, most_parts: int
    ) -> Iterator[Any]:
        """Yield `task(table, request, part, parts)` for each part, once and in any order."""
        from distributed import KilledWorker

        left: set[int] | None = None
        parts = tries = 0
        while left is None or left:
            try:
                threads = self._wait_for_threads()
                if left is None:
                    wanted = max(_PARTS_A_THREAD * threads, int(work / _NANOSECONDS_A_PART))
                    left = set(range(parts := max(1, min(wanted, most_parts))))
                for part, result in self._attempt(stage, task, request, left, parts):
                    left.remove(part)
                    tries = 0
                    yield result
            except (CancelledError, KilledWorker, OSError, TimeoutError) as error:
                # What was sent ahead is lost with the last worker that holds it.
                self._check_scheduler()
                self._sent, tries = None, tries + 1
                if tries == _FRUITLESS_TRIES:
                    raise ConnectionError(
                        "the Dask workers keep dying or cannot be reached; see their logs, and "
                        "check that each has the memory for the table"
                    ) from error

    def _attempt(
        self, stage: str, task: Callable[..., Any], request: object, left: set[int], parts: int
    ) -> Iterator[tuple[int, Any]]:
        if self._sent is None or self._sent.status != "finished":
            self._sent = self._send(self._table)
        shared, name = (self._sent, self._send(request)), f"multidendro-{uuid.uuid4().hex}"
        # Submitted together, the parts are spread over all workers, not kept near the table.
        order = sorted(left)
        arguments = zip(*((*shared, part, parts) for part in order), strict=True)
        futures = self._client.map(task, *arguments, key=[(name, part) for part in order])
        pending = dict(zip(order, futures, strict=True))
        del futures  # or they would keep each result on its worker
        try:
            while pending:
                if done := [part for part, future in pending.items() if future.done()]:
                    self._check_versions()  # of workers that have joined meanwhile
                for part in done:
                    yield part, pending.pop(part).result()
                if pending and any(future.status != "finished" for future in shared):
                    raise CancelledError
                self._pause(stage, 1 - len(pending) / parts)
        finally:
            # Whatever ends the wait, no task is left queued.
            with suppress(OSError, RuntimeError):
                if pending and self._client.status == "running":
                    self._client.cancel(list(pending.values()))

    def _send(self, value: object) -> Any:
        # The other workers fetch it. A broadcast would wait for ever for one that is lost.
        try:
            return self._client.scatter([value], hash=False)[0]
        except Exception:
            self._check_versions()  # a worker that has just joined may be the cause
            raise

    def _check_versions(self) -> None:
        """Ask each worker once, and the scheduler, which unpickles the tasks."""

        def installed() -> str:  # nested, so that it is sent whole and not by name
            try:
                return f"has multidendro {__import__('multidendro').__version__}"
            except ImportError as error:
                return f"cannot import multidendro ({error})"

        found = {}
        if not self._checked:
            found[self._client.scheduler.address] = self._client.run_on_scheduler(installed)
        if new := self._client.nthreads().keys() - self._checked:
            found |= self._client.run(installed, workers=list(new), on_error="ignore")
        for address, answer in found.items():
            if answer != installed():
                raise ImportError(
                    f"the Dask {'worker' if address in new else 'scheduler'} at {address} "
                    f"{answer}; install multidendro=={_core.version} there and restart it, or "
                    "run without the cluster"
                )
        self._checked |= new

    def _wait_for_threads(self) -> int:
        self._check_scheduler()
        self._check_versions()
        if threads := sum(self._client.nthreads().values()):
            return int(threads)
        cluster = self._client.cluster
        if getattr(cluster, "worker_spec", True) == {} and not getattr(cluster, "_adaptive", None):
            raise ValueError("the Dask cluster has no workers; start some, or call its adapt()")
        # An adaptive cluster grows only once there is a task.
        first = self._client.submit(int, pure=False)
        while not first.done():
            self._pause("waiting for workers", 0)
        self._check_versions()
        return max(1, int(sum(self._client.nthreads().values())))

    def _pause(self, stage: str, done: float) -> None:
        self._check_scheduler()
        if self._report is not None:
            self._report(stage, done)
        time.sleep(_PAUSE)

    def _check_scheduler(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(
                "the Dask client is closed, or has lost its scheduler; connect a new one, or run "
                "without"
            ) from None
