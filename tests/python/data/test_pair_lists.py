"""A list of pairs stays a list, and gives what the filled matrix gives."""

import io
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import squareform

import multidendro as md
from multidendro._data.dist import dist_record
from multidendro._data.items import Items
from support import SAVED, assert_same_nodes, no_warnings, nodes_of

N = 20
NAMES = [f"p{i}" for i in range(N)]
FEW = pd.DataFrame([("b", "a", 0.25), ("c", "b", 0.5), ("e", "d", 0.0)])
from_pairs = md.Dist.from_pairs


def drawn(seed=0, count=40, dtype=float):
    """Distinct pairs in either direction, with ties and zeros."""
    rng = np.random.default_rng(seed)
    ends = rng.permuted(rng.permutation(np.transpose(np.triu_indices(N, 1)))[:count], axis=1)
    return *ends.T, (rng.integers(0, 9, count) / 10).astype(dtype)


def filled(i, j, values, fill):
    square = np.full((N, N), fill, values.dtype)
    square[i, j] = square[j, i] = values
    return squareform(square, checks=False)


def frame_of(i, j, values):
    return pd.DataFrame({"one": np.take(NAMES, i), "other": np.take(NAMES, j), "value": values})


def text_of(i, j, values):
    selves = frame_of(range(N), range(N), np.nan)
    return pd.concat([selves, frame_of(i, j, values)]).to_csv(index=False, na_rep="NA")


def both_forms(seed=0, dtype=float, fill=1.1, kind="distance"):
    cells = drawn(seed, dtype=dtype)
    listed = from_pairs(frame_of(*cells), kind=kind, fill=fill, labels=NAMES)
    return listed, md.as_dist(filled(*cells, fill), NAMES, kind=kind)


def is_list(d):
    return dist_record(d).pairs is not None


def assert_same(found, expected):
    np.testing.assert_array_equal(np.asarray(found), np.asarray(expected), strict=True)


DOORS = {
    "frame": lambda *cells, **options: from_pairs(frame_of(*cells), labels=NAMES, **options),
    "file": lambda *cells, **options: md.read_dist(io.StringIO(text_of(*cells)), **options),
    "sparse": lambda i, j, values, **options: md.as_dist(
        sparse.coo_array((values, (i, j)), (N, N)), NAMES, **options
    ),
}


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize(
    ("count", "fill", "kind", "stays"),
    [
        (0, 2, "distance", True),
        (40, 0.5, "distance", True),
        (40, 0, "similarity", True),
        (150, 2, "distance", False),
        (150, np.inf, "distance", True),
        (150, -np.inf, "similarity", True),
        (190, np.inf, "distance", False),
    ],
)
def test_each_door_gives_the_filled_matrix(door, count, fill, kind, stays):
    if count == 0 and door == "file":
        count = 1  # a column of nothing but NA is not one of numbers
    cells = drawn(count=count)
    with_layout = {"columns": [0, 1, 2]} if door == "file" else {}
    found = DOORS[door](*cells, fill=fill, kind=kind, **with_layout)
    assert_same(found, filled(*cells, fill))
    assert (found.labels.tolist(), found.kind, is_list(found)) == (NAMES, kind, stays)


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize(("how", "value"), [("min", 1), ("mean", 2), ("max", 3)])
def test_two_directions(door, how, value):
    cells = np.array([0, 1, 7]), np.array([1, 0, 2]), np.array([1.0, 3, 5])
    options = {"fill": 9} | ({"columns": [0, 1, 2]} if door == "file" else {})
    expected = filled([0, 2], [1, 7], np.array([value, 5.0]), 9)
    assert_same(DOORS[door](*cells, symmetrize=how, **options), expected)
    with pytest.raises(ValueError, match=r"has two values, 1.0 and 3.0; .*symmetrize"):
        DOORS[door](*cells, **options)


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize(
    ("fill", "kind", "message"),
    [
        (-np.inf, "distance", "use fill=inf or kind='similarity'"),
        (np.inf, "similarity", "use fill=-inf or kind='distance'"),
        (np.nan, "distance", "fill must be a number, not nan"),
    ],
)
def test_a_fill_that_means_nothing(door, fill, kind, message):
    with pytest.raises(ValueError, match=message):
        DOORS[door](*drawn(), fill=fill, kind=kind)


def test_a_change_of_kind_must_not_bring_the_far_pairs_close():
    far = from_pairs(FEW, fill=np.inf)
    for door in (md.as_dist, md.hclust_multi):
        with pytest.raises(ValueError, match="closest of all"):
            door(far, kind="similarity")
    alike = md.as_dist(1 - far, kind="similarity")
    assert_same(1 - alike, far)
    assert (1 - alike).kind == "distance"


def test_values_that_are_not_finite():
    odd = pd.concat([FEW, pd.DataFrame([("a", "e", np.inf), ("a", "d", np.nan)])])
    assert_same(from_pairs(odd, fill=np.inf), from_pairs(FEW, fill=np.inf))
    with pytest.raises(ValueError, match="between 'a' and 'e' is infinite"):
        from_pairs(odd, fill=9)
    with np.errstate(invalid="ignore"), pytest.raises(ValueError, match="'b' and 'e' is missing"):
        md.as_dist(0 * from_pairs(FEW, fill=np.inf))


def test_gaps_in_a_matrix_take_the_fill():
    square = np.array([[0, 1, np.nan], [1, 0, 2], [np.nan, 2, 0]])
    text = pd.DataFrame(square, list("abc"), list("abc")).to_csv(na_rep="NA")
    for fill in (7, np.inf):
        for found in (md.as_dist(square, fill=fill), md.read_dist(io.StringIO(text), fill=fill)):
            assert found[:].tolist() == [1, fill, 2]
    assert_same(md.as_dist(from_pairs(FEW, fill=np.inf), fill=3), from_pairs(FEW, fill=3))
    with pytest.raises(ValueError, match="a value for every pair; drop fill"):
        md.as_dist(from_pairs(FEW, fill=2), fill=3)


def test_pairs_in_other_columns_are_told_the_way():
    text = "value,one,other\n1,a,b\n2,b,c\n3,d,e\n4,f,g\n5,g,a\n"
    with pytest.raises(ValueError, match="name the labels and the value with columns"):
        md.read_dist(io.StringIO(text), fill=9)
    assert md.read_dist(io.StringIO(text), fill=9, columns=[1, 2, 0])[:3].tolist() == [1, 9, 9]


def test_an_infinite_fill_hides_no_sign_of_similarities():
    text = "a,a,1\nb,b,1\nc,c,1\nd,d,1\na,b,0.9\nc,d,0.8\n"
    with pytest.warns(md.DataWarning, match="look like similarities"):
        md.read_dist(io.StringIO(text), fill=np.inf)


@pytest.mark.parametrize(
    ("labels", "order"), [("edcbaz", "edcbaz"), ("z", "bacedz"), ("zab", "cedzab"), ("", "baced")]
)
def test_labels_add_items_and_lose_none(labels, order):
    found = from_pairs(FEW, fill=1, labels=list(labels)).to_frame()
    assert found.index.tolist() == list(order)
    assert [found.loc[one, other] for one, other, _ in FEW.to_numpy()] == FEW[2].tolist()
    assert (found == 1).sum().sum() == len(order) * (len(order) - 1) - 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"labels": [1, 2, 1], "fill": 9}, "labels has 1 twice"),
        ({"labels": [1, None], "fill": 9}, "missing value, at position 1"),
        ({"labels": ["1", "2", "3"], "fill": 9}, "the label 1, and labels has it as another type"),
        ({"labels": [3]}, "the pair 1 and 3 has no value"),
    ],
)
def test_bad_labels(options, message):
    with pytest.raises(ValueError, match=message):
        from_pairs(pd.DataFrame([(1, 2, 0.5)]), **options)


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("make", [sparse.coo_matrix, sparse.coo_array])
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_sparse_formats(form, make, is_mirrored):
    i, j, values = drawn(dtype=np.float32)
    values += form in ("bsr", "dia")  # which cannot tell a zero from their padding
    cells = (np.tile(values, 2), (np.r_[i, j], np.r_[j, i])) if is_mirrored else (values, (i, j))
    matrix = make(cells, (N, N))
    matrix = matrix.tobsr((2, 2)) if form == "bsr" else matrix.asformat(form)
    assert_same(md.as_dist(matrix, fill=2.1), filled(i, j, values, 2.1))


def test_a_cell_stored_twice_is_the_sum_and_the_matrix_is_left_alone():
    matrix = sparse.csr_matrix(([1, 2, 4], [2, 1, 2], [0, 3, 3, 3]), (3, 3))
    assert md.as_dist(matrix, fill=9)[:].tolist() == [2, 5, 9]
    assert matrix.indices.tolist() == [2, 1, 2]


def test_a_sparse_frame_is_aligned_by_label():
    frame = pd.DataFrame([[0, 1, 0], [0, 0, 2], [0, 0, 0]], list("abc"), list("abc"))
    found = md.as_dist(frame[list("bca")].astype(pd.SparseDtype(int, 0)), fill=9)
    assert (found.labels.tolist(), found[:].tolist()) == (list("abc"), [1, 9, 2])


def test_sparse_matrices_that_are_refused():
    with pytest.raises(ValueError, match="3 rows and 4 columns"):
        md.as_dist(sparse.csr_matrix((3, 4)), fill=1)
    neighbours = sparse.csr_matrix([[0, 1, 0], [1, 0, 0], [0, 2, 0]])
    with pytest.raises(ValueError, match=r"not symmetric.*as_dist\(matrix, fill=far\)"):
        md.hclust_multi(neighbours, kind="distance")
    assert md.as_dist(neighbours, fill=9)[:].tolist() == [1, 9, 2]
    with pytest.raises(MemoryError, match=r"as_dist\(matrix, fill=far\)"):
        md.hclust_multi(sparse.coo_matrix((10**7, 10**7)))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    "change",
    [
        lambda d, e: 1 - d,
        lambda d, e: np.sqrt(d) * 3 + 1,
        lambda d, e: d.round(0),
        lambda d, e: np.maximum(d, e),
        lambda d, e: d - md.as_dist(e, NAMES[::-1]),
        lambda d, e: md.as_dist(d, kind="similarity"),
        lambda d, e: pickle.loads(pickle.dumps(d)),
    ],
)
def test_what_keeps_a_list(change, dtype):
    found, expected = map(change, both_forms(0, dtype), both_forms(1, dtype, 0.3))
    assert is_list(found)
    assert_same(found, expected)
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame(), check_exact=True)


@pytest.mark.parametrize("fill", [-1, 0.35, 2])
@pytest.mark.parametrize(
    "ask",
    [
        *(len, np.shape, np.min, np.max, np.sum, list),
        lambda d: np.mean(d).round(12),
        lambda d: d.min(where=np.arange(190) < 3, initial=5),
        lambda d: d == d.round(0),
        lambda d: d + np.arange(190),
        lambda d: d[d < 0.3],
        lambda d: d[-1],
        lambda d: d[::-7],
        lambda d: d[[[189, 0], [-190, 4]]],
        lambda d: d[None, 3:],
        lambda d: dist_record(d).argmin(),
    ],
)
def test_answers_are_those_of_the_matrix(ask, fill):
    assert_same(*map(ask, both_forms(fill=fill)))


@pytest.mark.parametrize("kind", ["distance", "similarity"])
@pytest.mark.parametrize("method", ["single", "complete", "average", "mcquitty", "ward.D2"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_tree_is_that_of_the_matrix(kind, method, dtype):
    kind = "distance" if method == "ward.D2" else kind
    forms = both_forms(2, dtype, 1.1 if kind == "distance" else 0, kind)
    with no_warnings():
        assert_same_nodes(*(nodes_of(md.hclust_multi(d, method)) for d in forms))
        assert_same_nodes(*(nodes_of(md.hclust(d, method, tiebreak="data")) for d in forms))


def test_some_items_of_a_list_are_a_list():
    taken = np.random.default_rng(0).permutation(N)[:12]
    found, expected = (
        Items.from_matrix(dist_record(d)).take(taken).condense(1, None)
        for d in both_forms(dtype=np.float32)
    )
    assert found.pairs is not None
    assert_same(found.values, expected.values)


@pytest.mark.parametrize("door", ["frame", "file", "sparse"])
def test_memory_goes_with_the_pairs(door, monkeypatch):
    n = 20_000
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "100MB")
    frame = pd.DataFrame({"one": range(0, n, 2), "other": range(1, n, 2), "value": 0.25})
    text, matrix = (
        frame.to_csv(index=False),
        sparse.coo_array((frame.value, (frame.one, frame.other)), (n, n)),
    )
    tracemalloc.start()
    try:
        d = {
            "frame": lambda: from_pairs(frame, fill=1),
            "file": lambda: md.read_dist(io.StringIO(text), fill=1),
            "sparse": lambda: md.as_dist(matrix, fill=1),
        }[door]()
        d = md.as_dist((1 - d * d).round(2), kind="similarity")
        assert (d.min(), d.max(), d[0], d[-2:].tolist()) == (0, 0.94, 0.94, [0, 0.94])
        assert d.mean() == pytest.approx(0.94 / (n - 1))
        assert "10,000 pairs listed and the rest at 0" in repr(d)
        assert len(pickle.dumps(d)) < 30 * n
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    for fills, size in {np.asarray: "1.6 GB", md.Dist.to_frame: "4.8 GB"}.items():
        with pytest.raises(MemoryError, match=f"20,000 items needs {size}"):
            fills(d)


def test_the_stored_list_opens():
    """Never make this file anew: it stands for what users have saved."""
    found = pickle.loads((SAVED / "dist-of-pairs.pickle").read_bytes())
    assert found.labels.tolist() == list("bacedz")
    expected = np.full(15, np.inf, np.float32)
    expected[[0, 1, 12]] = 0.25, 0.5, 0
    assert_same(found, expected)


def test_only_a_list_is_stored_in_the_format_that_earlier_releases_refuse():
    assert [d.__getstate__()["version"] for d in both_forms()] == [2, 1]
