"""Rounds of short pairs and folds, forced on small inputs, against the oracle and the rows."""

import numpy as np
import pandas as pd
import pytest

import multidendro as md
import oracle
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
    ratings,
    shuffled,
    tuned,
)

SWEPT = [x for x in METHODS if x["method"] not in ("single", "flexible")]
TIES = [{}, {"atol": 0.2513}, {"digits": 0}]
RNG = np.random.default_rng(0)
RING = [(x, y) for x in range(5) for y in range(5) if {x, y} & {0, 4} or x == y == 2]
SHAPES = {
    "ratings": RNG.integers(0, 4, (150, 5)),
    "huge tie": np.r_[np.indices((9, 9)).reshape(2, -1).T, RNG.integers(20, 200, (60, 2))],
    "duplicates": np.r_[np.zeros((60, 3)), np.repeat(RNG.random((30, 3)), 3, axis=0)],
    "hubs": RNG.normal(size=(130, 40)) * RNG.uniform(0.2, 1, (130, 1)),
    "reversals": np.concatenate([np.add(RING, [7 * i, i * i]) for i in range(8)]),
    "wide range": RNG.normal(size=(120, 2)) * 10.0 ** RNG.choice([-12, 0, 12], (120, 1)),
}


@pytest.fixture(autouse=True)
def quiet():
    with no_warnings():
        yield


def tied_matrices(count, low=1):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(6, 18))
        yield rng, n, rng.integers(low, low + rng.choice([8, 30, 90]), n * (n - 1) // 2)


def check(condensed, **options):
    with tuned(**MANY_ROUNDS):
        tree = md.hclust_multi(condensed, **options)
    assert_same_nodes(nodes_of(tree), oracle.cluster(condensed.tolist(), **options), atol=1e-13)


@each("ties", TIES)
@each("method", SWEPT)
def test_distances(method, ties):
    for _, _, condensed in tied_matrices(6):
        check(condensed / 8, **method, **ties)


@each("method", SWEPT)
def test_members_and_zeros(method):
    for rng, n, condensed in tied_matrices(6, low=0):
        check(condensed, members=rng.choice([0.5, 1, 2, 7.1], n).tolist(), **method)


@each("method", [x for x in FOR_SIMILARITIES if x in SWEPT])
def test_similarities(method):
    lowest = -9 if method["method"] in ("complete", "average", "mcquitty") else 1
    for low in (lowest, 0):
        for _, _, condensed in tied_matrices(4, low):
            check(condensed / 128, kind="similarity", **method)


@pytest.mark.parametrize("shape", SHAPES)
@each("method", SWEPT)
def test_tables_give_the_tree_of_the_rows(method, shape, many_cores, vector_widths):
    table = pd.DataFrame(SHAPES[shape]).add_prefix("r", axis=0)
    members = pd.Series(np.arange(len(table)) % 3 + 1, table.index)
    for more in ({}, {"members": members}, {"atol": 0.0713}):
        with tuned(**ON_ROWS):
            expected = md.hclust_multi(table, **method, **more)
        with tuned(**MANY_ROUNDS):
            tree = md.hclust_multi(table, **method, **more)
            for seed, _ in enumerate(vector_widths()):
                again = md.hclust_multi(shuffled(table, seed), **method, **more, threads=3)
                assert_same_bits(tree, again)
        assert tree.merge == expected.merge
        np.testing.assert_allclose(tree.intervals, expected.intervals, rtol=1e-9)


@each("method", SWEPT)
def test_a_table_and_its_matrix_have_the_same_bits_in_any_memory(method, monkeypatch):
    table = ratings(900, 5, 9)
    distances = md.dist(
        table, "sqeuclidean" if method["method"] in ("centroid", "median") else "euc"
    )
    with tuned(short_pair=10, least_centroids=2**40):
        tree = md.hclust_multi(distances, **method)
        assert_same_bits(tree, md.hclust_multi(table, **method))
        monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "4MB")
        assert_same_bits(tree, md.hclust_multi(distances, **method))


def test_a_few_short_pairs_before_a_huge_tie_need_no_rows(monkeypatch):
    table = np.c_[np.arange(3000) % 40, np.arange(3000)]
    table[:10] = 0
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "8MB")
    with tuned(free_bytes=4e6, pairs_an_item=1):
        assert md.hclust_multi(table, "complete", metric="mismatch").possible_k == [
            1,
            40,
            2991,
            3000,
        ]


@each("method", [{"method": "complete"}, {"method": "average"}])
def test_a_tie_just_below_a_huge_one_is_merged_whole(method):
    arms = np.r_[np.full(580, 0.5 + 2e-9), np.full(20, 0.5)]
    for table in (np.diag(arms), np.diag(arms[::-1])):
        with tuned(**ON_ROWS):
            expected = md.hclust_multi(table, kind="observations", metric="manhattan", **method)
        with tuned(**MANY_ROUNDS):
            tree = md.hclust_multi(table, kind="observations", metric="manhattan", **method)
        assert len(tree.merge[0]) == 20
        assert tree.merge == expected.merge


@each("method", SWEPT)
def test_rows_take_over_from_a_list_that_promises_too_little(method):
    arms = np.random.default_rng(0).integers(1000, 2000, 200)
    star = np.concatenate([arms[i] + arms[i + 1 :] for i in range(200)])
    for condensed in (star, np.full(len(star), 3), np.r_[1, 2, np.full(len(star) - 2, 3)]):
        with tuned(**ON_ROWS):
            expected = md.hclust_multi(condensed, **method)
        with tuned(short_pair=0, pairs_an_item=1):
            assert_same_bits(expected, md.hclust_multi(condensed, **method))
