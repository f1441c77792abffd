"""The ways that need no matrix give the matrix's tree."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform

import multidendro as md
from multidendro._data.metrics import METRICS
from support import (
    MANY_ROUNDS,
    assert_same_bits,
    assert_same_nodes,
    no_warnings,
    nodes_of,
    points,
    ratings,
    shuffled,
    tuned,
)


def blobs(seed):
    """Ties, duplicates, and tight clusters a long way from the origin and from each other."""
    table = ratings(1100, 4, 7, seed).astype(float)
    table.iloc[::2] += 2.0**30
    table.iloc[1::4, 0] -= 2.0**33
    return table


@pytest.mark.parametrize("metric", METRICS)
def test_single_linkage_from_the_table(metric):
    table = ratings(600, 9, 3).astype(float)
    table[9] = 5.0
    table.iloc[::7, 2] = np.nan
    table = table.iloc[:, :2] if metric == "haversine" else table
    assert_same_bits(
        md.hclust_multi(table, "single", metric=metric),
        md.hclust_multi(md.dist(table, metric), "single"),
    )


@pytest.mark.parametrize("ties", [{}, {"atol": 0.2}, {"digits": 0}])
def test_single_linkage_intervals_by_brute_force(ties):
    rng = np.random.default_rng(0)
    centres = rng.integers(0, 40, (12, 2)) * 8
    sizes = [400, 300, 70, 30, 9, 5, 1, 1, 1, 1, 2, 3]
    rows = np.repeat(centres, sizes, axis=0) + rng.integers(0, 9, (sum(sizes), 2))
    given = md.dist(rows, "manhattan")
    tree = md.hclust_multi(rows, "single", metric="manhattan", **ties)
    assert np.array_equal(tree.cophenetic(), cophenet(linkage(np.array(given), "single")))
    square = squareform(np.asarray(given))
    for node, children in enumerate(tree.merge):
        members = [[-child - 1] if child < 0 else tree.leaves(child) for child in children]
        nearest = np.array([square[items].min(axis=0) for items in members])
        assert tree.upper[node] == max(nearest[:, items].min(axis=1).max() for items in members)


@pytest.mark.parametrize("members", [False, True])
@pytest.mark.parametrize("method", ["ward.D2", "centroid", "median", "centroid.D2", "median.D2"])
def test_centroids_give_the_tree_of_the_matrix(method, members):
    table = blobs(len(method))
    sizes = pd.Series(np.arange(len(table)) % 3 + 1, table.index) if members else None
    tree = md.hclust_multi(table, method, members=sizes)
    assert_same_bits(tree, md.hclust_multi(shuffled(table), method, members=sizes))
    for way in ({"least_centroids": 2**40}, MANY_ROUNDS | {"few_dimensions": 0}):
        with tuned(**way):
            other = md.hclust_multi(table, method, members=sizes)
            assert_same_bits(other, md.hclust_multi(shuffled(table), method, members=sizes))
        assert_same_nodes(nodes_of(tree), nodes_of(other), 1e-9)


def test_centroids_cancel_to_zero_as_the_matrix_does():
    ring = [(x, y) for x in range(5) for y in range(5) if {x, y} & {0, 4} or x == y == 2]
    rows = np.concatenate([0.1 * np.array(ring) + [7.3 * i, 0.1 * i * i] for i in range(60)])
    tree = md.hclust_multi(rows, "ward.D2")
    assert tree.height[60:120].tolist() == [0] * 60
    assert tree.equals(md.hclust_multi(md.dist(rows), "ward.D2"))


@pytest.mark.parametrize("metric", ["euclidean", "mismatch", "jaccard", "gower"])
@pytest.mark.parametrize("method", ["complete", "average", "flexible", "ward.D"])
def test_distances_on_demand_have_the_bits_of_stored_ones(method, metric):
    table = ratings(500, 6, 4).assign(one=1)
    with no_warnings():
        assert_same_bits(
            md.hclust_multi(table, method, metric=metric),
            md.hclust_multi(md.dist(table, metric), method),
        )


@pytest.mark.filterwarnings("ignore:all the distances are equal")
@pytest.mark.parametrize(
    ("values", "method", "nodes"),
    [(np.zeros(1500), "average", 1), (np.arange(20_000.0) ** 2, "single", 19_999)],
    ids=["identical", "chain"],
)
def test_nothing_recurses(values, method, nodes):
    rows = points(*values)
    tree = md.hclust_multi(rows, method)
    assert len(tree.merge) == nodes
    assert str(len(rows)) in tree.summary()
    assert tree.cutree(h=-1).max() == len(rows)
    assert tree.to_newick().count("(") == nodes
    assert tree.to_scipy()[-1, 3] == len(rows)
    assert tree.to_r().count('"') == 2 * len(rows) + 6
    assert pickle.loads(pickle.dumps(tree)).reorder(rows).equals(tree)
    assert md.measures(tree, rows)["cc"] == (nodes > 1)
    plt.close(tree.plot().figure)
