"""Data, or a metric, that are not those of the tree."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro.sklearn import MultiClustering
from support import METHODS, each, no_warnings, ratings, shuffled

TABLE = pd.DataFrame(np.random.default_rng(0).random((40, 4)) * [1, 10, 100, 5]).add_prefix(
    "r", axis=0
)
USERS = {
    "stability": lambda tree, data: md.stability(tree, data, 3, repeats=2),
    "support": lambda tree, data: md.support(tree, data, repeats=2, multiscale=False),
    "compare_cuts": md.compare_cuts,
    "measures": md.measures,
}


@pytest.mark.parametrize("user", USERS)
def test_the_unscaled_table(user):
    tree = md.hclust(md.scale(TABLE), "ward.D2")
    with pytest.warns(md.DataWarning, match=r"cannot be the data.*'r\d+' and 'r\d+'.*scaled"):
        USERS[user](tree, TABLE)
    USERS[user](tree, shuffled(md.scale(TABLE)))


@each("ties", [{}, {"digits": 0}, {"atol": 0.3}, {"rtol": 0.2}])
@each("options", METHODS)
def test_every_method_knows_its_own_data_from_others(options, ties):
    for table in (TABLE, ratings(40, 6, 5)):
        tree = md.hclust_multi(table, **options, **ties)
        md.compare_cuts(tree, table.astype(np.float32))
        with pytest.warns(md.DataWarning, match="cannot be the data"):
            md.compare_cuts(tree, 50 * table)


@each("options", METHODS)
def test_members(options):
    sizes = np.arange(40) % 5 + 1
    tree = md.hclust_multi(TABLE, members=sizes, **options)
    md.compare_cuts(tree, TABLE)
    md.stability(tree, TABLE, 2, repeats=1, members=sizes)
    with pytest.warns(md.DataWarning, match="cannot be the data"):
        md.stability(tree, 2 * TABLE, 2, repeats=1, members=sizes)


def test_members_that_were_forgotten():
    sizes = np.arange(40) % 5 + 1
    for user in ("stability", "support"):
        USERS[user](md.hclust_multi(TABLE, members=sizes), TABLE)
        with pytest.warns(md.DataWarning, match="made with members"):
            USERS[user](md.hclust_multi(TABLE, "ward.D2", members=sizes), TABLE)


def test_rows_out_of_order_and_duplicates():
    rows = TABLE.to_numpy().repeat(2, axis=0)[39:]
    with pytest.warns(md.DataWarning, match="same order"):
        md.compare_cuts(md.hclust_multi(rows), np.roll(rows, 1, axis=0))
    given = md.as_dist(200 - md.dist(TABLE), kind="similarity")
    tree = md.hclust_multi(given, "average")
    md.compare_cuts(tree, given)
    with pytest.warns(md.DataWarning, match="cannot be the data"):
        md.compare_cuts(tree, given / 2)


def test_parts_of_a_tree():
    tree = md.hclust_multi(TABLE, "average")
    some, branch = pickle.loads(pickle.dumps(tree.subset(TABLE.index[::3]))), tree.subtree(36)
    md.compare_cuts(some, TABLE.loc[some.labels])
    md.compare_cuts(branch, TABLE.loc[branch.labels])
    with pytest.warns(md.DataWarning, match="cannot be the data"):
        md.compare_cuts(branch, 2 * TABLE.loc[branch.labels])


def test_silhouettes_under_another_metric():
    tree = md.hclust_multi(TABLE, "average", metric="braycurtis")
    found = md.stability(tree, TABLE, 3, repeats=2)
    for groups in (tree.cutree(3), tree.cutree([2, 3])[3], found.consensus, found.items["group"]):
        with pytest.warns(md.DataWarning, match="Euclidean.*use metric='braycurtis'"):
            md.silhouette(groups, TABLE)
    groups, given = tree.cutree(3), md.dist(TABLE, "braycurtis")
    assert md.silhouette(groups, TABLE, metric="braycurtis").equals(md.silhouette(groups, given))
    md.silhouette(groups, TABLE, metric="euclidean")
    md.silhouette(md.hclust_multi(TABLE, "centroid").cutree(3), TABLE)
    for other in (md.dist(TABLE, "minkowski", p=3), TABLE):
        metric = None if other is not TABLE else lambda a, b: abs(a - b).sum()
        with pytest.warns(md.DataWarning, match="pass the distances"):
            md.silhouette(md.hclust_multi(other, metric=metric).cutree(3), TABLE)


def test_alleles_are_no_amounts():
    text = "id,l1,l2,l3\na,1,1,1\nb,1,1,900\nc,2,2,2\nd,2,7,5\ne,2,7,4"
    table = md.read_table(io.StringIO(text), alleles=True)
    for call in (
        lambda: md.hclust_multi(table, "single"),
        lambda: md.hclust(table.iloc[:4], "average", tiebreak="data"),
        lambda: md.dist(table),
        lambda: md.silhouette([1, 1, 2, 2, 2], table),
        lambda: md.heatmap(table, col_tree=False).figure.clear(),
        lambda: MultiClustering().fit(table),
    ):
        with pytest.warns(md.DataWarning, match="alleles.*'mismatch'"):
            call()
    assert md.hclust_multi(table, "single", metric="mismatch").cutree(h=1).tolist() == [
        1,
        1,
        2,
        3,
        3,
    ]
    assert md.hclust_multi(table, metric="euclidean").dist_method == "euclidean"


def test_the_states_of_the_tutorials(reference):
    with no_warnings():
        states = md.read_table(reference / "fields/usarrests.csv")
    tree = md.hclust(md.scale(states), "ward.D2")
    with pytest.warns(md.DataWarning, match="cannot be the data"):
        md.stability(tree, states, 4)
    found = md.stability(tree, md.scale(states), 4, numbering="appearance")
    assert found.ari == 1
    assert found.items["group"].tolist() == found.consensus.tolist() == tree.cutree(4).tolist()
