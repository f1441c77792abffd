"""Breaking ties is a rule of the one loop, and gives the same tree on every store."""

import itertools

import numpy as np
import pandas as pd
import pytest

import multidendro as md
import oracle
from multidendro._cluster.job import Job
from multidendro._data.input import read_input
from multidendro._tree.multidendrogram import tree_face
from support import (
    FOR_SIMILARITIES,
    MANY_ROUNDS,
    METHODS,
    ON_ROWS,
    assert_same_bits,
    assert_same_nodes,
    each,
    no_warnings,
    nodes_of,
    points,
    ratings,
    shuffled,
    tuned,
)

# R's single linkage may pass over the first pair, and so does ours. See the test of that.
IN_THE_LOOP = [x for x in METHODS if x["method"] != "single"]
WAYS = {"rows": ON_ROWS, "rounds": MANY_ROUNDS}


def by_ranks(data, ranks, method, kind="auto", metric=None, members=None, **options):
    job = Job(method, "data", 3, **options)
    items = job.prepare(read_input(data, kind), metric, None)
    return tree_face(job.cluster_some(items, members, None, ranks))


def by_data(data, method="complete", **options):
    return md.hclust(data, method, tiebreak="data", **options)


@pytest.mark.parametrize("way", WAYS)
@each("options", IN_THE_LOOP)
def test_matrices_against_the_oracle(options, way):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(5, 17))
        condensed = rng.integers(1, 1 + rng.choice([2, 4, 12]), n * (n - 1) // 2) / 10
        more = {"ranks": rng.permutation(n)}
        if seed % 4 == 1:
            more["members"] = rng.choice([0.5, 1, 2], n)
        if seed % 4 == 2 and options in FOR_SIMILARITIES:
            more["kind"] = "similarity"
        with tuned(**WAYS[way]):
            tree = by_ranks(condensed, **more, **options)
        expected = oracle.cluster(condensed.tolist(), **more, **options)
        assert_same_nodes(nodes_of(tree), expected, rtol=1e-9, atol=1e-13)


RNG = np.random.default_rng(0)
TABLES = {
    "ratings": RNG.integers(0, 4, (200, 5)),
    "grid": np.indices((14, 12)).reshape(2, -1).T * 0.1,
    "copies": np.r_[np.zeros((70, 3)), np.repeat(RNG.integers(0, 9, (12, 3)), 9, axis=0)],
    "bits": RNG.integers(0, 2, (150, 6)),
    "simplex": np.r_[np.eye(60), 3 * np.eye(60)[:20]],
}
STORES = [
    MANY_ROUNDS,
    MANY_ROUNDS | {"looked_up": 0.02, "pairs_an_item": 4},
    {"least_centroids": 0, "least_indexed": 2**40, "few_dimensions": 99},
    {"least_centroids": 0, "least_indexed": 1, "most_opened": 2},
    MANY_ROUNDS | {"least_centroids": 0, "few_dimensions": 0},
]


@pytest.mark.parametrize("name", TABLES)
@each("options", IN_THE_LOOP)
def test_every_store_gives_the_tree_of_the_rows(options, name, many_cores):
    table = pd.DataFrame(TABLES[name]).add_prefix("r", axis=0)
    with no_warnings():
        with tuned(**ON_ROWS):
            expected = by_data(table, **options)
        for store in STORES:
            with tuned(**store):
                tree = by_data(table, **options)
                assert_same_bits(tree, by_data(shuffled(table), threads=3, **options))
            assert tree.merge == expected.merge
            np.testing.assert_allclose(tree.height, expected.height, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("method", ["single", "complete"])
def test_whole_numbers_give_the_tree_of_r_in_that_order(method):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        table = ratings(int(rng.integers(2, 120)), int(rng.integers(1, 5)), 2 + seed % 9, seed)
        order = rng.permutation(len(table))
        with no_warnings(), tuned(least_indexed=seed % 2 * 999, most_opened=2):
            expected = md.hclust(table.iloc[order], method, kind="observations")
            tree = by_ranks(table, np.argsort(order), method, kind="observations")
        assert nodes_of(tree) == nodes_of(expected)
        assert tree.labels[tree.order].equals(expected.labels[expected.order])


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "cosine"])
@pytest.mark.parametrize("method", ["single", "complete", "average", "ward.D2", "centroid.D2"])
def test_the_order_of_the_columns_changes_no_tree(method, metric):
    design = pd.DataFrame(itertools.product(range(3), range(4), range(3), range(2)))
    tables = [*(ratings(150, 6, 5, seed) for seed in range(5)), design.add_prefix("r", axis=0)]
    for table in map(md.scale, tables):
        with no_warnings():
            tree = by_data(table, method, metric=metric)
            for seed in range(3):
                turned = shuffled(table.T, seed).T
                assert by_data(turned, method, metric=metric).merge == tree.merge
            assert by_data(md.dist(turned, metric), method).merge == tree.merge


@pytest.mark.parametrize("unit", [1, 0.1])
def test_ties_that_rounding_broke_are_seen(unit):
    line = points(*(round(unit * x, 1) for x in (1, 2, 3, 7)), labels="abcd")
    with pytest.warns(md.TieWarning, match="merge 1"):
        tree = md.hclust(line)
    assert md.stability(tree, line, 3).ari == pytest.approx(0.4, abs=0.2)


@pytest.mark.parametrize("method", ["single", "complete", "average", "ward.D2"])
def test_no_matrix_is_held(method, monkeypatch):
    table = ratings(9000, 6, 9)  # whose matrix takes 324 MB
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "120MB")
    tree = by_data(table, method)
    assert len(md.stability(tree, table, 3, repeats=2).groups) == 3
    with pytest.raises(MemoryError, match='tiebreak="data"'):
        md.hclust(table, method)
