"""Trees and measures recorded from the R package mdendro, and real data."""

import json

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import assert_same_bits, assert_same_nodes, nodes_of, shuffled


def recorded_nodes(run):
    clusters = []
    for children in run["merge"]:
        parts = ({-child - 1} if child < 0 else clusters[child - 1] for child in children)
        clusters.append(frozenset().union(*parts))
    return dict(zip(clusters, zip(run["lower"], run["upper"], strict=True), strict=True))


@pytest.fixture(scope="module")
def runs(reference):
    cases = json.loads((reference / "reference/mdendro.json").read_text())
    found = [(case["condensed"], run) for case in cases for run in case["runs"]]
    assert len(found) == 86
    return found


@pytest.mark.parametrize("number", range(86))
def test_mdendro(runs, number):
    condensed, run = runs[number]
    tree = md.hclust_multi(condensed, **run["options"])
    found = {node: values[1:3] for node, values in nodes_of(tree).items()}
    assert_same_nodes(found, recorded_nodes(run), rtol=0, atol=1e-8)
    measured = md.measures(tree, condensed)
    assert measured[list(run["measures"])].to_dict() == pytest.approx(run["measures"], abs=1e-7)


def test_soils(reference):
    pairs = pd.read_csv(reference / "data/soils_distances_list.txt", sep=r"\s+", header=None)
    soils = md.Dist.from_pairs(pairs)
    (tie,) = md.hclust_multi(soils).ties.itertuples()
    assert sorted(tie.members) == ["item_03", "item_15", "item_20"]
    assert (tie.lower, tie.upper) == (0.186, 0.206)

    wide = [set(members) for members in md.hclust_multi(soils, digits=2).ties["members"]]
    assert len(wide) == 4
    assert sum(inner < outer for inner in wide for outer in wide) == 1


def test_grapevine(reference, runs):
    table = pd.read_csv(reference / "data/grapevine_ssr.tsv", sep="\t", index_col=0)
    condensed = next(condensed for condensed, _ in runs if len(condensed) == 1275)
    np.testing.assert_allclose(md.dist(table, "hamming"), condensed)
    tree = md.hclust_multi(table, "average", metric="hamming")
    assert not tree.is_binary
    assert_same_bits(tree, md.hclust_multi(shuffled(table), "average", metric="hamming"))


@pytest.mark.parametrize("method", ["single", "complete", "average"])
def test_sequence_types(reference, method):
    table = pd.read_csv(reference / "data/mlst_saureus.tsv", sep="\t", index_col=0).iloc[:, :7]
    tree = md.hclust_multi(table, method, metric="mismatch")
    assert len(tree.labels) == 7856
    assert tree.intervals["n_children"].max() == 3593
    assert_same_bits(tree, md.hclust_multi(md.dist(shuffled(table), "mismatch"), method))
