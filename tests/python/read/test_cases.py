"""Small made-up files, each of a kind that is easy to misread."""

from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro._cli import main

CASES = Path(__file__).parent / "cases"
TREES = ["Alder", "Birch", "Cedar", "Elm", "Fig"]
X, Y = [5.1, 4.9, 6.7, 6.3, 5.8], [1400, 1320, 4410, 5020, 980]


def warns(pattern):
    return nullcontext() if pattern is None else pytest.warns(md.DataWarning, match=pattern)


@pytest.mark.parametrize(
    ("name", "options", "shape", "distances", "warning"),
    [
        ("st.tsv", {}, (3, 4), [1, 4, 3], "'ST'.*drop"),
        ("st.tsv", {"drop": ["ST"]}, (3, 4), [1, 4, 3], None),
        ("comment-column.tsv", {}, (3, 3), [0, 2, 2], None),
        ("hex-id.csv", {}, (3, 2), [0, 2, 2], "'Genome ID'"),
        ("label-last.tsv", {"min_called": 0}, (6, 6), [1, 3], None),
        ("mlst.tsv", {}, (3, 3), [1, 3, 2], "left out.*'c.fa'"),
        ("n.tsv", {"min_called": 0}, (3, 4), [1, 3, 1], None),
        ("two-calls.tsv", {"min_called": 0}, (3, 3), [0, 2, 1], "'isolate'"),
        ("seqsphere.csv", {"min_called": 0}, (3, 3), [0, 2, 1], "'Complex Type'"),
        ("poor-sample.tsv", {}, (3, 10), [9, 0, 0], "'poor' has 1 call of 10.*min_called=0.9"),
        ("poor-sample.tsv", {"min_called": 0.9}, (2, 10), [9], "left out.*90%.*'poor'"),
        ("empty-sample.tsv", {}, (2, 3), [1], "left out.*'blank'"),
    ],
)
def test_alleles(name, options, shape, distances, warning):
    with warns(warning):
        table = md.read_table(CASES / f"alleles-{name}", alleles=True, **options)
    assert table.shape == shape
    assert md.dist(table, "mismatch")[: len(distances)].tolist() == distances
    assert name != "label-last.tsv" or table.index[0] == "iso_a"


@pytest.mark.parametrize(
    ("name", "options", "first", "values", "warning"),
    [
        ("names-with-spaces.phy", {}, "Strain 1", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6], None),
        ("ani-triangle.matrix", {}, "a.fna", [99.5, 81], "similarities in percent.*kind="),
        ("ani-triangle.matrix", {"kind": "distance"}, "a.fna", [99.5, 81], None),
        (
            "ani-triangle-na.matrix",
            {"kind": "similarity", "fill": 70},
            "a.fna",
            [99.5, 70, 70, 81.2],
            None,
        ),
        ("ani-asymmetric.tsv", {"symmetrize": "mean"}, "a", [0.985, 0.805, 0.825], "similarities"),
        (
            "ani-asymmetric.tsv",
            {"symmetrize": "min", "kind": "similarity"},
            "a",
            [0.98, 0.8, 0.82],
            None,
        ),
        (
            "ani-pairs.tsv",
            {"symmetrize": "mean", "kind": "similarity"},
            "a.fna",
            [99.4, 81.2, 82.1],
            None,
        ),
        (
            "ani-pairs.tsv",
            {"symmetrize": "max", "kind": "similarity", "columns": (1, 0, 3)},
            "a.fna",
            [1490, 1480],
            None,
        ),
        ("pairs-mash.tsv", {}, "a.fa", [0.01, 0.2, 0.21], None),
        ("pairs-extra-column.csv", {}, "Alder", [1.5, 4.25], None),
        (
            "pairs-extra-column.csv",
            {"columns": ("to", "from", "distance")},
            "Birch",
            [1.5, 3.75],
            None,
        ),
        ("plink.mdist", {"labels": CASES / "plink.mdist.id"}, "p1", [0.21, 0.33, 0.35], None),
        ("plink.mdist", {"labels": ["x", "y", "z"]}, "x", [0.21, 0.33, 0.35], None),
        ("distances.nex", {}, "aa", [1, 5, 6], None),
        ("distances.meg", {}, "aa", [0.01, 0.2, 0.22, 0.21, 0.23, 0.03], None),
        ("identity.pim", {}, "aa", [95, 40, 42], None),
        ("square-total-row.csv", {}, "Alder", [1.5, 4.25, 6.1, 7.3, 3.75], "line 7.*totals"),
    ],
)
def test_proximities(name, options, first, values, warning):
    with warns(warning):
        found = md.read_dist(CASES / name, **options)
    assert found.labels[0] == first
    assert found[: len(values)].tolist() == pytest.approx(values, rel=1e-15)
    assert found.kind == options.get("kind", "similarity" if name.endswith("pim") else "distance")


@pytest.mark.parametrize(
    ("name", "columns", "warning"),
    [
        ("pandas-index.csv", [X, Y], None),
        ("name-then-id.csv", [[10000, 20000, 30000, 40000, 50000], X, Y], "drop='sample_id'"),
        ("summary-rows.csv", [X, Y], "line 7.*'Mean', 'SD'"),
        ("footnote.csv", [X, Y], "line 8.*note"),
        ("units.csv", [X, Y], None),
        ("two-headers.csv", [X, Y], None),
        ("thousands-comma.csv", [X, Y], None),
        ("percent.csv", [X, [14, 13.2, 44.1, 50.2, 9.8]], None),
        ("unicode-minus.csv", [[5.1, -4.9, 6.7, 6.3, 5.8], Y], None),
    ],
)
def test_five_trees(name, columns, warning):
    with warns(warning):
        table = md.read_table(CASES / name)
    assert (table.index.tolist(), table.columns[-2:].tolist()) == (TREES, ["x", "y"])
    assert table.to_numpy().T.tolist() == columns


@pytest.mark.parametrize(
    ("name", "options", "index", "first_row", "warning"),
    [
        ("numeric-header.csv", {}, ["TP53", "MYC", "EGFR", "KRAS"], [12, 30, 44, 51, 20], None),
        ("pandas-default.csv", {}, list("01234"), [5.1, 1400], None),
        (
            "thousands-german.csv",
            {"thousands": "."},
            ["Aue", "Burg", "Celle", "Dorum"],
            [16012, 870],
            None,
        ),
        ("label-leading-newline.csv", {}, TREES[:3], [1, 2], None),
        ("repeated-labels.csv", {}, ["Alder", "Alder", *TREES[2:]], [5.1, 1400], "repeat: 'Alder'"),
        ("gower-case.csv", {}, list("abcde"), ["yes", 1], "'smoker' has 'yes', 'Yes'.*text="),
        ("alleles-unannounced.tsv", {}, ["isoA", "isoB", "isoC"], [1] * 4, "alleles=True"),
    ],
)
def test_other_tables(name, options, index, first_row, warning):
    with warns(warning):
        table = md.read_table(CASES / name, **options)
    assert (table.index.tolist(), table.iloc[0].tolist()) == (index, first_row)


@pytest.mark.parametrize(
    ("name", "metric", "first", "warning"),
    [
        ("yes-no.csv", "binary", 2 / 3, None),
        ("yes-no.csv", "gower", 2 / 3, None),
        ("bit-strings.csv", "binary", 1 / 6, None),
        ("bit-strings.csv", "euclidean", 1, "strings of bits.*metric='binary'"),
        ("bit-strings.csv", "hamming", 1, "strings of bits"),
        ("gower-dates.csv", "gower", 0.591, None),
        ("gower-date-dots.csv", "gower", 0.591, None),
        ("gower-percent.csv", "gower", 0.006, None),
    ],
)
def test_what_columns_mean(name, metric, first, warning):
    with warns(warning):
        assert md.dist(md.read_table(CASES / name), metric)[0] == pytest.approx(first, abs=5e-4)


def test_composed_and_decomposed_accents_are_equal():
    one, other = (md.read_table(CASES / f"gower-{x}.csv") for x in ("nfd", "dates"))
    assert np.array_equal(md.dist(one, "gower"), md.dist(other, "gower"))


@pytest.mark.parametrize(
    ("name", "reader", "message"),
    [
        ("ani-triangle-na.matrix", md.read_dist, r"'a.fna' and 'c.fna' \(lines 2 and 4\).*fill"),
        ("ani-asymmetric.tsv", md.read_dist, "symmetrize='mean'"),
        ("ani-pairs.tsv", md.read_dist, "symmetrize='mean'"),
        ("thousands-german.csv", md.read_table, r"'16.012' in line 2.*thousands='\.'"),
        ("formula.xlsx", md.read_table, "formulas hold no values, as in cell D2.*save it"),
    ],
)
def test_errors(name, reader, message):
    with pytest.raises(ValueError, match=message):
        reader(CASES / name)


@pytest.mark.filterwarnings("always::multidendro.MultidendroWarning")
@pytest.mark.parametrize(
    ("line", "account"),
    [
        ("pandas-default.csv", "observations of 5 items"),
        ("pairs-mash.tsv", "distances between 3 items"),
        ("pairs-extra-column.csv", "distances between 5 items"),
        ("pairs-extra-column.csv --columns to from 2", "distances between 5 items ('Birch'"),
        ("ani-pairs.tsv --symmetrize mean --kind similarity", "similarities between 3"),
        ("ani-triangle.matrix", "use --kind similarity"),
        ("identity.pim", "similarities between 3"),
        ("square-total-row.csv", "distances between 5"),
        ("plink.mdist --labels plink.mdist.id", "('p1', 'p2', 'p3')"),
        ("thousands-german.csv --thousands .", "observations of 4"),
        ("alleles-poor-sample.tsv --alleles --min-called 0.9", "profiles of 2 items"),
        ("alleles-n.tsv --alleles", "2 of 12 cells missing"),
        ("alleles-st.tsv --alleles --strips ST", "4 columns used"),
        ("gower-dates.csv --metric gower", "as categories: 'city', 'member'; as dates: 'joined'"),
        ("yes-no.csv --metric binary", "observations of 4"),
    ],
)
def test_on_the_command(line, account, capsys, monkeypatch):
    monkeypatch.chdir(CASES)
    assert main(["cluster", *line.split()]) == 0
    assert account in capsys.readouterr().err


def test_strips_are_drawn_and_not_clustered(capsys, tmp_path):
    options = ["--strips", "group", "--plot", str(tmp_path / "p.svg"), "--newick", "-"]
    assert main(["cluster", str(CASES / "group.csv"), *options]) == 0
    tree = md.hclust_multi(pd.DataFrame({"x": X, "y": Y}, TREES))
    assert capsys.readouterr().out == tree.to_newick() + "\n"
    assert 'id="strip-0"' in (tmp_path / "p.svg").read_text()


def test_of_several_columns_of_distinct_text_the_one_called_id_has_the_labels():
    table = md.read_table(CASES / "id-column-last-with-dates.csv")
    assert table.index.tolist() == [f"P0{x}" for x in "12345"]
    assert [dtype.kind for dtype in table.dtypes] == ["i", "M"]
