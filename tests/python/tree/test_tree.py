"""The result: its members, cuts, orders and measures."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import multidendro as md
from support import AWKWARD_LABELS, points, ratings, shuffled

FIGURE = md.hclust_multi(points(0, 2, 4, 7, labels="abcd"))


def test_members():
    assert (FIGURE.method, FIGURE.dist_method, FIGURE.is_binary) == ("complete", "euclidean", False)
    assert FIGURE.order.tolist() == [3, 0, 1, 2]
    assert FIGURE.ties["members"].to_dict() == {1: ["a", "b", "c"]}
    assert FIGURE.reversals.empty
    assert "Ties             : 1" in repr(FIGURE)
    assert FIGURE.summary().splitlines()[-1].split() == ["1", "2", "4", "3", "3", "a,", "b,", "c"]
    with pytest.raises(ValueError, match="from 1 to 2"):
        FIGURE.leaves(0)


def test_nodes_go_by_step_then_by_smallest_leaf():
    assert md.hclust_multi(points(10, 0, 1, 11)).merge == ((-1, -4), (-2, -3), (1, 2))


def test_an_interval_can_pass_its_parent():
    tree = md.hclust_multi(points(0, 2, 4, 7), "single")
    assert tree.reversals["type"].to_dict() == {1: "interval"}


def test_immutable():
    rows = points(0, 2, 7)
    tree = md.hclust_multi(rows)
    with pytest.raises(AttributeError, match="immutable"):
        tree.method = "single"
    for array in (tree.height, tree.upper, tree.order):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    table = tree.intervals
    table.iloc[0, 1] = 99
    tree.labels.name = rows.index.name = "changed"
    assert (tree.intervals.iloc[0, 1], tree.labels.name) == (2, None)


def test_equals():
    def tree(*values, labels="abcd"):
        return md.hclust_multi(points(*values, labels=labels))

    assert FIGURE.equals(tree(7, 4, 2, 0, labels="dcba"), rtol=0)
    assert FIGURE.equals(tree(0, 2, 4, 7.001), rtol=1e-3)
    for other in (tree(0, 2, 4, 7.001), tree(0, 2, 4, 7, labels="abdc"), tree(0, 2, 5, 9), "tree"):
        assert not FIGURE.equals(other)
    repeated = pd.Series([0, 1, 10, 12, 30], index=list("xxxxy"))
    assert md.hclust_multi(repeated).equals(md.hclust_multi(repeated[::-1]))


def test_reorder():
    table = ratings(40)
    trees = [md.hclust_multi(rows, "average") for rows in (table, shuffled(table))]
    weights = table[0] / 10
    for by in ("canonical", weights):
        one, other = (tree.reorder(by) for tree in trees)
        assert one.labels[one.order].equals(other.labels[other.order])
        assert one.merge == trees[0].merge
    assert FIGURE.reorder(pd.Series([3, 1, 2, 9], list("abcd"))).order.tolist() == [1, 2, 0, 3]
    with pytest.raises(ValueError, match="'canonical' or one number"):
        FIGURE.reorder("height")


def test_a_k_that_a_tie_skips():
    tree = md.hclust_multi(points(5, 5, 5, 8, 8, 8))
    with pytest.raises(ValueError, match="k=2 or k=6"):
        md.cutree(tree, k=4)
    assert md.cutree(tree, k=4, ties="fewer").tolist() == [1, 1, 1, 2, 2, 2]
    assert md.cutree(tree, k=4, ties="more").max() == 6
    assert md.hclust_multi(points(0, 1, 10, 11)).possible_k == [1, 2, 4]


def test_cuts_with_a_reversal():
    tree = md.hclust_multi([(0, 0), (10, 0), (5, 9)], "centroid.D2")
    assert tree.height == pytest.approx([10, 9])
    assert len(tree.reversals) == 1
    assert tree.cutree(k=2).tolist() == [1, 1, 2]
    assert tree.cutree(h=9.5).tolist() == [1, 2, 3]


def test_several_cuts():
    tree = md.hclust_multi(points(0, 1, 3, 7))
    cuts = md.cutree(tree, k=[2, 4])
    assert all(cuts[k].tolist() == md.cutree(tree, k).tolist() for k in (2, 4))
    assert md.cutree(tree, h=np.array([0.5, np.inf])).max().tolist() == [4, 1]


@pytest.mark.parametrize(
    "options",
    [
        {"k": 0},
        {"k": 5},
        {"k": 1.5},
        {"k": True},
        {"k": []},
        {},
        {"k": 2, "h": 1},
        {"h": np.nan},
        {"h": "3"},
        {"k": 2, "ties": "any"},
        {"k": 2, "bound": "interval"},
    ],
)
def test_bad_cuts(options):
    with pytest.raises(ValueError, match=r"\b(k|h|ties)\b"):
        md.cutree(FIGURE, **options)


def test_heights_are_inclusive():
    assert md.hclust_multi(points(0, 5, 20)).cutree(h=5).tolist() == [1, 1, 2]
    assert md.hclust_multi(points(0.1, 0.4, 9)).cutree(h=0.3).tolist() == [1, 1, 2]
    assert FIGURE.cutree(h=3).tolist() == [1, 1, 1, 2]
    assert FIGURE.cutree(h=3, bound="interval").tolist() == [1, 2, 3, 4]
    similar = md.hclust_multi([0.9, 0.2, 0.3], kind="similarity")
    assert similar.cutree(h=0.9).tolist() == [1, 1, 2]


def test_no_cluster_is_wider_than_an_interval_bound():
    table = ratings(80)
    groups = md.hclust_multi(table).cutree(h=2, bound="interval")
    assert max(pdist(rows).max(initial=0) for _, rows in table.groupby(groups)) <= 2


def test_canonical_numbers_go_by_size_then_label():
    rows = points(50, 0, 1, 20, labels="zbca")
    for ordered in (rows, rows[::-1]):
        groups = md.hclust_multi(ordered).cutree(3, numbering="canonical")
        assert groups.to_dict() == {"b": 1, "c": 1, "a": 2, "z": 3}


def test_cophenetic():
    tree = md.hclust_multi(points(0, 2, 4, 7), "average")
    found = {x: np.asarray(tree.cophenetic(x))[0] for x in ("height", "lower", "upper", "natural")}
    assert found == {"height": 2, "lower": 2, "upper": 4, "natural": 8 / 3}
    assert md.hclust_multi([0.9, 0.2, 0.3], kind="similarity").cophenetic().kind == "similarity"


def test_measures_by_their_definitions():
    table = ratings(300, 6)
    tree = md.hclust_multi(table, "average", metric="manhattan")
    c, d = np.asarray(tree.cophenetic()), pdist(table, "cityblock")
    expected = [
        np.corrcoef(c, d)[0, 1],
        np.ptp(c) / np.ptp(d),
        ((c - d) ** 2).sum() / (d**2).sum(),
        abs(c - d).sum() / d.sum(),
    ]
    given = md.dist(shuffled(table), "manhattan")
    for data in (table, shuffled(table), table.to_numpy(), d, given, given.to_frame()):
        assert md.measures(tree, data).tolist()[:4] == pytest.approx(expected)
    with pytest.raises(ValueError, match="300 items, but the data have 299"):
        md.measures(tree, table.iloc[1:])
    with pytest.raises(ValueError, match="pass the Dist"):
        md.measures(md.hclust_multi(md.dist(table, "minkowski", p=3)), table)


def test_measures_that_are_undefined():
    with pytest.warns(md.DataWarning, match="equal"):
        found = md.measures(md.hclust_multi([0.7] * 10, "average"), [0.7] * 10)
    assert found.fillna(-1).tolist() == pytest.approx([-1, -1, 0, 0, 0, 0, 1])
    assert md.measures(md.hclust_multi([[1]]), [[1]]).isna().all()


def test_agglomeration_with_the_root_at_the_base():
    grid = [(x, y) for x in range(5) for y in range(5) if {x, y} & {0, 4} or x == y == 2]
    assert md.measures(md.hclust_multi(grid, "ward.D2"), grid)["ac"] == pytest.approx(1 / 17)


def test_compare_methods():
    table = ratings(20, levels=9)
    found = md.compare_methods(table, ["upgma", {"method": "flexible", "beta": -0.5}], digits=1)
    assert found.index.tolist() == ["average", "flexible (beta=-0.5)"]
    assert (
        found.iloc[1].tolist()
        == md.measures(md.hclust_multi(table, "flexible", beta=-0.5, digits=1), table).tolist()
    )
    assert len(md.compare_methods(table)) == 14
    assert "centroid" not in md.compare_methods(md.dist(table)).index
    assert "ward.D2" not in md.compare_methods(1 / md.dist(table), kind="similarity").index
    assert len(md.compare_methods([-0.5, 0.1, 0.7], kind="similarity")) == 5


def test_html_escapes_labels():
    html = md.hclust_multi(points(0, 0, 0, 0, 0, 1, labels=AWKWARD_LABELS[:6]))._repr_html_()
    assert "&lt;b&gt;" in html
    assert "<b>" not in html
    assert "$5 and $" not in html


def test_text():
    assert FIGURE.to_text(20).splitlines() == [
        "d ─────────────────┬  7",
        "a ─────┐░░░░░      │",
        "b ─────┼───────────┘  [2, 4]",
        "c ─────┘░░░░░",
    ]
    assert "\x1b" not in md.hclust_multi(points(0, 1, labels=["\x1b[2J", "b"])).to_text()
