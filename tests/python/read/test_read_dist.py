import csv
import gzip
import io
import itertools

import numpy as np
import openpyxl
import pandas as pd
import pytest

import multidendro as md

SQUARE = np.array(
    [
        [0, 1.5, 2.25, 4, 9],
        [1.5, 0, 3, 5.5, 8],
        [2.25, 3, 0, 6, 7.125],
        [4, 5.5, 6, 0, 0.5],
        [9, 8, 7.125, 0.5, 0],
    ]
)
NAMES = ["007", "NA", "1e5", "Zoë", "b_2"]


def read(text, **options):
    return md.read_dist(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


def rows_of(shape, diagonal, left, top, names=NAMES, padded=False):
    rows = [["", *names] if left else list(names)] if top else []
    for i, values in enumerate(SQUARE):
        keep = {
            "square": range(5),
            "lower": range(i + diagonal),
            "upper": range(i + 1 - diagonal, 5),
        }[shape]
        cells = [f"{x:g}" if j in keep else "" for j, x in enumerate(values) if padded or j in keep]
        rows.append([names[i]] * left + cells)
    return rows


def pair_rows(header, names=NAMES):
    pairs = itertools.combinations(range(5), 2)
    return [["from", "to", "d"]] * header + [
        [names[i], names[j], f"{SQUARE[i, j]:g}"] for i, j in pairs
    ]


def joined(rows, sep=",", end="\n"):
    return end.join(sep.join(row) for row in rows) + end


def quoted(rows):
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


def workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(
            [
                None,
                *(float(x) if x and x not in NAMES and x[0].isdigit() else x or None for x in row),
            ]
        )
    book.save(stream)
    return stream.getvalue()


FORMS = {
    **{
        f"{shape}-diagonal{diagonal}-left{left}-top{top}-padded{padded}": (
            rows_of(shape, diagonal, left, top, padded=padded),
            bool(left or top),
        )
        for shape, diagonal, padded in [
            ("square", 1, 0),
            *itertools.product(("lower", "upper"), (0, 1), (0, 1)),
        ]
        for left, top in itertools.product((0, 1), repeat=2)
    },
    "pairs": (pair_rows(0), True),
    "pairs-header": (pair_rows(1), True),
    "phylip-square": ([["5"], *rows_of("square", 1, 1, 0)], True),
    "phylip-lower": ([["5"], *rows_of("lower", 0, 1, 0)], True),
}
SAVINGS = {
    "commas": joined,
    "tabs": lambda rows: joined(rows, "\t"),
    "spaces": lambda rows: joined(
        [[x or "NA" if i or j else x for j, x in enumerate(row)] for i, row in enumerate(rows)],
        "  ",
    ),
    "comma and space": lambda rows: joined(rows, ", "),
    "decimal commas": lambda rows: joined(rows, ";").replace(".", ","),
    "decimal commas in quotes": lambda rows: quoted(rows).replace(".", ","),
    "quotes": quoted,
    "mark": lambda rows: joined(rows, end="\r\n").encode("utf-8-sig"),
    "utf-16": lambda rows: joined(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without mark": lambda rows: joined(rows).encode("utf-16-be"),
    "old mac": lambda rows: joined(rows, end="\r").rstrip(),
    "title": lambda rows: "Distances between the five samples\n\n" + joined(rows),
    "short title": lambda rows: "Distances\n\n" + joined(rows, "\t"),
    "comments": lambda rows: (
        "# made in 2024, by hand\n" + joined(rows[:2]) + "#note\n" + joined(rows[2:])
    ),
    "empty rows": lambda rows: "\n" + joined(rows[:2]) + " \n" + joined(rows[2:]) + ",,,\n\n",
    "trailing separators": lambda rows: joined(rows, end=",\n"),
    "sep line": lambda rows: "sep=;\n" + joined(rows, ";"),
    "gzip": lambda rows: gzip.compress(joined(rows).encode(), mtime=0),
    "xlsx": workbook,
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_every_form_however_it_is_saved(saving):
    failures = []
    for name, (rows, has_labels) in FORMS.items():
        if saving == "spaces" and "padded1" in name:
            continue  # spaces cannot show an empty cell
        try:
            found = read(SAVINGS[saving](rows))
            assert np.array_equal(found.to_frame(), SQUARE), "wrong values"
            assert found.labels.tolist() == (NAMES if has_labels else list(range(5))), (
                "wrong labels"
            )
        except (ValueError, AssertionError) as error:
            failures.append(f"{name}: {str(error).splitlines()[0]}")
    assert not failures, "\n".join(failures)


@pytest.mark.parametrize(
    ("shape", "diagonal"), [("square", 1), ("lower", 1), ("lower", 0), ("upper", 1), ("upper", 0)]
)
def test_numbers_as_labels(shape, diagonal):
    names = ["30", "10", "20", "5", "7"]
    found = read(joined(rows_of(shape, diagonal, 1, 1, names)))
    assert found.labels.tolist() == names
    assert np.array_equal(found.to_frame(), SQUARE)


@pytest.mark.parametrize(
    ("text", "labels", "values"),
    [
        ("4\nw\nx 1\ny 2 3\nz 4 5 6", "wxyz", [1, 2, 4, 3, 5, 6]),
        ("  4\nw 0 1\n 2 4\nx 1 0\n 3 5\ny 2 3\n 0 6\nz 4 5\n 6 0", "wxyz", [1, 2, 4, 3, 5, 6]),
        (
            "3\nMus muscul\nChimpanzee1.5\nBos taurus 2 3",
            ["Mus muscul", "Chimpanzee", "Bos taurus"],
            [1.5, 2, 3],
        ),
        ("3\n7\n8 1\n9 2 3", "789", [1, 2, 3]),
        ("p,q,3\np,r,7\nq,r,7", "pqr", [3, 7, 7]),
        ("p,p,0\np,q,3\nq,p,3\np,r,7\nr,q,7", "pqr", [3, 7, 7]),
        ("1 2 3\n1 3 7\n2 3 7", "123", [3, 7, 7]),
        ("p q 3", "pq", [3]),
        ("0 2 6\n2 0 5\n6 5 0", range(3), [2, 6, 5]),
        ("a 0 1\nb 1 0", "ab", [1]),
        ("a\nb,1\nc,2,3", "abc", [1, 2, 3]),
        ("snp-dists 0.8.2\ta\tb\tc\na\t0\t1\t2\nb\t1\t0\t3\nc\t2\t3\t0", "abc", [1, 2, 3]),
        ("a 0\t2\t6\nb 2\t0\t5\nc 6\t5\t0", "abc", [2, 6, 5]),
        ("s 1\t0\t2\t6\ns 2\t2\t0\t5\ns 3\t6\t5\t0", ["s 1", "s 2", "s 3"], [2, 6, 5]),
        (",c,a,b\na,6,0,2\nb,5,2,0\nc,0,6,5", "abc", [2, 6, 5]),
        ('"a b" "c" "d"\n"a b" 0 2 6\n"c" 2 0 5\n"d" 6 5 0', ["a b", "c", "d"], [2, 6, 5]),
        ('"","X1","iso.2"\n"1",0,4\n"iso-2",4,0', ["1", "iso-2"], [4]),
        ('"","a","b","d"\n"1","p","q",3\n"2","p","r",7\n"3","q","r",7', "pqr", [3, 7, 7]),
        ("  a b\nb 2\nc 6 5", "abc", [2, 6, 5]),
        ("#1,0,2,6\n#2,2,0,5\n#3,6,5,0", ["#1", "#2", "#3"], [2, 6, 5]),
        ("# a,b,c\n0,2,6\n2,0,5\n6,5,0", "abc", [2, 6, 5]),
        (" 0,2,1,4, \n  2,0\t3 7 \n\t1 3; 0 9 \n 4|7.00 9; ;0 ", range(4), [2, 1, 4, 3, 7, 9]),
        (
            '"a\nb",0,0.1234567890123456789\nc,0.1234567890123456789,0',
            ["a\nb", "c"],
            [0.1234567890123456789],
        ),
    ],
)
def test_forms_of_other_programs(text, labels, values):
    found = read(text)
    assert found.labels.tolist() == list(labels)
    assert np.asarray(found).tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no data"),
        ("p,q,3\np,r,7", "'q' and 'r' has no value.*fill"),
        ("p,q,3\np,r,7\nq,r,7\nq,p,4", "'p' and 'q' has two values"),
        ("p,q,3\np,r,x7\nq,r,7\np,s,1\nq,s,1\nr,s,1", "'x7' in line 2, column 3"),
        ("p,q,x3\np,r,7\nq,r,7\np,s,1\nq,s,1\nr,s,1", "'x3' in line 1, column 3"),
        (",a,b,c\na,0,2,6\nb,2,0,5\n\nc,6,oops,0", "'oops' in line 5, column 3"),
        (",a,b,c\na,0,True,6\nb,2,0,5\nc,6,5,0", "'True' in line 2, column 3"),
        ("a\nb 1\nc ?? 3\nd 4 5 6", "'\\?\\?' in line 3, column 2"),
        (",a,b,c\na,0,2,6\nb,2,0,\nc,6,5,0", "no value for 'b' and 'c'"),
        (",a,b,c,d\na,0,2,6,1\nb,2,0,5,1\nc,6,5,0,1", "rows may be missing"),
        ("a 0\nb 1 0\nc 1 2 0\nd 1 0\ne 1 2 3 4 0", "line [45] has"),
        (",a,b,c\na,0,2,6\nb,2,0,5\nc,6,4,0", "not symmetric: 'b' to 'c'"),
        ("4\nw\nx 1\ny 2\nz 4 5 6", "declares 4 items.*line 4"),
        ("99999999999\nw\nx 1", "declares 99,999,999,999 items, but only 2 lines"),
        ("a\t0\t1,500\nb\t1,500\t0", "'1,500' in line 1, column 3.*decimal=','"),
        ("a;0;1,5\nb;1.5;0", "'1.5' in line 2, column 2"),
        ("1\n2 5\n3 7 8", "row_labels=True"),
        ('a,0,1\n"b,1,0', "line 2 opens a quotation mark"),
        ("Москва,0,1\nb,1,0".encode("cp1251"), "line 1 is not UTF-8.*encoding="),
        (gzip.compress(b"a,0,1\nb,1,0", mtime=0)[:-6], "gzip file is damaged"),
        (b"PK\x03\x04 not a workbook", "not a readable .xlsx"),
        (b"\x89PNG\0\0\x1a", "is a picture"),
    ],
)
def test_errors(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_options_settle_doubts():
    assert np.asarray(read("1\n2 5\n3 7 8", row_labels=True)).tolist() == [5, 7, 8]
    assert np.asarray(read("1\n2 5\n3 7 8", row_labels=False)).tolist() == [1, 2, 3, 5, 7, 8]
    assert np.asarray(read("a\t0\t1,500\nb\t1,500\t0", decimal=",")).tolist() == [1.5]
    assert np.asarray(read("p,q,3\np,r,7", fill=9)).tolist() == [3, 7, 9]
    assert read("Москва,0,1\nb,1,0".encode("cp1251"), encoding="cp1251").labels[0] == "Москва"


def test_western_code_page_is_read_with_a_warning():
    with pytest.warns(md.DataWarning, match="Western European.*Zoë"):
        assert read("Zoë,0,1\nb,1,0".encode("cp1252")).labels[0] == "Zoë"


def test_similarity_triangle_without_labels():
    found = read("1\n0.8 1\n0.2 0.5 1", kind="similarity")
    assert (found.kind, np.asarray(found).tolist()) == ("similarity", [0.8, 0.2, 0.5])


def test_a_file_longer_than_one_batch(tmp_path):
    given = md.dist(pd.DataFrame(np.random.default_rng(0).random((520, 2))).add_prefix("s", axis=0))
    given.to_frame().to_csv(tmp_path / "d.csv")
    assert np.array_equal(md.read_dist(tmp_path / "d.csv"), given)


def test_damage_gives_the_right_answer_or_an_error():
    """Whole lines and cells are lost, doubled or spoilt; a changed digit could not be noticed."""
    rng = np.random.default_rng(0)
    forms = [FORMS[x][0] for x in FORMS if "left1-top1" in x or x.startswith(("phylip", "pairs"))]
    for _ in range(600):
        rows = [list(row) for row in forms[rng.integers(len(forms))]]
        at = rng.integers(1, len(rows))
        column = rng.integers(1, max(2, len(rows[at])))
        damage = rng.integers(4)
        if damage == 0:
            del rows[at]
        elif damage == 1:
            rows.insert(at, rows[at])
        elif damage == 2:
            del rows[at][column : column + 1]
        else:
            rows[at][column : column + 1] = [
                str(rng.choice(["x1", '"', "1..2", "#REF!", "1 2", "inf"]))
            ]
        try:
            found = read(joined(rows))
        except ValueError:
            continue
        assert found.labels.tolist() == NAMES, joined(rows)
        assert np.array_equal(found.to_frame(), SQUARE), joined(rows)


@pytest.mark.filterwarnings("ignore::multidendro.DataWarning")
@pytest.mark.parametrize("reader", [md.read_dist, md.read_table])
def test_random_bytes_raise_nothing_but_value_errors(reader):
    rng = np.random.default_rng(1)
    saved = [save(rows) for rows, _ in list(FORMS.values())[::3] for save in SAVINGS.values()]
    outcomes = set()
    for _ in range(1200):
        content = saved[rng.integers(len(saved))]
        content = bytearray(content if isinstance(content, bytes) else content.encode())
        for at in rng.integers(0, len(content), rng.integers(1, 5)):
            content[at : at + rng.integers(0, 4)] = bytes(
                [rng.choice(list(b',;"\n\t #0.e-\xe9\0'))]
            )
        try:
            reader(
                io.BytesIO(content[: None if rng.random() < 0.8 else rng.integers(len(content))])
            )
            outcomes.add("read")
        except ValueError as error:
            assert str(error).startswith("the input: ")
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_fill_serves_a_matrix():
    text = ",a,b,c\na,0,NA,2\nb,NA,0,3\nc,2,3,0"
    assert md.read_dist(io.StringIO(text), fill=9)[:].tolist() == [9, 2, 3]
    with pytest.raises(ValueError, match="fill"):
        md.read_dist(io.StringIO(text))
