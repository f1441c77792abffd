"""Metrics against SciPy and vegan, and their fast ways against plain ones."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist
from scipy.stats import rankdata

import multidendro as md
from support import MANY_ROUNDS, TESTS, assert_same_bits, shuffled, tuned

VEGAN = json.loads((TESTS / "r_answers/analysis.json").read_text())["ecology"]
RNG = np.random.default_rng(0)
AMOUNTS = RNG.poisson(2, (70, 12)) * RNG.integers(1, 4, (70, 1))


@pytest.mark.parametrize("name", ["hellinger", "chord", "ruzicka", "ruzicka_gaps", "spearman_gaps"])
def test_as_in_r(name):
    table = np.array(VEGAN["gaps" if "gaps" in name else "counts"], float)
    assert_allclose(md.dist(table, name.removesuffix("_gaps")), VEGAN[name], rtol=1e-13)


def test_as_in_scipy():
    for metric in ("seuclidean", "jensenshannon"):
        assert_allclose(md.dist(AMOUNTS, metric), pdist(AMOUNTS, metric), rtol=1e-12)
    assert_allclose(md.dist(AMOUNTS, "spearman"), pdist(rankdata(AMOUNTS, axis=1), "correlation"))
    assert md.dist(AMOUNTS, "pearson").method == "correlation"


@pytest.mark.parametrize("p", [0.3, 1.5, 3, 7, 15, 16, 400])
def test_minkowski(p):
    table = RNG.random((50, 6)) + 0.5 * np.arange(50)[:, None] % 2
    expected = [
        np.abs(gap).max() * ((np.abs(gap) / np.abs(gap).max()) ** p).sum() ** (1 / p)
        for i, row in enumerate(table)
        for gap in row - table[i + 1 :]
    ]
    for unit in (1, 1e-90, 1e150):
        assert_allclose(md.dist(table * unit, "minkowski", p=p)[:] / unit, expected, rtol=1e-12)


@pytest.mark.parametrize("metric", ["cosine", "correlation"])
def test_angles_with_gaps(metric):
    table = RNG.normal(5, 1, (60, 14))
    table[1], table[2, 0] = 3 * table[0], 1e12
    table[3:][RNG.random((57, 14)) < 0.2] = np.nan
    table[1, 4] = np.nan
    plain = md.dist(table, lambda a, b: pdist([a, b], metric)[0])
    assert_allclose(md.dist(table, metric), plain, rtol=1e-10, atol=1e-14)
    assert md.dist(table, metric)[0] == 0


@pytest.mark.parametrize("metric", ["hellinger", "chord", "jensenshannon"])
def test_rows_in_proportion_tie_at_zero(metric):
    assert md.dist([[1, 3, 7], [3, 9, 21]], metric)[0] == 0


def test_what_has_no_such_distance():
    for metric in ("hellinger", "ruzicka", "jensenshannon"):
        with pytest.raises(ValueError, match=r"cell of 1 and 0 is negative"):
            md.dist([[1, 2], [-1, 3]], metric)
    with pytest.raises(ValueError, match="row 1 is all zeros"):
        md.dist([[1, 2], [0, 0]], "jensenshannon")
    with pytest.raises(ValueError, match="row 1 is constant"):
        md.dist([[1, 2, 3], [4, 4, 4]], "spearman")
    with pytest.warns(md.DataWarning, match="all zeros"):
        assert md.dist([[1, 3], [0, 0]], "hellinger")[0] == pytest.approx(1)
    assert md.dist([[1, 5], [3, 5]], "seuclidean")[0] == pytest.approx(2**0.5)


@pytest.mark.parametrize("alleles", [9, 500, 70_000])
def test_profiles_of_a_lineage_are_compared_by_their_changes(alleles):
    table = RNG.integers(1, alleles, (6, 900)).repeat(50, axis=0).astype(float)
    is_mutated = RNG.random(table.shape) < RNG.uniform(0, 0.3, (300, 1)) ** 2 * 3
    table[is_mutated] = RNG.integers(1, alleles, is_mutated.sum())
    table[RNG.random(table.shape) < 0.01] = np.nan
    expected = np.concatenate(
        [(np.abs(table[i + 1 :] - row) > 0).sum(1) for i, row in enumerate(table)]
    )
    assert md.dist(table, "mismatch")[:].tolist() == expected.tolist()
    frame = pd.DataFrame(table).add_prefix("s", axis=0)
    with tuned(**MANY_ROUNDS):
        for method in ("single", "complete"):
            tree = md.hclust_multi(shuffled(frame), method, metric="mismatch")
            assert_same_bits(tree, md.hclust_multi(md.as_dist(expected, frame.index), method))


def test_gower_weights_are_those_of_daisy():
    table = pd.DataFrame({"a": [1, 4, None, 2], "b": list("uvuw"), "c": [True, False, False, True]})
    of_r = [1, 0.666666666666667, 0.333333333333333, 1, 0.809523809523810, 1]
    for weights in [4, 1, 2], {"c": 2, "a": 4}, pd.Series({"b": 0.5, "a": 2}):
        np.testing.assert_allclose(md.dist(table, "gower", weights=weights), of_r, 1e-14)
    without = md.dist(table.assign(when=[[], [], [], []]), "gower", weights={"when": 0})
    assert without[:].tolist() == md.dist(table, "gower")[:].tolist()
    for weights, said in [
        ({"d": 1}, "'d', which is no column"),
        ([1, 2], "each of 3"),
        ([1, -1, 1], "'b' is -1"),
    ]:
        with pytest.raises(ValueError, match=said):
            md.dist(table, "gower", weights=weights)
    with pytest.raises(ValueError, match="for the metric 'gower'"):
        md.dist(table[["a"]], weights=[1])
    tree = md.hclust(md.dist(table, "gower", weights=[4, 1, 2]), tiebreak="data")
    with pytest.raises(ValueError, match="pass the Dist"):
        md.measures(tree, table)
