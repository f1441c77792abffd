"""The engine against the naive algorithm in fractions, on input full of ties."""

import numpy as np
import pytest

import multidendro as md
import oracle
from support import FOR_SIMILARITIES, METHODS, assert_same_nodes, each, no_warnings, nodes_of

TIES = [{}, {"atol": 0.2513}, {"digits": 0}, {"digits": 1}]


def tied_matrices(count, low=1):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(2, 15))
        yield rng, n, rng.integers(low, low + rng.choice([3, 8, 30]), n * (n - 1) // 2)


def check(condensed, **options):
    with no_warnings():
        tree = md.hclust_multi(condensed, **options)
    assert_same_nodes(nodes_of(tree), oracle.cluster(condensed.tolist(), **options), atol=1e-13)


@each("ties", TIES)
@each("method", METHODS)
def test_distances(method, ties):
    for _, _, condensed in tied_matrices(12):
        check(condensed, **method, **ties)


@each("ties", TIES[::3])
@each("method", FOR_SIMILARITIES)
def test_similarities(method, ties):
    for _, _, condensed in tied_matrices(8):
        check(condensed / 40, kind="similarity", **method, **ties)


@each("method", METHODS)
def test_members_and_zeros(method):
    for rng, n, condensed in tied_matrices(10, low=0):
        check(condensed, members=rng.choice([0.5, 1, 2, 7.1], n).tolist(), **method)


@pytest.mark.parametrize("method", ["single", "complete", "average", "mcquitty", "flexible"])
def test_negative_distances(method):
    for _, _, condensed in tied_matrices(20, low=-2):
        check(condensed, method=method)


@pytest.mark.parametrize("power", [50, -50, 0.5, -1e-7, 1e-30])
def test_powers_over_a_wide_range(power):
    for rng, _, condensed in tied_matrices(4):
        check(
            condensed * 10.0 ** rng.choice([-200, 0, 200], len(condensed)),
            method="versatile",
            power=power,
        )


@each("method", [METHODS[0], METHODS[1], METHODS[2], {"method": "ward.D"}])
def test_more_ties_than_a_row_remembers(method):
    cells = np.random.default_rng(3).integers(0, 2, (60, 7))
    check(np.asarray(md.dist(cells, "manhattan")), **method)
