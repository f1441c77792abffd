"""What was written against release 2, or stored by it, keeps working.

Commit 89b7bc6 made everything in saved/release-2, under NumPy 2.4 and pandas 3.1. Never make those
files anew: they stand for what users have.
"""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import multidendro as md
from support import SAVED, points, ratings

SAMPLES = SAVED / "release-2"
TREES = {
    "merged": (((-4, -5), (-1, -2, -3), (1, 2)), [1, 2, 7.5], [1, 4, 7.5]),
    "by data": (((-4, -5), (-2, -3), (-1, 2), (1, 3)), [1, 2, 4, 10], [1, 2, 4, 10]),
    "minkowski": (((-4, -5), (-1, -2, -3), (1, 2)), [1, 2, 5], [1, 4, 5]),
    "similarity": (((-4, -5), (-1, -2, -3), (1, 2)), [9, 6, 0], [9, 8, 0]),
    "subset": (((-1, -2), (-3, 1)), [2, 10], [2, 10]),
    "scipy": (((-1, -2), (-3, 1)), [2, 6], [2, 6]),
}
TIED = {
    "ratings": ratings(60, 4, 3),
    "grid": pd.DataFrame(itertools.product(range(6), range(5))).add_prefix("r", axis=0),
    "many": ratings(150, 6, 4, 1),
}
BROKEN_BY_DATA = json.loads((SAMPLES / "ties-broken-by-data.json").read_text())


def unpickled(name):
    return pickle.loads((SAMPLES / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", TREES)
def test_trees(name, tmp_path):
    record = json.loads((SAMPLES / "trees.json").read_text())[name]
    (tmp_path / "tree.json").write_text(json.dumps(record))
    for tree in (unpickled("trees")[name], md.load(tmp_path / "tree.json")):
        assert (tree.merge, tree.lower.tolist(), tree.upper.tolist()) == TREES[name]
        assert ("broken by the data" in tree.summary()) == (name == "by data")
        tree.save(tmp_path / "again.json")
        assert json.loads((tmp_path / "again.json").read_text()).keys() == record.keys()


def test_a_dist_keeps_its_power():
    given = unpickled("dist")
    assert np.asarray(given).tolist() == [2, 4, 9, 10, 2, 7, 8, 5, 6, 1]
    with pytest.warns(md.MethodWarning, match="'minkowski'"):
        md.hclust_multi(given, "ward.D2")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_tables_of_addresses(ending):
    week = points(0, 1, 10, 11, 12, labels=["007", "A2", "B1", "B2", "A0"])
    tree = md.hclust_multi(week, "single")
    found = md.addresses(tree, [2, 0], previous=SAMPLES / f"addresses.{ending}")
    assert found["address"].tolist() == ["1.1", "1.2", "3.3", "3.4", "3.5"]


def test_warnings_and_errors():
    warning, error = unpickled("raised")
    assert (type(warning), isinstance(error, ValueError)) == (md.TieWarning, True)
    assert "no cut gives k=3" in str(error)


@pytest.mark.parametrize("case", BROKEN_BY_DATA)
def test_ties_that_rounding_had_no_say_in_are_broken_as_they_were(case):
    table, method, metric = case.split()
    tree = md.hclust(TIED[table], method, metric=metric, tiebreak="data")
    assert list(map(list, tree.merge)) == BROKEN_BY_DATA[case]


def test_names_of_metrics_and_results():
    table = [[1, 0, 2], [2, 1, 0], [4, 3, 9], [0, 7, 1]]
    metrics = "spearman pearson seuclidean hellinger chord ruzicka jensenshannon"
    assert all(len(md.dist(table, metric)) == 6 for metric in metrics.split())
    tree = md.hclust_multi(table)
    assert md.tanglegram(tree, tree)._fields == ("figure", "axes", "a", "b")


# These hold NumPy's and pandas' own objects, which their older releases do not read.
if int(pd.__version__.partition(".")[0]) >= 3:

    @pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
    def test_a_fitted_estimator():
        fitted = unpickled("estimator")
        assert fitted.labels_.tolist() == [0, 0, 0, 1, 1]
        assert repr(fitted) == "MultiClustering(linkage='complete', tiebreak='data')"
        for estimator in (clone(fitted), fitted):
            assert estimator.fit_predict([[0], [7], [8]]).tolist() == [0, 1, 1]

    def test_a_result_of_stability():
        found = unpickled("stability")
        assert (found.ari, found.consensus.tolist()) == (1, [1, 1, 1, 2, 2])
        assert found.groups["size"].tolist() == [3, 2]
        assert "k=2 over 3 row orders" in repr(found)
