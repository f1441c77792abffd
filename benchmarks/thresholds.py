"""Groups under a threshold, from the input to the tree. Each run has a process of its own."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import inputs
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from timing import Rows, in_new_process, measured, seconds

import multidendro as md

MILLION = 1_000_000
HEADER: list[object] = ["Work", "Seconds", "GB beside the input", "Peer", "Its seconds", "Times"]
ours = partial(md.hclust_multi, threads=2)


def _beside(own: Callable[[], Any], name: str, peer: Callable[[], Any]) -> list[object]:
    warnings.simplefilter("ignore", md.MultidendroWarning)
    size = measured(own)[2] / 1e9
    time, theirs = seconds(own, peer)
    return [time, size, name, theirs, time / theirs]


def _alone(own: Callable[[], Any]) -> list[object]:
    warnings.simplefilter("ignore", md.MultidendroWarning)
    time, _, size = measured(own)
    return [time, size / 1e9, "", "", ""]


def _points(method: str) -> list[object]:
    points, radius = np.random.default_rng(0).random((MILLION, 2)), (18 / MILLION / np.pi) ** 0.5
    return _beside(
        partial(ours, points, method, until=radius),
        "`query_pairs`",
        lambda: cKDTree(points).query_pairs(radius, output_type="ndarray"),
    )


def _records(until: float | None) -> list[object]:
    pairs = inputs.scored_pairs(MILLION)

    def components() -> object:
        graph = csr_array((pairs.distance, (pairs.one, pairs.other)), (MILLION, MILLION))
        return connected_components(graph, directed=False)

    return _beside(
        lambda: ours(md.Dist.from_pairs(pairs, fill=1), "average", until=until),
        "`connected_components`",
        components,
    )


def _profiles(rows: int, kind: str) -> list[object]:
    table = inputs.yersinia() if kind == "real" else inputs.alleles(rows, 1000)
    table = inputs.with_missing_calls(table, 0.01) if kind == "gaps" else table
    return _alone(partial(ours, table, "single", metric="mismatch", until=10))


def _molecules(count: int, has_peer: bool) -> list[object]:
    bits = np.unpackbits(inputs.fingerprints(count), axis=1).view(bool)
    own = partial(md.hclust, bits, metric="jaccard", tiebreak="data", until=0.4, threads=2)
    if not has_peer:
        return _alone(own)
    from rdkit import DataStructs
    from rdkit.ML.Cluster import Butina

    vectors = [DataStructs.CreateFromFPSText(row.tobytes().hex()) for row in np.packbits(bits, 1)]

    def butina() -> object:
        to_earlier = partial(DataStructs.BulkTanimotoSimilarity, returnDistance=True)
        distances = [x for at in range(1, count) for x in to_earlier(vectors[at], vectors[:at])]
        return Butina.ClusterData(distances, count, 0.4, isDistData=True)

    return _beside(own, "Butina", butina)


def _wide_radius(radius: float) -> list[object]:
    points = np.random.default_rng(0).random((MILLION, 2))
    return _alone(partial(ours, points, "average", until=radius))


def thresholds() -> Rows:
    yield HEADER
    for name, *call in [
        ("a million points, 9 million pairs, complete", _points, "complete"),
        ("the same, average", _points, "average"),
        ("the same, average, until a radius that holds 600 million pairs", _wide_radius, 0.02),
        ("a million records, average, until 0.3", _records, 0.3),
        ("the same, whole tree", _records, None),
    ]:
        yield [name, *in_new_process(*call)]


def threshold_tables() -> Rows:
    yield HEADER
    for name, *call in [
        ("20,000 profiles", _profiles, 20_000, "whole"),
        ("200,000 profiles", _profiles, 200_000, "whole"),
        ("a million profiles", _profiles, MILLION, "whole"),
        ("20,000 profiles, 1% missing", _profiles, 20_000, "gaps"),
        ("200,000 profiles, 1% missing", _profiles, 200_000, "gaps"),
        ("*Yersinia*", _profiles, 0, "real"),
        ("10,000 fingerprints", _molecules, 10_000, True),
        ("100,000 fingerprints", _molecules, 100_000, False),
    ]:
        yield [name, *in_new_process(*call)]
