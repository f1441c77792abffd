"""What was written against release 1, or stored by it, keeps working.

Commit 8493e0c made everything in saved/release-1, under the pandas or NumPy that a file's name
gives. Never make those files anew: they stand for what users have.
"""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

import multidendro as md
from label_kinds import LABEL_KINDS
from support import SAVED

SAMPLES = SAVED / "release-1"


def unpickled(name):
    return pickle.loads((SAMPLES / f"{name}.pickle").read_bytes())


def test_names_of_methods_metrics_and_results():
    table = [[1, 0, 2], [2, 1, 0], [4, 3, 9], [0, 7, 1]]
    methods = """single complete average upgma arithmetic mcquitty wpgma weighted centroid upgmc
        median wpgmc centroid.D2 median.D2 ward.D ward.D2 ward energy between_within geometric
        harmonic flexible"""
    metrics = """euclidean sqeuclidean manhattan cityblock maximum chebyshev minkowski canberra
        braycurtis cosine correlation binary jaccard dice hamming mismatch gower"""
    assert all(md.hclust_multi(table, method).merge for method in methods.split())
    assert all(len(md.dist(table, metric)) == 6 for metric in metrics.split())
    drawn = md.heatmap(table)
    assert drawn._fields == ("figure", "axes", "row_tree", "col_tree")
    assert type(drawn).__module__ == "multidendro._plot.heatmap"  # which its pickles name


@pytest.mark.parametrize("pandas", ["2.1", "3.1"])
@pytest.mark.parametrize("kind", LABEL_KINDS)
def test_trees_with_every_kind_of_label(kind, pandas, tmp_path):
    record = json.loads((SAMPLES / f"trees-pandas-{pandas}.json").read_text())[kind]
    (tmp_path / "tree.json").write_text(json.dumps(record))
    tree, given = pickle.loads(unpickled(f"trees-pandas-{pandas}")[kind])
    for found in (tree, md.load(tmp_path / "tree.json"), given):
        # pandas itself changes which string type and unit of time the same labels get.
        assert list(map(repr, found.labels)) == list(map(repr, LABEL_KINDS[kind]))
        assert type(found.labels) is type(LABEL_KINDS[kind])
        assert found.labels.dtype.kind == LABEL_KINDS[kind].dtype.kind
        assert found.labels.names == LABEL_KINDS[kind].names
    assert (tree.merge, tree.height.tolist()) == (((-1, -2), (-3, 1)), [1, 5])
    assert (np.asarray(given).tolist(), given.method) == ([1, 5, 4], "euclidean")


def test_a_dist():
    given = unpickled("dist")
    assert (given.kind, np.asarray(given).dtype) == ("similarity", np.float32)
    assert given.to_frame().loc[list("abc")].to_numpy().tolist() == [
        [9, 5, 1],
        [5, 9, 2],
        [1, 2, 9],
    ]


# NumPy reads the arrays that NumPy 2 pickled only from 1.26.1 on.
ESTIMATORS = ["estimator-numpy-1.24"]
if np.lib.NumpyVersion(np.__version__) >= "1.26.1":
    ESTIMATORS.append("estimator")


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_fitted_estimator(name):
    fitted = unpickled(name)
    assert (fitted.labels_.tolist(), fitted.n_clusters_) == ([0, 0, 0, 1], 2)
    assert (fitted.distances_.tolist(), fitted.tree_.upper.tolist()) == ([2, 2, 5], [4, 5])
    assert repr(fitted) == "MultiClustering(digits=3, linkage='average')"
    for estimator in (clone(fitted), fitted):
        assert estimator.fit_predict(pd.DataFrame({"x": [0, 7, 8]})).tolist() == [0, 1, 1]


def test_summaries_drawings_and_errors():
    summary, drawing, *errors = unpickled("texts")
    assert summary.startswith("Multidendrogram")
    assert repr(drawing).endswith("░")
    assert [isinstance(error, MemoryError) for error in errors] == [False, True, False]
    assert "no data" in str(errors[0])
