"""Every form of input, and the errors for what cannot be clustered."""

import io

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import assert_same_bits, peak_of, points, ratings

ABC = pd.DataFrame([[0, 2, 6], [2, 0, 5], [6, 5, 0]], index=list("ABC"), columns=list("ABC"))
LOWER = np.tril(np.ones((3, 3), bool))


@pytest.mark.parametrize(
    "data",
    [
        ABC,
        ABC[list("CAB")],
        ABC.where(LOWER),
        ABC.where(LOWER.T, 0),
        ABC.where(LOWER).loc[list("BCA"), list("CBA")],
        ABC.astype("Int8"),
        ABC.astype("float32[pyarrow]"),
        ABC.astype(object),
        ABC.astype({"A": "uint8", "B": "float32"}),
        ABC.set_axis([1, 2, 3]).set_axis(["1", "2", "3"], axis=1)[["3", "1", "2"]],
        ABC.set_axis(["iso-1", "iso-2", "3"]).set_axis(["iso.1", "iso.2", "X3"], axis=1).iloc[::-1],
        ABC.set_axis(list("xyz")),
        ABC.to_numpy(),
        ABC.to_numpy().tolist(),
        [2, 6, 5],
        (2.0, 6, 5),
        md.as_dist(ABC),
    ],
)
def test_read_as_distances(data):
    tree = md.hclust_multi(data)
    assert (tree.height.tolist(), tree.kind) == ([2, 6], "distance")


def test_read_as_observations():
    assert md.hclust_multi(ABC, kind="observations").height.tolist() == [3, 9]
    assert md.hclust_multi([[1, 2, 3], [4, 5, 6], [7, 8, 10]]).kind == "observations"
    assert md.hclust_multi([[1, 2], [2, 1]]).kind == "observations"
    assert md.hclust_multi([2, 6, 5], kind="observations").height.tolist() == [1, 4]
    assert "observations" in repr(md.hclust_multi(points(2, 6, 5)))


@pytest.mark.parametrize(
    "data",
    [
        100 - ABC,
        ABC.mask(np.eye(3, dtype=bool)),
        ABC.where(~LOWER),
        np.tril(ABC),
        ABC.where(~LOWER).to_numpy(),
        100 - ABC.to_numpy(),
        [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
    ],
)
def test_doubtful_squares_ask_for_the_kind(data):
    with pytest.raises(ValueError, match='kind="similarity"'):
        md.hclust_multi(data)


def test_with_a_kind_the_diagonal_takes_no_part():
    for data in (ABC + 9 * np.eye(3), np.tril(ABC), ABC.where(~LOWER), ABC + np.diag([np.inf] * 3)):
        assert md.hclust_multi(data, kind="distance").height.tolist() == [2, 6]
    assert md.hclust_multi(100 - ABC, kind="similarity").to_scipy()[:, 2].tolist() == [2, 6]


@pytest.mark.parametrize("method", ["single", "geometric", "ward.D2"])
def test_noise_is_mended(method):
    noisy = md.as_dist([0.4, 1, 1, 1, 1, -1e-16], list("ABCD")).to_frame()
    assert md.hclust_multi(noisy.to_numpy()[np.triu_indices(4, 1)], method).height[0] == 0
    noisy.loc["B", "A"] += 1e-13
    noisy.loc["A", "A"] = 2e-16
    assert md.hclust_multi(noisy, method).height[:2] == pytest.approx([0, 0.4], abs=1e-13)
    assert_same_bits(md.hclust_multi(noisy, method), md.hclust_multi(noisy.iloc[::-1], method))


def test_float32_has_more_noise():
    noisy = ABC.astype("float32")
    noisy.loc["A", "B"] += np.float32(1e-6)
    assert md.hclust_multi(noisy).height[0] == pytest.approx(2)
    with pytest.raises(ValueError, match="not symmetric"):
        md.hclust_multi(noisy.astype(float))


def one_minus_cosines(dtype, spread):
    """With the noise of 1 on the diagonal, between mirrored cells, and below zero."""
    rows = 1 + spread * np.random.default_rng(0).normal(size=(6, 50))
    rows[5] = rows[4]
    clean = md.dist(rows, "cosine").to_frame().to_numpy().astype(dtype)
    noisy, step = clean.copy(), np.finfo(dtype).eps
    noisy[np.diag_indices(6)] = step * np.array([4, -2, 0, 1, 3, 2])
    noisy[0, 1] += 4 * step
    noisy[4, 5] = noisy[5, 4] = -4 * step
    return noisy, md.hclust_multi(clean, "ward.D2").height


@pytest.mark.parametrize(("dtype", "spread"), [("float32", 0.3), ("float64", 1e-4)])
def test_the_noise_of_one_minus_a_similarity(dtype, spread, tmp_path):
    noisy, heights = one_minus_cosines(dtype, spread)
    pairs = pd.DataFrame(noisy, list("abcdef"), list("abcdef")).stack().reset_index()
    np.save(tmp_path / "d.npy", noisy)
    lower = "\n".join(" ".join(map(str, row[: i + 1])) for i, row in enumerate(noisy))
    texts = [
        pd.DataFrame(noisy).to_csv(header=False, index=False),
        pairs.to_csv(header=False, index=False),
        lower,
    ]
    for data in (
        noisy,
        noisy[np.triu_indices(6, 1)],
        1 - md.as_dist(1 - noisy[np.triu_indices(6, 1)], kind="similarity"),
        md.Dist.from_pairs(pairs),
        md.read_dist(tmp_path / "d.npy"),
        *(md.read_dist(io.StringIO(text)) for text in texts),
    ):
        found = md.hclust_multi(data, "ward.D2").height
        assert found[0] == 0
        assert found[1:] == pytest.approx(heights[1:], rel=1e-4, abs=0)


@pytest.mark.parametrize(("dtype", "unit"), [("float32", 1e-7), ("float64", 1e-16)])
def test_tiny_values_keep_their_flaws(dtype, unit):
    def tiny(frame):
        return (frame * unit).astype(dtype)

    with pytest.raises(ValueError, match="not symmetric"):
        md.hclust_multi(tiny(changed("B", "A", 3)))
    with pytest.raises(ValueError, match="not symmetric"):
        md.read_dist(io.StringIO(tiny(changed("B", "A", 3)).to_csv()))
    with pytest.raises(ValueError, match="diagonal is not zero"):
        md.hclust_multi(tiny(changed("A", "A", 1)))
    for data in (tiny(changed("B", "C", -1, both=True)), tiny(np.array([2, 6, -1]))):
        with pytest.raises(ValueError, match="is negative"):
            md.hclust_multi(data, "ward.D2")


def test_the_edge_of_a_tiny_triangle_is_no_diagonal():
    found = md.read_dist(io.StringIO("2e-14\n1e-14 5e-14\n3e-14 4e-14 6e-14\n"))
    assert found[:].tolist() == [2e-14, 1e-14, 3e-14, 5e-14, 4e-14, 6e-14]


def changed(row, column, value, both=False):
    frame = ABC.astype(object if isinstance(value, str) else float)
    frame.loc[row, column] = value
    if both:
        frame.loc[column, row] = value
    return frame


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (changed("B", "A", 7), {}, "'A' to 'B' is 2.0, but 'B' to 'A' is 7.0"),
        (changed("B", "C", np.nan), {}, "no value for 'B' and 'C'"),
        (changed("B", "C", np.inf, both=True), {}, "'B' and 'C' is infinite"),
        (changed("B", "C", "x"), {}, "column 'C' holds text such as 'x' .row 'B'"),
        (changed("B", "C", -1, both=True), {"method": "ward.D"}, "'B' and 'C' is negative"),
        (changed("B", "C", -1, both=True), {"method": "versatile", "power": -np.inf}, "negative"),
        (ABC, {"metric": "manhattan"}, "metric is for observations"),
        (ABC, {"kind": "similarity", "method": "ward.D2"}, "not similarities"),
        (ABC.iloc[:2], {"kind": "distance"}, "2 rows and 3 columns"),
        (md.as_dist(ABC), {"kind": "observations"}, "cannot be read as observations"),
        ([1, np.nan, 2], {}, "between 0 and 2 is missing"),
        ([1, 2, -np.inf], {"method": "single"}, "between 1 and 2 is infinite"),
        (np.ma.array([1, 2, 3], mask=[0, 1, 0]), {}, "between 0 and 2 is missing"),
        ([1, 2, 3, 4], {}, "no number of items has 4 pairs"),
        (np.array([1j, 2, 3]), {}, "needs numbers"),
        ([], {}, "nothing to cluster"),
        (pd.DataFrame({"x": []}), {}, "no rows"),
        (pd.DataFrame(index=[1, 2]), {}, "no columns"),
        (np.zeros((2, 2, 2)), {}, "3 dimensions"),
        ([[1, 2], [3]], {}, "differ in length"),
        ("data.csv", {}, "read_table"),
        (None, {}, "not a NoneType"),
        (pd.DataFrame({"x": [1, 2, 3], "who": list("abc")}), {}, "column 'who'.*set_index.*gower"),
    ],
)
def test_bad_data(data, options, message):
    with pytest.raises(ValueError, match=message):
        md.hclust_multi(data, **options)


@pytest.mark.parametrize("method", ["single", "average"])
def test_the_first_bad_pair_is_named_whatever_the_threads(method, many_cores):
    condensed = np.ones(1500 * 1499 // 2)
    condensed[[1600, -5, 700_000]] = np.nan
    with pytest.raises(ValueError, match="between 1 and 103 is missing"):
        md.hclust_multi(condensed, method, threads=4)


def test_negative_distances_warn():
    with pytest.warns(md.DataWarning, match="down to -1 between 'B' and 'C'"):
        assert md.hclust_multi(changed("B", "C", -1, both=True)).height.tolist() == [-1, 6]


@pytest.mark.parametrize(
    "dtype", [*np.typecodes["AllInteger"], *np.typecodes["Float"], ">f8", ">i2", object]
)
def test_every_number_type_and_layout(dtype):
    table = ratings(20).to_numpy()
    given = np.asarray(md.dist(table, "manhattan"))
    expected = md.hclust_multi(given, "average")
    square = md.as_dist(given).to_frame().to_numpy().astype(dtype)
    for data in (given.astype(dtype), np.repeat(given.astype(dtype), 2)[::2], square, square.T):
        before = data.copy()
        assert_same_bits(md.hclust_multi(data, "average"), expected)
        assert np.array_equal(data, before)
    for rows in (table.astype(dtype), np.asfortranarray(table.astype(dtype))):
        assert_same_bits(md.hclust_multi(rows, "average", metric="manhattan"), expected)
        assert np.array_equal(md.dist(rows, "mismatch"), md.dist(table, "mismatch"))


@pytest.mark.parametrize("dtype", ["float64", "float32", "uint8", "int64"])
def test_a_read_only_map_is_used_where_it_lies(dtype, tmp_path):
    np.save(tmp_path / "d.npy", np.asarray(md.dist(ratings(1500), "manhattan")).astype(dtype))
    mapped = np.load(tmp_path / "d.npy", mmap_mode="r")
    assert peak_of(lambda: md.hclust_multi(mapped, "average")) < mapped.size / 2


def test_a_square_frame_is_condensed_without_a_copy_of_its_size():
    square = md.dist(ratings(2000)).to_frame()
    for frame in (square, pd.DataFrame(dict(square.items()), copy=False).iloc[:, ::-1]):
        assert peak_of(lambda frame=frame: md.as_dist(frame)) < 0.7 * square.size * 8


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([30, 10, 20], name="id"),
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["x", "y"]),
        pd.date_range("2024-01-01", periods=3),
        pd.Index(["g", "g", "h"]),
        pd.Index([1, "1", None]),
    ],
)
def test_every_result_carries_the_labels(index):
    rows = pd.Series([0, 10, 1], index=index)
    tree = md.hclust_multi(rows)
    for labels in (
        tree.labels,
        tree.cutree(2).index,
        md.dist(rows).labels,
        tree.cophenetic().labels,
    ):
        pd.testing.assert_index_equal(labels, index)
    assert tree.cutree(2).tolist() == [1, 2, 1]
    assert tree.leaves(1).equals(index[[0, 2]])
    assert tree.equals(md.hclust_multi(rows.iloc[::-1]))
    assert md.measures(tree, rows)["sdr"] == 1


@pytest.mark.parametrize("n", [2, 4, 1000])
def test_a_lower_triangle_row_by_row(n):
    given = md.as_dist(np.arange(n * (n - 1) // 2, dtype="float32"))
    lower = given.to_frame().to_numpy()[np.tril_indices(n, -1)]
    found = md.as_dist(lower, triangle="lower")[:]
    assert found.dtype == "float32"
    assert np.array_equal(found, given)
    assert np.array_equal(md.as_dist(lower, triangle="upper"), lower)
    assert peak_of(lambda: md.as_dist(lower, triangle="lower")) < 1.5 * lower.nbytes + 1e5


@pytest.mark.parametrize(
    ("data", "triangle"), [(ABC, "lower"), (ABC, "upper"), (md.as_dist(ABC), "lower"), ([1], "low")]
)
def test_triangle_is_never_ignored(data, triangle):
    with pytest.raises(ValueError, match="triangle"):
        md.as_dist(data, triangle=triangle)
