"""Compression, binary formats, workbooks and limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

import multidendro as md
from multidendro._read import container, limits
from support import zipped

TABLE = b"id,x,y\na,1,2\nb,3,5\nc,4,9\n"
SQUARE = np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0.0]])


def tarred():
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return stream.getvalue()


def saved(array):
    stream = io.BytesIO()
    np.save(stream, array)
    stream.seek(0)
    return stream


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda x: zipped({"d/": b"", "d/a.csv": x, "__MACOSX/._a.csv": b"\0"}),
}


@pytest.mark.parametrize("is_kept", [True, False])
@pytest.mark.parametrize("name", PACKERS)
def test_compression_is_told_by_content(name, is_kept, monkeypatch):
    if not is_kept:
        monkeypatch.setattr(container, "_MOST_KEPT", 5)
    packed = PACKERS[name](TABLE)
    assert md.read_table(io.BytesIO(packed)).equals(md.read_table(io.BytesIO(TABLE)))
    with pytest.raises(ValueError, match=r"damaged|not a readable"):
        md.read_table(io.BytesIO(packed[:-9]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), r"\.xls\)"),
        (zipped({"mimetype": b"x", "content.xml": b"<a/>"}), r"\.ods"),
        (zipped({"a.csv": TABLE, "b.csv": TABLE}), "holds 2 files"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89HDF\r\n\x1a\n", "HDF5.*biom convert.*read_h5ad"),
        (gzip.compress(b"BCF\2\2"), "BCF.*plink"),
        (gzip.compress(b"X\n\0\0\0\3"), "R data"),
        (gzip.compress(tarred()), "tar archive"),
        (b"\x80\x04\x95", "pickle"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
@pytest.mark.parametrize("reader", [md.read_table, md.read_dist])
def test_other_formats_are_refused_by_name(reader, content, message):
    with pytest.raises(ValueError, match=message) as caught:
        reader(io.BytesIO(content))
    assert "encoding" not in str(caught.value)


@pytest.mark.parametrize(
    "array", [SQUARE, np.asfortranarray(SQUARE), SQUARE.astype(">i2"), np.array([1, 2, 3.0])]
)
def test_npy(array):
    found = md.read_dist(saved(array), labels=["a", "b", "c"])
    assert (list(found.labels), found[:].tolist()) == (["a", "b", "c"], [1, 2, 3])


def test_npy_as_a_table():
    assert md.read_table(saved(SQUARE[:, :2])).to_numpy().tolist() == SQUARE[:, :2].tolist()


def test_npy_never_runs_a_pickle():
    with pytest.raises(ValueError, match="pickled"):
        md.read_table(saved(np.array([[{}, 1]], object)))


@pytest.mark.parametrize("form", ["parquet", "feather"])
def test_arrow(form, tmp_path):
    def through(frame, reader):
        getattr(frame, f"to_{form}")(tmp_path / "file")
        return reader(tmp_path / "file")

    labels = ["007", "b", "c"]
    table = pd.DataFrame({"id": labels, "x": [1.5, 2, 4], "on": [True, False, True]})
    assert through(table, md.read_table).to_dict() == table.set_index("id").to_dict()
    pairs = pd.DataFrame({"a": ["007", "007", "b"], "b": ["b", "c", "c"], "d": [1, 2, 3]})
    for frame in (pairs, pd.DataFrame(SQUARE, labels, labels).reset_index()):
        found = through(frame, md.read_dist)
        assert (list(found.labels), found[:].tolist()) == (labels, [1, 2, 3])


@pytest.mark.parametrize("write", [parquet.write_table, feather.write_feather])
@pytest.mark.parametrize("kind", ["int64", "uint64"])
def test_large_integers_beside_a_null(write, kind, tmp_path):
    big, path = [2**60, 2**60 + 1, None], tmp_path / "file"
    write(pa.table({"x": pa.array(big, kind), "y": [1, 1, 1], "z": [5, 5, 6]}), path)
    assert md.read_table(path)["y"].dtype == "int64"
    for options in ({}, {"alleles": True, "min_called": 0}):
        assert md.dist(md.read_table(path, **options), "mismatch")[:].tolist() == [1, 1, 1]
    assert md.read_table(path, label_column="x").index[:2].tolist() == big[:2]
    assert md.read_table(path, text="x")["x"][:2].tolist() == list(map(str, big[:2]))


def test_a_workbook_reads_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    for row in [["id", "x", "y"], [7, 1, 2], [12, 3, 5], ["# 3", 4, 9]]:
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = "000"
    hidden = book.create_sheet("lookup")
    hidden.append([1, 2])
    hidden.sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    assert md.read_table(tmp_path / "a.xlsx")["y"].to_dict() == {"007": 2, "012": 5, "# 3": 9}


def test_a_long_cell_is_refused_and_not_printed():
    with pytest.raises(ValueError, match=r"line 2.*100,000") as caught:
        md.read_table(io.BytesIO(b"id,x\n" + b"a" * 200_000 + b",1\nb,2\n"))
    assert len(str(caught.value)) < 400


def test_too_many_columns():
    with pytest.raises(ValueError, match="5,000,000"):
        md.read_table(io.BytesIO(b"1," * 5_000_001 + b"1\n"))


@pytest.mark.parametrize("name", PACKERS)
def test_what_expands_beyond_the_limit(name, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED", 1_000_000)
    with pytest.raises(ValueError, match=r"expands to more than.*unpack it"):
        md.read_table(io.BytesIO(PACKERS[name](b"1,2\n" * 300_000)))


def test_near_identical_profiles_still_read():
    names = "id\t" + "\t".join(f"locus{x}" for x in range(1000))
    text = "\n".join([names, *(f"s{row}" + "\t1" * 1000 for row in range(2000))]).encode()
    assert len(text) > 500 * len(packed := lzma.compress(text))
    assert md.read_table(io.BytesIO(packed), alleles=True).shape == (2000, 1000)


@pytest.mark.parametrize("size", [1, 2, 3, 7, 64])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_where_chunks_end_changes_nothing(size, encoding, monkeypatch):
    text = '# made up\r\nid,x,y\r\n"é, ""a""\r\nb",1.25,-2e3\r\n\r\n \r\n漢 ,,5\r\nc,4,NA'
    expected = md.read_table(io.StringIO(text))
    assert expected.shape == (3, 2)
    monkeypatch.setattr(container, "CHUNK", size)
    assert md.read_table(io.BytesIO(text.encode(encoding))).equals(expected)


def as_file(table, write=parquet.write_table):
    write(pa.table(table), stream := io.BytesIO())
    return io.BytesIO(stream.getvalue())


def write_stream(table, sink):
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)


@pytest.mark.parametrize("write", [parquet.write_table, feather.write_feather, write_stream])
@pytest.mark.parametrize("rows", [[3, 0, 4], slice(2, None)])
def test_the_row_numbers_of_a_filtered_frame_give_way_to_labels(rows, write):
    frame = pd.DataFrame({"id": range(11, 16), "x": np.arange(5) / 2, "city": list("abcde")})
    frame = frame.iloc[rows]
    for columns, label in {("id", "x"): "id", ("x", "city"): "city"}.items():
        table = md.read_table(as_file(frame[list(columns)], write))
        assert table.to_dict() == frame.set_index(label)[["x"]].to_dict()
    assert md.read_table(as_file(frame[["x"]], write)).index.tolist() == frame.index.tolist()
    assert md.read_table(as_file(frame.set_index("id"), write)).columns.tolist() == ["x", "city"]


def test_an_id_among_typed_columns():
    columns = {"x": [1.5, 2, 2], "user_id": [7, 3, 9]}
    with pytest.warns(md.DataWarning, match="drop='user_id'"):
        assert md.read_table(as_file(columns)).shape == (3, 2)
    assert md.read_table(as_file(columns), drop="user_id").shape == (3, 1)


def test_decimals():
    values = [Decimal(x) for x in ("0.1", "0.2", "0.3")]
    pairs = {"a": ["a", "a", "b"], "b": ["b", "c", "c"], "d": values}
    assert md.read_dist(as_file(pairs))[:].tolist() == [0.1, 0.2, 0.3]
    square = {name: [Decimal(x) / 10 for x in row] for name, row in zip("abc", SQUARE, strict=True)}
    for columns in (square, {"id": list("abc")} | square):
        assert md.read_dist(as_file(columns))[:].tolist() == [0.1, 0.2, 0.3]


def test_which_column_holds_the_values_of_typed_pairs():
    ends = {"a": ["a", "a", "b"], "b": ["b", "c", "c"]}
    pairs = ends | {"sites": [9, 8, 7], "d": [1, 2, 3]}
    with pytest.warns(md.DataWarning, match="'sites' was taken.*not 'd'.*columns="):
        assert md.read_dist(as_file(pairs))[:].tolist() == [9, 8, 7]
    assert md.read_dist(as_file(pairs), columns=("a", "b", "d"))[:].tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="no column of numbers"):
        md.read_dist(as_file(ends))


@pytest.mark.parametrize("write", ["write_parquet", "write_ipc", "write_ipc_stream"])
def test_the_types_of_polars(write):
    def through(frame):
        getattr(frame, write)(stream := io.BytesIO())
        return md.read_table(io.BytesIO(stream.getvalue()))

    nested = pl.DataFrame({"id": ["a", "b"], "at": [{"x": 1, "y": 2}, {"x": 4, "y": 6}]})
    if write != "write_parquet" and not hasattr(pa, "string_view"):
        with pytest.raises(ValueError, match="upgrade pyarrow, or save the table as Parquet"):
            through(nested)
        write = "write_parquet"
    assert through(nested).to_dict("list") == {"at.x": [1, 4], "at.y": [2, 6]}
    wide = pl.DataFrame({"x": pl.Series([1, 5], dtype=pl.Int128)})
    with pytest.raises(ValueError, match=r"128-bit.*cast it to Int64"):
        through(wide)
    assert through(wide.cast(pl.Int64))["x"].tolist() == [1, 5]


@pytest.mark.parametrize("write", [parquet.write_table, feather.write_feather, None])
@pytest.mark.parametrize(
    "column",
    [
        pa.array([[0.0, 0], [3, 4], [9, 12]]),
        pa.array([[0.0, 0], [3, 4], [9, 12]], pa.list_(pa.float32(), 2)),
        pa.array([{'x "1"': x, "y": y} for x, y in [(0, 0), (3, 4), (9, 12)]]),
    ],
    ids=["list", "fixed", "struct"],
)
def test_nested_arrow_types_in_a_frame(column, write):
    table = pa.table(pd.DataFrame({"at": pd.arrays.ArrowExtensionArray(column)}, list("abc")))
    tree = md.hclust_multi(md.read_table(as_file(table, write)) if write else table, "single")
    assert (list(tree.labels), tree.height.tolist()) == (list("abc"), [5, 10])


def test_an_arrow_dictionary_in_a_frame():
    words = pd.arrays.ArrowExtensionArray(pa.array(list("uuv")).dictionary_encode())
    table = md.read_table(as_file(pd.DataFrame({"x": [0.5, 1, 2], "word": words})))
    assert table["word"].tolist() == list("uuv")


def workbook_parts(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_strict_workbook():
    parts = workbook_parts([["id", "x"], ["a", 1.5], ["b", 2]])
    for old, new in {
        b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
        b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
        b"<workbook ": b'<workbook conformance="strict" ',
        b"<workbookPr/": b'<workbookPr dateCompatibility="0"/',
    }.items():
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    assert md.read_table(io.BytesIO(zipped(parts)))["x"].to_dict() == {"a": 1.5, "b": 2}


def test_a_carriage_return_in_a_workbook_stays_in_its_label():
    parts = workbook_parts([["id", "x"], ["a_x000D_b", 1], ["c_x000D_", 2], ["d", 3]])
    table = md.read_table(io.BytesIO(zipped(parts)))
    assert [label.split() for label in table.index] == [["a", "b"], ["c"], ["d"]]


@pytest.mark.filterwarnings("error")
def test_what_only_concerns_the_looks_of_a_workbook_is_passed_over():
    parts = workbook_parts([["id", "x"], ["a", 1.5], ["b", 2]])
    parts["xl/styles.xml"] = re.sub(b"<cellStyles.*</cellStyles>", b"", parts["xl/styles.xml"])
    lists = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"</worksheet>", lists)
    assert md.read_table(io.BytesIO(zipped(parts)))["x"].to_dict() == {"a": 1.5, "b": 2}


def test_typed_alleles_without_names_or_columns():
    for name in ("", "position"):
        columns = {"id": ["a", "b"], "gapA": [1, 2], name: [7, 7]}
        assert md.read_table(as_file(columns), alleles=True)[name].tolist() == [7, 7]
    with pytest.raises(ValueError, match="no rows"):
        md.read_table(as_file({}), alleles=True)


def test_the_way_out_of_biom():
    # As `biom convert --to-tsv` writes it.
    text = "# Constructed from biom file\n#OTU ID\ts1\ts2\ts3\n11\t0.0\t3.0\t1.0\n52\t4.0\t0.0\t1.0"
    table = md.read_table(io.StringIO(text)).T
    assert table.to_dict("index")["s1"] == {"11": 0, "52": 4}
