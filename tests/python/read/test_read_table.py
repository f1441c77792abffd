import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from test_read_dist import SAVINGS

import multidendro as md

ROWS = [
    ["name", "size", "count", "colour", "ripe"],
    ["007", "1.5", "3", "red", "TRUE"],
    ["NA", "2.25", "NA", "green", "FALSE"],
    ["1e5", "-4", "5", "NA", "TRUE"],
    ["Zoë", "0.125", "6", "red", "FALSE"],
]


def read(text, /, **options):
    return md.read_table(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize("saving", SAVINGS)
def test_however_it_is_saved(saving):
    table = read(SAVINGS[saving](ROWS))
    assert table.index.tolist() == ["007", "NA", "1e5", "Zoë"]
    assert table.columns.tolist() == ROWS[0][1:]
    assert table["size"].tolist() == [1.5, 2.25, -4, 0.125]
    np.testing.assert_array_equal(table["count"], [3, np.nan, 5, 6])
    assert table["colour"].fillna("?").tolist() == ["red", "green", "?", "red"]
    assert table["ripe"].dtype == bool


@pytest.mark.parametrize(
    ("text", "index", "columns"),
    [
        ("x,y\n1.5,2\n3,4", [0, 1], ["x", "y"]),
        ("1.5,2\n3,4", [0, 1], [0, 1]),
        ("a,1,2\nb,3,4", ["a", "b"], [1, 2]),
        ("5.1,3.5,big\n4.9,3,big\n4,3,small", [0, 1, 2], [0, 1, 2]),
        ('"x" "y"\n"1" 1 2\n"2" 3 4', ["1", "2"], ["x", "y"]),
        (",x,y\n10,1,2\n20,3,4", ["10", "20"], ["x", "y"]),
        ("ST\tx\n10\t1\n20\t3", ["10", "20"], ["x"]),
        ("#FILE\tx\ty\na\t1\t2\nb\t3\t4", ["a", "b"], ["x", "y"]),
        ("x,y,who\n1.5,2,a\n3,4,b\n5,6,c", ["a", "b", "c"], ["x", "y"]),
        ("hue,shape\nred,round\nred,flat\nblue,flat\nblue,round", [0, 1, 2, 3], ["hue", "shape"]),
        ("Exported,2024,\nBy,me,\n\nid,x,y\na,1,2\nb,3,4", ["a", "b"], ["x", "y"]),
        ("Results of 2024\nid,x,y\na,1,2\nb,3,4", ["a", "b"], ["x", "y"]),
        (",group,\nid,x,y\na,1,2\nb,3,4", ["a", "b"], ["x", "y"]),
        ("id,x,y\na,,\nb,3,4", ["a", "b"], ["x", "y"]),
        ("id,x\nk__A;p__B,1\nk__A;p__C,2", ["k__A;p__B", "k__A;p__C"], ["x"]),
        ("id,x\n#1,1\n#2,2", ["#1", "#2"], ["x"]),
        ("id,x\nit's 5\" wide,1\nb,2", ["it's 5\" wide", "b"], ["x"]),
        ("x\n1.5\n2\n7", [0, 1, 2], ["x"]),
    ],
)
def test_headers_and_labels(text, index, columns):
    table = read(text)
    assert (table.index.tolist(), table.columns.tolist()) == (index, columns)


@pytest.mark.parametrize(
    ("text", "message", "index"),
    [
        ("plot,x\n1,5\n2,6\n3,9", "read as labels", ["1", "2", "3"]),
        ("age,x\n31,5\n25,6\n47,9", "read as data", [0, 1, 2]),
        ("country,1990,1991\na,1,2\nb,3,4", "read as the header", ["a", "b"]),
        ("id,x\na,1\nb,2\nTotal,3", "line 4.*totals", ["a", "b"]),
    ],
)
def test_a_guess_is_never_silent(text, message, index):
    with pytest.warns(md.DataWarning, match=message):
        assert read(text).index.tolist() == index


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,x\na,1\nb,about 3\nc,2", r"'about 3' in line 3, column 2 \('x'\).*text='x'"),
        ("id,x\na,cm\nb,1\nc,3", "'cm' in line 2, column 2"),
        ("id,x,y\na,1,2\nb,3\nc,4,5", "line 3 has 2 cells where 3"),
        ("id,x,y\na,1,2\nb,3,4,5\nc,4,5", "line 3 has 4 cells where 3"),
        ('id,x\na,"1,23.5"\nb,2.5', "'1,23.5' in line 2"),
        ('id,x\na,"1,234"\nb,"2,500"', "thousands separator"),
        ("id,x,y\n", "no rows"),
    ],
)
def test_errors(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_choosing_columns():
    text = "a,b,c,d\n1,x,01,5\n2,y,19A,6"
    table = read(text, label_column="b", drop=["a"], text=["c"])
    assert table.to_dict() == {"c": {"x": "01", "y": "19A"}, "d": {"x": 5, "y": 6}}
    assert read(text, label_column=False, drop=[1, 2]).to_numpy().tolist() == [[1, 5], [2, 6]]
    with pytest.raises(ValueError, match="no column 'e'; the columns are 'a', 'b'"):
        read(text, drop=["e"])


def test_large_whole_numbers_stay_apart():
    table = read(f"id,x\na,{2**60}\nb,{2**60 + 1}\nc,NA")
    assert table["x"].tolist()[:2] == [2**60, 2**60 + 1]


def test_allele_calls():
    text = "FILE\ta\tb\tc\n1\t4\tLNF\tINF-9\n2\t4\t2\t9\n3\t0\t*3\tPLOT5"
    table = read(text, alleles=True, min_called=0)
    assert table.astype(object).fillna(-1).to_numpy().tolist() == [
        [4, -1, 9],
        [4, 2, 9],
        [-1, 3, -1],
    ]
    assert np.asarray(md.dist(table.iloc[:2], "mismatch")).tolist() == [0]


def test_hashed_alleles_and_columns_that_are_no_loci():
    one, other = "12e45678" * 4, "12e45679" * 4
    text = f"id,a,b,complex\nx,{one},4294967295,CC1\ny,{other},4294967294,\nz,INF-{one},-,CC5"
    with pytest.warns(md.DataWarning, match="'complex'"):
        table = read(text, alleles=True, min_called=0)
    assert np.asarray(md.dist(table, "mismatch")).tolist() == [2, 0, 1]
    with pytest.raises(ValueError, match="'4x' in line 3, column 2"):
        read("id,a\nx,1\ny,4x", alleles=True)


def test_workbook_with_two_sheets(tmp_path):
    book = openpyxl.Workbook()
    for sheet, value in ((book.active, 1), (book.create_sheet("second"), 2)):
        sheet.append(["id", "x"])
        sheet.append(["a", value])
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(ValueError, match=r"two\.xlsx: choose one of the sheets"):
        md.read_table(tmp_path / "two.xlsx")
    assert md.read_table(tmp_path / "two.xlsx", sheet="second").equals(
        pd.DataFrame({"x": [2]}, ["a"])
    )


def test_a_column_of_y_and_n_is_no_locus():
    text = "id,travel,l1,l2\na,Y,1,2\nb,N,1,3"
    with pytest.warns(md.DataWarning, match="no locus.*'travel'"):
        assert md.read_table(io.StringIO(text), alleles=True).columns.tolist() == ["l1", "l2"]
