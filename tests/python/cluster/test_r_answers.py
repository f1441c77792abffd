"""Against what R itself answered; see r_answers/record.R."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import multidendro as md
from support import no_warnings

ANSWERS = json.loads((Path(__file__).parents[1] / "r_answers/answers.json").read_text())
TABLES = ANSWERS["tables"]


def exact(text):
    return np.array([np.nan if x in ("NA", "NaN") else float.fromhex(x) for x in text.split()])


def whole(text):
    return np.array(text.split(), dtype=int)


def table(name):
    return exact(TABLES[name]["cells"]).reshape(-1, TABLES[name]["columns"])


@pytest.mark.parametrize("name", TABLES)
def test_dist_and_scale(name):
    for metric, answer in TABLES[name]["dist"].items():
        found = md.dist(table(name), metric, p=3 if metric == "minkowski" else 2)
        assert_allclose(found, exact(answer), rtol=1e-15 if metric == "minkowski" else 0)
    assert_array_equal(md.scale(table(name)).ravel(), exact(TABLES[name]["scaled"]))


@pytest.mark.parametrize("case", ["euclidean", "manhattan", "scaled", "members"])
@pytest.mark.parametrize("name", TABLES)
def test_hclust(name, case):
    cells = md.scale(table(name)) if case == "scaled" else table(name)
    given = md.dist(cells, "manhattan" if case == "manhattan" else "euclidean")
    members = TABLES[name]["members"] if case == "members" else None
    functions = [md.hclust, md.hclust_multi] if name in ("no_ties", "gaps") else [md.hclust]
    for method, answer in TABLES[name]["trees"][case].items():
        for function in functions:
            with no_warnings():
                tree = function(given, method, members=members)
            heights = exact(answer["height"])
            assert_array_equal(np.ravel(tree.merge), whole(answer["merge"]), method)
            assert_allclose(tree.height, heights, rtol=1e-14)
            assert_array_equal(tree.order + 1, whole(answer["order"]))
            cuts = md.cutree(tree, k=range(1, len(cells) + 1))
            assert_array_equal(cuts.to_numpy().T.ravel(), whole(answer["cutree"]))
            assert_allclose(md.cophenetic(tree), heights[whole(answer["cophenetic"]) - 1], 1e-14)
            if "cut" in answer:
                assert_array_equal(md.cutree(tree, h=answer["cut_at"]), whole(answer["cut"]))


@pytest.mark.parametrize(("method", "weighted"), [("flexible", True), ("gaverage", False)])
def test_agnes(method, weighted):
    tree = md.hclust_multi(table("no_ties"), "flexible", weighted=weighted)
    assert_allclose(np.sort(tree.height), exact(TABLES["no_ties"]["agnes"][method]), rtol=1e-12)


def test_gower_is_daisy():
    grade = pd.CategoricalDtype(list("abcde"), ordered=True)
    mixed = pd.DataFrame(ANSWERS["gower"]["table"]).astype({"grade": grade, "present": "boolean"})
    assert_allclose(md.dist(mixed, "gower"), exact(ANSWERS["gower"]["dist"]), rtol=1e-14)
