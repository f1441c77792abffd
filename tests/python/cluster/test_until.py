"""A run that stops at a threshold has the first nodes of the whole tree, by whichever way."""

import itertools
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import multidendro as md
import oracle
from multidendro._cluster import job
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
    shuffled,
    tuned,
)

AS_IF_LARGE = {"free_bytes": 0, "least_indexed": 0, "most_opened": 2, "least_centroids": 0}
WAYS = [ON_ROWS, MANY_ROUNDS, AS_IF_LARGE, AS_IF_LARGE | {"most_opened": 0}]


@pytest.fixture(autouse=True)
def quiet():
    with no_warnings():
        yield


def before(nodes, h, is_similarity=False):
    """The nodes of the steps before the first one beyond h."""
    beyond = [
        step for step, low, high, _ in nodes.values() if (high < h if is_similarity else low > h)
    ]
    return {leaves: node for leaves, node in nodes.items() if node[0] < min(beyond, default=np.inf)}


def between_heights(nodes, share, column=1):
    heights = np.unique(np.round([node[column] for node in nodes.values()], 7))
    return float(
        np.r_[heights[0] - 1, heights[:-1] / 2 + heights[1:] / 2, heights[-1] + 1][
            int(share * len(heights))
        ]
    )


@contextmanager
def without_a_pass_over_all_pairs():
    """The engine would hand such a pass to other machines, which makes it seen."""
    cluster = job._core.cluster

    def refuse(stage, *_):
        raise AssertionError(f"a pass over all pairs: {stage}")

    with mock.patch.object(
        job._core, "cluster", lambda *x, **k: cluster(*x, **k | {"send": refuse})
    ):
        yield


@each("ties", [{}, {"atol": 0.2513}, {"digits": 0}])
@each("method", METHODS)
def test_against_the_oracle(method, ties):
    for seed in range(2):
        rng = np.random.default_rng(seed)
        condensed = rng.integers(1, 40, 13 * 12 // 2) / 2
        whole = oracle.cluster(condensed.tolist(), **method, **ties)
        h = between_heights(whole, rng.random())
        for way in WAYS[:2]:
            with tuned(**way):
                tree = md.hclust_multi(condensed, until=h, **method, **ties)
            assert_same_nodes(nodes_of(tree), before(whole, h), atol=1e-13)


@each("method", FOR_SIMILARITIES)
def test_similarities_stop_below(method):
    condensed = np.random.default_rng(0).integers(1, 30, 14 * 13 // 2) / 32
    whole = oracle.cluster(condensed.tolist(), kind="similarity", **method)
    h = between_heights(whole, 0.5, column=2)
    for way in WAYS[:2]:
        with tuned(**way):
            tree = md.hclust_multi(condensed, kind="similarity", until=h, **method)
        assert_same_nodes(nodes_of(tree), before(whole, h, is_similarity=True), atol=1e-13)


@pytest.mark.parametrize("tiebreak", [None, "data", "order"])
@pytest.mark.parametrize(
    "method", ["single", "complete", "average", "mcquitty", "ward.D2", "centroid.D2", "flexible"]
)
def test_on_every_store(method, tiebreak):
    table = pd.DataFrame(np.random.default_rng(0).integers(0, 60, (400, 2)) / 7).rename(
        "r{}".format
    )
    call = md.hclust if tiebreak else md.hclust_multi
    options = {"tiebreak": tiebreak} if tiebreak else {}
    whole = nodes_of(call(md.dist(table), method, **options))
    for way, share in itertools.product(
        WAYS[: 1 if tiebreak == "order" else None], (0, 0.3, 0.9, 1)
    ):
        h = between_heights(whole, share)
        with tuned(**way):
            tree = call(table, method, until=h, **options)
            assert_same_nodes(nodes_of(tree), before(whole, h), rtol=1e-9)
            if tiebreak != "order" and share == 0.9:
                assert_same_bits(tree, call(shuffled(table), method, until=h, **options))


def test_a_tie_that_begins_at_the_threshold_is_taken_whole():
    tree = md.hclust_multi([[0], [1], [2.05], [9]], "single", atol=0.1, until=1)
    assert md.cutree(tree).tolist() == [1, 1, 1, 2]


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan", "maximum"])
@pytest.mark.parametrize("method", ["complete", "average", "mcquitty"])
def test_points_need_no_pass_over_all_pairs_in_any_round(method, metric):
    table = np.random.default_rng(0).random((1500, 2)) + 1e6
    whole = nodes_of(md.hclust_multi(md.dist(table, metric), method))
    h = between_heights(whole, 0.9)
    with tuned(**AS_IF_LARGE, pairs_an_item=4, folded_pair=1e6), without_a_pass_over_all_pairs():
        tree = md.hclust_multi(table, method, metric=metric, until=h)
    assert_same_nodes(nodes_of(tree), before(whole, h))


def lineages(rows, gaps):
    rng = np.random.default_rng(0)
    table = np.ones((rows, 300))
    for row in range(1, rows):
        changed = rng.integers(300, size=rng.poisson(4) if row % 100 else 200)
        table[row] = table[rng.integers(row)]
        table[row, changed] = rng.integers(2, 1000, len(changed))
    table[rng.random(table.shape) < gaps * rng.exponential(size=(rows, 1))] = np.nan
    table[5, : int(20_000 * gaps)] = np.nan
    return pd.DataFrame(table)


@pytest.mark.parametrize("gaps", [0, 0.005])
@pytest.mark.parametrize("metric", ["mismatch", "hamming"])
@pytest.mark.parametrize("method", ["single", "complete", "average"])
def test_close_profiles_are_found_by_their_rare_alleles(method, metric, gaps):
    table, h = lineages(1200, gaps), 6.01 / (300 if metric == "hamming" else 1)
    whole = nodes_of(md.hclust_multi(md.dist(table, metric), method))
    with tuned(free_bytes=0), without_a_pass_over_all_pairs():
        tree = md.hclust_multi(table, method, metric=metric, until=h)
        assert_same_bits(tree, md.hclust_multi(shuffled(table), method, metric=metric, until=h))
    assert_same_nodes(nodes_of(tree), before(whole, h))


def test_profiles_that_share_no_locus_are_still_refused():
    table = lineages(1200, 0)
    table.iloc[7, :150] = table.iloc[900, 150:] = np.nan
    with (
        tuned(free_bytes=0),
        without_a_pass_over_all_pairs(),
        pytest.raises(ValueError, match="7 and 900 share no"),
    ):
        md.hclust_multi(table, "single", metric="mismatch", until=3)


def some_pairs(seed, n, levels):
    rng = np.random.default_rng(seed)
    places = rng.choice(n * (n - 1) // 2, rng.integers(1, 2 * n), replace=False)
    one, other = (ends[places] for ends in np.triu_indices(n, 1))
    return pd.DataFrame(
        {"one": one, "other": other, "value": rng.integers(1, levels, len(one)) / levels}
    )


@pytest.mark.parametrize("fill", [1, 0.5])
@pytest.mark.parametrize(
    "method", ["single", "complete", "average", "mcquitty", "ward.D", "harmonic"]
)
def test_a_list_of_pairs_gives_the_tree_of_the_filled_matrix(method, fill):
    for seed in range(12):
        listed = md.Dist.from_pairs(
            some_pairs(seed, 40, [3, 1000][seed % 2]), fill=fill, labels=range(40)
        )
        filled = md.as_dist(np.array(listed), listed.labels)
        with tuned(**WAYS[seed % 3]):
            for call, options in [
                (md.hclust_multi, {}),
                (md.hclust_multi, {"atol": 0.0213}),
                (md.hclust_multi, {"until": 0.4}),
                (md.hclust, {"tiebreak": "data"}),
            ]:
                assert_same_nodes(*(nodes_of(call(x, method, **options)) for x in (listed, filled)))


@pytest.mark.parametrize("method", ["single", "complete", "average", "mcquitty"])
def test_a_long_list_of_like_pairs_needs_no_matrix(method, monkeypatch):
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "100MB")
    first = np.arange(0, 60_000, 2)
    pairs = pd.DataFrame({"one": first, "other": first + 1, "value": 0.25})
    listed = md.Dist.from_pairs(pairs, fill=1, labels=range(100_000))
    with without_a_pass_over_all_pairs():
        for tree in md.hclust_multi(listed, method), md.hclust(listed, method, tiebreak="data"):
            assert md.cutree(tree, h=0.5).nunique() == 70_000
            assert tree.height[-1] == 1


def test_a_threshold_is_refused_only_for_the_pairs_that_it_holds(monkeypatch):
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "40MB")
    table = np.random.default_rng(0).random((50_000, 2))
    assert len(md.hclust_multi(table, "average", until=0.001).height) > 1000
    with pytest.raises(MemoryError, match=r"needs \d+(\.\d+)? MB"):
        md.hclust_multi(table, "average", until=0.1)
