"""Input that gives a tree, but not the one that was meant."""

import pickle

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro.sklearn import MultiClustering
from support import METHODS, each, no_warnings, points, ratings


def edits(one, other):
    return sum(a != b for a, b in zip(one, other, strict=False)) + abs(len(one) - len(other))


@each("options", METHODS)
@pytest.mark.parametrize("n", [3, 40])
def test_all_distances_equal(n, options):
    given = md.as_dist(np.full(n * (n - 1) // 2, 0.1), range(1, n + 1), method="sqeuclidean")
    for run in (md.hclust_multi, md.hclust, lambda x, **y: md.hclust(x, tiebreak="data", **y)):
        with pytest.warns(md.MultidendroWarning) as caught:
            run(given, **options)
        said = [str(x.message) for x in caught if x.category is md.DataWarning]
        assert len(said) == 1
        assert "all the distances are equal, at 0." in said[0]


def test_one_distance_that_differs_is_enough():
    values = np.ones(40 * 39 // 2)
    values[50] = 2
    assert md.hclust(md.as_dist(values, range(1, 41)), tiebreak="data").height.max() == 2
    assert md.hclust_multi(values).upper.tolist() == [2]


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (ratings(9) + 1, {"metric": "jaccard"}, "only which cells are zero"),
        (np.random.default_rng(0).random((9, 3)), {"metric": "hamming"}, "whether cells match"),
        (points(0.1, 0.2, 0.4), {"digits": 0}, "digits is too coarse"),
        (np.ones((4, 2)), {}, "columns"),
    ],
)
def test_the_likely_cause(data, options, cause):
    with pytest.warns(md.DataWarning, match=cause):
        md.hclust_multi(data, **options)


@pytest.mark.parametrize("words", ["cat cot coast dog", "cat cot coast dog cat"])
def test_a_function_of_words(words):
    table = pd.Series(words.split())
    with pytest.warns(md.DataWarning, match=r"equal.*lambda a, b: f\(a\[0\], b\[0\]\)") as caught:
        md.hclust_multi(table, metric=edits)
    assert len(caught) == 1
    assert md.hclust_multi(table, metric=lambda a, b: edits(a[0], b[0])).height.max() == 4


@pytest.mark.parametrize("dtype", [np.float16, np.float32])
@pytest.mark.parametrize("method", ["single", "complete", "average"])
def test_a_cut_in_the_precision_of_the_data(method, dtype, tmp_path):
    for value in (0.7, 0.3, 0.1, 0.9):
        for kind, other, beyond in (("similarity", 0.01, 1.002), ("distance", 2, 0.998)):
            given = md.as_dist(np.array([value, other, other], dtype), list("abc"), kind=kind)
            tree = md.hclust_multi(given, method)
            tree.save(tmp_path / "t.json")
            for same in (tree, md.load(tmp_path / "t.json"), pickle.loads(pickle.dumps(tree))):
                assert same.cutree(h=[value, value * beyond]).max().tolist() == [2, 3]
            assert md.stability(tree, given, h=value, repeats=2).ari == 1


@pytest.mark.parametrize("value", [0.7, 0.3])
def test_a_threshold_leaves_out_its_own_value_in_float32(value):
    below = MultiClustering(None, metric="precomputed", linkage="single", distance_threshold=value)
    assert below.fit(md.as_dist(np.array([value, 2, 2], np.float32))).n_clusters_ == 3


def test_narrow_cells_count_and_doubles_stay_sharp():
    assert md.hclust_multi(points(0.1, 0.8, 5).astype("Float32")).cutree(h=0.7).max() == 2
    pairs = pd.DataFrame({"one": ["a", "b"], "other": ["b", "c"], "s": np.float32([0.7, 0.2])})
    given = md.Dist.from_pairs(pairs, kind="similarity", fill=0)
    assert md.hclust_multi(given).cutree(h=0.7).max() == 2
    assert md.hclust_multi([0.70000001, 2, 2]).cutree(h=0.7).max() == 3


def test_a_summary_counts_the_ties_that_were_broken(tmp_path):
    with pytest.warns(md.TieWarning, match="and at 1 later"):
        md.hclust(points(0, 1, 2, 10, 13, 16)).save(tmp_path / "t.json")
    summary = md.load(tmp_path / "t.json").summary()
    assert ": 2 broken by row order" in summary
    assert "Widest tie" not in summary
    assert ": 0 broken by row order" in md.hclust(points(0, 1, 5)).summary()


def test_the_advice_for_ward_can_be_followed():
    table = ratings(9, levels=30).assign(soil=list("abcabcabc"))
    numbers = table.drop(columns="soil")
    for data, metric, method in (
        (table, "gower", "average"),
        (md.dist(numbers, "manhattan"), None, "average"),
        (md.dist(numbers) ** 2, None, "ward.D"),
    ):
        with pytest.warns(md.MethodWarning, match=f"use method='{method}'") as caught:
            md.hclust_multi(data, "ward.D2", metric=metric)
        assert "metric=" not in str(caught[0].message)
        assert md.hclust_multi(data, method, metric=metric).merge
    with no_warnings():
        squared = md.hclust_multi(md.dist(numbers) ** 2, "ward.D")
    np.testing.assert_allclose(squared.height**0.5, md.hclust_multi(numbers, "ward.D2").height)
