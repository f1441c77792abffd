"""`describe`, and the sum of squares of `compare_cuts`."""

import json

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import sparse, stats
from scipy.spatial.distance import pdist, squareform

import multidendro as md
from multidendro._analysis import profiles
from support import TESTS, points, ratings

R = json.loads((TESTS / "r_answers/describe.json").read_text())
MIXED = pd.DataFrame(R["table"]).add_prefix("plot ", axis=0)
MIXED["grazed"] = MIXED["grazed"] == "TRUE"
GROUPS = pd.Series(R["groups"], MIXED.index)
FLAGS = np.random.default_rng(0).random((40, 24)) < np.linspace(0, 1, 24)


def by_brute_force(groups, square):
    rows = {}
    for name, members in groups.groupby(groups):
        within = square.loc[sorted(members.index), members.index]
        rows[name] = len(members), within.sum(axis=1).round(9).idxmin(), within.max(axis=None)
    return pd.DataFrame.from_dict(rows, "index", columns=["size", "medoid", "diameter"])


def test_columns_are_those_of_catdes():
    known = pd.concat([pd.DataFrame(R["numbers"]), pd.DataFrame(R["categories"])])
    known["column"] = known["column"].replace({"grazed=TRUE": "grazed", "owner=NA": "owner=<NA>"})
    known = known[known["column"] != "grazed=FALSE"].set_index(["group", "column"])
    found = md.describe(GROUPS, MIXED, metric="gower").columns
    assert_frame_equal(found.sort_index(), known.sort_index(), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "hamming"])
def test_medoids_and_diameters(metric):
    table = ratings(40).set_axis(MIXED.index)
    square = pd.DataFrame(squareform(pdist(table, metric)), table.index, table.index)
    known = by_brute_force(GROUPS, square).rename_axis("group")
    assert_frame_equal(md.describe(GROUPS, table, metric=metric).groups, known)
    for given in (md.dist(table, metric), md.as_dist(1 - square, kind="similarity")):
        found = md.describe(GROUPS, given)
        assert_frame_equal(found.groups, known)
        assert found.columns is None


def test_rounding_does_not_choose_the_medoid():
    for labels in ("abcd", "dcba"):
        found = md.describe([1] * 4, points(0.1, 0.2, 0.7, 1.3, labels=labels))
        assert found.groups.loc[1, "medoid"] == "b"


@pytest.mark.parametrize(
    ("kind", "fill"), [("distance", 2), ("distance", np.inf), ("similarity", 0)]
)
def test_lists_of_pairs(kind, fill):
    rng, labels = np.random.default_rng(1), MIXED.index
    i, j = np.nonzero(np.triu(rng.random((40, 40)) < 0.2, 1))
    pairs = pd.DataFrame({"one": labels[i], "other": labels[j], "value": rng.random(len(i))})
    given = md.Dist.from_pairs(pairs, kind=kind, fill=fill, labels=labels)
    square = np.full((40, 40), 1.0 if kind == "similarity" else min(fill, 1000), float)
    square[i, j] = square[j, i] = 1 - pairs["value"] if kind == "similarity" else pairs["value"]
    np.fill_diagonal(square, 0)
    known = by_brute_force(GROUPS, pd.DataFrame(square, labels, labels)).replace(1000, np.inf)
    assert_frame_equal(md.describe(GROUPS, given).groups, known.rename_axis("group"))


def test_row_order_changes_no_bit():
    table = MIXED.assign(wide=10 ** np.linspace(-9, 9, 40))
    one = md.describe(GROUPS, table, metric="gower")
    other = md.describe(GROUPS[::-1], table.sample(frac=1, random_state=0), metric="gower")
    assert_frame_equal(one.groups, other.groups, check_exact=True)
    assert_frame_equal(one.columns, other.columns, check_exact=True)
    assert str(one) == str(other)


def test_sparse_and_packed_tables_stay_so(monkeypatch):
    counts = FLAGS * np.arange(40.0)[:, None]
    cases = [
        (md.Bits(np.packbits(FLAGS, axis=1)), FLAGS, "jaccard"),
        (sparse.csr_array(FLAGS), FLAGS, "jaccard"),
        (sparse.csr_array(counts), counts, "manhattan"),
    ]
    known = [md.describe(R["groups"], dense, metric=metric).columns for _, dense, metric in cases]
    monkeypatch.delattr("multidendro._data.compact.PackedRows.dense")
    monkeypatch.delattr("multidendro._data.compact.SparseRows.dense")
    monkeypatch.setattr(profiles, "_CELLS_AT_ONCE", 100)
    for (compact, _, metric), columns in zip(cases, known, strict=True):
        assert_frame_equal(md.describe(R["groups"], compact, metric=metric).columns, columns)


def test_shares_far_in_the_tail():
    flags = np.arange(3000) < 1400
    found = md.describe(np.arange(3000) < 1500, md.Bits(np.packbits(flags[:, None], axis=1)))
    log_p = stats.hypergeom.logpmf(1400, 3000, 1400, 1500) - np.log(2)
    assert log_p < -1000
    assert stats.norm.logsf(found.columns.loc[(True, 0), "v_test"]) == pytest.approx(log_p)
    assert "Group False: 1,500 items" in str(found)


def test_what_has_no_v_test():
    table = pd.DataFrame(
        {"x": range(6), "flat": 0.1, "none": np.nan, "half": [1, 2, 4, *[None] * 3]}
    )
    found = md.describe([1, 1, 1, 2, 2, 2], table).columns
    assert found["v_test"].dropna().index.tolist() == [(1, "x"), (2, "x")]
    assert found.loc[2, "mean"].tolist() == pytest.approx([4, 0.1, np.nan, np.nan], nan_ok=True)


def test_columns_of_other_types():
    table = pd.DataFrame(
        {
            "size": pd.Categorical(["small", "big", "big"], ["small", "big", "unseen"], True),
            "day": pd.to_datetime(["2020-01-01", "2022-01-01", None]),
            "stay": pd.to_timedelta([1, 2, 6], "D"),
            "ill": pd.array([True, None, False]),
            "tags": [["a"], ["b"], []],
        }
    )
    found = md.describe([1, 1, 2], table, metric=lambda a, b: 1).columns.loc[1, "mean"]
    known = {"size=small": 0.5, "size=big": 0.5, "day": 2021, "stay": 1.5, "ill": 1}
    assert list(found.items()) == list(known.items())
    alleles = md.describe([1, 1, 2], pd.DataFrame({"aroE": [10, 10, 9.0]}), metric="mismatch")
    assert alleles.columns.loc[1, "mean"].to_dict() == {"aroE=9": 0, "aroE=10": 1}


def test_items_in_no_group():
    table = points(0, 1, 2, 10, 11, 12, 90, labels="abcdefg")
    branches = md.cutree(md.hclust_multi(table, "average"), min_size=3)
    assert branches.tolist() == [1, 1, 1, 2, 2, 2, 0]
    for groups in (branches, [1, 1, 1, 2, 2, 2, None]):
        found = md.describe(groups, table)
        assert found.columns[["mean", "overall"]].to_numpy().tolist() == [[1, 18], [11, 18]]
        assert str(found).startswith("2 groups of 6 items, and 1 in no group\n\nGroup 1: 3 items")
    assert md.describe(branches.tolist(), table).groups.index.tolist() == [0, 1, 2]
    assert_frame_equal(md.silhouette(branches, table), md.silhouette(branches[:6], table[:6]))
    with pytest.raises(ValueError, match="no item is in a group"):
        md.describe([None] * 7, table)


def test_the_metric_is_that_of_the_tree():
    groups = md.cutree(md.hclust_multi(MIXED, "average", metric="gower"), 3)
    known = md.describe(groups, md.dist(MIXED, "gower")).groups
    assert_frame_equal(md.describe(groups, MIXED).groups, known)
    table = points(0, 1, 5, labels="abc")
    groups = md.cutree(md.hclust_multi(table, metric=lambda a, b: abs(a - b)[0]), 2)
    with pytest.raises(ValueError, match=r"\(function\).*give metric"):
        md.describe(groups, table)
    with pytest.raises(ValueError, match="metric is for observations"):
        md.describe(groups, md.dist(table), metric="cosine")


def test_a_pair_without_a_distance_is_named():
    table = pd.DataFrame([[1, None], [5, 5], [None, 2]], list("abc"))
    with pytest.raises(ValueError, match=r"rows '[ac]' and '[ac]' share no column"):
        md.describe([1, 2, 1], table)


def test_later_changes_to_the_table_do_not_count():
    cells = np.array([[0.0], [2], [7]])
    found = md.describe([1, 1, 2], cells)
    cells[:] = 0
    assert found.columns["mean"].tolist() == [1, 7]


def test_many_groups_are_told_without_all_their_columns(monkeypatch):
    found = md.describe(np.arange(400) // 2, np.random.default_rng(0).random((400, 50)))
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "500kB")
    assert str(found).count("\nGroup ") == 12
    with pytest.raises(MemoryError, match=r"200 groups.*fewer columns"):
        _ = found.columns


def test_printing():
    table = MIXED.assign(depth=md.scale(MIXED["depth"]))
    parts = str(md.describe(GROUPS, table, metric="gower")).split("\n\n")
    assert parts[1].splitlines()[1:] == [
        "  low  depth   -0.744 against    0 overall  (v -4.7)",
        "  low  acid      5.75 against  6.2 overall  (v -2.8)",
        "  high grazed     90% against  70% overall  (v +2.7)",
        "  high gaps     -1.38 against -1.8 overall  (v +2.2)",
    ]
    assert parts[4] == "Group 4: 1 item, medoid plot 39, diameter 0\n  no column marks it"


def test_the_sum_of_squares_within_groups():
    table = MIXED.iloc[:, :3]
    tree = md.hclust(table, "ward.D2")
    for k, within in md.compare_cuts(tree, table, 4)["within"].items():
        gaps = table - table.groupby(md.cutree(tree, k)).transform("mean")
        assert within == pytest.approx((gaps**2).to_numpy().sum())
