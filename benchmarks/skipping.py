"""What the spatial index and the faster metrics gain."""

from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import inputs
import numpy as np
from scipy.spatial.distance import pdist
from timing import Rows, in_new_process, measured, seconds

import multidendro as md
from multidendro._cluster import plan


def _ours(table: Any, method: str) -> Callable[[], object]:
    return partial(md.hclust_multi, table, method, threads=2)


def spanning_trees() -> Rows:
    import quitefastmst

    quitefastmst.omp_set_num_threads(2)
    yield ["Dimensions", "Single linkage", "quitefastmst", "×"]
    for dimensions in (2, 5, 10):
        table = inputs.mixture(100_000, dimensions)
        own, peer = seconds(_ours(table, "single"), partial(quitefastmst.mst_euclid, table))
        yield [dimensions, own, peer, peer / own]


def _points(shape: str, n: int, dimensions: int, method: str) -> tuple[float, float, float]:
    make = {"mixture": inputs.mixture, "grid with duplicates": inputs.on_a_grid}[shape]
    return measured(_ours(make(n, dimensions), method))


def million() -> Rows:
    yield ["Points", "Method", "100,000", "1,000,000", "Whole process, GB"]
    for shape, dimensions in (("mixture", 2), ("mixture", 3), ("grid with duplicates", 2)):
        for method in ("single", "ward.D2"):
            small = _points(shape, 100_000, dimensions, method)
            time, peak, _ = in_new_process(_points, shape, 1_000_000, dimensions, method)
            yield [f"{shape}, {dimensions} dimensions", method, small[0], time, peak / 1e9]


def index_trial() -> Rows:
    def without_index(call: Callable[[], object]) -> None:
        costs = plan.costs()
        costs.least_indexed = 2**40
        with mock.patch.object(plan, "costs", lambda: costs):
            call()

    yield ["Table", "single", "ward.D2"]
    tables = {f"mixture, {x} dimensions": inputs.mixture(10_000, x) for x in (10, 20, 50)}
    for name, table in (tables | {"noise, 10 dimensions": inputs.noise(10_000, 10)}).items():
        calls = [_ours(table, method) for method in ("single", "ward.D2")]
        times = [seconds(call, partial(without_index, call)) for call in calls]
        yield [name, *(plain / own for own, plain in times)]


def metrics() -> Rows:
    yield ["Metric, on 3,000 × 50", "Seconds", "Beside", "Its seconds"]
    table = inputs.mixture(3000, 50)
    gaps = table.copy()
    gaps[np.arange(0, 3000, 3), np.arange(1000) % 50] = np.nan
    for metric in ("correlation", "cosine"):
        own, whole = seconds(*(partial(md.dist, x, metric) for x in (gaps, table)), rounds=5)
        yield [f"{metric}, a gap in every third row", own, "no gaps", whole]
    for p in (3, 1.5):
        own, peer = seconds(
            *(partial(x, table, "minkowski", p=p) for x in (md.dist, pdist)), rounds=1
        )
        yield [f"minkowski, p={p}", own, "`pdist`", peer]
