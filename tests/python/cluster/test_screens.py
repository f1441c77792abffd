"""Screens and centres against the plain ways, above all where 16 bits cannot tell pairs apart."""

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro import _core
from multidendro._cluster.job import Job
from multidendro._cluster.plan import costs
from multidendro._data.data_order import data_order
from multidendro._data.metrics import measured_items
from support import assert_same_bits, assert_same_nodes, no_warnings, nodes_of, shuffled, tuned

IN_ROUNDS = {"free_bytes": 0, "pairs_an_item": 3, "short_pair": 0, "row_pair": 1000}
# Also where they would be given up as of no use.
IN_ROUNDS |= {"least_screened_blocks": 0, "finest_screened": 0}


def topics(rng):
    return rng.normal(size=(20, 70))[rng.integers(20, size=330)] + rng.normal(size=(330, 70))


SHAPES = {
    "topics": topics,
    "near copies": lambda rng: topics(rng)[rng.integers(40, size=330)] + 1e-3 * topics(rng),
    "nearer copies": lambda rng: topics(rng)[rng.integers(3, size=330)] + 1e-9 * topics(rng),
    "exact copies": lambda rng: topics(rng)[rng.integers(90, size=330)],
    "narrow cone": lambda rng: topics(rng) + 3000 * rng.random(70),
    "far origin": lambda rng: topics(rng) + 1e9,
    "one huge column": lambda rng: np.c_[topics(rng), 1e6 * rng.integers(-1, 2, 330)],
    "one huge row": lambda rng: np.r_[topics(rng), np.full((1, 70), 1e12) + np.arange(70)],
    "whole numbers": lambda rng: np.c_[rng.integers(0, 2, (330, 39)), np.full(330, 2)],
}


@pytest.fixture(autouse=True)
def quiet():
    with no_warnings():
        yield


def table_of(shape):
    return pd.DataFrame(SHAPES[shape](np.random.default_rng(0))).rename("r{}".format)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("method", "metric"),
    [("complete", "cosine"), ("complete", "euclidean"), ("average", "euclidean")],
)
def test_a_screen_changes_no_bit(method, metric, shape):
    table = table_of(shape)
    with tuned(**IN_ROUNDS):
        tree = md.hclust_multi(table, method, metric=metric)
    plain = md.hclust_multi(md.dist(table, metric), method)
    assert_same_nodes(nodes_of(tree), nodes_of(plain), rtol=0 if method == "complete" else 1e-13)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("method", "metric"),
    [
        ("average", "cosine"),
        ("mcquitty", "correlation"),
        ("average", "sqeuclidean"),
        ("ward.D2", "euclidean"),
    ],
)
def test_centres_give_the_tree_of_the_matrix(method, metric, shape):
    table = table_of(shape)
    with tuned(**IN_ROUNDS):
        tree = md.hclust_multi(table, method, metric=metric, threads=1)
        try:
            _core.use_simd(_core.Simd.baseline)
            assert_same_bits(
                tree, md.hclust_multi(shuffled(table), method, metric=metric, threads=3)
            )
        finally:
            _core.use_simd(_core.Simd.avx512)
    assert_same_nodes(
        nodes_of(tree), nodes_of(md.hclust_multi(md.dist(table, metric), method)), 1e-10
    )


@pytest.mark.parametrize("shape", ["topics", "exact copies", "whole numbers"])
@pytest.mark.parametrize("method", ["single", "complete", "average"])
def test_thresholds_members_and_broken_ties(method, shape):
    table = table_of(shape)
    given, members = md.dist(table, "cosine"), np.arange(330) % 3 + 1
    options = {"until": float(np.quantile(given, 0.03)), "members": members, "tiebreak": "data"}
    with tuned(**IN_ROUNDS):
        tree = md.hclust(table, method, metric="cosine", **options)
    assert_same_nodes(nodes_of(tree), nodes_of(md.hclust(given, method, **options)), 1e-10)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("metric", ["cosine", "sqeuclidean"])
def test_totals_without_a_pass_give_the_same_order(metric, shape):
    items = measured_items(table_of(shape), metric, None)
    own, stored = (
        data_order(x.source.open(), x, None, 1, None) for x in (items, items.with_matrix(1, None))
    )
    assert own.items.tolist() == stored.items.tolist()


@pytest.mark.parametrize("shape", ["near copies", "exact copies"])
def test_centres_may_take_over_after_the_first_rounds(shape):
    table = table_of(shape)
    with tuned(**IN_ROUNDS | {"finest_screened": costs().finest_screened, "pairs_an_item": 1}):
        tree = md.hclust_multi(table, "average", metric="cosine")
        assert_same_bits(tree, md.hclust_multi(shuffled(table), "average", metric="cosine"))
    assert_same_nodes(
        nodes_of(tree), nodes_of(md.hclust_multi(md.dist(table, "cosine"), "average"))
    )


def test_a_row_without_a_direction_is_still_refused():
    table = table_of("topics")
    table.iloc[200] = 0
    with tuned(**IN_ROUNDS), pytest.raises(ValueError, match="'r200' is all zeros"):
        md.hclust_multi(table, "average", metric="cosine", until=0.1)


@pytest.mark.parametrize(("method", "metric"), [("average", "cosine"), ("ward.D2", "euclidean")])
def test_embeddings_go_on_in_rounds_until_few_clusters_are_left(method, metric):
    job = Job(method, None, 1)
    source = measured_items(pd.DataFrame(np.ones((9000, 384), np.float32)), metric, None)
    now = _core.situation(source.source.open(), job._options(source, None), costs())
    ways = [costs().choose(now := now.after_round(left, 1)).name for left in (5000, 2000, 50)]
    assert ways[:2] == ["round", "round"] and ways[2] != "round"
