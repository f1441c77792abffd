"""The benchmarks on tables too large for a distance matrix."""

import os
import signal
import threading
from functools import partial

import inputs
from timing import Rows, in_new_process, measured, seconds

import multidendro as md


def _cluster(rows: int, columns: int, method: str, metric: str) -> tuple[float, float, float]:
    make = {"mismatch": inputs.alleles, "euclidean": inputs.mixture}
    table = make[metric](rows, columns)
    return measured(partial(md.hclust_multi, table, method, metric=metric, threads=2))


def tables() -> Rows:
    cases = [(200_000, 10, method, "euclidean") for method in ("single", "ward.D2")]
    yield from _measured([*cases, (100_000, 1000, "single", "mismatch")])


def sweeps() -> Rows:
    methods = ("average", "complete")
    cases = [(rows, 10, x, "euclidean") for rows in (70_000, 200_000) for x in methods]
    yield from _measured([*cases, (100_000, 1000, "average", "mismatch")])


def _measured(cases: list[tuple[int, int, str, str]]) -> Rows:
    yield ["Table", "Method", "Seconds", "Whole process, GB", "Beyond the table, GB"]
    for rows, columns, method, metric in cases:
        time, peak, extra = in_new_process(_cluster, rows, columns, method, metric)
        yield [f"{rows:,} × {columns:,}", f"{method}, {metric}", time, peak / 1e9, extra / 1e9]


def dask() -> Rows:
    from distributed import Client, LocalCluster

    yield ["Run", "Seconds", "Times local", "Same bits"]
    table, trees = inputs.alleles(40_000, 1000), []

    def timed(client: Client | None) -> float:
        call = partial(
            md.hclust_multi, table, "average", metric="mismatch", threads=2, client=client
        )
        return seconds(lambda: trees.append(call()), rounds=1)[0]

    local = timed(None)
    yield ["two local threads", local, 1.0, ""]
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster,
        Client(cluster) as client,
    ):
        time = timed(client)
        yield ["two one-thread workers", time, time / local, trees[0].equals(trees[-1], rtol=0)]
        victim = next(iter(client.run(os.getpid).values()))
        threading.Timer(local / 3, os.kill, (victim, signal.SIGKILL)).start()
        time = timed(client)
        yield ["one of them killed midway", time, time / local, trees[0].equals(trees[-1], rtol=0)]
