"""Sparse tables, float32, packed bits and columns of vectors give what plain doubles give."""

import pickle

import anndata
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pyarrow import parquet
from rdkit import DataStructs
from scipy import sparse

import multidendro as md
from multidendro._cli import main
from multidendro.sklearn import MultiClustering
from support import peak_of

RNG = np.random.default_rng(0)
CELLS = RNG.random((24, 70)) * (RNG.random((24, 70)) < 0.3)
NAMES = [f"r{i}" for i in range(24)]
NAMED = pd.DataFrame(CELLS, NAMES).add_prefix("c")
SINGLES = NAMED.astype(np.float32)
FLAGS = RNG.random((24, 200)) < 0.15
PACKED = np.packbits(FLAGS, axis=1)
ON_SPARSE = "cosine correlation euclidean sqeuclidean manhattan jaccard dice ruzicka braycurtis"


def annotated(frame):
    return anndata.AnnData(sparse.csr_matrix(frame.to_numpy()), frame[[]], frame.T[[]])


def sparse_frame(frame):
    return frame.astype(pd.SparseDtype(float, 0))


def bit_vectors(flags, kind=DataStructs.ExplicitBitVect):
    vectors = [kind(flags.shape[1]) for _ in flags]
    for vector, row in zip(vectors, flags, strict=True):
        vector.SetBitsFromList(np.flatnonzero(row).tolist())
    return vectors


@pytest.mark.parametrize("metric", [*ON_SPARSE.split(), "maximum", "hamming", "chord"])
@pytest.mark.parametrize("dtype", [float, np.float32, int, bool])
def test_sparse_distances(metric, dtype):
    cells = (9 * CELLS).astype(dtype)
    assert_allclose(md.dist(sparse.csr_array(cells), metric), md.dist(cells, metric), rtol=1e-12)


@pytest.mark.parametrize("form", ["csc", "coo", "lil", "dok", "dia", "bsr"])
def test_sparse_formats(form):
    for make in (sparse.csr_matrix, sparse.csr_array):
        table = make(CELLS[:8]).asformat(form)
        assert_array_equal(md.dist(table, "jaccard"), md.dist(CELLS[:8], "jaccard"))


@pytest.mark.parametrize("metric", ["manhattan", "jaccard"])
def test_untidy_rows_are_read_as_scipy_does_and_left_alone(metric):
    parts = [4.0, 1, 2, 0, 5, 1, -1, 3], [3, 0, 3, 1, 0, 2, 2, 3], [0, 3, 5, 8]
    table = sparse.csr_matrix(parts, (3, 4))
    assert_array_equal(md.dist(table, metric), md.dist(table.toarray(), metric))
    assert (table.data.tolist(), table.indices.tolist(), table.indptr.tolist()) == parts


@pytest.mark.parametrize("metric", ON_SPARSE.split())
def test_sparse_tables_are_not_made_dense(metric):
    table = sparse.csr_matrix(CELLS)
    table.resize(24, 100_000)

    def work():
        md.silhouette([0, 1] * 12, table, metric=metric)
        MultiClustering(1, metric=metric, linkage="average").fit(table)

    assert peak_of(work) < 24 * 100_000


@pytest.mark.parametrize("make", [annotated, sparse_frame])
def test_labelled_tables_stay_sparse(make, monkeypatch):
    table, expected = make(NAMED), md.hclust_multi(NAMED, metric="cosine")
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", str(CELLS.nbytes - 1))
    assert_allclose(md.dist(table, "cosine"), md.dist(NAMED.to_numpy().copy(), "cosine"))
    with pytest.raises(MemoryError, match=r"made dense.*stays sparse under the metrics cosine"):
        md.dist(table, "canberra")
    monkeypatch.undo()
    assert md.hclust_multi(table, metric="cosine").equals(expected)
    assert_array_equal(md.scale(table), md.scale(NAMED))
    model = MultiClustering(metric="cosine", linkage="complete").fit(table)
    assert model.tree_.equals(expected)
    assert model.feature_names_in_.tolist() == NAMED.columns.tolist()


def test_a_sparse_frame_with_other_columns():
    flags = pd.DataFrame(FLAGS[:, :30]).astype(pd.SparseDtype(bool, False)).assign(x=CELLS[:, 0])
    dense = pd.DataFrame(FLAGS[:, :30]).assign(x=CELLS[:, 0])
    for metric in ("euclidean", "gower"):
        assert_allclose(md.dist(flags, metric), md.dist(dense, metric))


@pytest.mark.parametrize("odd", [np.nan, 1e-200, 1e120])
@pytest.mark.parametrize("metric", ["manhattan", "jaccard"])
def test_odd_cells_in_a_sparse_table(odd, metric):
    cells = CELLS.copy()
    cells[3, 5] = odd
    assert_array_equal(md.dist(sparse.csr_matrix(cells), metric), md.dist(cells, metric))


def test_huge_integers_in_a_sparse_table():
    assert md.dist(sparse.csr_matrix([[2**60, 0, 0], [2**60 + 1, 0, 0]]))[0] == 1


@pytest.mark.parametrize(
    ("metric", "where", "value", "message"),
    [
        ("cosine", slice(None), 0, "row 'r5' is all zeros"),
        ("correlation", slice(None), 2, "row 'r5' is constant"),
        ("ruzicka", 0, -1, "cell of 'r5' and 'c0' is negative"),
        ("euclidean", 7, np.inf, "row 'r5', column 'c7' is infinite"),
        ("jaccard", 7, -np.inf, "row 'r5', column 'c7' is infinite"),
    ],
)
def test_errors_name_the_row(metric, where, value, message):
    frame = SINGLES.copy()
    frame.iloc[5, where] = value
    for table in (annotated(frame), frame):
        with pytest.raises(ValueError, match=message):
            md.hclust_multi(table, metric=metric)


def reading(table):
    try:
        return md.hclust_multi(table).kind
    except ValueError as error:
        return str(error).partition(". If the absent pairs")[0]


def test_a_sparse_square_is_judged_as_a_dense_one():
    any_ = np.random.default_rng(1).random((5, 5))
    both, hollow = any_ + any_.T, 1 - np.eye(5)
    squares = [any_, both, both * hollow, any_ * hollow, np.triu(any_), np.tril(any_, -1)]
    squares += [both * hollow + 1e-13 * any_, np.where(hollow, both, np.nan)]
    for square in squares:
        assert reading(sparse.csr_matrix(square)) == reading(square)
        named = pd.DataFrame(square, list("abcde"), list("abcde"))[list("cabed")]
        assert reading(annotated(named)) == reading(named)
    assert len({reading(square) for square in squares}) == 6


def test_a_sparse_square_is_judged_without_being_made_dense(monkeypatch):
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "6MB")
    table = sparse.random(1000, 1000, 0.005, random_state=0) + sparse.eye(1000)
    assert len(md.silhouette([0, 1] * 500, table)) == 1000
    assert "is symmetric, but its diagonal is not zero" in reading(table + table.T)


@pytest.mark.parametrize(
    ("table", "same", "metric"),
    [
        (sparse.csr_matrix(CELLS), CELLS, "cosine"),
        (sparse.csr_matrix(CELLS), CELLS, "hellinger"),
        (annotated(NAMED), NAMED, "manhattan"),
        (SINGLES, SINGLES.astype(float), "correlation"),
        (md.Bits(PACKED), FLAGS, "jaccard"),
        (pd.Series(list(CELLS), NAMES), NAMED, "euclidean"),
    ],
    ids=["sparse", "made dense", "AnnData", "float32", "Bits", "vectors"],
)
def test_the_analyses(table, same, metric):
    tree = md.hclust(table, "average", metric=metric, tiebreak="data")
    assert tree.equals(md.hclust(same, "average", metric=metric, tiebreak="data"))
    for analysis in (
        lambda x: md.measures(tree, x),
        lambda x: md.compare_cuts(tree, x, 4),
        lambda x: md.silhouette(tree.cutree(3), x, metric=metric),
        lambda x: md.stability(tree, x, 3, resample="rows", repeats=4).items,
        lambda x: md.support(tree, x, repeats=8, multiscale=False),
        lambda x: md.compare_methods(x, ["single"], metric=metric),
        lambda x: MultiClustering(3, metric=metric, linkage="average", tiebreak="data").fit_predict(
            x
        ),
    ):
        assert_allclose(*(np.asarray(analysis(x), float) for x in (table, same)), rtol=1e-9)


def test_a_heatmap_of_bits():
    drawn = md.heatmap(md.Bits(PACKED[:6, :2]), col_tree=False)
    plt.close(drawn.figure)
    assert drawn.row_tree.equals(md.hclust_multi(FLAGS[:6, :16], metric="jaccard"))


def test_what_the_estimator_refuses():
    with pytest.raises(ValueError, match="NaN"):
        MultiClustering().fit(sparse.csr_matrix([[1, np.nan], [0, 1], [1, 1]]))
    with pytest.raises(ValueError, match="NaN"):
        MultiClustering().fit(pd.DataFrame({"x": [*range(1500), np.nan]}))
    with pytest.raises(TypeError, match="Sparse"):
        MultiClustering(metric="precomputed").fit(sparse.csr_matrix(1 - np.eye(3)))


@pytest.mark.parametrize("metric", ["euclidean", "cosine", "spearman", "jensenshannon", "chord"])
def test_float32_gives_the_bits_of_doubles(metric):
    table = SINGLES.mask(np.eye(24, 70, dtype=bool))
    for form in (table, table.to_numpy(), table.astype("Float32"), pl.from_pandas(table)):
        assert_array_equal(md.dist(form, metric), md.dist(table.astype(float), metric))


@pytest.mark.parametrize(
    ("make", "copies"),
    [
        (np.asarray, 0),
        (lambda x: pd.DataFrame(x, copy=False), 0),
        (anndata.AnnData, 0),
        (pl.Series, 0),
        (np.asfortranarray, 1),
        (pl.from_numpy, 1),
        (lambda x: pd.Series(list(x)), 1),
    ],
)
def test_float32_is_not_widened(make, copies):
    # Tall, since pandas 2.1 takes some 3 kB for each column whatever it holds.
    cells = np.random.default_rng(0).random((3000, 400), np.float32)
    table = make(cells)
    peak = peak_of(lambda: md.hclust_multi(table, "single", until=0))
    assert peak < (copies + 0.5) * cells.nbytes


def test_float32_from_a_file_and_in_the_estimator(tmp_path):
    cells = np.random.default_rng(0).random((300, 3000), np.float32)
    np.save(tmp_path / "a.npy", cells)
    table = md.read_table(tmp_path / "a.npy")
    assert peak_of(lambda: MultiClustering().fit(table)) < 0.2 * cells.nbytes
    table.iloc[0, 0] = 2
    assert_array_equal(table[1:], cells[1:])


@pytest.mark.parametrize("metric", ["tanimoto", "dice", "hamming", "mismatch", "cosine"])
def test_bits(metric):
    rows = [row.tobytes() for row in PACKED]
    for packed in (PACKED, np.asfortranarray(PACKED), rows, pl.Series(rows), list(PACKED)):
        assert_array_equal(md.dist(md.Bits(packed), metric), md.dist(FLAGS, metric))


def test_bits_have_labels_and_a_metric_of_their_own():
    expected = md.hclust_multi(pd.DataFrame(FLAGS, NAMES), "average", metric="jaccard")
    series = pd.Series([row.tobytes() for row in PACKED], NAMES)
    for bits in (
        md.Bits(PACKED, NAMES),
        md.Bits(series),
        pickle.loads(pickle.dumps(md.Bits(series))),
    ):
        assert md.hclust_multi(bits, "average").equals(expected)
    assert (md.dist(bits).method, md.dist(bits, "euclidean").method) == ("binary", "euclidean")
    groups = expected.cutree(3, ties="more")
    assert md.silhouette(groups, bits).equals(md.silhouette(groups, md.dist(bits)))
    assert md.compare_methods(bits, "single").equals(md.compare_methods(md.dist(bits), "single"))


def test_bits_stay_packed():
    packed = np.random.default_rng(0).integers(0, 256, (20, 2**16), np.uint8)
    assert peak_of(lambda: md.dist(md.Bits(packed))) < packed.nbytes / 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((FLAGS,), r"are bool.*np\.packbits"),
        ((PACKED[0],), r"of shape \(25,\)"),
        (([b"ab", b"c"],), "row 1 has 1 values"),
        (([b"ab", None],), "row 1 holds None"),
        ((PACKED, ["a"]), "24 items but 1 labels"),
    ],
)
def test_what_is_no_bits(arguments, message):
    with pytest.raises(ValueError, match=message):
        md.Bits(*arguments)


def test_bytes_that_look_packed():
    rng = np.random.default_rng(0)
    for share in (0.02, 0.3):
        with pytest.warns(md.DataWarning, match=r"look like packed bits.*md\.Bits"):
            md.dist(np.packbits(rng.random((50, 2048)) < share, axis=1), "jaccard")
    shades = rng.integers(0, 256, (50, 256)) * (rng.random((50, 256)) < 0.3)
    for cells in (
        rng.poisson(2, shades.shape),
        rng.geometric(0.05, shades.shape),
        shades,
        shades & 0xF0,
    ):
        md.dist(cells.astype(np.uint8), "jaccard")
    with pytest.raises(ValueError, match=r"holds bytes.*md\.Bits"):
        md.dist(pd.Series([b"a", b"b"]), "jaccard")


COLUMNS = [
    pd.Series,
    lambda rows: pd.DataFrame({"v": rows}),
    lambda rows: pd.Series([x and np.array(x) for x in rows]),
    lambda rows: pd.Series(rows, dtype=pd.ArrowDtype(pa.list_(pa.float64()))),
    lambda rows: pd.Series(rows).to_numpy(),
    list,
    pl.Series,
    lambda rows: pl.DataFrame({"v": rows}),
    pa.array,
    lambda rows: pa.table({"v": rows}),
]
OF_ONE_LENGTH = [
    lambda rows: pl.Series(rows, dtype=pl.Array(pl.Float64, 3)),
    lambda rows: pl.DataFrame({"v": rows}, {"v": pl.Array(pl.Float64, 3)}),
    lambda rows: pa.array(rows, pa.list_(pa.float64(), 3)),
]


@pytest.mark.parametrize("make", COLUMNS + OF_ONE_LENGTH)
def test_a_column_of_vectors(make):
    rows = [[1.0, 2.0, 0.0], [4.0, 6.0, 1.0], [0.0, None, 7.0], [3.0, 3.0, 3.0]]
    cells = np.array(rows, float)
    assert md.hclust_multi(make(rows)).equals(md.hclust_multi(cells))
    assert_array_equal(md.scale(make(rows)), md.scale(cells))
    for at in (0, 2):
        with pytest.raises(ValueError, match=f"row {at} holds .* in place of a vector"):
            md.dist(make([*rows[:at], None, *rows[at:]]))
    if make in COLUMNS:
        with pytest.raises(ValueError, match="row 4 has 2 values, and row 0 has 3"):
            md.dist(make([*rows, [1.0, 2.0]]))


def test_as_many_vectors_as_values_are_no_matrix():
    assert md.hclust_multi(pd.Series(list(1 - np.eye(2)))).kind == "observations"


@pytest.mark.parametrize("kind", [DataStructs.ExplicitBitVect, DataStructs.SparseBitVect])
def test_rdkit(kind):
    vectors = bit_vectors(FLAGS[:, :167], kind)
    similar = [
        DataStructs.BulkTanimotoSimilarity(x, vectors[i + 1 :]) for i, x in enumerate(vectors)
    ]
    for data in (vectors, pd.Series(vectors), md.Bits(vectors)):
        assert_allclose(md.dist(data, "tanimoto"), 1 - np.concatenate(similar))
        assert_array_equal(md.dist(data, "hamming"), md.dist(FLAGS[:, :167], "hamming"))
    assert_array_equal(md.dist(vectors), md.dist(FLAGS[:, :167]))
    with pytest.raises(ValueError, match="row 'b' holds None"):
        md.dist(pd.Series([vectors[0], None], ["a", "b"]))


def test_rdkit_vectors_of_several_batches():
    flags = np.random.default_rng(0).random((7, 400_000)) < 0.001
    assert_array_equal(md.dist(bit_vectors(flags), "dice"), md.dist(flags, "dice"))


def test_what_stays_one_cell():
    pairs = pd.Series([(1.0, 2.0), (1.0, 3.0), (1.0, 2.0)])
    for metric in ("hamming", "gower"):
        assert md.dist(pairs, metric)[:].tolist() == [1, 0, 1]
    words = pd.Series([["a"], ["a", "b"], ["c", "d", "e", "f"]])
    tree = md.hclust_multi(words, metric=lambda a, b: abs(len(a[0]) - len(b[0])))
    assert tree.height.tolist() == [1, 3]
    with pytest.raises(ValueError, match="make them lists"):
        md.dist(pairs)


def test_vectors_beside_other_columns():
    with pytest.raises(ValueError, match=r"column 'v' holds vectors.*that column alone") as caught:
        md.dist(pd.DataFrame({"id": NAMES, "v": list(CELLS)}))
    assert "hamming" not in str(caught.value)


def tree_of_command(path, *options):
    assert main(["cluster", str(path), "--json", f"{path}.json", *options]) == 0
    return md.load(f"{path}.json")


def test_a_list_column_on_the_command(tmp_path, capsys):
    path, vectors = tmp_path / "a.parquet", list(SINGLES.to_numpy())
    expected = md.hclust_multi(SINGLES, metric="cosine")
    for columns in ({"id": NAMES, "v": vectors}, {"v": vectors, "title": NAMES}):
        parquet.write_table(pa.table(columns), path)
        assert tree_of_command(path, "--metric", "cosine").equals(expected)
    assert md.hclust_multi(md.read_table(path), metric="cosine").equals(expected)
    parquet.write_table(pa.table({"id": NAMES, "v": vectors, "year": range(24)}), path)
    assert main(["cluster", str(path)]) != 0
    assert "--drop" in capsys.readouterr().err
    assert tree_of_command(path, "--metric", "cosine", "--drop", "year").equals(expected)


def test_bits_on_the_command(tmp_path, capsys):
    np.save(tmp_path / "a.npy", PACKED)
    np.savez_compressed(tmp_path / "a.npz", PACKED)
    for name in ("a.npy", "a.npz"):
        assert tree_of_command(tmp_path / name, "--bits").equals(md.hclust_multi(md.Bits(PACKED)))
    parquet.write_table(pa.table({"id": NAMES, "fp": list(map(bytes, PACKED))}), tmp_path / "a")
    assert tree_of_command(tmp_path / "a", "--bits").equals(md.hclust_multi(md.Bits(PACKED, NAMES)))
    assert main(["cluster", str(tmp_path / "a.npy"), "--bits", "--transpose"]) != 0
    assert "--bits does not go with --transpose" in capsys.readouterr().err
