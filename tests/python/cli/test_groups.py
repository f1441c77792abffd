"""--describe, --assign and --min-size."""

from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro import _core
from multidendro._cli import main

RNG = np.random.default_rng(0)
OLD = pd.DataFrame(RNG.normal(size=(30, 2)) + np.repeat([[0, 0], [9, 0], [0, 9]], 10, axis=0))
OLD = (OLD * [1, 1000]).set_axis(["x", "y"], axis=1).rename("r{}".format).rename_axis("id")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    OLD.assign(note="old").to_csv("old.csv")


def run(line):
    return main(["cluster", *line.split()])


def test_new_rows_are_scaled_as_the_old_were(capsys):
    new = pd.DataFrame({"id": ["n1", "n2"], "y": [100, 8000], "x": [8, 1]}).set_index("id")
    new.to_csv("new.csv")
    line = "old.csv --drop note --scale --method average --k 3 --assign new.csv"
    assert run(f"{line} --assigned a.csv") == 0
    tree, rows = md.hclust_multi(md.scale(OLD), "average"), md.scale(new, OLD.mean(), OLD.std())
    expected, found = (
        md.assign(tree, md.scale(OLD), rows, 3, numbering="canonical"),
        pd.read_csv("a.csv"),
    )
    assert found["group"].tolist() == expected["group"].tolist() == [2, 3]
    np.testing.assert_allclose(found["distance"], expected["distance"])
    for more in "", "--clusters c.csv":
        assert run(f"{line} {more}") == 0
        assert "label,group,distance,also\nn1,2," in capsys.readouterr().out
    assert run(f"{line} --assigned new.csv") == run("old.csv --assign new.csv") == 1


def test_one_new_isolate_with_a_missing_call(capsys):
    with open("st.tsv", "w") as old, open("new.tsv", "w") as new:
        old.write("id\ta\tb\tc\td\ns1\t1\t1\t1\t1\ns2\t1\t1\t5\t5\ns3\t9\t9\t9\t9\n")
        new.write("id\ta\tb\tc\td\nq\t1\t-\t1\t5\n")
    assert run("st.tsv --alleles --method single --height 1 --assign new.tsv --min-called 0.5") == 0
    assert capsys.readouterr().out.endswith("q,1,1.0,2\n")


def test_branches_described_in_the_units_of_the_table(capsys):
    outputs = "--describe d.csv --clusters c.csv --plot p.svg --heatmap h.svg"
    assert run(f"old.csv --strips note --scale --method average --min-size 6 {outputs}") == 0
    groups = pd.read_csv("c.csv", index_col=0)["min-size=6"]
    assert groups.tolist() == np.repeat([1, 2, 3], 10).tolist()
    means = pd.read_csv("d.csv", index_col=[0, 1])["mean"].unstack()
    np.testing.assert_allclose(means, OLD.groupby(groups).mean())
    assert "warning" not in capsys.readouterr().err


def test_the_clusters_of_a_matrix_have_medoids(capsys):
    md.dist(OLD).to_frame().to_csv("d.csv")
    assert run("d.csv --k 3 --describe m.csv") == run("--describe d.csv --k 3") == 0
    medoids = md.describe(md.hclust_multi(OLD).cutree(3, numbering="canonical"), OLD).groups[
        "medoid"
    ]
    assert pd.read_csv("m.csv")["medoid"].tolist() == medoids.tolist()
    assert medoids[1] in capsys.readouterr().out


@pytest.mark.parametrize("threads", [1, 2])
def test_reading_and_describing_keep_to_the_threads(threads, monkeypatch, many_cores):
    for name in "Scanner", "within_groups":
        monkeypatch.setattr(_core, name, Mock(wraps=getattr(_core, name)))
    assert run(f"old.csv --drop note --scale --k 3 --describe --threads {threads}") == 0
    *_, may_share = _core.Scanner.call_args.args
    *_, used, _ = _core.within_groups.call_args.args
    assert (may_share, used) == (threads > 1, threads)
