"""Stata and SPSS: missing values, labelled scales, and what a file leaves in doubt."""

import datetime
import gzip
import io
import struct
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_allclose

import multidendro as md
from multidendro._cli import main
from support import linux_only

LIKERT = {1: "never", 2: "rarely", 3: "sometimes", 4: "often", 5: "always"}
REGIONS = {1: "North", 2: "East", 3: "South"}
DAYS = [datetime.date(2020, 1, day) for day in (1, 2, 3, 11)]


def stata(columns, labels=None, **options):
    stream = io.BytesIO()
    pd.DataFrame(columns).to_stata(stream, write_index=False, value_labels=labels, **options)
    return stream.getvalue()


def spss(folder, columns, labels=None, **options):
    path = folder / "survey"
    pyreadstat.write_sav(pd.DataFrame(columns), path, variable_value_labels=labels, **options)
    return path.read_bytes()


def read(content, **options):
    return md.read_table(io.BytesIO(content), **options)


def cells(column):
    return [None if pd.isna(x) else x for x in column]


@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata(version):
    columns = {
        "id": np.float32([7, 8, 9, 12]),
        "often": np.int8([5, 1, 77, 2]),
        "trust": [0, 3, 10, 4],
        "pet": ["cat", "", "dog", "cat"],
        "day": pd.to_datetime(DAYS),
    }
    labels = {"often": LIKERT | {2147483622: "refused"}, "trust": {0: "none", 10: "full"}}
    content = stata(columns, labels, version=version, convert_dates={"day": "td"})
    row = struct.pack("<fb", 9, 77)
    assert content.count(row) == 1
    table = read(gzip.compress(content.replace(row, struct.pack("<fb", 9, 102))))  # .a
    assert list(map(str, table.index)) == ["7", "8", "9", "12"]
    assert cells(table["often"]) == ["always", "never", None, "rarely"]
    assert table["often"].cat.categories.tolist() == list(LIKERT.values())
    assert cells(table["pet"]) == ["cat", None, "dog", "cat"]
    with pytest.raises(ValueError, match=r"'often' holds categories.*gower"):
        md.hclust_multi(table)
    assert_allclose(md.dist(table, "gower")[:][2], (3 / 4 + 4 / 10 + 0 + 1) / 4)


def test_the_labels_of_stata_need_not_have_the_name_of_their_column():
    content = stata({"often": [1, 2, 5]}, {"often": LIKERT}, version=114)
    table = read(content.replace(b"often", b"other", 1))
    assert cells(table["other"]) == ["never", "rarely", "always"]


def test_repeated_labels_stay_apart():
    table = read(stata({"q": [1, 2, 3, 4]}, {"q": {1: "low", 2: "mid", 3: "mid", 4: "high"}}))
    assert cells(table["q"]) == ["low", "mid (2)", "mid (3)", "high"]


def test_codes_that_may_be_only_names():
    content = stata({"region": [1, 2, 3, 3], "sex": [1, 2, 1, 1]}, {"region": REGIONS})
    with pytest.warns(md.DataWarning, match="'region' was read as a scale.*text='region'"):
        assert read(content)["region"].cat.ordered
    assert md.dist(read(content, text="region", drop="sex"), "gower")[:].tolist() == [1] * 5 + [0]
    assert read(content, drop="region").columns.tolist() == ["sex"]


@pytest.mark.parametrize("label", ["Refused", "keine Angabe"])
def test_a_code_for_no_answer_that_is_not_declared(label):
    columns = {"size": [1.5, 2, 3, 4], "age": [30, 41, 99, 30]}
    with pytest.warns(md.DataWarning, match=f"code 99 of column 'age', '{label}'.*drop='age'"):
        assert cells(read(stata(columns, {"age": {99: label}}))["age"]) == columns["age"]
    assert cells(read(stata(columns, {"age": {99: "99 or older"}}))["age"]) == columns["age"]


def test_ids_that_are_not_taken_for_labels():
    content = stata({"caseid": [11.0, 5.0, 30.0], "x": [1.5, 2, 2]})
    with pytest.warns(md.DataWarning, match="first column.*label_column=0"):
        read(content)
    assert read(content, label_column=0).index.tolist() == [11, 5, 30]


def test_spss(tmp_path):
    columns = {
        "id": [7.0, 8, 9, 12],
        "often": [5, 1, 9, 2],
        "region": [1, 2, 3, 4],
        "age": [20, -1, 998, 60],
        "mark": [1, 2, 5, 5],
        "pet": ["c", "zz", "", "d"],
        "town": ["Saint Petersburg", "unknown", "Rome", "Rome"],
        "day": DAYS,
    }
    labels = {"often": LIKERT | {9: "don't know"}, "region": REGIONS, "age": {998: "refused"}}
    labels |= {"mark": LIKERT, "pet": {"c": "cat", "zz": "not asked"}}
    missing = {"often": [9], "age": [{"lo": 990, "hi": 999}, -1], "pet": ["zz"]}
    options = {
        "missing_ranges": missing | {"town": ["unknown"]},
        "variable_measure": {"often": "ordinal", "region": "nominal", "mark": "scale"},
        "compress": True,
    }
    table = read(gzip.compress(spss(tmp_path, columns, labels, **options)))
    assert list(map(str, table.index)) == ["7", "8", "9", "12"]
    assert table["often"].cat.categories.tolist() == list(LIKERT.values())
    assert {name: cells(column) for name, column in table.items()} == {
        "often": ["always", "never", None, "rarely"],
        "region": ["North", "East", "South", "4"],
        "age": [20, None, None, 60],
        "mark": [1, 2, 5, 5],
        "pet": ["cat", None, None, "d"],
        "town": ["Saint Petersburg", None, "Rome", "Rome"],
        "day": list(pd.to_datetime(DAYS)),
    }
    assert_allclose(md.dist(table, "gower")[:][0], (1 + 1 + 1 / 4 + 1 / 10) / 4)


def test_measures_that_spss_may_have_set_by_itself(tmp_path):
    columns = {"often": [1, 2, 5, 5], "job": [10, 20, 30, 30], "id": [1, 2, 3, 4]}
    measures = dict.fromkeys(columns, "nominal")
    content = spss(
        tmp_path, columns, {"often": LIKERT}, variable_measure=measures, row_compress=True
    )
    with pytest.warns(md.DataWarning) as caught:
        assert not read(content)["often"].cat.ordered
    for advice in ("text='often'", "text='job'", "drop='id'"):
        assert sum(advice in str(x.message) for x in caught) == 1
    assert read(content, text=["often", "job"], drop="id").shape == (4, 2)


def test_spss_in_another_encoding_than_it_says(tmp_path):
    content = spss(tmp_path, {"name": ["caf?s", "b"], "x": [1, 2]}).replace(b"caf?", b"caf\xe9")
    with pytest.raises(ValueError, match="encoding='cp1252'"):
        read(content)
    assert read(content, encoding="cp1252").index[0] == "cafés"


def test_spss_text_that_is_not_ascii(tmp_path):
    columns = {"name": ["Łódź", "cut ??"], "größe": [1, 2]}
    table = read(spss(tmp_path, columns, {"größe": {1: "à", 2: "é"}}).replace(b"?? ", b"??\xc3"))
    assert table["größe"].to_dict() == {"Łódź": "à", "cut ??": "é"}


def test_spss_without_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(ValueError, match="'spss' extra"):
        read(b"$FL2@(#) SPSS")


def test_damaged_spss(tmp_path):
    content = spss(tmp_path, {"x": [1.5, 2]})
    with pytest.raises(ValueError, match=r"damaged.*too short for 1,000,000,000 rows"):
        read(content[:80] + struct.pack("<i", 1_000_000_000) + content[84:])


@linux_only
def test_spss_that_crashes_its_parser(tmp_path):
    """Labels that belong to no variable make pyreadstat 1.3 write out of bounds."""
    content = spss(tmp_path, {"q": [1, 2], "s": ["a", "b"]}, {"q": LIKERT, "s": {"a": "yes"}})
    with pytest.raises(ValueError, match="SPSS file is damaged"):
        read(content.replace(struct.pack("<3i", 4, 1, 1), struct.pack("<3i", 4, 1, 127)))


def test_stata_that_was_cut_short_among_its_labels():
    with pytest.raises(ValueError, match="Stata file is damaged"):
        read(stata({"q": [1, 2]}, {"q": LIKERT}, version=118)[:-40])


@pytest.mark.parametrize("name", ["iris.sav", "iris.dta"])
def test_the_files_of_haven(name, reference, capsys):
    assert main(["cluster", str(reference / "fields" / name), "--metric", "gower"]) == 0
    account = capsys.readouterr().err
    assert "150 items" in account
    assert "5 columns used" in account
    assert "warning" not in account.lower()
