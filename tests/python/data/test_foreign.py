"""Other libraries' tables give what the same data give in pandas."""

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import skbio
import xarray as xr
from scipy import sparse

import multidendro as md

VALUES = np.array([[0, 1.5], [2, 0], [4, 1], [7, 3], [0, 0], [9, 2]])
NAMED = pd.DataFrame(VALUES, list("abcdef"), ["x", "y"])
MIXED = {
    "size": [1, None, 4, 9],
    "on": [True, False, False, True],
    "seen": [True, None, False, False],
    "colour": ["red", "blue", "red", None],
}


@pytest.mark.parametrize(
    ("data", "same"),
    [
        (pl.from_numpy(VALUES), VALUES),
        (pl.from_numpy(VALUES).lazy(), VALUES),
        (pl.Series(VALUES[:, 0]), VALUES[:, :1]),
        (pa.Table.from_pandas(NAMED), NAMED),
        (pa.chunked_array([VALUES[:, 0]]), VALUES[:, :1]),
        (xr.DataArray(NAMED), NAMED),
        (xr.DataArray(NAMED["x"]), NAMED["x"]),
        (xr.Dataset.from_dataframe(NAMED), NAMED),
        (anndata.AnnData(NAMED), NAMED),
        (anndata.AnnData(sparse.csr_matrix(VALUES), NAMED[[]]), NAMED),
        (sparse.csr_matrix(VALUES), VALUES),
        (sparse.coo_array(VALUES), VALUES),
        (skbio.DistanceMatrix(md.dist(NAMED).to_frame().to_numpy(), list("abcdef")), NAMED),
    ],
    ids=lambda x: type(x).__name__,
)
def test_the_same_tree(data, same):
    tree = md.hclust_multi(data, "average")
    assert tree.equals(md.hclust_multi(same, "average"))
    assert md.measures(tree, data).equals(md.measures(tree, md.dist(same)))


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_dtypes_decide_under_gower(make):
    expected = md.dist(pd.DataFrame(MIXED).convert_dtypes(), "gower")
    assert md.dist(make(MIXED), "gower")[:].tolist() == expected[:].tolist()


def test_periods_are_dates_under_gower():
    months = pd.DataFrame({"month": pd.PeriodIndex(["2020-01", "2020-02", "2020-05"], freq="M")})
    assert md.dist(months, "gower")[:].tolist() == pytest.approx([0.25, 1, 0.75], abs=0.01)


def test_a_sparse_table_that_cannot_fit():
    with pytest.raises(MemoryError, match="made dense"):
        md.dist(sparse.coo_matrix((10**6, 10**7)))


@pytest.mark.parametrize(("how", "first"), [("mean", 1.5), ("min", 1), ("max", 2)])
def test_symmetrize(how, first):
    square = pd.DataFrame([[0, 1, 4], [2, 0, 5], [4, np.nan, 0]], list("abc"), list("abc"))
    pairs = square.stack().dropna().reset_index()
    for make, data in ((md.as_dist, square), (md.Dist.from_pairs, pairs)):
        assert make(data, symmetrize=how)[:].tolist() == [first, 4, 5]
        with pytest.raises(ValueError, match="symmetrize"):
            make(data.fillna(5))
