"""Aligned FASTA: the file, and its distances through all that takes a table."""

import gzip
import io
import itertools
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro._cli import main
from multidendro._read import container
from multidendro.sklearn import MultiClustering

CASES = Path(__file__).parent / "cases"
METRICS = ["mismatch", "hamming"]
pytestmark = pytest.mark.filterwarnings("ignore::multidendro.ChainWarning")


def fasta(sequences, width=60):
    return "".join(
        f">{name} some, more\n"
        + "".join(x[at : at + width] + "\n" for at in range(0, len(x), width))
        for name, x in sequences.items()
    )


def read(given, **options):
    text = fasta(given) if isinstance(given, dict) else given
    return md.read_table(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def genomes(count=24, length=200, seed=0):
    rng = np.random.default_rng(seed)
    rows = [rng.choice(list("ACGT"), length)]
    for _ in range(count - 1):
        rows.append(rows[rng.integers(len(rows))].copy())
        some = rng.integers(4)
        rows[-1][rng.integers(0, length, some)] = rng.choice(list("ACGT"), some)
    for row in rows:
        start = rng.integers(length)
        row[start : start + rng.integers(length // 10)] = "N"
        row[rng.integers(0, length, 4)] = rng.choice(list("-?RYn"), 4)
    return {f"s{at}": "".join(row) for at, row in enumerate(rows)}


def oracle(sequences, metric, letters="ACGT"):
    values = []
    for one, other in itertools.combinations([x.upper() for x in sequences.values()], 2):
        differ = [a != b for a, b in zip(one, other, strict=True) if a in letters and b in letters]
        values.append(sum(differ) / (len(differ) if metric == "hamming" else 1))
    return md.as_dist(values, list(sequences))


def assert_distances(table, sequences, metric):
    assert np.array_equal(md.dist(table, metric), oracle(sequences, metric))


SOME = genomes()
FEW = {"a": "ACGTACGTACGTACGTACGTACGN", "b,1": "-CGTTCGTACGTACGTACGTACGA", "c": "TCGT" * 6}


def test_the_table():
    table = read({"a": "NCGTA", "b": "acgu-", "c": "GCRCA"})
    assert table.columns.tolist() == [1, 4]
    assert table.astype(object).where(table.notna(), "").to_numpy().tolist() == [
        ["", "T"],
        ["A", "T"],
        ["G", "C"],
    ]
    assert md.dist(table).method == md.hclust_multi(table).dist_method == "mismatch"


def test_samples():
    assert md.dist(md.read_table(CASES / "aligned-wrapped.fasta"))[:2].tolist() == [0, 1]
    protein = md.read_table(CASES / "aligned-protein.fasta")
    assert md.dist(protein, "hamming")[:].tolist() == [1 / 7, 2 / 6, 1 / 8]


def test_real_proteins(reference):
    path = reference / "fields" / "aligned_probcons.fa"
    sequences = dict(x.split() for x in path.read_text().split(">")[1:])
    for metric in METRICS:
        expected = oracle(sequences, metric, "ACDEFGHIKLMNPQRSTVWY")
        assert np.array_equal(md.dist(md.read_table(path), metric), expected)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("length", [64, 200])
def test_distances_in_any_order(metric, length):
    sequences = genomes(length=length)
    turned = dict(reversed(sequences.items()))
    assert_distances(read(sequences), sequences, metric)
    assert_distances(read(turned), turned, metric)
    assert read(turned).iloc[::-1].equals(read(sequences))


def test_the_kind_goes_by_all_sequences():
    sequences = {"a": "ACGTACGTAN", "b": "MKLEFPQIAN", "c": "MKLEFPQIAD"}
    for order in itertools.permutations(sequences):
        assert 10 in read({x: sequences[x] for x in order}).columns


def lines_as(form):
    return lambda text: "".join(form.format(x) for x in text.splitlines())


FORMS = {
    "windows": lambda x: "\ufeff" + x.replace("\n", "\r\n"),
    "old mac": lambda x: x.replace("\n", "\r"),
    "utf-16": lambda x: x.encode("utf-16"),
    "gzip": lambda x: gzip.compress(x.encode()),
    "blank lines": lambda x: "\n \n" + x.replace("\n", "\n\n").rstrip(),
    "rna": lambda x: x.replace("T", "u"),
    "comments": lambda x: "# A>G\n" * 99 + x.replace("more\n", "more A>G\n; C>T\n"),
    "joined": lambda x: x.replace("\n>", ">"),
    "tabs": lines_as("{}\t\t\n"),
    "semicolons": lines_as("{};;\n"),
    "quoted": lines_as('"{}",,\r\n'),
    "quoted names": lambda x: lines_as('"{}",""\n')(x.replace(" some, more", "")),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_in_another_way(form):
    table, expected = read(FORMS[form](fasta(FEW, 7))), read(FEW)
    assert table.index.tolist() == list(FEW)
    assert table.equals(expected)
    assert table.attrs == expected.attrs


def test_in_a_workbook():
    pd.Series(fasta(FEW).splitlines()).to_excel(book := io.BytesIO(), header=False, index=False)
    assert read(book.getvalue()).equals(read(FEW))


@pytest.mark.parametrize("size", [1, 5, 64])
def test_across_chunks(size, monkeypatch):
    expected = read(FEW)
    monkeypatch.setattr(container, "CHUNK", size)
    assert read(FORMS["comments"](fasta(FEW, 7)).replace("\n", "\r\n")).attrs == expected.attrs


@pytest.mark.parametrize("text", [">50,b\n1,2\n3,4\n", "age\n>five\nunknown\n"])
def test_tables_are_not_taken_for_it(text):
    assert read(text, label_column=False, header=True).index.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (">a\nACGT\n>b\nACG\n", {}, "sequence 2, 'b', has 3 sites.*'a', has 4.*align them"),
        (">a\n>b\nACG\n", {}, "sequence 1, 'a', is empty"),
        (">a\nACG\n>b", {}, "sequence 2, 'b', is empty"),
        (">a\nACG\n", {"alleles": True}, "leave out alleles"),
        (">a\nACG\n", {"drop": [1]}, "leave out drop"),
    ],
)
def test_refused_files(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "message", "old", "new"),
    [
        (">a 1\nAC\n>a 2\nAT\n", "names repeat: 'a'", " ", "_"),
        (">a\nAC\n>\nAT\n", "sequence 2 has no name", ">\n", ">b\n"),
        (">a\nA1C\n>b\nAGT\n", "DNA, which has no letter '1'", "1", "-"),
        (">a\nRRRA\n>b\nRRRT\n", "read as protein", "R", "N"),
        (">a\nAAC\n>b\n..T\n>c\n..T\n>d\n..T\n>e\n..T\n", "hold a dot", ".", "A"),
    ],
)
def test_doubts_and_their_ways_out(text, message, old, new):
    with pytest.warns(md.DataWarning, match=message):
        assert md.dist(read(text))[0] == 1
    assert md.dist(read(text.replace(old, new)))[0] == 1


def test_a_title():
    with pytest.warns(md.DataWarning, match="line 3.*skip=2"):
        assert read(text := "Isolates\n\n" + fasta(FEW)).equals(read(FEW))
    assert read(text, skip=2).equals(read(FEW))


@pytest.mark.parametrize("metric", METRICS)
def test_without_a_varying_site_in_common(metric):
    alike = read({"a": "ACGT", "b": "AC-T", "c": "ACGT"})
    assert alike.shape == (3, 0)
    tree = md.hclust_multi(alike, metric=metric)
    assert tree.cophenetic().max() == 0
    assert md.support(tree, alike, repeats=4, multiscale=False)["bp"].tolist() == [1]
    assert md.describe([1, 1, 2], alike).groups["diameter"].tolist() == [0, 0]
    assert MultiClustering(1, metric=metric, linkage="single").fit(alike).n_clusters_ == 1
    assert_distances(read(some := {"a": "AC", "b": "-C", "c": "TC"}), some, metric)
    with pytest.raises(ValueError, match="'a' and 'b' share no site"):
        md.hclust_multi(read({"a": "A-", "b": "-C", "c": "TC"}), metric=metric)


def test_rows_keep_their_gaps():
    table, names = read(SOME), ["s7", "s0", "s20", "s3"]
    expected = {x: SOME[x] for x in names}
    assert_distances(pickle.loads(pickle.dumps(table.loc[names])), expected, "hamming")
    assert_distances(pd.concat([table.loc[names[:2]], table.loc[names[2:]]]), expected, "hamming")
    assert_distances(read(FEW).set_axis(["c", "a", "b,1"]), FEW, "hamming")
    with pytest.warns(md.DataWarning, match="repeat"):
        twins = read(">a\nAC-\n>a\nACC\n>b\nTCC\n")
    assert md.dist(twins, "hamming")[:].tolist() == [0, 1 / 2, 1 / 3]


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x.iloc[:, :1],
        lambda x: x.astype(object),
        lambda x: x.assign(ward="x"),
        lambda x: x.set_axis(list("xyz")),
        lambda x: x.where(x != "G"),
    ],
)
def test_a_changed_table_does_not_mislead(change):
    table = change(read({"a": "AC-A", "b": "ACCA", "c": "TCCG"}))
    plain = table.rename_axis(columns=None)
    assert np.array_equal(md.dist(table), md.dist(plain, "mismatch"))
    with pytest.raises(ValueError, match=r"rename_axis\(columns=None\)"):
        md.dist(table, "hamming")
    assert md.dist(plain, "hamming")[1] == md.dist(table)[1] / plain.iloc[2].count()
    tree = md.hclust_multi(table)
    assert md.assign(tree, table, table, k=2)["group"].tolist() == [1, 1, 2]
    with pytest.raises(ValueError, match="changed after reading"):
        md.assign(tree, table, read({"d": "ACCA"}), k=2)


def test_joined_tables_warn():
    both = pd.concat([read({"a": "ACG", "b": "TCG"}), read({"c": "ACA", "d": "TCA"})])
    with pytest.warns(md.DataWarning, match="join the files"):
        md.dist(both)


def test_what_makes_no_sense():
    for metric in ("euclidean", "gower", "jaccard"):
        with pytest.raises(ValueError, match=r"not for aligned sequences.*metric='mismatch'"):
            md.dist(read(FEW), metric)
    with pytest.raises(ValueError, match="metric='mismatch'"):
        MultiClustering().fit(read(FEW))
    with pytest.warns(md.MethodWarning, match="method='average'"):
        md.hclust_multi(read(FEW), "ward.D2")


@pytest.mark.parametrize("metric", METRICS)
def test_analyses_are_those_of_the_matrix(metric):
    table, matrix = read(SOME), oracle(SOME, metric)
    tree, expected = md.hclust_multi(table, metric=metric), md.hclust_multi(matrix)
    assert np.array_equal(tree.cophenetic(), expected.cophenetic())
    groups = tree.cutree(3, ties="more")
    assert md.describe(groups, table).groups.equals(md.describe(groups, matrix).groups)
    one, other = (
        md.stability(*x, k=groups.max(), repeats=5) for x in ((tree, table), (expected, matrix))
    )
    assert one.items.equals(other.items)


def test_until_among_many():
    sequences = genomes(600, 3000)
    varies = np.isin(np.arange(1, 3001), read(sequences).columns)
    sequences["gaps"] = "".join(np.where(varies, "N", list(sequences["s0"])))
    table = read(sequences)
    one, other = (md.hclust_multi(x, "single", until=0).cutree() for x in (table, md.dist(table)))
    assert one.equals(other)
    assert one.max() == 1


def test_on_dask():
    from distributed import Client

    table, how = read(SOME), {"processes": False, "dashboard_address": None, "protocol": "inproc"}
    with Client(n_workers=1, set_as_default=False, **how) as client:
        tree = md.hclust_multi(table, "single", metric="hamming", client=client)
    assert np.array_equal(
        tree.cophenetic(), md.hclust_multi(oracle(SOME, "hamming"), "single").cophenetic()
    )


def test_support_draws_from_all_sites():
    table = read({"a": "A" * 500, "b": "A" * 500, "c": "C" + "A" * 499})
    found = md.support(md.hclust_multi(table), table, repeats=400, multiscale=False)
    assert found["bp"].iloc[0] == pytest.approx(1 - np.exp(-1), abs=0.07)


def test_describe_and_heatmap():
    table = read({"a": "AC", "b": "-C", "c": "TC", "d": "TC"})
    means = md.describe([1, 1, 2, 2], table).columns["mean"]
    assert means.to_dict() == {(1, "1=A"): 1, (1, "1=T"): 0, (2, "1=A"): 0, (2, "1=T"): 1}
    drawn = md.heatmap(read(FEW), metric="hamming")
    assert drawn.axes["heatmap"].images[0].get_array().max() == oracle(FEW, "hamming").max()
    plt.close(drawn.figure)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("count", [1, 8])
def test_assign_another_alignment(metric, count):
    old, new = dict(list(SOME.items())[:-count]), dict(list(SOME.items())[-count:])
    square = oracle(SOME, metric).to_frame()
    model = MultiClustering(3, metric=metric, linkage="average", ties="more").fit(read(old))
    found = md.assign(model.tree_, read(old), read(new), k=model.n_clusters_)
    rows = square.loc[list(new), list(old)]
    means = rows.T.groupby(model.labels_).mean()
    assert found["distance"].tolist() == pytest.approx(means.min().tolist())
    assert model.predict(read(new)).tolist() == (found["group"] - 1).tolist()


def test_assign_refuses_what_does_not_match():
    tree = md.hclust_multi(table := read(FEW))
    with pytest.raises(ValueError, match="DNA of 4 sites, and the old ones DNA of 24"):
        md.assign(tree, table, read({"x": "ACGT"}), k=2)
    with pytest.raises(ValueError, match=r"table.iloc\[\[0\]\]"):
        md.assign(tree, table, table.to_numpy(), k=2)
    assert md.assign(tree, table, table.iloc[[0]], k=3)["distance"].tolist() == [0]


def test_the_command(tmp_path, capsys):
    (new := tmp_path / "new.fa").write_text(">g\nTCGTACGTACGA\n")
    command = ["cluster", str(CASES / "aligned-wrapped.fasta")]
    assert main(command) == 0
    assert "aligned DNA of 6 items ('a', 'b', 'c' and 3 more); 12 sites, 1 varying" in (
        capsys.readouterr().err
    )
    assert main([*command, "--k", "2", "--assign", str(new)]) == 0
    assert "g,2,1.0" in capsys.readouterr().out
    assert main([*command, "--transpose"]) != 0
    assert "leave out --transpose" in capsys.readouterr().err
