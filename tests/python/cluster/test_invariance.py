"""The promise: row order, threads and vector width change no bit of the result."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import linkage

import multidendro as md
from multidendro._data.metrics import METRICS
from support import (
    FOR_SIMILARITIES,
    METHODS,
    assert_same_bits,
    each,
    no_warnings,
    ratings,
    shuffled,
)


@each("ties", [{}, {"rtol": 0}, {"rtol": 0.02}, {"atol": 0.05}, {"digits": 1}])
@each("method", METHODS)
def test_row_order(method, ties):
    for seed in range(4):
        table = ratings(40 + 50 * seed, levels=3 + seed, seed=seed) / 10
        members = pd.Series(np.random.default_rng(seed).uniform(1, 3, len(table)), table.index)
        options = {**method, **ties, "members": members if seed == 1 else None}
        assert_same_bits(
            md.hclust_multi(table, **options), md.hclust_multi(shuffled(table), **options)
        )


@each("method", FOR_SIMILARITIES)
def test_row_order_of_similarities(method):
    trees = [
        md.hclust_multi(1 / (1 + md.dist(table)), kind="similarity", rtol=0, **method)
        for table in (ratings(90), shuffled(ratings(90)))
    ]
    assert_same_bits(*trees)


@each("method", METHODS)
def test_threads_and_vector_widths(method, many_cores, vector_widths):
    # Wide enough for nodes of several tiles, and for many nodes in one step.
    table = pd.concat(
        [ratings(700, 5, 4), ratings(600, 5, 9, seed=1).add_prefix("b", axis=0) * 2.1]
    )
    with no_warnings():
        for prepare in (md.dist, pd.DataFrame):
            expected = md.hclust_multi(prepare(table), **method, threads=1)
            for seed, _ in enumerate(vector_widths()):
                data = prepare(shuffled(table, seed))
                assert_same_bits(md.hclust_multi(data, **method, threads=2 + seed), expected)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("metric", METRICS)
def test_distances_in_any_order_and_width(metric, gaps, many_cores, vector_widths):
    rng = np.random.default_rng(0)
    table = ratings(300, 70, 5) * 0.37
    table = table.mask(rng.random(table.shape) < 0.1) if gaps else table
    table = table.iloc[:, :2].fillna(80) if metric == "haversine" else table
    p = 3 if metric == "minkowski" else 2
    expected = md.dist(table, metric, p=p, threads=1).to_frame()
    for seed, _ in enumerate(vector_widths()):
        found = md.dist(shuffled(table, seed), metric, p=p, threads=3).to_frame()
        assert found.loc[table.index, table.index].equals(expected)


def test_sum_that_two_doubles_would_round_by_order():
    terms = [1, 2.0**-53, 0.4 * 2.0**-105, 0.4 * 2.0**-105]
    heights = set()
    for seed in range(24):
        square = np.zeros((5, 5))
        square[4, :4] = np.random.default_rng(seed).permutation(terms)
        heights.add(md.hclust_multi(square, "average", kind="distance", rtol=0).height[-1])
    assert len(heights) == 1


def test_negative_zero():
    for condensed in ([0.0, -0.0, 1], [-0.0, 0.0, 1]):
        assert not np.signbit(md.hclust_multi(condensed).height).any()


def test_scale():
    table = pd.DataFrame(np.random.default_rng(0).lognormal(0, 5, (500, 3)))
    assert md.scale(shuffled(table)).sort_index().equals(md.scale(table))


@pytest.mark.parametrize("n", [3, 60, 1200])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        *((name, name) for name in ("single", "complete", "average", "weighted")),
        *((f"{name}.D2", name) for name in ("ward", "centroid", "median")),
    ],
)
def test_without_ties_the_tree_is_scipys(ours, theirs, n):
    table = np.random.default_rng(n).normal(size=(n, 4))
    expected = linkage(table, theirs)
    for function, data in [
        (md.hclust_multi, table),
        (md.hclust_multi, md.dist(table)),
        (md.hclust, table),
    ]:
        found = function(data, ours).to_scipy()
        np.testing.assert_allclose(found, expected, rtol=1e-11)
