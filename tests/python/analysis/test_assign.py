import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import multidendro as md
from multidendro.sklearn import MultiClustering
from support import METHODS, each, no_warnings, ratings, shuffled

RNG = np.random.default_rng(0)
BLOBS = pd.DataFrame(
    RNG.integers(0, 4, (24, 3)) + 100 * RNG.integers(0, 2, (24, 1)), columns=list("xyz")
)
BLOBS = BLOBS.rename("r{}".format)


@each("method", [x for x in METHODS if x["method"] != "flexible"])
@pytest.mark.parametrize("members", [None, np.arange(24) % 3 + 1.0])
def test_the_distance_is_the_height_at_which_the_row_would_join(method, members):
    new = pd.DataFrame({"x": [25], "y": [1], "z": [-9]}, ["new"])
    with no_warnings():
        tree = md.hclust_multi(BLOBS, members=members, **method)
        sizes = None if members is None else [*members, 1]
        again = md.hclust_multi(pd.concat([BLOBS, new]), members=sizes, **method)
    found = md.assign(tree, BLOBS, new, 2, members=members).loc["new"]
    node = next(x for x in again.intervals.index if "new" in again.leaves(x))
    groups = md.cutree(tree, 2)
    assert set(again.leaves(node)) - {"new"} == set(groups.index[groups == found["group"]])
    assert found["distance"] == pytest.approx(again.intervals.loc[node, "lower"], rel=1e-9)
    assert found["also"] == ()


def test_an_isolate_that_bridges_two_clusters_and_one_that_is_far_from_all():
    old = pd.DataFrame(
        [[1, 1, 1, 1], [1, 1, 1, 2], [5, 5, 5, 1], [9, 9, 9, 9]], columns=list("abcd")
    )
    new = pd.DataFrame(
        {"d": [1, 7, 2], "c": [5, 7, 1], "b": [1, 7, None], "a": [1, 7, "1"], "lab": "x"}
    )
    tree = md.hclust_multi(old, "single", metric="mismatch", until=2)
    found = md.assign(tree, old, new)
    assert found["group"].tolist() == [1, pd.NA, 1]
    assert found["distance"].tolist() == [1, 4, 0]
    assert found["also"].tolist() == [(2,), (), ()]


@pytest.mark.parametrize("method", ["complete", "average", "ward.D2"])
def test_row_order_changes_nothing(method):
    old, new = ratings(60) / 7, ratings(40, seed=1) / 7
    found = [
        md.assign(
            md.hclust(x, method, tiebreak="data"), x, y, 9, numbering="canonical"
        ).sort_index()
        for x, y in ((old, new), (shuffled(old), shuffled(new)))
    ]
    pd.testing.assert_frame_equal(*found, check_exact=True)
    assert method != "complete" or found[0]["also"].map(len).any()


@pytest.mark.parametrize("metric", ["gower", "seuclidean"])
def test_the_old_rows_alone_set_the_scales(metric):
    tree = md.hclust_multi(BLOBS, "average", metric=metric)
    alone, beside = (md.assign(tree, BLOBS, x, 2) for x in ([3, 1, 2], [[3, 1, 2], [1e4, 0, 0]]))
    assert alone.iloc[0].tolist() == beside.iloc[0].tolist()


def test_categories_keep_their_order():
    soil = pd.Categorical(["dry", "wet", "moist"], ["dry", "moist", "wet"], ordered=True)
    old = pd.DataFrame({"soil": soil, "use": ["hay", "cows", "cows"]})
    tree = md.hclust_multi(old, "single", metric="gower")
    new = pd.DataFrame({"soil": ["moist", None], "use": ["sheep", "hay"]})
    assert md.assign(tree, old, new, 2)[["group", "distance"]].to_numpy().tolist() == [
        [2, 0.5],
        [1, 0],
    ]
    with pytest.raises(ValueError, match="'soil' has the new level 'bog'"):
        md.assign(tree, old, new.assign(soil="bog"), 2)


def test_matrices_sparse_tables_and_bits():
    flags = RNG.random((30, 64)) < 0.3
    old, new = flags[:25], flags[25:]
    tree = md.hclust_multi(old, "average", metric="jaccard")
    expected = md.assign(tree, old, new, 4)
    for form in sparse.csr_array, lambda x: md.Bits(np.packbits(x, axis=1)):
        pd.testing.assert_frame_equal(md.assign(tree, form(old), form(new), 4), expected)
    square = 1 - md.dist(flags, "jaccard").to_frame().to_numpy()
    given = md.as_dist(square[:25, :25], kind="similarity")
    found = md.assign(md.hclust_multi(given, "average"), given, square[25:, :25], 4)
    pd.testing.assert_frame_equal(found, expected.assign(distance=1 - expected["distance"]))


def test_what_cannot_be_assigned():
    tree = md.hclust_multi(BLOBS, "average")
    for new, said in [
        (BLOBS[["x", "y"]], "no entry for 'z'"),
        ([[1, 2]], "2 columns, and 3 are needed"),
        (BLOBS.astype(str), "'x' holds text in the new rows only"),
        (BLOBS.iloc[:0], "no rows"),
        (pd.DataFrame(np.nan, ["blank"], list("xyz")), "'blank' share no column"),
    ]:
        with pytest.raises(ValueError, match=said):
            md.assign(tree, BLOBS, new, 2)
    with pytest.raises(ValueError, match="flexible linkage has no distance"):
        md.assign(md.hclust_multi(BLOBS, "flexible"), BLOBS, BLOBS, 2)
    with pytest.raises(ValueError, match="made with members"):
        md.assign(md.hclust_multi(BLOBS, "average", members=range(1, 25)), BLOBS, BLOBS, 2)
    with pytest.warns(md.DataWarning, match="cannot be the data of the tree"):
        md.assign(tree, BLOBS * 3, BLOBS, 2)


def test_predict():
    old, new = np.array([[0.0], [1], [7], [8]]), np.array([[2.0], [6], [11], [30]])
    assert MultiClustering(2).fit(old).predict(new).tolist() == [0, 1, 1, 1]
    model = MultiClustering(None, linkage="single", distance_threshold=3)
    assert model.fit(old).predict(new).tolist() == [0, 1, -1, -1]
    model.set_params(metric="precomputed").fit(abs(old - old.T))
    assert model.predict(abs(new - old.T)).tolist() == [0, 1, -1, -1]
