import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import multidendro as md
from multidendro import _core
from multidendro._data import encode as _encode
from support import points, ratings

NA = np.nan
SCIPY = [
    "euclidean",
    "sqeuclidean",
    "cityblock",
    "chebyshev",
    "cosine",
    "correlation",
    "braycurtis",
    "hamming",
]


def values(*arguments, **options):
    return np.asarray(md.dist(*arguments, **options)).tolist()


@pytest.mark.parametrize("shape", [(5, 3), (300, 7), (70, 600)])
def test_against_scipy(shape):
    rng = np.random.default_rng(0)
    table = rng.integers(1, 6, shape) + rng.choice([0, 0.5], shape) + np.arange(shape[1]) * 7
    for metric in SCIPY:
        assert_allclose(md.dist(table, metric), pdist(table, metric), rtol=1e-12, atol=1e-13)
    assert_allclose(md.dist(table, "minkowski", p=0.5), pdist(table, "minkowski", p=0.5))
    flags = rng.random(shape) < 0.6
    flags[:, 0] = True
    for metric in ("jaccard", "dice", "hamming"):
        assert_allclose(md.dist(flags, metric), pdist(flags, metric), rtol=1e-15)


@pytest.mark.parametrize("metric", [*SCIPY[3:], "jaccard", "dice"])
def test_gaps_are_skipped_pair_by_pair(metric):
    rng = np.random.default_rng(1)
    table = rng.integers(0, 2 if metric in ("jaccard", "dice") else 9, (40, 90)).astype(float)
    table[rng.random(table.shape) < 0.2] = NA
    by_function = md.dist(table, lambda a, b: pdist([a, b], metric)[0])
    assert_allclose(md.dist(table, metric), by_function, rtol=1e-12)


@pytest.mark.parametrize("rows", [10, 300])
@pytest.mark.parametrize("levels", [2, 200, 5000, 2**40])
def test_mismatches_in_every_width_of_code(levels, rows):
    rng = np.random.default_rng(2)
    table = rng.integers(0, levels, (rows, 700)) - levels // 3
    table[1::2, :600] = table[::2, :600]
    assert np.array_equal(md.dist(table, "mismatch"), np.rint(pdist(table, "hamming") * 700))
    gaps = np.where(rng.random(table.shape) < 0.1, NA, table)
    expected = np.concatenate(
        [np.nansum(np.sign(np.abs(gaps[i + 1 :] - gaps[i])), 1) for i in range(rows)]
    )
    assert np.array_equal(md.dist(gaps, "mismatch"), expected)


def test_more_categories_than_16_bits_hold():
    table = pd.DataFrame({"a": np.arange(70_000) * 3, "b": np.arange(70_000) // 2})
    codes = _encode.codes(table)
    assert codes.dtype == np.uint32
    source = _core.code_table(codes[[0, 1, 65536]].repeat(6, 0), _core.Count.mismatch)
    assert set(_core.condense(source, 1, None)) == {0, 1, 2}


def test_small_cases():
    assert values([[2, 2, 2, 2], [2, NA, 5, 6]]) == pytest.approx([5.7735], abs=1e-4)
    assert values([[4, 0, 1], [1, 0, 1]], "binary") == [0]
    for metric in ("binary", "dice", "canberra", "braycurtis"):
        assert values([[0, 0], [0, 0]], metric) == [0]
    assert values([[0.1, 0.2, 0.7], [0.3, 0.6, 2.1]], "cosine") == [0]
    assert values([[0.1, 0.2, 0.7], [1.3, 1.6, 3.1]], "correlation") == [0]
    assert values([["red", "yes", None], ["red", "no", 4]], "gower") == [0.5]


def test_gower_goes_by_dtype():
    level = pd.Categorical(["lo", "mid", "hi"], ["lo", "mid", "hi"], ordered=True)
    table = pd.DataFrame({"flag": [False, False, True], "level": level, "constant": 7})
    assert values(table, "gower") == pytest.approx([0.25, 2 / 3, 0.5])
    days = [datetime.date(2024, 1, day) for day in (1, 2, 5)]
    for column in (days, pd.to_datetime(days), pd.to_timedelta([1, 2, 5], "D")):
        assert values(pd.DataFrame({"when": column}), "gower") == [0.25, 1, 0.75]


@pytest.mark.parametrize(
    "dtype", ["uint8", "UInt16", "Int64", "Float32", "int32[pyarrow]", "double[pyarrow]", object]
)
def test_number_dtypes(dtype):
    table = ratings(12, levels=200)
    if dtype != "uint8":
        table = table.astype("Int64").mask(np.eye(12, 4, dtype=bool))
    for metric in ("manhattan", "cosine", "binary", "hamming", "gower"):
        assert values(table.astype(dtype), metric) == values(table.astype(float), metric)


@pytest.mark.parametrize("dtype", [object, "string", "string[pyarrow]", "category"])
def test_text_dtypes(dtype):
    table = pd.DataFrame({"a": ["x", "y", None], "b": ["1", "1", "01"]}).astype(dtype)
    assert values(table, "hamming") == values(table, "gower") == [0.5, 1, 1]
    with pytest.raises(ValueError, match="column 'a'"):
        md.dist(table)


@pytest.mark.parametrize("dtype", ["boolean", "bool[pyarrow]", object])
def test_flag_dtypes(dtype):
    table = pd.DataFrame(
        [[True, False, None], [True, True, False], [False, False, True]], dtype=dtype
    )
    assert values(table, "jaccard") == values(table, "gower") == [0.5, 1, 1]


@pytest.mark.parametrize("dtype", ["uint64", "UInt64", object])
def test_large_whole_numbers_are_not_rounded(dtype):
    table = pd.DataFrame({"x": pd.array([2**63, 2**63 + 1, 2**63 + 3], dtype)})
    assert values(table) == [1, 3, 2]
    assert values(table, "mismatch") == [1, 1, 1]
    with pytest.raises(ValueError, match="cannot tell them apart"):
        md.dist(table, "canberra")


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_extreme_cells(unit):
    rows = np.array([[0, 0, 1], [3, 4, 1], [1, 9, 1.0]])
    for metric, p in [("euclidean", 2), ("manhattan", 2), ("minkowski", 50)]:
        assert_allclose(
            md.dist(rows * [unit, unit, 1], metric, p=p),
            np.asarray(md.dist(rows, metric, p=p)) * unit,
        )
    assert_allclose(md.dist(rows * unit, "correlation"), md.dist(rows, "correlation"))
    assert_allclose(md.scale(rows[:, :2] * unit), md.scale(rows[:, :2]))
    with pytest.raises(ValueError, match="overflows" if unit > 1 else "underflows"):
        md.dist(rows * unit, "sqeuclidean")


@pytest.mark.parametrize(
    ("rows", "metric", "message"),
    [
        *(
            ([[1, NA], [NA, 2]], m, "rows 'a' and 'b' share no column")
            for m in [*SCIPY, "binary", "mismatch", "gower", "canberra", max]
        ),
        ([[1, 2, 4], [3, 3, 3]], "correlation", "row 'b' is constant"),
        ([[1, 2, NA], [3, 3, 4]], "correlation", "row 'b' is constant in the columns"),
        ([[0, 0], [3, 3]], "cosine", "row 'a' is all zeros"),
        ([[1, -2], [-1, 2]], "braycurtis", "add up to zero"),
        ([[False], [False]], "gower", "both say no"),
        ([[1e308], [-1e308]], "manhattan", "overflows"),
        *(
            ([[1, 2], [3, np.inf]], m, "row 'b', column 1 is infinite")
            for m in ("euclidean", "binary", "hamming", "gower")
        ),
        ([[1], [2]], lambda a, b: None, "failed on rows 'a' and 'b'"),
        ([[[1], 0], [[2], 0]], "hamming", "holds lists"),
    ],
)
def test_errors_name_the_rows(rows, metric, message):
    table = pd.DataFrame(rows, index=["a", "b"])
    with pytest.raises(ValueError, match=message):
        md.dist(table, metric)
    with pytest.raises(ValueError, match=message):
        md.hclust_multi(table, "single", metric=metric, kind="observations")


def test_p():
    with pytest.raises(ValueError, match="p must be above 0"):
        md.dist([[1], [2]], "minkowski", p=0)
    with pytest.raises(ValueError, match="goes with no other"):
        md.dist([[1], [2]], p=3)
    assert values([[0, 0], [3, 4]], "minkowski", p=np.inf) == [4]


def test_a_lopsided_function_is_still_order_free():
    lopsided = lambda a, b: abs(2 * a[0] - b[0])  # noqa: E731
    assert values([[1], [5]], lopsided) == values([[5], [1]], lopsided)


def test_arithmetic():
    d = md.dist(points(0, 3, 4, labels="abc"))
    assert [(x.method, x.kind) for x in (d**2, np.sqrt(d), 1 - d)] == [
        ("sqeuclidean", "distance"),
        (None, "distance"),
        (None, "distance"),
    ]
    assert np.asarray(d + md.dist(points(4, 3, 0, labels="cba"))).tolist() == [6, 8, 2]
    assert (d > 2).tolist() == [True, True, False]
    assert (np.max(d), d[0], list(d)) == (4, 3, [3, 4, 1])
    same = d
    same *= 2
    assert (np.asarray(d)[0], np.asarray(same)[0], same.labels[0]) == (3, 6, "a")
    assert np.asarray(md.as_dist(np.uint8([200])) ** 2).tolist() == [40000]

    s = md.as_dist([[1, 0.25], [0.25, 1]], kind="similarity")
    assert ((1 - s).kind, (100 * s).kind) == ("distance", "similarity")
    assert (100 * s).to_frame().to_numpy().tolist() == [[100, 25], [25, 100]]
    assert (1 - s).to_frame().to_numpy().tolist() == [[0, 0.75], [0.75, 0]]


def test_a_dist_is_read_only_and_pickles():
    d = md.dist(points(0, 3, 4, labels="abc"))
    copy = pickle.loads(pickle.dumps(d))
    assert copy.to_frame().equals(d.to_frame())
    assert repr(copy).startswith("Dist of 3 items (distance, euclidean)")
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(copy)[0] = 1
    with pytest.raises(ValueError, match="3 items but 2 labels"):
        md.as_dist(d, ["a", "b"])
    with pytest.raises(ValueError, match="'a' and 'c' is missing"):
        md.as_dist([1, NA, 2], list("abc"))


def test_from_pairs():
    pairs = pd.DataFrame([(3, 1, 0.5), (1, 3, 0.5), (1, 2, 0.25), (2, 2, 9), (3, 2, 0)])
    found = md.Dist.from_pairs(pairs, kind="similarity")
    assert (found.labels.tolist(), np.asarray(found).tolist()) == ([3, 1, 2], [0.5, 0, 0.25])
    assert found.to_frame().iloc[0, 0] == 9


def test_scale():
    table = pd.DataFrame({"x": [1, 2, 6], "flat": [0.1, 0.1, 0.1]}, index=list("abc"))
    with pytest.warns(md.DataWarning, match="'flat'"):
        scaled = md.scale(table)
    assert scaled["x"].to_dict() == pytest.approx(
        {"a": -0.7559, "b": -0.3780, "c": 1.1339}, abs=1e-4
    )
    assert scaled["flat"].isna().all()
    assert md.scale(table["x"], scale=False).tolist() == [-2, -1, 3]
    assert md.scale([3, 4], center=False).tolist() == [0.6, 0.8]
    given = md.scale(table, pd.Series({"flat": 0.1, "x": 1}), [2, 1])
    assert given.to_numpy().tolist() == [[0, 0], [0.5, 0], [2.5, 0]]
