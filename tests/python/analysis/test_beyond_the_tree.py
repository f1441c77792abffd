"""Silhouettes, support and comparisons of trees, against what R answered and by brute force."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm, spearmanr
from sklearn.metrics import calinski_harabasz_score, silhouette_samples, silhouette_score

import multidendro as md
from multidendro._analysis import support as support_module
from support import TESTS, no_warnings, points, ratings, shuffled

R = json.loads((TESTS / "r_answers/analysis.json").read_text())
X = pd.DataFrame(R["x"], list("abcdefghijkl"))


def test_silhouettes_as_in_r():
    groups = pd.Series(R["groups"], X.index)
    for data in (X, shuffled(X), md.dist(X), X.to_numpy()):
        found = md.silhouette(groups, data)
        assert found[["group", "neighbor"]].to_numpy().T.tolist() == [R["groups"], R["neighbor"]]
        assert_allclose(found["width"], R["width"], rtol=1e-12)


def test_silhouettes_ignore_row_order_to_the_bit():
    table = ratings(700, 5, 9) / 7
    groups = table[0].map("group {:.1f}".format)
    found = md.silhouette(groups, table, metric="manhattan")
    assert found.equals(md.silhouette(groups, shuffled(table), metric="manhattan"))
    assert_allclose(
        found["width"], silhouette_samples(table, groups, metric="manhattan"), atol=1e-12
    )
    similar = md.as_dist(1 - md.dist(table, "manhattan"), kind="similarity")
    assert_allclose(md.silhouette(groups, similar)["width"], found["width"], atol=1e-12)


@pytest.mark.parametrize(
    ("groups", "message"),
    [([1, 1, 1], "two groups"), ([1, None, 2], "1 has no group"), ([1, 2], "2 values for 3")],
)
def test_groups_without_silhouettes(groups, message):
    with pytest.raises(ValueError, match=message):
        md.silhouette(groups, points(0, 1, 5))


@pytest.mark.parametrize("method", ["average", "centroid"])
def test_compare_cuts(method):
    table = ratings(200, 3, 9)
    tree = md.hclust_multi(table, method)
    found = md.compare_cuts(tree, table)
    assert found.index.tolist() == [k for k in tree.possible_k if k <= 20]
    assert found.equals(md.compare_cuts(md.hclust_multi(shuffled(table), method), table))
    assert found.loc[1].isna().tolist() == [False, True, False, False, True, True, False]
    for k, row in found.iloc[1:].iterrows():
        groups = tree.cutree(k)
        assert row["silhouette"] == pytest.approx(
            silhouette_score(table, groups, metric=tree.dist_method)
        )
        assert row["calinski_harabasz"] == pytest.approx(calinski_harabasz_score(table, groups))
        assert (row["smallest"], row["largest"]) == tuple(groups.value_counts().iloc[[-1, 0]])


def test_heights_and_gaps_of_cuts():
    given = points(0, 2, 4, 9)
    tree = md.hclust_multi(given)
    found = md.compare_cuts(tree, given, [2, 3, 4])
    assert found[["height", "gap"]].to_dict("split")["data"] == [[2, 7], [0, 2]]
    with pytest.raises(ValueError, match="possible_k"):
        md.compare_cuts(tree, given, [3])


def test_support_agrees_with_pvclust():
    found = md.support(md.hclust_multi(X, "average"), X)
    for name in ("au", "bp"):
        theirs, error = np.array(R["support"][name]), np.array(R["support"][f"se.{name}"])
        assert (np.abs(found[name] - theirs) <= 4 * np.hypot(found[f"{name}_se"], error)).all()
        # pvclust made five times as many repeats. On the normal scale, errors hardly vary.
        ours = found[f"{name}_se"][:-1] / norm.pdf(norm.ppf(found[name][:-1]))
        assert_allclose(ours, (error * 5**0.5)[:-1] / norm.pdf(norm.ppf(theirs[:-1])), rtol=0.1)


@pytest.mark.parametrize(
    "metric", ["manhattan", "correlation", "mismatch", "binary", "gower", "hellinger"]
)
@pytest.mark.parametrize("tiebreak", [None, "data"])
def test_support_ignores_row_order_and_threads(metric, tiebreak, many_cores):
    def by_cluster(table, threads):
        options = {"tiebreak": tiebreak} if tiebreak else {}
        tree = (md.hclust if tiebreak else md.hclust_multi)(
            table, "average", metric=metric, **options
        )
        found = md.support(tree, table, repeats=40, multiscale=False, threads=threads)
        return {frozenset(tree.leaves(node)): bp for node, bp in found["bp"].items()}

    table = ratings(14, 30)
    found = by_cluster(table, 1)
    assert found == by_cluster(shuffled(table), 3)
    assert 0 < np.mean(list(found.values())) < 1


@pytest.mark.parametrize("metric", ["cosine", "correlation"])
def test_a_batch_of_angles_gives_what_single_samples_do(metric, monkeypatch):
    table = X.mask(np.random.default_rng(0).random(X.shape) < 0.1)
    tree = md.hclust_multi(table, "average", metric=metric)
    found = md.support(tree, table, repeats=40)
    monkeypatch.setattr(support_module, "_MOST_IN_A_BATCH", 0)
    assert found.equals(md.support(tree, table, repeats=40))


def test_a_tie_supports_no_arbitrary_cluster():
    table = X.iloc[[0, 0, 0, 5, 9]].set_axis(list("abcde"))
    tree = md.hclust_multi(table)
    assert (len(tree.leaves(1)), md.support(tree, table, repeats=50).loc[1, "bp"]) == (3, 1)
    with no_warnings():
        found = md.support(md.hclust(table), table, repeats=300, multiscale=False)
    assert found["bp"][:2].tolist() == [pytest.approx(1 / 3, abs=0.1), 1]


def test_samples_without_a_tree_do_not_count():
    table = pd.DataFrame([[1, 1, 1, 1, 2], [1, 2, 3, 4, 5], [5, 3, 2, 2, 1]])
    tree = md.hclust_multi(table, metric="correlation")
    with pytest.warns(md.DataWarning, match="of 60 samples.*do not count"):
        assert md.support(tree, table, repeats=60, multiscale=False).loc[2, "bp"] == 1
    with pytest.raises(ValueError, match="needs the table"):
        md.support(tree, md.dist(table))


def test_newick_carries_values():
    tree = md.hclust_multi(points(0, 2, 7, labels="abc"), "average")
    assert tree.to_newick(node_labels=pd.Series({1: 0.98765, 2: 1})) == "((a:1,b:1)0.988:2,c:3)1;"
    with pytest.raises(ValueError, match="from 1 to 2"):
        tree.to_newick(node_labels=pd.Series([0.5]))


def test_compare_trees_as_in_dendextend():
    one = md.hclust_multi(X, "average")
    other = md.hclust_multi(shuffled(X).iloc[:, :9], metric="manhattan")
    found = md.compare_trees(one, other)
    assert found.to_dict() == pytest.approx(R["comparison"], rel=1e-12)
    assert found.equals(md.compare_trees(md.hclust_multi(shuffled(X, 5), "average"), other))
    with pytest.raises(ValueError, match="subset"):
        md.compare_trees(one, other.subset(list("abc")))


def test_compare_wide_trees():
    table = ratings(40, 4, 5)
    one, other = (md.hclust_multi(table, method) for method in ("single", "complete"))
    expected = [
        np.corrcoef(one.cophenetic(), other.cophenetic())[0, 1],
        spearmanr(one.cophenetic()[:], other.cophenetic()[:])[0],
    ]
    clusters = [{frozenset(x.leaves(node)) for node in x.intervals.index} for x in (one, other)]
    assert_allclose(md.compare_trees(one, other), [*expected, len(clusters[0] ^ clusters[1])])
    assert md.compare_trees(one, one).tolist() == pytest.approx([1, 1, 0])
