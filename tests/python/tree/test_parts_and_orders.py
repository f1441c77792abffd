import itertools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

import multidendro as md
from support import no_warnings, points, ratings, shuffled

TABLE = ratings(60, 4, 4)
TREE = md.hclust_multi(TABLE, "average")


def path_length(order, table):
    return np.linalg.norm(np.diff(np.asarray(table)[order], axis=0), axis=1).sum()


def test_a_subtree_is_the_tree_of_its_leaves():
    node = int(TREE.intervals["size"].between(8, 30).idxmax())
    assert TREE.subtree(node).equals(md.hclust_multi(TABLE.loc[TREE.leaves(node)], "average"))
    assert TREE.subtree(len(TREE.merge)).equals(TREE, rtol=0)


@pytest.mark.parametrize("count", [1, 2, 25])
def test_a_subset_keeps_heights_and_can_be_stored(count):
    part = pickle.loads(pickle.dumps(TREE.subset(shuffled(TABLE).index[:count])))
    expected = TREE.cophenetic().to_frame().loc[part.labels, part.labels]
    assert (len(part.labels), part.cophenetic().to_frame().equals(expected)) == (count, True)
    assert part.labels[part.order].tolist() == [
        x for x in TREE.labels[TREE.order] if x in part.labels
    ]


def test_what_becomes_of_an_interval():
    tree = md.hclust_multi(points(0, 1, 2, 3, labels="abcd"))
    assert [tree.subset(list(x)).upper.tolist() for x in ("abc", "ad")] == [[3], [1]]
    for labels, message in (
        (["z"], "no item 'z'"),
        ([], "empty"),
        ("ab", "sequence"),
        ([True] * 4, "mask"),
    ):
        with pytest.raises(ValueError, match=message):
            tree.subset(labels)


def test_small_subtrees_first():
    tree = md.hclust_multi(points(0, 1, 3, 20, labels="abcd")).reorder("size")
    assert tree.labels[tree.order].tolist() == list("dcab")


def orders_of(tree, cluster):
    if cluster < 0:
        return [[-cluster - 1]]
    left, right = (orders_of(tree, child) for child in tree.merge[cluster - 1])
    return [x for a, b in itertools.product(left, right) for x in (a + b, b + a)]


@pytest.mark.parametrize("seed", range(8))
def test_the_optimal_order_of_a_binary_tree_is_exact(seed):
    table = np.random.default_rng(seed).random((2 + seed + seed // 2, 3))
    tree = md.hclust_multi(table, ["single", "average"][seed % 2], kind="observations")
    found = tree.reorder("optimal", data=table)
    best = min(path_length(x, table) for x in orders_of(tree, len(tree.merge)))
    assert path_length(found.order, table) == pytest.approx(best)
    assert found.equals(tree, rtol=0)


def test_no_worse_than_scipy():
    table = np.random.default_rng(0).random((300, 4))
    theirs = hierarchy.leaves_list(hierarchy.linkage(table, "average", optimal_ordering=True))
    ours = md.hclust_multi(table, "average").reorder("optimal", data=table).order
    assert path_length(ours, table) <= path_length(theirs, table) + 1e-9


def test_the_optimal_order_within_wide_nodes():
    def drawn(table):
        tree = md.hclust_multi(table, "single").reorder("optimal", data=table)
        return tree.labels[tree.order].tolist()

    assert drawn(TABLE) == drawn(shuffled(TABLE))
    line = shuffled(points(*range(40), labels=[f"p{x * 7 % 40}" for x in range(40)]))
    assert np.abs(np.diff(line[drawn(line)])).tolist() == [1] * 39
    similar = md.as_dist(-md.dist(line), kind="similarity")
    order = md.hclust_multi(similar, "single").reorder("optimal", data=similar).order
    assert np.abs(np.diff(line.iloc[order])).tolist() == [1] * 39
    with pytest.raises(ValueError, match="needs data"):
        TREE.reorder("optimal")


def test_a_heatmap_in_optimal_order():
    best = TREE.reorder("optimal", data=TABLE).order.tolist()
    for data, more in ((TABLE, {}), (md.dist(TABLE), {}), (shuffled(TABLE), {"row_tree": TREE})):
        assert md.heatmap(data, "average", order="optimal", **more).row_tree.order.tolist() == best
    plt.close("all")


def test_from_scipy():
    table = np.random.default_rng(0).random((30, 3))
    z = hierarchy.linkage(table, "centroid")
    tree = md.from_scipy(z, method="centroid")
    assert tree.equals(md.hclust_multi(table, "centroid.D2"))
    assert np.array_equal(tree.to_scipy(), z)
    assert tree.order.tolist() == hierarchy.leaves_list(z).tolist()
    with no_warnings():
        assert md.stability(tree, squareform(pdist(table)), 3, repeats=3).ari == 1
    with pytest.raises(ValueError, match="does not know its method"):
        md.stability(pickle.loads(pickle.dumps(md.from_scipy(z))), pdist(table), 3)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([2, 4, 6, 3], "row 1.*does not exist"),
        ([1, 2, 6, 2], "second time"),
        ([2, 3, np.nan, 3], "finite height"),
        ([2, 3, 6, 9], "wrong size"),
    ],
)
def test_a_damaged_linkage_matrix(row, message):
    with pytest.raises(ValueError, match=message):
        md.from_scipy([[0, 1, 2, 2], row])
