"""Compression, binary formats, workbooks and limits."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

import multidendro as md
from multidendro._read import container, limits

TABLE = b"id,x,y\na,1,2\nb,3,5\nc,4,9\n"
SQUARE = np.array([[0, 1, 2], [1, 0, 3], [2, 3, 0.0]])


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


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
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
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
