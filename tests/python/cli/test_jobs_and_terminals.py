"""The command in batch jobs, on terminals and beside spreadsheets."""

import csv
import errno
import io
import os
import re
import signal
import stat
import subprocess
import sys
from contextlib import ExitStack

import openpyxl
import pandas as pd
import pytest

import multidendro as md
from multidendro._base.files import write_whole
from multidendro._cli import main
from support import linux_only, points, posix_only, ratings

COMMAND = [sys.executable, "-m", "multidendro", "cluster"]
TABLE = ratings(6, levels=50).add_prefix("q")
LABELS = [
    "-a",
    "'-a",
    "=1+1",
    "x;=1+1",
    "x;'=1",
    "'plain",
    "007",
    "-1.5",
    "é",
    "b\x1b[2J",
    "_x001B_",
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("table.csv")
    book = openpyxl.Workbook()
    book.active.append(["id", "x"])
    for at, label in enumerate(LABELS):
        book.active.append([label.replace("_x", "_x005F_x").replace("\x1b", "_x001B_"), at**2])
        book.active.cell(at + 2, 1).data_type = "s"
    book.save("odd.xlsx")


def cluster(line):
    return main(["cluster", *line.split()])


def shell(line):
    command = ["sh", "-c", line, "sh", *COMMAND]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@posix_only
@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/fd/3", "log"])
def test_a_log_is_written_through(target, tmp_path):
    shell(f'(echo before; "$@" table.csv --newick {target} --json /dev/null; echo after) >log 3>&1')
    assert (
        tmp_path / "log"
    ).read_text() == f"before\n{md.hclust_multi(TABLE).to_newick()}\nafter\n"


@posix_only
def test_closed_streams():
    done = shell('"$@" table.csv >&-')
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "standard output is closed" in done.stderr
    assert shell('"$@" table.csv --newick t.nwk >&-').returncode == 0
    assert shell('"$@" table.csv --newick - 2>&-').stdout.startswith("(")


@linux_only
def test_a_full_disk():
    done = shell('"$@" table.csv >/dev/full')
    assert (done.returncode, done.stderr.count("\n")) == (1, 2)


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    def fail(options):
        monkeypatch.setattr(sys, "platform", "win32")
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("multidendro._cli.run_cluster", fail)
    assert cluster("table.csv") == 141


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_draft_is_private_until_it_gets_the_mode_of_its_file(mode, tmp_path):
    os.chmod("table.csv", mode)
    with write_whole("table.csv"):
        (draft,) = tmp_path.glob(".*.part")
        assert stat.S_IMODE(draft.stat().st_mode) == 0o600
    assert stat.S_IMODE(os.stat("table.csv").st_mode) == mode
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@posix_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_draft(name, tmp_path):
    script = f"""
import signal
from multidendro._base.files import write_whole
signal.signal(signal.{name}, signal.SIG_DFL)
with write_whole("table.csv"), write_whole("new"):
    signal.raise_signal(signal.{name})
"""
    done = subprocess.run([sys.executable, "-c", script], check=False)
    assert done.returncode == -getattr(signal, name)
    assert sorted(os.listdir(tmp_path)) == ["odd.xlsx", "table.csv"]
    assert len(pd.read_csv("table.csv")) == 6


@posix_only
@pytest.mark.parametrize("outputs", ["", "--newick -", "--clusters -", "--cophenetic /dev/fd/1"])
def test_no_escape_code_reaches_a_terminal(outputs):
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, "odd.xlsx", "--k", "2", *outputs.split()], stdout=theirs, check=True)
    shown = os.read(ours, 100_000)
    os.close(ours), os.close(theirs)
    assert b"\x1b" not in shown
    assert rb"b\x1b[2J" in shown


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
def test_labels_come_back(ending):
    assert cluster(f"odd.xlsx --k 2 --clusters c.{ending} --cophenetic d.{ending}") == 0
    assert md.read_table(f"c.{ending}").index.tolist() == LABELS
    found = md.read_dist(f"d.{ending}")
    assert found.labels.tolist() == LABELS
    expected = md.hclust_multi(points(*(x**2 for x in range(len(LABELS))))).cophenetic()
    assert found[:].tolist() == expected[:].tolist()


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_under_any_separator(separator, capsys):
    cluster("odd.xlsx --cophenetic -")
    rows = csv.reader(io.StringIO(capsys.readouterr().out), delimiter=separator)
    assert not [cell for row in rows for cell in row if re.match(r"[=+@]|-\D", cell)]


def test_a_workbook_holds_labels_as_text_and_values_as_numbers():
    cluster("odd.xlsx --k 2 --clusters c.xlsx --measures m.xlsx --intervals i.xlsx")
    rows = list(openpyxl.load_workbook("c.xlsx").active.rows)[1:]
    assert {(label.data_type, group.data_type) for label, group in rows} == {("s", "n")}
    assert [label.value for label, _ in rows][:9] == LABELS[:9]
    assert len(pd.read_excel("i.xlsx")) == len(md.hclust_multi(md.read_table("odd.xlsx")).merge)


@pytest.mark.parametrize(
    "line",
    ["--k 2 3 table.csv", "--drop q0 q1 table.csv --k 2", "--height 1 --k 2 table.csv --scale"],
)
def test_the_file_may_follow_a_list(line, capsys):
    assert cluster(line) == 0
    after = capsys.readouterr()
    cluster("table.csv " + line.replace("table.csv", ""))
    assert after == capsys.readouterr()


def test_the_power_of_minkowski(capsys):
    assert cluster("table.csv --metric mink --p 3 --json t.json --measures m.csv") == 0
    distances, tree = md.dist(TABLE, "minkowski", p=3), md.load("t.json")
    assert tree.equals(md.hclust_multi(distances))
    assert md.measures(tree, TABLE).equals(md.measures(tree, distances))
    assert cluster("table.csv --p 3") == 1
    assert "--metric minkowski" in capsys.readouterr().err


def test_help_has_defaults_and_aliases(capsys):
    with pytest.raises(SystemExit):
        cluster("--help")
    text = " ".join(capsys.readouterr().out.split())
    for default in ("complete", "auto", "raise", "height", "canonical", "top", "1e-10"):
        assert f"(default: {default})" in text
    assert "average (upgma, arithmetic)" in text
    assert "manhattan (cityblock)" in text


def test_more_groups_than_items(capsys):
    assert cluster("table.csv --k 9 --ties fewer --clusters -") == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["k=9"].nunique() == 6


def test_redirected_output_is_all_utf8_with_one_kind_of_line_end(tmp_path):
    (tmp_path / "towns.csv").write_text("town,x\nMálaga,1\nŁódź,2\nOslo,9\n", "utf-8")
    done = subprocess.run(
        [*COMMAND, "towns.csv", "--k", "2", "--describe"],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert "'Málaga', 'Łódź'" in done.stderr.decode()
    assert "Łódź" in done.stdout.decode() or "Málaga" in done.stdout.decode()
    assert b"\r" not in done.stdout + done.stderr


def test_outputs_may_be_thrown_away(tmp_path):
    TABLE.to_csv("own.csv")
    before = set(tmp_path.iterdir())
    assert main(["cluster", "own.csv", "--json", os.devnull, "--newick", os.devnull]) == 0
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("is_opened_later", [False, True])
def test_an_output_that_is_open_elsewhere(is_opened_later, tmp_path, capsys, monkeypatch):
    """Only Windows cannot replace it, and then all outputs stay as they were."""
    TABLE.to_csv("own.csv")
    outputs = [tmp_path / name for name in ("old.json", "old.nwk", "old.csv")]
    for path in outputs:
        path.write_text("old")
    flags = ["--json", "old.json", "--newick", "old.nwk", "--intervals", "old.csv"]
    with ExitStack() as spreadsheet:
        if is_opened_later:
            monkeypatch.setattr(
                "multidendro._cli.cluster.warn_of_unused",
                lambda *_: spreadsheet.enter_context(open("old.nwk")),
            )
        else:
            spreadsheet.enter_context(open("old.nwk"))
        status = main(["cluster", "own.csv", *flags])
    is_refused, said = os.name == "nt", capsys.readouterr().err
    assert status == is_refused
    assert ("--newick old.nwk is open in another program; close it" in said) == is_refused
    assert ("Read " in said) == (is_opened_later or not is_refused)
    assert [path.read_text() == "old" for path in outputs] == [is_refused] * 3
