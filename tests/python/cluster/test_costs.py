"""The one rule that chooses the way, asked about inputs that once fell between its exceptions."""

import numpy as np
import pytest

import multidendro as md
from multidendro import _core
from multidendro._cluster.job import Job
from multidendro._cluster.plan import costs
from multidendro._data.input import as_observations
from support import MANY_ROUNDS, ON_ROWS, assert_same_bits, no_warnings, tuned


def ways(rows, columns, method, *left):
    """What is chosen at first, and after rounds that leave those shares of the rows."""
    job = Job(method, None, 1)
    items = job.prepare(as_observations(np.zeros((rows, columns))), None, None)
    now = _core.situation(items.source.open(), job._options(items, None), costs())
    chosen = [costs().choose(now).name]
    for share in left:
        chosen.append(costs().choose(now := now.after_round(share * rows, 1)).name)
    return " ".join(chosen)


def test_what_is_chosen():
    assert ways(500, 10, "average") == ways(50_000, 10, "flexible") == "rows"
    assert ways(20_000, 60, "average", 0.25) == "round fold"
    assert ways(60_000, 20, "average", 0.3, 0.08) == "round round fold"
    assert ways(80_000, 4, "ward.D2") == "centroids"
    assert {ways(rows, 100, "centroid.D2") for rows in (10_000, 20_001)} == {"centroids"}


def test_a_poor_round_is_tried_again_only_while_passes_are_cheaper_than_the_matrix():
    assert ways(20_000, 60, "average", 0.93) == "round rows"
    assert ways(30_000, 5, "average", 0.955, 0.12) == "round round fold"
    assert ways(100_000, 60, "average", 0.97) == "round round"
    assert ways(100_000, 60, "average", *[0.999] * 12).endswith("rows")


@pytest.mark.parametrize("rows", [10_000, 19_999, 20_000, 100_000])
def test_wide_rows_under_ward_go_the_same_way_at_any_size(rows):
    assert ways(rows, 100, "ward.D2", 0.3, 0.002) == "round round centroids"


@pytest.mark.parametrize("method", ["average", "ward.D2", "centroid.D2", "mcquitty"])
@pytest.mark.parametrize("far", [1e5, 999_999_999])
def test_a_far_off_item_costs_no_precision(method, far):
    rng = np.random.default_rng(0)
    table, order = rng.normal(size=(400, 3)), rng.permutation(400)
    table[17, 1] = far
    with tuned(**ON_ROWS):
        expected = md.hclust_multi(md.dist(table), method)
    with tuned(**MANY_ROUNDS | {"pairs_an_item": 6}):
        tree = md.hclust_multi(md.dist(table), method)
        assert_same_bits(tree, md.hclust_multi(md.as_dist(md.dist(table[order]), order), method))
        with tuned(least_centroids=2**40):
            assert md.hclust_multi(table, method, metric="euclidean").merge == expected.merge
    assert tree.merge == expected.merge
    np.testing.assert_allclose(tree.height, expected.height, rtol=1e-12)


def plain_r(given, method):
    """R's search for neighbours, without any short cut. Heights are left to other tests."""
    d, n = given.to_frame().to_numpy().copy(), len(given.labels)
    np.fill_diagonal(d, np.inf)
    ids, live, merges = list(range(-1, -n - 1, -1)), list(range(n)), []
    look = lambda k: min((d[k, j], j) for j in [*live, k] if j >= k)  # noqa: E731
    nearest = {k: look(k) for k in live}
    while len(live) > 1:
        a = min(live, key=lambda k: nearest[k][0])
        h, b = nearest[a]
        merges.append({ids[a], ids[b]})
        ids[a] = len(merges)
        live.remove(b)
        row = np.minimum(d[a], d[b]) if method == "single" else (d[a] + d[b] - h / 2) / 2
        d[a], d[:, a], d[a, a] = row, row, np.inf
        for k in live:
            if k == a or nearest[k][1] in (a, b):
                nearest[k] = look(k)
            elif k < a and d[k, a] < nearest[k][0]:
                nearest[k] = d[k, a], a
    return merges


@pytest.mark.parametrize("method", ["single", "median"])
def test_hclust_spares_only_looks_that_would_change_nothing(method):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        table = np.rint(rng.normal(size=(40, 6)) * rng.lognormal(0, 0.7, (40, 1)))
        given = md.dist(table[np.argsort(-table.var(axis=1))], "sqeuclidean")
        with no_warnings():
            assert list(map(set, md.hclust(given, method).merge)) == plain_r(given, method)
