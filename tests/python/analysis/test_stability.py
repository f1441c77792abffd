import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import multidendro as md
from multidendro._analysis.agreement import agreement
from multidendro._analysis.consensus import consensus
from support import no_warnings, points, ratings, shuffled

TABLE = ratings(90, 3, 4)


def assert_same(one, other):
    assert one.ari == other.ari
    assert one.groups.equals(other.groups)
    assert one.items.equals(other.items.loc[one.items.index])
    assert one.consensus.equals(other.consensus.loc[one.items.index])


@pytest.mark.parametrize("resample", ["order", "rows"])
@pytest.mark.parametrize("cut", [{"k": 4}, {"h": 1.5}], ids=str)
@pytest.mark.parametrize(
    "make",
    [md.hclust_multi, lambda *given: md.hclust(*given, tiebreak="data")],
    ids=["merged", "data"],
)
def test_neither_row_order_nor_threads_matter(make, cut, resample, many_cores):
    how = {"resample": resample, "repeats": 12, **cut}
    found = md.stability(make(TABLE, "average"), TABLE, threads=1, **how)
    tree = make(shuffled(TABLE), "average")
    assert_same(found, md.stability(tree, shuffled(TABLE, 2), threads=3, **how))
    assert_same(found, md.stability(tree, md.dist(TABLE), **how))
    assert not found.groups.equals(md.stability(tree, TABLE, seed=1, **how).groups)


def test_without_ties_every_order_agrees():
    rows = np.random.default_rng(0).random((60, 2))
    tree = md.hclust_multi(rows, "flexible", beta=-0.6)
    found = md.stability(tree, rows, 5, repeats=5)
    groups = tree.cutree(5, numbering="canonical")
    assert (found.ari, set(found.groups["jaccard"]), set(found.items["share"])) == (1, {1}, {1})
    assert found.consensus.tolist() == found.items["group"].tolist() == groups.tolist()
    assert found.groups["size"].tolist() == groups.value_counts().tolist()
    assert md.stability(tree, rows, 5, resample="rows", repeats=5).ari < 1


def test_an_item_that_is_torn_between_two_groups():
    data = points(0, 0, 0, 1, 2, 2, 2, labels="abcmxyz")
    found = md.stability(md.hclust(data, tiebreak="data"), data, 2, repeats=400)
    assert found.items["share"].drop("m").tolist() == [1] * 6
    assert found.items["share"]["m"] == pytest.approx(0.5, abs=0.08)
    assert found.groups["jaccard"].tolist() == pytest.approx([0.875, 0.875], abs=0.02)


def test_a_skipped_k_is_compared_with_the_cut_below():
    data = points(0, 2, 4, 7, labels="abcd")
    found = md.stability(md.hclust_multi(data), data, 3)
    assert (found.items["group"].tolist(), found.consensus.nunique()) == ([1, 1, 1, 2], 3)
    assert "k=3 (a tie skips it, so the tree's own cut has 2) over 100 row orders" in repr(found)
    assert "<table" in found._repr_html_()
    assert_same(found, pickle.loads(pickle.dumps(found)))


def test_a_bootstrap_finds_real_groups_stable_and_others_not():
    rng = np.random.default_rng(0)
    rows = np.r_[rng.normal(size=(80, 2)), rng.normal(30, 1, (20, 2))]
    found = md.stability(md.hclust_multi(rows, "ward.D2"), rows, 4, resample="rows")
    far = found.items["group"].iloc[-1]
    assert found.groups["jaccard"][far] > 0.95 > 0.85 > found.groups["jaccard"].drop(far).max()


def test_a_single_bootstrap_leaves_items_unseen():
    found = md.stability(md.hclust_multi(TABLE), TABLE, 90, resample="rows", repeats=1)
    assert 20 < found.items["share"].isna().sum() < 45
    assert found.consensus.notna().all()


def test_what_the_tree_does_not_record():
    def manhattan(one, other):
        return np.abs(one - other).sum()

    table, sizes = TABLE[:30], pd.Series(np.arange(30) ** 2 + 1, TABLE.index[:30])
    tree = md.hclust_multi(table, "average", metric=manhattan, members=sizes)
    with pytest.raises(ValueError, match="metric"):
        md.stability(tree, table, 3)
    found = md.stability(tree, table, 3, metric=manhattan, members=shuffled(sizes))
    assert_same(found, md.stability(tree, md.dist(table, "manhattan"), 3, members=sizes))
    with pytest.warns(md.DataWarning, match="made with members"):
        assert found.ari > md.stability(tree, table, 3, metric=manhattan).ari


def test_similarities_tolerances_and_one_item():
    given = md.as_dist(9 - md.dist(points(0, 1, 5, 7, labels="abcd")), kind="similarity")
    for resample in ("order", "rows"):
        found = md.stability(md.hclust_multi(given, digits=0), given, h=6, resample=resample)
        assert (found.ari, found.consensus.tolist()) == (1, [1, 1, 2, 2])
        assert md.stability(md.hclust_multi([[1]]), [[1]], 1, resample=resample).ari == 1


def test_symmetric_data_without_labels_are_warned_of():
    rows = np.arange(6)[:, None]
    with pytest.warns(md.TieWarning, match="these repeats"):
        md.stability(md.hclust_multi(rows), rows, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either k"),
        ({"k": [2, 3]}, "single k or h"),
        ({"k": 91}, "from 1 to 90"),
        ({"k": 2, "resample": "columns"}, "unknown resample"),
        ({"k": 2, "repeats": 0}, "repeats must be"),
        ({"k": 2, "seed": -1}, "seed must be"),
    ],
)
def test_errors(options, message):
    with pytest.raises(ValueError, match=message):
        md.stability(md.hclust_multi(TABLE), TABLE, **options)


def test_agreement_by_its_definitions():
    rng = np.random.default_rng(0)
    for _ in range(30):
        own, other = rng.integers(1, 4, 25), rng.integers(1, rng.integers(2, 7), 25)
        found = agreement(own, other, 3)
        assert found.ari == pytest.approx(adjusted_rand_score(own, other))
        for group in set(own):
            mine, theirs = own == group, [other == x for x in set(other)]
            best = max((mine & x).sum() / (mine | x).sum() for x in theirs)
            assert found.jaccard[group - 1] == best


def test_the_consensus_keeps_what_every_repeat_says():
    votes = np.array([[1, 1, 1]] * 30 + [[1, 2, 1]] * 20 + [[2, 2, 2]] * 30 + [[3, 3, 3]])
    for k in (3, None):
        assert pd.factorize(consensus(votes, k, 1, None))[0].tolist() == [0] * 50 + [1] * 30 + [2]


def test_the_consensus_beats_one_order_on_planted_groups():
    gains = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        truth = rng.integers(0, 3, 300)
        rows = np.rint(rng.uniform(1.5, 4.5, (3, 5))[truth] + rng.normal(0, 0.8, (300, 5)))
        agreed = md.stability(md.hclust_multi(rows), rows, 3, repeats=40).consensus
        with no_warnings():
            one = md.hclust(rows).cutree(3)
        gains.append(adjusted_rand_score(truth, agreed) - adjusted_rand_score(truth, one))
    assert np.mean(gains) > 0.05


def test_the_printout_names_a_member_of_each_group_however_they_are_numbered():
    line = pd.Series([20, 21, 0, 1, 2], list("zydcb"))
    tree = md.hclust_multi(line)
    for numbering, members in (("canonical", ["b", "y"]), ("appearance", ["y", "b"])):
        found = md.stability(tree, line, 2, repeats=3, numbering=numbering)
        expected = tree.cutree(2, numbering=numbering).tolist()
        assert found.items["group"].tolist() == found.consensus.tolist() == expected
        assert [row.split()[-1] for row in repr(found).splitlines()[-2:]] == members


def test_without_a_tie_it_says_that_it_tested_nothing():
    line = pd.Series([0, 1, 3, 7, 15])
    tree = md.hclust_multi(line)
    found = md.stability(tree, line, 2, repeats=3)
    for text in (repr(found), found._repr_html_()):
        assert "tested nothing" in text
        assert "1.00" not in text
    assert 'resample="rows"' in repr(found)
    assert "Mean ARI" in repr(md.stability(tree, line, 2, repeats=3, resample="rows"))
