"""Single linkage on Dask workers: spanning forests of tiles, then the intervals."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from .. import _core
from .._base.progress import Report
from .._data.sources import Source, Table
from .methods import engine_options

Send: TypeAlias = Callable[[str, bytes, Callable[[bytes], None]], None]

# A part should take some seconds, so that little is lost with a worker or waited for after Ctrl-C.
_NANOSECONDS_A_PART = 5e9
_PARTS_A_THREAD = 4


def client_class() -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("running on a cluster needs Dask: install the 'dask' extra") from None
    return Client


def check_client(client: object, is_table: bool, is_single: bool) -> None:
    if not is_table or not is_single:
        raise ValueError(
            "client runs only single linkage of observations under a built-in metric; drop client "
            "to run anything else on this machine"
        )
    if not isinstance(client, client_class()):
        raise ValueError(f"client must be a dask.distributed.Client, not {type(client).__name__}")


def single_linkage(
    client: Any, source: Source, items: int, settings: Mapping[str, Any], report: Report | None
) -> dict[str, Any]:
    assert isinstance(source, Table), "check_client lets nothing else through"
    local = source.open()
    work = local.work * items * (items - 1) / 2
    threads = sum(client.nthreads().values())
    if threads == 0:
        raise ValueError("the Dask cluster has no workers; start some, then try again")
    parts = max(_PARTS_A_THREAD * threads, int(work / _NANOSECONDS_A_PART))
    # A part returns a value for each item. Giving it many more pairs keeps that small beside n^2.
    parts = max(1, min(parts, items // 128))

    def in_parts(
        stage: str, task: Callable[..., Any], join: Callable[..., Any], *shared: Any
    ) -> Any:
        run = uuid.uuid4().hex
        futures = {
            client.submit(task, *shared, part, parts, key=f"{task.__name__[1:]}-{run}-{part}")
            for part in range(parts)
        }
        return _gather(client, futures, join, stage, report)

    # The array goes by itself, so that Dask sends it without a copy.
    cells = client.scatter(source.array, broadcast=True, hash=False)
    job = _Shared(replace(source, array=np.empty(0)), settings)
    forest = in_parts("spanning tree", _span, _core.join_forests, job, cells)
    sent_forest = client.scatter([forest], broadcast=True, hash=False)[0]
    widest = in_parts("intervals", _widen, np.maximum, job, cells, sent_forest)
    return _core.single_tree(local, engine_options(settings), forest, widest)


@dataclass(frozen=True)
class _Shared:
    """All that a worker needs besides the table."""

    source: Table
    settings: Mapping[str, Any]

    def open(self, cells: Any) -> tuple[_core.Proximities, _core.Options]:
        source = replace(self.source, array=np.require(cells, None, ["C", "A"]))
        return source.open(), engine_options(self.settings)


def _span(job: _Shared, cells: Any, part: int, parts: int) -> Any:
    return _core.span_part(*job.open(cells), part, parts)


def _widen(job: _Shared, cells: Any, forest: Any, part: int, parts: int) -> Any:
    return _core.widest_part(*job.open(cells), forest, part, parts)


def _gather(
    client: Any, pending: set[Any], join: Callable[..., Any], stage: str, report: Report | None
) -> Any:
    """Join the results as they arrive. Whatever ends the wait, no task is left queued."""
    from distributed import as_completed

    total, joined = len(pending), None
    try:
        for future in as_completed(pending, loop=client.loop):
            result = future.result()
            joined = result if joined is None else join(joined, result)
            pending.discard(future)
            future.release()
            if report is not None:
                report(stage, 1 - len(pending) / total)
    finally:
        client.cancel(list(pending))
    return joined
