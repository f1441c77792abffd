"""Only neighbours merge."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.cluster import AgglomerativeClustering
from sklearn.feature_extraction.image import grid_to_graph

import multidendro as md
import oracle
from multidendro._cli import main
from multidendro.sklearn import MultiClustering
from support import (
    METHODS,
    assert_same_bits,
    assert_same_nodes,
    each,
    no_warnings,
    nodes_of,
    ratings,
    shuffled,
)

CONNECTED = [x for x in METHODS if x["method"] != "flexible"]
LINE = pd.Series([0.0, 9, 1, 10, 11], list("abcde"))
STEPS = pd.DataFrame({"from": list("abcd"), "to": list("bcde")})


def some_links(rng, n, count):
    return pd.DataFrame(rng.integers(0, n, (count, 2)), columns=["one", "other"])


@each("method", CONNECTED)
def test_against_the_oracle(method):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        condensed, links = rng.integers(1, 6, 11 * 10 // 2), some_links(rng, 11, 9 + 5 * seed)
        options = (
            method | [{}, {"members": (np.arange(11) % 3 + 1).tolist()}, {"atol": 0.2513}][seed]
        )
        with no_warnings():
            tree = md.hclust_multi(condensed, connectivity=links, **options)
        expected = oracle.cluster(condensed.tolist(), links=links.to_numpy().tolist(), **options)
        assert_same_nodes(nodes_of(tree), expected, atol=1e-13)


@each("method", CONNECTED)
def test_row_order_changes_no_bit_and_a_table_gives_the_tree_of_its_matrix(method):
    table = ratings(81, 2, 4)
    grid = grid_to_graph(9, 9)
    links = pd.DataFrame({"one": table.index[grid.row], "other": table.index[grid.col]})
    given = md.dist(
        table, "sqeuclidean" if method["method"] in ("centroid", "median") else "euclidean"
    )
    for call, options in (md.hclust_multi, method), (md.hclust, method | {"tiebreak": "data"}):
        tree = call(table, connectivity=grid, **options)
        assert_same_bits(tree, call(shuffled(table), connectivity=shuffled(links), **options))
        assert_same_nodes(
            nodes_of(tree), nodes_of(call(given, connectivity=grid, **options)), atol=1e-7
        )
        everything = call(table[:20], connectivity=np.ones((20, 20)), **options)
        assert_same_nodes(nodes_of(everything), nodes_of(call(table[:20], **options)), atol=1e-7)


def test_without_ties_wards_groups_are_scikit_learns():
    cells, grid = np.random.default_rng(0).random((42, 3)), grid_to_graph(6, 7)
    for k in range(1, 43):
        own, theirs = (
            x(k, connectivity=grid).fit_predict(cells)
            for x in (MultiClustering, AgglomerativeClustering)
        )
        assert own.tolist() == pd.factorize(theirs)[0].tolist()


def test_every_form_of_the_same_links(tmp_path):
    tree = md.hclust_multi(LINE, "average", connectivity="sequence")
    assert tree.order.tolist() == [0, 1, 2, 3, 4] and tree.height[1] == 8
    square = pd.DataFrame(np.eye(5, k=1), LINE.index, LINE.index).iloc[::-1, [2, 0, 1, 4, 3]]
    STEPS.to_csv(tmp_path / "named.csv", index=False)
    STEPS.to_csv(tmp_path / "bare.tsv", sep="\t", index=False, header=False)
    for form in np.eye(5, k=-1, dtype=bool), sparse.eye(5, k=1), square, STEPS, *tmp_path.iterdir():
        assert nodes_of(md.hclust_multi(LINE, "average", connectivity=form)) == nodes_of(tree)
    assert md.hclust_multi(LINE, connectivity="sequence", until=1).order.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("method", ["average", "ward.D2"])
def test_islands_are_never_joined(method, tmp_path):
    md.hclust_multi(LINE, method, connectivity=STEPS.drop(1)).save(tmp_path / "tree.json")
    tree = md.load(tmp_path / "tree.json")
    assert tree.cutree(h=1e9).tolist() == tree.cutree(2).tolist() == [1, 1, 2, 2, 2]
    with pytest.raises(ValueError, match="2 parts are islands"):
        tree.cutree(1)
    with pytest.raises(ValueError, match=r"without until, .* and link any islands"):
        md.hclust_multi(LINE, method, connectivity=STEPS.drop(1), until=1e9).cutree(1)
    assert md.hclust_multi(LINE, method, connectivity=STEPS[:0]).cutree().nunique() == 5


def test_what_is_refused():
    for options, said in [
        ({"connectivity": STEPS.replace("e", "z")}, "names 'z', which the data lack"),
        ({"connectivity": np.ones((4, 4))}, r"shape \(4, 4\), and there are 5 items"),
        ({"connectivity": "sequel"}, "neither"),
        ({"connectivity": np.full((5, 5), np.nan)}, "missing cell"),
        ({"connectivity": STEPS, "method": "flexible"}, "takes no connectivity"),
    ]:
        with pytest.raises(ValueError, match=said):
            md.hclust_multi(LINE, **options)
    with pytest.raises(ValueError, match=r"needs tiebreak=.data."):
        md.hclust(LINE, connectivity=STEPS)
    with pytest.warns(md.TieWarning, match="only their position"):
        md.hclust([[0], [1], [0]], tiebreak="data", connectivity=np.eye(3, k=1))


@pytest.mark.parametrize("resample", ["order", "rows"])
def test_repeats_keep_to_the_links(resample):
    core = pd.DataFrame(
        np.repeat([0, 50, 0], 12)[:, None] + np.random.default_rng(0).random((36, 4))
    )
    tree = md.hclust_multi(core, "ward.D2", connectivity="sequence")
    assert (
        md.stability(tree, core, 3, resample=resample, repeats=9, connectivity="sequence").ari == 1
    )
    found = md.support(tree, core, repeats=5, multiscale=False, connectivity="sequence")
    assert found["bp"][tree.intervals["size"] == 12].tolist() == [1, 1, 1]
    for call in lambda: md.stability(tree, core, 3), lambda: md.support(tree, core):
        with pytest.raises(ValueError, match="made with connectivity; give it again"):
            call()


def test_on_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LINE.rename("x").to_csv("line.csv")
    STEPS.to_csv("links.csv", index=False)
    for links in "links.csv", "sequence":
        line = f"cluster line.csv --connectivity {links} --k 3 --numbering appearance"
        assert main(f"{line} --stability --clusters c.csv".split()) == 0
        assert pd.read_csv("c.csv")["k=3"].tolist() == [1, 2, 2, 3, 3]
