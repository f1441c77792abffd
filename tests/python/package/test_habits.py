"""What users of R, SciPy, scikit-learn and batch systems take for granted."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba

import multidendro as md
from label_kinds import LABEL_KINDS
from multidendro._base import label_codec, memory, system
from multidendro._estimator import _threads
from multidendro._plot.colors import with_labels
from multidendro.sklearn import MultiClustering
from support import SAVED, points, ratings

TABLE = ratings(8, levels=50).add_prefix("q")


@pytest.mark.parametrize(("share", "count"), [("1", 1), ("3,2", 3), ("99", 5), ("0", 5), ("x", 5)])
def test_the_share_of_threads(share, count, monkeypatch, many_cores):
    monkeypatch.setenv("OMP_NUM_THREADS", share)
    assert (system.thread_count(), system.thread_count(4)) == (count, 4)


def test_n_jobs(many_cores):
    assert [_threads(x) for x in (None, 2, -1, -2, -9)] == [None, 2, 5, 4, 1]
    with pytest.raises(ValueError, match="n_jobs"):
        MultiClustering(n_jobs=0).fit(TABLE)


def test_a_stated_memory_limit(monkeypatch):
    with pytest.raises(MemoryError, match="MULTIDENDRO_MEMORY_LIMIT"):
        memory.require(1e18, "this")
    for text, size in {"8GB": 8e9, "1.5 KiB": 1536, "2t": 2e12, "100": 100}.items():
        monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", text)
        assert memory.available() == size
    with pytest.raises(MemoryError, match=r"100 bytes.*MULTIDENDRO_MEMORY_LIMIT"):
        md.dist(TABLE)
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "lots")
    with pytest.raises(ValueError, match="such as 8GB"):
        md.dist(TABLE)


def test_free_memory_on_macos():
    report = "Mach Virtual Memory Statistics: (page size of 16384 bytes)\nPages free:   10.\n"
    report += "Pages active:  500.\nPages inactive:   20.\nPages speculative:   3.\n"
    assert (memory.free_on_macos(report), memory.free_on_macos("")) == (33 * 16384, 0)


@pytest.mark.parametrize("kind", [x for x in LABEL_KINDS if "period" in str(LABEL_KINDS[x].dtype)])
def test_periods_are_written_alike_under_every_pandas(kind):
    saved = json.loads((SAVED / "release-1/trees-pandas-3.1.json").read_text())[kind]
    assert label_codec.encode_labels(LABEL_KINDS[kind]) == saved["labels"]


def test_a_zone_that_this_system_lacks():
    saved = json.dumps(label_codec.encode_labels(LABEL_KINDS["zone"]))
    found = label_codec.decode_labels(json.loads(saved.replace("Europe/Madrid", "Gone/Away")))
    assert list(found) == list(LABEL_KINDS["zone"])


def test_a_pickle_holds_no_pandas_object_even_beside_labels_of_ones_own():
    labels = pd.MultiIndex.from_arrays([[range(1), range(2), range(3)], LABEL_KINDS["years"]])
    content = pickle.dumps(md.hclust_multi(pd.Series([0, 1, 5], labels)))
    assert b"pandas" not in content
    assert list(pickle.loads(content).labels) == list(labels)


@pytest.mark.parametrize("method", ["ward.D", "ward.D2", "centroid", "median", "centroid.D2"])
def test_geometry_on_another_metric_warns(method):
    with pytest.warns(md.MethodWarning, match="assumes Euclidean.*'manhattan'"):
        md.hclust_multi(TABLE, method, metric="manhattan")
    with pytest.warns(md.MethodWarning, match="Euclidean") as caught:
        md.hclust(md.dist(TABLE, "minkowski", p=3), method)
    assert len(caught) == 1


def test_squares_are_not_squared_again_in_silence():
    with pytest.warns(md.MethodWarning, match="'sqeuclidean'"):
        MultiClustering(metric="sqeuclidean").fit(TABLE)
    assert md.hclust_multi(md.dist(TABLE, "minkowski"), "ward.D2").merge


def test_the_options_of_agglomerative_clustering():
    fitted = MultiClustering(3, compute_distances=True, compute_full_tree=False).fit(TABLE)
    assert len(fitted.distances_) == 7


@pytest.mark.parametrize(
    ("function", "error"),
    [(lambda x: x, TypeError), (lambda a, b: a[:, 0], IndexError), (lambda a, b: a, ValueError)],
)
def test_a_failing_function_is_told_what_it_gets(function, error):
    with pytest.raises(error, match=r"rows 'r0' and 'r1'.*two 1-D arrays"):
        md.dist(TABLE, function)


def test_more_groups_than_items():
    assert md.cutree(md.hclust_multi(TABLE), 99, ties="fewer").max() == 8
    with pytest.raises(ValueError, match="from 1 to 8"):
        md.cutree(md.hclust_multi(TABLE), 99)


def test_abbreviations():
    methods = {"ave": "average", "cen": "centroid", "MED": "median", "co": "complete"}
    assert {x: md.hclust(TABLE, x).method for x in methods} == methods
    metrics = {"euc": "euclidean", "bray": "braycurtis", "jac": "binary", "man": "manhattan"}
    assert {x: md.dist(TABLE, x).method for x in metrics} == metrics
    for method, metric in (("war", None), ("c", None), ("single", "ma")):
        with pytest.raises(ValueError, match="could be"):
            md.hclust(TABLE, method, metric=metric)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "gaverage"},
        {"method": "ward.D3"},
        {"metric": "wminkowski"},
        {"metric": "nan_euclidean"},
        {"metric": "binomial"},
    ],
    ids=str,
)
def test_another_computation_is_no_spelling(options):
    with pytest.raises(ValueError, match="unknown") as caught:
        md.hclust_multi(TABLE, **options)
    assert "did you mean" not in str(caught.value)


def test_a_dist_has_the_methods_of_a_vector():
    d = md.as_dist([1.26, 2.5, 5.24], list("abc"), kind="similarity")
    assert (d.mean(), d.min(), d.max(), d.shape) == (3, 1.26, 5.24, (3,))
    assert (np.mean(d), np.min(d, initial=0), np.max(d, axis=0)) == (3, 0, 5.24)
    assert (d.round(1)[:].tolist(), d.round().kind) == ([1.3, 2.5, 5.2], "similarity")
    assert np.round(d, 1).tolist() == [1.3, 2.5, 5.2]


def test_plain_weights():
    tree = md.hclust_multi(points(0, 2, 5, 9, labels="abcd"))
    assert tree.reorder([4, 3, 2, 1]).order.tolist() == [3, 2, 1, 0]
    with pytest.raises(ValueError, match="3 values for 4 items"):
        tree.reorder(np.arange(3))


def test_a_heatmap_as_in_r():
    def pixels(**options):
        figure = md.heatmap(TABLE, row_tree=md.hclust_multi(TABLE[::-1]), **options).figure
        figure.canvas.draw()
        return np.asarray(figure.canvas.buffer_rgba())

    colors = ["red"] * 3 + ["blue"] * 5
    plain = pixels(scale="none", row_colors=colors)
    assert np.array_equal(plain, pixels(row_colors=pd.Series(colors, TABLE.index)))
    assert with_labels(["r", "g"], pd.RangeIndex(2), "").tolist() == [to_rgba("r"), to_rgba("g")]
    assert with_labels([["u", "v"], ["r", "g"]], pd.RangeIndex(2), "").shape == (2, 2)


def test_a_heatmaps_errors_name_its_own_axes():
    with pytest.raises(ValueError, match="column 'flat' is constant"):
        md.heatmap(TABLE.assign(flat=1), metric="correlation")
    with pytest.raises(TypeError, match=r"heatmap\(\).*'colour'"):
        md.heatmap(TABLE, row_tree=False, col_tree=False, colour=1)


def test_each_height_of_a_text_tree_has_its_own_line():
    tree = md.hclust_multi(np.random.default_rng(0).random((30, 2)), "average")
    notes = [line.rpartition("  ")[2] for line in tree.to_text().splitlines()[:-1]]
    assert sorted(map(float, notes)) == [float(f"{x:.4g}") for x in tree.height]
