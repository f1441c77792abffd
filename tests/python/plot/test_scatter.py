"""`scatter`, and the plot of `describe`."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from scipy.spatial.distance import pdist

import multidendro as md
from multidendro._analysis import ordination
from multidendro._analysis.groups import items_of
from multidendro._data.input import read_input
from support import TESTS, points

R = json.loads((TESTS / "r_answers/describe.json").read_text())
TABLE = pd.DataFrame(R["table"]).iloc[:, :4].add_prefix("plot ", axis=0)
WHOLE = TABLE.iloc[:, :3]


def placed(data, metric=None):
    return ordination.ordination(items_of(None, read_input(data, "auto"), metric, None), 1, None)


@pytest.mark.parametrize(
    ("answer", "data", "metric"),
    [
        ("components", WHOLE, None),
        ("components", WHOLE, "sqeuclidean"),
        ("components", md.dist(WHOLE), None),
        ("components", md.as_dist(1 - md.dist(WHOLE)[:], kind="similarity"), None),
        ("coordinates", TABLE, "manhattan"),
    ],
)
def test_the_axes_are_those_of_r(answer, data, metric):
    known, found = np.array(R[answer]["points"]), placed(data, metric)
    known *= np.sign(known[np.abs(known).argmax(axis=0), [0, 1]])
    assert found.points == pytest.approx(known)
    assert found.shares == pytest.approx(R[answer]["shares"])


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_row_order_changes_no_bit_even_of_equal_axes(metric):
    grid = pd.DataFrame(itertools.product([0.1, 0.2, 0.3], repeat=3)).add_prefix("r", axis=0)
    order = np.random.default_rng(0).permutation(27)
    found = placed(grid.iloc[order], metric).points
    assert np.array_equal(found, placed(grid, metric).points[order])


def test_a_sample_gives_the_axes_of_many_items(monkeypatch):
    monkeypatch.setattr(ordination, "_LARGEST_MATRIX", 10)
    monkeypatch.setattr(ordination, "_ROWS_AT_ONCE", 7)
    flat = md.dist(WHOLE.iloc[:, :2])
    assert pdist(placed(flat).points) == pytest.approx(flat[:])
    assert placed(WHOLE).shares == pytest.approx(R["components"]["shares"])
    assert md.scatter(R["groups"], flat).get_xlabel().startswith("Principal coordinate 1 (about ")


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_fewer_than_two_axes(metric):
    assert placed(points(0, 1, 5), metric).points == pytest.approx(np.outer([-2, -1, 3], [1, 0]))
    for same in (points(3), points(3, 3, 3)):
        assert not placed(same, metric).points.any()


def test_pairs_that_are_too_far():
    pairs = pd.DataFrame([("a", "b", 1), ("c", "d", 1)])
    with pytest.raises(ValueError, match="finite value with fill"):
        md.scatter([1, 1, 2, 2], md.Dist.from_pairs(pairs, fill=np.inf))


def test_the_colours_are_those_of_the_tree():
    tree = md.hclust(WHOLE, "ward.D2")
    groups, known = md.cutree(tree, 3), tree.plot(k=3, labels=False).group_colors
    groups = groups.where(groups.index != "plot 5")
    ax = md.scatter(groups[::-1], WHOLE)
    (dots,) = ax.collections
    drawn = dict(zip(map(tuple, dots.get_offsets().data), dots.get_facecolors(), strict=True))
    colors = [to_hex(drawn[tuple(point)]) for point in placed(WHOLE).points]
    assert colors == groups.map(known).fillna("#cccccc").tolist()
    assert ax.get_ylabel() == f"Principal component 2 ({R['components']['shares'][1]:.1%})"
    assert ax.get_legend().get_texts()[-1].get_text() == "no group (n = 1)"
    assert md.plot(md.describe(groups, WHOLE)).group_colors.equals(known)


def test_profiles():
    ax = md.plot(md.describe(R["groups"], TABLE), palette=list("rgbk"))
    known = ((TABLE - TABLE.mean()) / TABLE.std(ddof=0)).groupby(R["groups"]).mean()
    assert [line.get_xdata() for line in ax.lines[:4]] == pytest.approx(known.to_numpy())
    assert [x.get_text() for x in ax.get_yticklabels()] == list(TABLE)
    assert ax.group_colors[1] == "#ff0000"
    with pytest.raises(ValueError, match="no columns to draw"):
        md.plot(md.describe(R["groups"], md.dist(TABLE)))


def test_profiles_of_a_wide_table_keep_what_marks_each_group():
    groups, table = np.arange(60) % 3, np.random.default_rng(0).normal(size=(60, 200))
    table[np.arange(60), 150 + groups] += 5
    ax = md.plot(md.describe(groups, table))
    assert {"150", "151", "152"} < {x.get_text() for x in ax.get_yticklabels()}
    assert "of 200 columns" in ax.get_xlabel()
