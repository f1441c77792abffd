"""The spatial index only leaves out pairs, so the tree has the same bits with it as without."""

import numpy as np
import pytest

import multidendro as md
from support import assert_same_bits, each, no_warnings, tuned

RNG = np.random.default_rng(0)
GRID = np.indices((36, 30)).reshape(2, -1).T
BLOBS = RNG.integers(0, 60, (14, 2)).repeat([500, 300, 100, 90, 70, *[9] * 9], axis=0) * 9
SHAPES = {
    "noise": RNG.normal(size=(1100, 5)),
    "tied": RNG.integers(0, 50, (1100, 2)),
    "duplicated": RNG.integers(0, 5, (1100, 3)),
    "full grid": RNG.permutation(np.r_[GRID, GRID[::3]]),
    "stripes": GRID * [3, 1],
    "blobs": BLOBS + RNG.integers(0, 9, BLOBS.shape),
    "collinear": RNG.integers(0, 3000, (1100, 1)) * [0.1, 0.2, -0.3],
    "far from the origin": RNG.integers(0, 14, (1100, 3)) * 0.1
    + RNG.choice([1e9, -3e11], (1100, 1)),
    "all equal": np.ones((1030, 2)),
}


def check(table, method, settings=(), **options):
    with no_warnings(), tuned(**dict(settings)):
        with tuned(least_indexed=2**40):
            plain = md.hclust_multi(table, method, kind="observations", **options)
        with tuned(least_indexed=1, most_opened=2):
            indexed = md.hclust_multi(table, method, kind="observations", threads=3, **options)
    assert_same_bits(indexed, plain)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan", "maximum"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_forest_and_the_short_pairs(shape, metric, many_cores):
    check(SHAPES[shape], "single", metric=metric)
    check(SHAPES[shape], "single", metric=metric, atol=0.3)
    method = {"euclidean": "average", "manhattan": "energy", "maximum": "harmonic"}.get(
        metric, "complete"
    )
    check(SHAPES[shape], method, {"short_pair": 20, "pairs_an_item": 6}, metric=metric)


@each("options", [{}, {"digits": 1}, {"members": True}])
@pytest.mark.parametrize("shape", SHAPES)
def test_centroids(shape, options, many_cores):
    if "members" in options:
        options = {"members": 0.5 + np.arange(len(SHAPES[shape])) % 4}
    for method in ("ward.D2", "centroid", "median.D2"):
        check(SHAPES[shape], method, **options)


@pytest.mark.parametrize("rows", [1, 2, 31, 32, 33, 513])
def test_any_number_of_rows(rows):
    check(SHAPES["tied"][:rows], "single")


@pytest.mark.parametrize("method", ["ward.D2", "centroid.D2"])
def test_a_huge_node_has_the_interval_of_all_its_pairs(method):
    options = {"members": 1 + np.arange(len(GRID)) % 3 / 100, "atol": 0.1}
    with no_warnings():
        expected = md.hclust_multi(GRID + 1e6, method, **options)
        with tuned(huge_node=50):
            tree = md.hclust_multi(GRID + 1e6, method, **options)
    assert tree.upper.tolist() == expected.upper.tolist()
    np.testing.assert_allclose(tree.intervals, expected.intervals, rtol=1e-13)
    assert tree.intervals["n_children"].tolist() == [len(GRID)]
