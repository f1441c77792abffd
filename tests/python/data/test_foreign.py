"""Other libraries' tables give what the same data give in pandas."""

import anndata
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import skbio
import xarray as xr
from pyarrow import dataset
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
        (anndata.AnnData(NAMED)[:4], NAMED[:4]),
        (anndata.AnnData(VALUES)[:4].X, VALUES[:4]),
        (anndata.AnnData(sparse.csr_matrix(VALUES))[:4].X, VALUES[:4]),
        (anndata.AnnData(NAMED, obsm={"X_pca": VALUES})[:4].obsm["X_pca"], VALUES[:4]),
        (anndata.AnnData(obs=NAMED)[:4].obs, NAMED[:4]),
        (anndata.AnnData(NAMED, raw=anndata.AnnData(NAMED)).raw, NAMED),
        (xr.DataArray(NAMED).variable, VALUES),
        (pl.Series(VALUES), VALUES),
        (pa.RecordBatch.from_pandas(NAMED), NAMED),
        (dataset.dataset(pa.Table.from_pandas(NAMED)), NAMED),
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
        md.hclust_multi(sparse.coo_matrix((10**6, 10**7)), metric="maximum")


@pytest.mark.parametrize(("how", "first"), [("mean", 1.5), ("min", 1), ("max", 2)])
def test_symmetrize(how, first):
    square = pd.DataFrame([[0, 1, 4], [2, 0, 5], [4, np.nan, 0]], list("abc"), list("abc"))
    pairs = square.stack().dropna().reset_index()
    for make, data in ((md.as_dist, square), (md.Dist.from_pairs, pairs)):
        assert make(data, symmetrize=how)[:].tolist() == [first, 4, 5]
        with pytest.raises(ValueError, match="symmetrize"):
            make(data.fillna(5))


@pytest.mark.parametrize("make", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_anndata_on_disk(make, tmp_path):
    # anndata cannot write the text dtype of pandas 3.
    obs, var = (pd.DataFrame(index=x.astype(object)) for x in NAMED.axes)
    anndata.AnnData(make(VALUES), obs, var).write_h5ad(tmp_path / "a.h5ad")
    backed = anndata.read_h5ad(tmp_path / "a.h5ad", backed="r")
    # Nor can it slice a sparse X on disk under SciPy 1.17.
    subsets = [(backed[:4], 4), (backed[:4].X, 4)] if make is np.array else []
    for data, rows in [(backed, 6), (backed.X, 6), *subsets]:
        assert np.array_equal(md.dist(data), md.dist(VALUES[:rows]))
        assert np.array_equal(md.scale(data), md.scale(VALUES[:rows]))
    backed.file.close()


@pytest.mark.parametrize(
    "data",
    [pl.col("x"), pa.scalar(1), xr.DataArray(NAMED).rolling(dim_0=2), anndata.AnnData(NAMED).obsm],
    ids=lambda x: type(x).__name__,
)
def test_what_is_no_table_is_refused_as_such(data):
    with pytest.raises(ValueError, match=r"must be a table|nothing to cluster"):
        md.dist(data)


GRAPH = sparse.csr_matrix(np.array([[0, 1.5, 0], [1.5, 0, 2], [0, 2, 0]]))
GRAPHS = [
    GRAPH,
    anndata.AnnData(GRAPH)[:3].X,
    anndata.AnnData(GRAPH),
    pd.DataFrame(GRAPH.toarray()).astype(pd.SparseDtype(float, 0)),
]


@pytest.mark.parametrize("graph", GRAPHS, ids=lambda x: type(x).__name__)
@pytest.mark.parametrize(
    "door",
    [
        md.as_dist,
        md.hclust_multi,
        lambda x: md.hclust(x, kind="distance"),
        lambda x: md.silhouette([1, 2, 1], x),
        lambda x: md.measures(md.hclust_multi([1.5, 0, 2]), x),
    ],
)
def test_absent_pairs_warn_once(door, graph):
    with pytest.warns(md.DataWarning, match="leaves out are 0 apart .1 of 3") as caught:
        door(graph)
    assert len(caught) == 1


def test_sparse_matrices_that_mislead_nobody_are_quiet():
    assert md.as_dist(GRAPH, kind="similarity")[:].tolist() == [1.5, 0, 2]
    assert md.as_dist(sparse.csr_matrix(np.tril(np.ones((3, 3)), -1)))[:].tolist() == [1, 1, 1]


@pytest.mark.parametrize("graph", [*GRAPHS, sparse.triu(GRAPH)], ids=lambda x: type(x).__name__)
def test_the_advice_on_absent_pairs_works(graph):
    with pytest.warns(md.DataWarning) as caught:
        md.as_dist(graph)
    call = str(caught[0].message).partition("say how far: ")[2]
    assert eval(call, {"matrix": graph, "far": 9, "as_dist": md.as_dist})[:].tolist() == [1.5, 9, 2]


@pytest.mark.parametrize(
    ("kind", "big"), [("int64", 2**60), ("int64", -(2**60)), ("uint64", 2**63)]
)
def test_large_integers_beside_a_null(kind, big):
    column = pa.array([big, big + 1, None, big], kind)
    exact = pd.DataFrame(
        {"x": pd.array(column.to_pylist(), {"int64": "Int64", "uint64": "UInt64"}[kind]), "y": 1}
    )
    table = pa.table({"x": column, "y": [1] * 4})
    for data in (table, table.to_batches()[0], table.to_reader()):
        assert md.dist(data, "mismatch")[:].tolist() == md.dist(exact, "mismatch")[:].tolist()
    for data in (column, pa.chunked_array([column])):
        assert md.scale(data, scale=False).dropna().tolist() == pytest.approx(
            [-1 / 3, 2 / 3, -1 / 3]
        )


def test_large_labels_of_pairs_stay_apart():
    a, b, c = 2**60, 2**60 + 1, 2**60 + 2
    pairs = pa.table({"i": pa.array([a, a, b], "uint64"), "j": [b, c, c], "d": [1, 2, 3]})
    assert md.Dist.from_pairs(pairs).labels.tolist() == [a, b, c]


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table, pa.RecordBatch.from_pydict])
def test_the_fields_of_a_struct_are_columns(make):
    places = [{"x": 1, "in": {"town": "a"}}, None, {"x": 9, "in": {"town": "b"}}]
    flat = pd.DataFrame({"z": [1, 2, 4], "at.x": [1, None, 9], "at.in.town": ["a", None, "b"]})
    found, expected = (
        md.dist(x, "gower", weights={"at.in.town": 3})[:].tolist()
        for x in (make({"z": [1, 2, 4], "at": places}), flat)
    )
    assert found == expected


@pytest.mark.parametrize("origin", [0, 2**100])
def test_integers_of_128_bits(origin):
    column = pl.Series("x", [origin, origin + 1, origin + 5], dtype=pl.Int128)
    assert md.dist(column.to_frame())[:].tolist() == [1, 5, 4]
    gapped = pl.DataFrame({"x": column.extend_constant(None, 1), "y": [1] * 4})
    assert md.dist(gapped, "mismatch")[:].tolist() == [1, 1, 0, 1, 0, 0]
