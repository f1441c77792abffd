import csv
import io
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro._cli import main
from support import AWKWARD_LABELS, no_warnings, points, posix_only, ratings, shuffled

COMMAND = [sys.executable, "-m", "multidendro"]
pytestmark = pytest.mark.filterwarnings("always::multidendro.MultidendroWarning")
TABLE = ratings(25).add_prefix("q")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("table.csv")

    def run(line, *more):
        try:
            status = main(["cluster", *map(str, more), *line.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_demo(capsys):
    assert main(["demo"]) == 0
    assert "the same tree 50 times out of 50" in capsys.readouterr().out


def test_summary_and_account(run):
    status, out, err = run("table.csv --method average")
    assert (status, out) == (0, md.hclust_multi(TABLE, "average").summary() + "\n")
    assert "observations of 25 items" in err
    assert "4 columns used: 'q0', 'q1'" in err


def test_every_output(run, tmp_path):
    cuts = "--k 1 5 --ties fewer --height 2 --clusters c.tsv"
    trees = "--newick t.nwk --json t.json --plot p.svg"
    tables = "--cophenetic d.csv --intervals i.csv --measures m.csv"
    status, out, _ = run(f"table.csv --metric manhattan {cuts} {trees} {tables}")
    tree = md.hclust_multi(TABLE, metric="manhattan")
    assert (status, out) == (0, "")
    clusters = pd.read_csv("c.tsv", sep="\t", index_col=0)
    assert clusters.columns.tolist() == ["k=1", "k=5", "h=2"]
    with pytest.warns(md.ChainWarning):
        assert clusters["h=2"].to_dict() == tree.cutree(h=2, numbering="canonical").to_dict()
    assert (tmp_path / "t.nwk").read_text() == tree.to_newick() + "\n"
    assert md.load("t.json").equals(tree, rtol=0)
    assert np.array_equal(md.read_dist("d.csv"), tree.cophenetic())
    assert pd.read_csv("i.csv", index_col=0).equals(tree.intervals)
    assert pd.read_csv("m.csv")["value"].tolist() == pytest.approx(
        md.measures(tree, TABLE).tolist()
    )
    assert "<svg" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(("name", "start"), [("p.png", b"\x89PNG"), ("p.PDF", b"%PDF")])
def test_picture_formats(run, tmp_path, name, start):
    assert run(f"table.csv --plot {name}")[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    "options", ["--scale --rtol 0", "--transpose --scale --rtol 0", "--drop q1 --digits 1"]
)
def test_row_order_changes_nothing(run, options):
    results = []
    for rows in (TABLE * 0.1, shuffled(TABLE) * 0.1):
        rows.to_csv("rows.csv")
        status, newick, _ = run(
            f"rows.csv --method ward.D2 {options} --k 3 --ties more --newick - --clusters c.csv"
        )
        results.append((status, newick, pd.read_csv("c.csv", index_col=0).iloc[:, 0].to_dict()))
    assert results[0] == results[1]
    assert results[0][0] == 0


def test_members_from_a_column_or_a_file(run):
    sizes = pd.Series(np.arange(1, 26), TABLE.index, name="n")
    TABLE.join(sizes).to_csv("sized.csv")
    shuffled(sizes).to_csv("sizes.csv")
    expected = md.hclust_multi(TABLE, "average", members=sizes).to_newick() + "\n"
    for line in ("sized.csv --members n", "table.csv --members sizes.csv"):
        assert run(f"{line} --method average --newick -")[:2] == (0, expected)


def test_labels_stay_text(run):
    labels = [*AWKWARD_LABELS, "@cmd", "-x", "-1.5", "a\nb"]
    points(*range(len(labels)), labels=labels).to_csv("odd.csv")
    rows = list(csv.reader(io.StringIO(run("odd.csv --k 1 --clusters -")[1])))
    guarded = {"=1+1": "'=1+1", "@cmd": "'@cmd", "-x": "'-x"}
    assert [row[0] for row in rows[1:]] == [guarded.get(x, x) for x in labels]
    assert "'=1+1" in next(csv.reader(io.StringIO(run("odd.csv --cophenetic -")[1])))


@pytest.mark.parametrize(
    ("text", "account"),
    [
        ("a,0,2,6\nb,2,0,5\nc,6,5,0", "distances between 3 items"),
        ("0,0,0\n2,0,0\n6,5,0", "distances between 3 items"),
        ("a 9 20 60\nb 20 0 50\nc 60 50 1", "diagonal is not zero; it was ignored"),
        ("1 2 3\n1 3 7\n2 3 7", "as a list of pairs"),
        ("a,1,2,6\nb,2,4,5\nc,3,5,7", "observations of 3 items"),
        ("id,x,y\na,1,2\nb,2,3\nc,1,3", "observations of 3 items"),
        (",a,b,c\na,100,98,91\nb,98,100,91\nc,91,91,100", "error.*--kind similarity"),
        (",a,b,c,d\na,0,2,6,1\nb,2,0,5,1\nc,6,5,0,1", "error.*damaged distance matrix"),
        ("0,2,6,1\n2,0,5,1\n6,5,0,1", "error.*damaged distance matrix"),
        (",a,b,c\na,0,2,6\nb,2,0,5\nc,6,4,0", "error.*not symmetric"),
        ("p,q,3\np,r,7\nq,s,7", "error.*has no value"),
        ("1 2 3\n1 3 7\n1 4 7\n2 3 1\n2 4 5", "error.*pairs with some missing"),
        ("id,x,kind\na,1,u\nb,2,u\nc,3,v", "error.*column 'kind'.*--drop"),
    ],
)
def test_what_a_file_is_taken_for(run, tmp_path, text, account):
    (tmp_path / "data.txt").write_text(text)
    status, _, err = run("data.txt")
    assert re.search(account, err)
    assert status == account.startswith("error")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("nothing.csv", "nothing.csv: No such file"),
        ("table.csv --newick table.csv", "would overwrite the input"),
        ("table.csv --newick ./x --json x", "would overwrite --newick"),
        ("table.csv --newick - --json -", "would overwrite --newick"),
        ("nothing.csv --json missing/t.json", "no folder missing"),
        ("table.csv --json .", "is a folder"),
        ("table.csv --plot p.bmp", "must end in"),
        ("table.csv --clusters c.csv", "needs --k or --height"),
        ("table.csv --k 24 --newick t.nwk", "--ties fewer"),
        ("table.csv --k 99", "from 1 to 25"),
        ("table.csv --method versatile", "--power 2"),
        ("table.csv --scale --kind distance", "does not go with"),
        ("table.csv --k two", "invalid int"),
        ("table.csv --meth single", "unrecognized"),
    ],
)
def test_errors_are_one_line_and_write_nothing(run, tmp_path, line, message):
    status, out, err = run(line)
    (error,) = (text for text in err.splitlines() if not text.startswith("Read "))
    assert status != 0
    assert error.startswith("multidendro: error: ")
    assert message in error
    assert (out, os.listdir(tmp_path)) == ("", ["table.csv"])


def test_another_name_of_the_input_is_not_overwritten(run):
    os.link("table.csv", "alias.csv")
    assert "would overwrite the input" in run("table.csv --intervals alias.csv")[2]


def test_a_failure_midway_leaves_every_file_as_it_was(run, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("multidendro._cli.pictures.write_tree", interrupt)
    (tmp_path / "t.nwk").write_text("old")
    status, _, err = run("table.csv --newick t.nwk --plot p.png")
    assert (status, len(err.splitlines())) == (130, 1)
    assert sorted(os.listdir(tmp_path)) == ["t.nwk", "table.csv"]
    assert (tmp_path / "t.nwk").read_text() == "old"


def test_pipes_and_version():
    command = [*COMMAND, "cluster", "-", "--newick", "-"]
    done = subprocess.run(command, input="é,b,4".encode(), capture_output=True, check=True)
    assert done.stdout.decode() == "(b:2,'é':2);\n"
    assert md.__version__ in subprocess.check_output([*COMMAND, "--version"], text=True)


@posix_only
def test_a_closed_pipe_ends_quietly(tmp_path):
    ratings(400).add_prefix("q").to_csv(tmp_path / "t.csv")
    command = [*COMMAND, "cluster", tmp_path / "t.csv", "--method", "single", "--cophenetic", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert len(process.stderr.read().splitlines()) == 1
    assert process.returncode == 141


SHARED_FILES = {
    "amazon_98_*": ("", "between 98 items"),
    "cgmlst_chewbbaca_100.tsv": ("--alleles", "of 100 items.*3,016 columns"),
    "cgmlst_distle_lower.phylip": ("", "between 198 items"),
    "cgmlst_dists_lower.tsv": ("", "between 197 items"),
    "grapevine_ssr.tsv": ("--metric hamming", "of 51 items.*12 columns"),
    "mash_triangle_4.tsv": ("", "between 4 items"),
    "mlst_s*": ("--alleles", "of (7,856|1,354) items.* 7 columns"),
    "snp_klebsiella.csv": ("", "between 258 items"),
    "soils_distances_list.txt": ("", "between 23 items"),
    "zoo.csv": ("--drop type", "of 101 items.*16 columns"),
    "multidendrograms/air*": ("", "between 28 items"),
    "multidendrograms/distances*": ("", "between 3 items"),
    "multidendrograms/similarities*": ("--kind similarity", "similarities between 3 items"),
    "multidendrograms/[lm]*": ("", "between 5 items"),
    "multidendrograms/[rt]o*": ("", "between 6 items"),
    "multidendrograms/[st][er]*": ("", "between 4 items"),
}


def test_every_shared_file_clusters(run, reference):
    left = {path for path in (reference / "data").rglob("*.*") if path.suffix != ".md"}
    for pattern, (options, account) in SHARED_FILES.items():
        for path in (reference / "data").glob(pattern):
            status, _, err = run(options, path)
            assert status == 0
            assert re.search(account, err), path
            left.remove(path)
    assert not left


@pytest.mark.parametrize("pattern", ["amazon*", "multidendrograms/[lm]*", "multidendrograms/tri*"])
def test_forms_of_one_shared_matrix_read_alike(reference, pattern):
    with no_warnings():
        first, *others = map(md.read_dist, (reference / "data").glob(pattern))
    assert others
    assert all(np.array_equal(first, other) for other in others)


def test_tiebreak_and_stability(run):
    status, out, err = run("table.csv --tiebreak data --k 7 --height 2 --stability --clusters -")
    tree = md.hclust(TABLE, tiebreak="data")
    table = pd.read_csv(io.StringIO(out), index_col=0)
    for name, cut in {"k=7": {"k": 7}, "h=2": {"h": 2}}.items():
        found = md.stability(tree, TABLE, **cut)
        assert table[name].tolist() == found.items["group"].tolist()
        assert table[f"{name} share"].tolist() == pytest.approx(found.items["share"].tolist())
        assert table[f"{name} consensus"].tolist() == found.consensus.tolist()
        assert (status, f"Mean ARI  : {found.ari:.2f}" in err) == (0, True)
    assert "a tie skips it" in run("table.csv --k 24 --stability")[1]


def test_advice_is_spelled_as_flags_and_labels_are_left_alone(run):
    points(*range(12)).add_prefix("k=").to_csv("line.csv")
    assert re.search("warning: ties.*--tiebreak data.*--stability", run("line.csv")[2])
    assert "--tiebreak data gives a tree" in run("table.csv --k 24")[2]
    assert re.search(r"joining 'k=\d+', .*--tiebreak data", run("line.csv --tiebreak order")[2])


def test_cuts_and_support(run):
    TABLE[:8].to_csv("few.csv")
    tree = md.hclust_multi(TABLE[:8], "average")
    status, out, _ = run(
        "--support few.csv --method average --cuts k.csv --intervals i.csv --newick -"
    )
    found = pd.read_csv("i.csv", index_col=0)
    assert (status, out) == (0, tree.to_newick(node_labels=found["au"].round(2)) + "\n")
    assert np.allclose(found[["bp", "au"]], md.support(tree, TABLE[:8])[["bp", "au"]])
    assert np.allclose(
        pd.read_csv("k.csv", index_col=0), md.compare_cuts(tree, TABLE[:8]), equal_nan=True
    )


def test_until_gives_its_groups_unless_others_are_asked_for(run):
    whole = "table.csv --method average --clusters -"
    assert run(f"{whole} --until 1.5") == run(f"{whole} --height 1.5")
    assert run(f"{whole} --until 1.5 --height 1") == run(f"{whole} --height 1")
    status, out, err = run("table.csv --method average --until 1.5 --newick - --plot tree.png")
    assert (status, "warning" in err, out.count(";") > 1) == (0, False, True)
    assert "warning" not in run("table.csv --method average --until 1.5 --json tree.json")[2]
    for beyond in ("--k 2", "--height 2", "--measures m.csv"):
        status, _, err = run(f"{whole} --until 1.5 {beyond}")
        assert (status, "--until 1.5 left the tree in" in err) == (1, True)


def test_a_negative_infinity_is_a_value(tmp_path):
    (tmp_path / "pairs.csv").write_text("one,other,score\na,b,0.9\nc,d,0.8\n")
    files = str(tmp_path / "pairs.csv"), "--clusters", str(tmp_path / "groups.csv")
    options = "--kind", "similarity", "--fill", "-inf", "--until", "-1e-3"
    assert main(["cluster", *files, *options]) == 0
    assert pd.read_csv(files[-1]).iloc[:, 1].tolist() == [1, 1, 2, 2]
