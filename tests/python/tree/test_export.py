"""What other tools make of our trees."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import seaborn
from Bio import Phylo
from scipy.cluster import hierarchy
from sklearn.cluster import AgglomerativeClustering
from sklearn.utils.estimator_checks import check_estimator

import multidendro as md
from multidendro.sklearn import MultiClustering
from support import AWKWARD_LABELS, points, ratings, shuffled

TABLE = ratings(40)
TREE = md.hclust_multi(TABLE, "average")


@pytest.mark.parametrize("fusion", ["height", "upper", "natural"])
@pytest.mark.parametrize("tree", [TREE, TREE.reorder("canonical")], ids=["plain", "reordered"])
def test_scipy(tree, fusion):
    linkage = tree.to_scipy(fusion)
    assert hierarchy.is_valid_linkage(linkage, throw=True)
    assert hierarchy.to_tree(linkage).count == 40
    assert hierarchy.dendrogram(linkage, no_plot=True)["leaves"] == tree.order.tolist()
    assert np.array_equal(hierarchy.cophenet(linkage), tree.cophenetic(fusion))


def test_fcluster():
    groups = hierarchy.fcluster(TREE.to_scipy(), 1.7, "distance")
    assert (pd.factorize(groups)[0] + 1).tolist() == TREE.cutree(h=1.7).tolist()


def test_seaborn():
    grid = seaborn.clustermap(TABLE, row_linkage=TREE.to_scipy(), col_cluster=False)
    assert grid.data2d.index.equals(TABLE.index[TREE.order])
    plt.close(grid.figure)


def test_similarities_go_out_from_their_base():
    assert md.hclust_multi([0.75, 0.25, 0.5], kind="similarity").to_scipy()[:, 2].tolist() == [
        0.25,
        0.75,
    ]
    assert md.hclust_multi([7, 2, 5], kind="similarity").to_scipy()[:, 2].tolist() == [0, 5]


@pytest.mark.parametrize("export", ["to_scipy", "to_newick", "to_r"])
def test_a_negative_height_is_an_error(export):
    with pytest.warns(md.DataWarning):
        tree = md.hclust_multi([-1, 2, 3])
    with pytest.raises(ValueError, match="node 1 has a negative height"):
        getattr(tree, export)()


def test_newick():
    tree = md.hclust_multi(points(0, 2, 7, labels="abc"), "average")
    assert tree.to_newick() == "((a:1,b:1):2,c:3);"
    assert tree.to_newick(halve=False) == "((a:2,b:2):4,c:6);"
    assert TREE.to_newick() == md.hclust_multi(shuffled(TABLE), "average").to_newick()


def test_biopython_reads_paths_as_cophenetic_distances():
    read = Phylo.read(io.StringIO(TREE.to_newick()), "newick")
    assert sorted(len(clade) for clade in read.get_nonterminals()) == sorted(map(len, TREE.merge))
    paths = [read.distance("r0", label) for label in TABLE.index[1:]]
    assert paths == pytest.approx(np.asarray(TREE.cophenetic())[:39])


def test_biopython_reads_awkward_labels():
    labels = [*AWKWARD_LABELS, "007", "a;b"]
    text = md.hclust_multi(points(*range(len(labels)), labels=labels)).to_newick()
    assert {leaf.name for leaf in Phylo.read(io.StringIO(text), "newick").get_terminals()} == set(
        labels
    )
    assert md.hclust_multi(points(0, 2, labels=["a\nb", "c"])).to_newick() == "('a\nb':1,c:1);"


def test_r_text():
    """R 4.2's dget read this text back as the same tree and labels."""
    tree = md.hclust_multi(points(0, 2, 4, 7.5, labels=['a"\\', "b\n", "é😀", "NA"]))
    assert tree.to_r() == (
        "structure(list(\n"
        "  merge = matrix(c(-1L, 1L, -4L, -2L, -3L, 2L), ncol = 2L),\n"
        "  height = c(2, 2, 7.5),\n"
        "  order = c(4L, 1L, 2L, 3L),\n"
        '  labels = c("a\\"\\\\", "b\\U{a}", "\\U{e9}\\U{1f600}", "NA"),\n'
        '  method = "complete",\n'
        "  call = NULL,\n"
        '  dist.method = "euclidean"\n'
        '), class = "hclust")\n'
    )


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("tiebreak", [None, "data"])
def test_check_estimator(tiebreak):
    results = check_estimator(MultiClustering(tiebreak=tiebreak))
    assert sum(result["status"] == "passed" for result in results) > 30


@pytest.mark.parametrize(
    "options",
    [
        {"n_clusters": 4},
        {"n_clusters": None, "distance_threshold": 2.5},
        {"linkage": "average", "metric": "l1", "n_clusters": 3},
    ],
)
def test_without_ties_the_estimator_is_scikit_learns(options):
    rows = np.random.default_rng(0).normal(size=(50, 3))
    ours, theirs = (
        model(**options).fit(rows) for model in (MultiClustering, AgglomerativeClustering)
    )
    assert ours.labels_.tolist() == pd.factorize(theirs.labels_)[0].tolist()
    assert np.array_equal(np.sort(ours.children_), np.sort(theirs.children_))


def test_the_estimator_with_ties():
    rows = points(0, 2, 4, 7).to_frame("x")
    with pytest.warns(md.TieWarning, match='skips n_clusters=3.*: 2; use tiebreak="data"'):
        assert MultiClustering(3, linkage="single").fit(rows).n_clusters_ == 2
    assert MultiClustering(3, linkage="single", tiebreak="data").fit(rows).n_clusters_ == 3
    assert MultiClustering(None, linkage="single", distance_threshold=2).fit(rows).n_clusters_ == 4
    model = MultiClustering(metric="precomputed").fit(md.dist(rows).to_frame().to_numpy())
    assert model.labels_.tolist() == [0, 0, 0, 1]
    assert MultiClustering(metric="hamming", linkage="single").fit_predict(
        [["a"], ["b"], ["a"]]
    ).tolist() == [0, 1, 0]
