"""The files of known tools, those that are refused by name, and the guesses that must warn."""

import csv
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import multidendro as md
from multidendro._cli import main
from multidendro._read.api import opened
from multidendro._read.sheet import Settings
from multidendro._read.tools import TOOLS

CASES = Path(__file__).parent / "cases"
GENES, SAMPLES, RATINGS = ["g1", "g2", "g3", "g4"], ["s1", "s2", "s3"], ["Q1", "Q2", "Q3"]
LIKES = ["How much do you like", "How much do you like: coffee", "How much do you like: milk"]

# The labels, the columns, and the first row.
# fmt: off
TABLES = {
    "plink-pedigree-columns.raw": (list("abc"), ["rs1_A", "rs2_C", "rs3_G"], [0, 1, 2]),
    "plink2.eigenvec": (["11", "12", "17"], ["PC1", "PC2"], [0.5, -0.25]),
    "plink1.eigenvec": (["1_1", "1_2", "2_1"], [2, 3], [0.5, -0.25]),
    "featurecounts-length.txt": (GENES[:3], ["s1.bam", "s2.bam"], [5, 6]),
    "mothur-numotus.shared": (list("ABC"), ["Otu1", "Otu2", "Otu3"], [10, 0, 5]),
    "qiime.tsv": (["31", "7", "12"], ["S1", "S2"], [0, 4]),
    "gct-padded.gct": (GENES, SAMPLES, [1, 2, 3]),
    "gct-unpadded.gct": (GENES, SAMPLES, [1, 2, 3]),
    "gct-metadata.gct": (["101", "102", "103"], SAMPLES[:2], [1.5, 2]),
    "geo-series-matrix.txt": ([f"p{x}_at" for x in "1234"], ["GSM1", "GSM2", "GSM3"], [1.5, 2, 3]),
    "qualtrics-three-headers.csv": ([f"R_{x}" for x in "abcde"], RATINGS, [1, 2, 5]),
    "qualtrics-three-headers-text.csv":
        ([f"R_{x}" for x in "abcd"], RATINGS, ["Agree", "Agree", "Disagree"]),
    "qualtrics-export.csv": (["R_a", "R_b", "R_c"], ["Q1", "Q2_1"], [1, 5]),
    "surveymonkey-second-header.csv":
        ([f"9000000{x}" for x in (101, 205, 309, 412)], ["Smoke?", "Drink?", "Steak?"],
         ["Yes", "No", "Rare"]),
    "surveymonkey-export.csv": (["1103", "1101", "1109"], ["Age", *LIKES], [34, 1, 2, 5]),
}
# The options, the kind, and the pairs ab, ac and bc.
PAIRS = {
    "king-pairs.kin0": ({}, "similarity", [0.25, 0.01, 0.02]),
    "plink-pairs.genome": ({}, "similarity", [0.5, 0, 0]),
    "somalier.tsv": ({}, "similarity", [0.48, 0.04, 0.05]),
    "skani.tsv": ({}, "similarity", [99.5, 84.1, 84.3]),
    "blast-two-hits.tsv": ({"fill": 0, "symmetrize": "max"}, "similarity", [90, 50, 0]),
    "ani-pairs.tsv": ({"symmetrize": "mean"}, "similarity", [99.4, 81.2, 82.1]),
    "pairs-mash.tsv": ({}, "distance", [0.01, 0.2, 0.21]),
}
# fmt: on
ALLELES = ["grapetree-profile.tsv"]
ALLELES += [f"alleles-{x}.tsv" for x in ("unannounced", "enterobase", "bigsdb")]


def text(content):
    return io.StringIO(content)


def rows_of(path):
    content = path.read_text("utf-8")
    sep = "," if path.suffix == ".csv" else "\t" if "\t" in content else " "
    if sep == " ":
        return [line.split() for line in content.splitlines()]
    return list(csv.reader(text(content), delimiter=sep))


def by_spreadsheet(path, sep, decimal="."):
    """All rows are equally wide, and numbers lose their form."""
    rows, out = rows_of(path), io.StringIO()
    for row in rows:
        cells = (f"{float(x):.12G}".replace(".", decimal) if is_number(x) else x for x in row)
        padding = [""] * (max(map(len, rows)) - len(row))
        csv.writer(out, delimiter=sep).writerow([*cells, *padding])
    return out.getvalue()


def is_number(cell):
    return re.fullmatch(r"-?\d+(\.\d+)?(e-\d+)?", cell)


def as_workbook(path):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows_of(path):
        book.active.append([float(x) if is_number(x) else x or None for x in row])
    book.save(out)
    return out.getvalue()


SAVINGS = {
    "as it is": Path.read_bytes,
    "Notepad": lambda path: path.read_text("utf-8").replace("\n", "\r\n").encode("utf-8-sig"),
    "CSV": lambda path: by_spreadsheet(path, ",").encode(),
    "German CSV": lambda path: by_spreadsheet(path, ";", ",").encode(),
    "Unicode text": lambda path: by_spreadsheet(path, "\t").encode("utf-16"),
    "workbook": as_workbook,
}


def saved(name, saving, folder):
    (folder / name).write_bytes(SAVINGS[saving](CASES / name))
    return folder / name


@pytest.mark.parametrize("saving", SAVINGS)
def test_tables(saving, tmp_path):
    for name, expected in TABLES.items():
        table = md.read_table(saved(name, saving, tmp_path))
        assert (table.index.tolist(), table.columns.tolist(), table.iloc[0].tolist()) == expected
        assert "recognised" in table.attrs["multidendro read"]


@pytest.mark.parametrize("saving", SAVINGS)
def test_pairs(saving, tmp_path):
    for name, (options, kind, values) in PAIRS.items():
        found = md.read_dist(saved(name, saving, tmp_path), **options)
        square = found.to_frame().sort_index().sort_index(axis=1).to_numpy()
        assert found.kind == kind, name
        assert square[np.triu_indices(3, 1)].tolist() == pytest.approx(values, rel=1e-15)


@pytest.mark.parametrize("name", ALLELES)
def test_profiles_warn_until_they_are_announced(name):
    with pytest.warns(md.DataWarning) as caught:
        md.read_table(CASES / name)
    assert "alleles=True" in str(caught[-1].message)
    drop = ["ST"] * ("enterobase" in name)
    assert md.dist(md.read_table(CASES / name, alleles=True, drop=drop), "mismatch")[0] == 1


def test_zeros_and_ones_are_no_alleles():
    assert md.read_table(CASES / "presence-absence.tsv").shape == (3, 8)


def test_each_tool_has_a_sample():
    seen = set()
    for name in [*TABLES, *PAIRS, *ALLELES, "alleles-seqsphere.csv"]:
        with opened(CASES / name, Settings()) as sheet:
            seen.add(sheet.known.tool)
    assert seen == set(TOOLS)


def test_columns_may_be_moved_left_out_or_in_another_case():
    counts = md.read_table(text("s1,LENGTH,GENEID,STRAND,s2\n5,100,7,+,6\n5,9000,3,+,6\n"))
    assert counts.to_dict() == {"s1": {"7": 5, "3": 5}, "s2": {"7": 6, "3": 6}}
    assert md.read_dist(text("nsnp,kinship,iid1,iid2\n50,0.25,a,b\n"))[0] == 0.25


def test_a_name_that_any_table_may_have_costs_no_column():
    for label in ("Respondent ID", "Response ID"):
        table = md.read_table(text(f"{label},Status,Start Date\n,1,2\nb,3,4\nc,5,7\n"))
        assert table.to_numpy().tolist() == [[1, 2], [3, 4], [5, 7]]
    for header in ("GeneID,length,gc", "IID,SEX,PHENOTYPE", "IID,SEX,PC1"):
        assert md.read_table(text(f"{header}\na,1,2\nb,2,4\n")).shape == (2, 2)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gct-unpadded.gct", {"skip": 2, "drop": ["Description"]}),
        ("gct-padded.gct", {"skip": 1, "header": True, "drop": [1]}),
        ("geo-series-matrix.txt", {"skip": 3}),
        ("geo-series-matrix.txt", {"skip": 6}),
        ("mothur-numotus.shared", {"label_column": "Group", "drop": ["label", "numOtus"]}),
        ("plink-pedigree-columns.raw", {"label_column": 1, "drop": [0, 2, 3, 4, 5], "sep": " "}),
        ("qualtrics-three-headers.csv", {"skip": 1}),
        ("qualtrics-three-headers.csv", {"skip": 3, "header": False}),
    ],
)
def test_options_that_did_the_same_by_hand(name, options):
    table, expected = md.read_table(CASES / name, **options), md.read_table(CASES / name)
    assert table.index.tolist() == expected.index.tolist()
    assert np.array_equal(table, expected)


def test_bookkeeping_is_there_for_those_who_ask():
    path = CASES / "plink-pedigree-columns.raw"
    assert md.read_table(path, text=["SEX"])["SEX"].tolist() == ["1", "2", "1"]
    symbols = md.read_table(CASES / "gct-metadata.gct", label_column="symbol")
    assert (symbols.index.tolist(), symbols.shape) == (["AA", "BB", "CC"], (3, 2))
    ibs = md.read_dist(CASES / "king-pairs.kin0", columns=("IID1", "IID2", "IBS0"))
    assert (ibs.kind, ibs[0]) == ("distance", 0.001)


def test_bookkeeping_may_be_a_strip(tmp_path, capsys):
    path, picture = CASES / "plink-pedigree-columns.raw", tmp_path / "tree.svg"
    assert main(["cluster", str(path), "--strips", "SEX", "--plot", str(picture)]) == 0
    assert "3 columns used" in capsys.readouterr().err
    assert "SEX" in picture.read_text("utf-8")


def test_the_command_says_what_it_left_out(capsys):
    assert main(["cluster", str(CASES / "mothur-numotus.shared"), "--metric", "bray"]) == 0
    assert "recognised mothur's shared file; left out column 'label', 'numOtus'" in (
        capsys.readouterr().err
    )
    with pytest.raises(ValueError, match=r"observations, as mothur's.*read_table"):
        md.read_dist(CASES / "mothur-numotus.shared")


def test_namesakes_in_other_families_are_other_people():
    pairs = "#FID1 IID1 FID2 IID2 NSNP KINSHIP\nA 1 A 2 90 0.25\nA 1 B 1 80 0.01\nA 2 B 1 70 0.02\n"
    assert md.read_dist(text(pairs)).labels.tolist() == ["A_1", "A_2", "B_1"]


def test_the_best_hit_counts_in_any_order():
    # The short hit is the more identical one.
    lines = (CASES / "blast-two-hits.tsv").read_text().replace("60.0", "99.0").splitlines()
    for ordered in (lines, lines[::-1]):
        assert md.read_dist(text("\n".join(ordered)), fill=0).to_frame().loc["a", "b"] == 90


def test_a_table_that_was_cut_short_warns():
    with pytest.warns(md.DataWarning, match="declares 4 rows, but has 3"):
        md.read_table(text((CASES / "gct-padded.gct").read_text().partition("g4")[0]))


def test_several_cut_offs():
    header = "label\tGroup\tnumOtus\tOtu1\tOtu2\tOtu3\n"
    unique, wider = "unique\tA\t3\t1\t2\t3\nunique\tB\t3\t3\t0\t1\n", "0.03\tA\t2\t3\t3\n"
    wider += "0.03\tB\t2\t3\t1\n"
    for between in ("", header):
        with pytest.raises(ValueError, match=r"'unique', '0.03'; keep the header and the rows of"):
            md.read_table(text(header + unique + between + wider))
    assert md.read_table(text(header + wider)).to_dict("list") == {"Otu1": [3, 3], "Otu2": [3, 1]}


VCF = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\ta\tb\n1\t5\tx\tA\tC\t0/0\t0/1\n"
VCF += "1\t9\ty\tG\tT\t1/1\t0/1\n"
NEWICK = "((a:1,b:1):2,c:3);\n"
BIOM = """{"id": null, "format": "Biological Observation Matrix 1.0.0", "type": "OTU table",
"generated_by": "x", "date": "2024-01-01T00:00:00", "matrix_type": "dense",
"matrix_element_type": "int", "shape": [2, 2], "data": [[0, 4], [5, 1]],
"rows": [{"id": "o1", "metadata": null}, {"id": "o2", "metadata": null}],
"columns": [{"id": "S1", "metadata": null}, {"id": "S2", "metadata": null}]}"""
ROWS = "a         ACGTACGTACGT\nb         ACGTACGTACGA\n"
ALIGNMENTS = {
    "Clustal": "CLUSTAL W (1.81) multiple sequence alignment\n\n" + ROWS,
    "Stockholm": "# STOCKHOLM 1.0\n" + ROWS + "//\n",
    "PHYLIP": " 2 12\n" + ROWS,
}


def refusal(content, name):
    for reader in (md.read_dist, md.read_table):
        with pytest.raises(ValueError, match=f"the file is (a )?{name}") as caught:
            reader(io.BytesIO(content.replace("\n", "\r\n").encode("utf-8-sig")))
    return str(caught.value)


def test_vcf_is_named_but_not_kept_from_those_who_pick_its_columns():
    assert "--export A" in refusal(VCF, "VCF")
    assert md.read_table(text(VCF), label_column="ID", drop=[0, 1, 3, 4]).shape == (2, 2)


@pytest.mark.parametrize("name", ALIGNMENTS)
def test_the_way_from_other_alignments(name):
    from Bio import AlignIO

    form = re.search(r"AlignIO.convert\(FILE, '(.*)', OUT", refusal(ALIGNMENTS[name], name))[1]
    AlignIO.convert(text(ALIGNMENTS[name]), form, out := io.StringIO(), "fasta")
    assert md.dist(md.read_table(text(out.getvalue())), "mismatch")[0] == 1


def test_the_way_from_newick():
    from skbio import TreeNode

    for tree in (NEWICK, "(a,b,c);", "[&R] (a,(b,c)d)e;", "(a:0.1," + "b:1," * 200_000):
        assert "TreeNode.read(FILE).cophenet()" in refusal(tree, "Newick")
    assert md.hclust_multi(TreeNode.read(text(NEWICK)).cophenet()).height.tolist() == [2, 6]
    assert md.read_table(text("(mm),x\n(a),1\n(b),2\n")).shape == (2, 1)


def test_the_way_from_biom(tmp_path):
    (tmp_path / "FILE").write_text(BIOM)
    arguments = shlex.split(re.search("'biom (.*)'", refusal(BIOM, "BIOM"))[1])
    command = [sys.executable, "-c", "from biom.cli import cli; cli()", *arguments]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert md.read_table(tmp_path / "table.tsv").to_dict("list") == {"S1": [0, 5], "S2": [4, 1]}


@pytest.mark.parametrize("count", [1, 39, 45, 12_000])
@pytest.mark.parametrize("comment", ["# setting 1", "  #seed,5", '"# a, b",', "##a;b;c"])
def test_comments_hide_nothing(count, comment):
    above = f"{comment}\n" * count
    table = md.read_table(text(above + "x,y\n1,50\n2,7\n30,12\n31,9\n"), label_column=False)
    assert table.to_dict("list") == {"x": [1, 2, 30, 31], "y": [50, 7, 12, 9]}
    assert md.read_dist(text(above + ",a,b\na,0,3\nb,3,0\n")).labels.tolist() == ["a", "b"]


@pytest.mark.parametrize("mark", ["#", "%", "//", "!"])
def test_comments_of_other_programs_and_below_the_header(mark):
    notes = f"{mark} some words\n" * 45
    below = notes * (mark == "#")
    table = md.read_table(text(f"{notes}id,x,y\n{below}a,1,2\nb,2,3\n{below}c,5,9\n"))
    assert table.to_dict("list") == {"x": [1, 2, 5], "y": [2, 3, 9]}


def test_a_long_description_above_geos_table():
    content = (CASES / "geo-series-matrix.txt").read_text()
    long = '!Series_summary\t"An "open quote, and; more\n' * 90 + content
    pd.testing.assert_frame_equal(md.read_table(text(long)), md.read_table(text(content)))


@pytest.mark.parametrize(
    ("content", "kind", "items"),
    [
        ((CASES / "plink-triangle.mibs").read_text(), "similarity", 4),
        ("100 95.5 80.5\n100 81.5\n100\n", "similarity", 3),
        ("1\n1 1\n0.5 1 1\n", "distance", 4),
    ],
)
def test_an_edge_of_ones_warns(content, kind, items):
    with pytest.warns(md.DataWarning, match=f"edge is all 1.*confirm that with kind='{kind}'"):
        guessed = md.read_dist(text(content))
    stated = md.read_dist(text(content), kind=kind)
    assert (guessed.kind, len(guessed.labels)) == (kind, items)
    assert np.array_equal(guessed, stated)
    other = "distance" if kind == "similarity" else "similarity"
    assert abs(len(md.read_dist(text(content), kind=other).labels) - items) == 1


def test_a_choice_among_columns_of_numbers_warns():
    content = "one,two,n,d\na,b,50,1\na,c,40,2\nb,c,45,3\n"
    with pytest.warns(md.DataWarning, match="column 'n', but column 'd'.*with columns"):
        md.read_dist(text(content))
    assert md.read_dist(text(content), columns=("one", "two", "d"))[:].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "content",
    [
        (CASES / "wavelengths.csv").read_text(),
        "350.5,360.5,370.5\n0.12,0.40,0.33\n0.15,0.38,0.30\n0.71,0.22,0.10\n",
        "oil,4000.5,3998.6,3996.7\na,0.1,0.4,0.3\nb,0.2,0.3,0.3\nc,0.7,0.2,0.1\n",
        # Curves that rise as the hours do, and among the same numbers.
        "well,0.5,1,1.5,2,2.5,3\na,.1,.2,.5,1.4,2,2.1\nb,.1,.3,.9,2,2.9,3\nc,.2,.3,.4,1,2,4\n",
    ],
)
def test_a_first_row_that_may_be_an_axis_warns(content):
    with pytest.warns(md.DataWarning, match="line 1 holds rising or falling.*header=True"):
        md.read_table(text(content))
    assert [len(md.read_table(text(content), header=x)) for x in (True, False)] == [3, 4]


def test_rows_of_plain_numbers_are_seldom_taken_for_an_axis():
    rng = np.random.default_rng(0)
    for columns in range(2, 12):
        for cells in (rng.normal(size=(9, columns)), np.sort(rng.random((9, columns)))):
            content = pd.DataFrame(cells).to_csv(header=False, index=False)
            assert md.read_table(text(content)).shape == cells.shape


FIELDS = {
    "gct12.gct": "10 items.* 5 columns.*recognised GCT 1.2",
    "gct13_p100.gct": "96 items.* 96 columns.* 1 of 9,216 cells missing",
    "qiime1_otu_taxonomy.txt.gz": "500 items.* 28 columns",
    "somalier.pairs.tsv": "similarities between 34 items.*'relatedness'",
    "surveymonkey_steak.csv": "550 items.* 14 columns",
    "grapetree_simulated.profile": "use --alleles",
    "mothur_esophagus.shared.gz": "cut-offs 'unique', '0.00'",
    "sample.vcf": "is VCF",
    "grapetree_tree.nwk": "is a Newick tree",
    "biom_json.biom": "is a BIOM table",
    "aligned_opuntia.aln": "is a Clustal alignment",
}


@pytest.mark.filterwarnings("always::multidendro.DataWarning")
@pytest.mark.parametrize("name", FIELDS)
def test_real_files(name, reference, capsys):
    main(["cluster", str(reference / "fields" / name)])
    assert re.search(FIELDS[name], capsys.readouterr().err)
