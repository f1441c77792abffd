"""Each option changes the picture, or is reported."""

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import points, ratings

TREE = md.hclust_multi(points(20, 0, 2, 4, 7, labels="eabcd"), "average")
KINDS = pd.Series(list("xxyyy"), list("abcde"))
TABLE = ratings(6, 3, 99)
ROWS, COLUMNS = md.hclust_multi(TABLE), md.hclust_multi(TABLE.T)
# By option: a value, and what it needs.
OPTIONS = {
    "k": (2, {}),
    "h": (3, {}),
    "groups": (KINDS, {}),
    "ties": ("more", {"truncate": 4}),
    "bound": ("interval", {"h": 3}),
    "numbering": ("canonical", {"k": 2}),
    "orientation": ("left", {}),
    "boxes": (True, {"k": 2}),
    "hang": (0.1, {}),
    "bands": (False, {}),
    "band_color": ("red", {}),
    "fusion": ("upper", {}),
    "labels": (list("VWXYZ"), {}),
    "label_colors": (KINDS, {}),
    "strips": (KINDS, {}),
    "legend": (False, {}),
    "truncate": (2, {}),
    "height_scale": ("log", {}),
    "palette": (["r", "b"], {"k": 2}),
    "node_labels": (pd.Series({1: 0.5}), {}),
}


def pixels(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())


def unused(draw, *arguments, **options):
    with pytest.warns(md.MultidendroWarning) as caught:
        draw(*arguments, **options)
    assert {each.filename for each in caught} == {__file__}
    return [str(each.message).split(" has no effect without ")[0] for each in caught]


@pytest.mark.parametrize("orientation", ["top", "circular"])
@pytest.mark.parametrize("name", sorted(set(md.plot.__kwdefaults__) - {"ax"}))
def test_each_option_changes_a_tree(name, orientation):
    value, needed = OPTIONS[name]
    options = {"orientation": orientation, **needed}
    without, given = (pixels(TREE.plot(**x)) for x in (options, options | {name: value}))
    assert not np.array_equal(without, given)


@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("ties", {}),
        ("ties", {"h": 3}),
        ("bound", {}),
        ("numbering", {"truncate": 2}),
        ("band_color", {"bands": False}),
        ("label_colors", {"labels": False}),
    ],
)
def test_an_option_without_what_it_needs(name, others):
    assert unused(TREE.plot, **{name: OPTIONS[name][0]}, **others) == [name]


@pytest.mark.parametrize("orientation", ["top", "circular"])
def test_labels_that_have_no_room(orientation):
    table = ratings(900, 3, 999)
    tree = md.hclust_multi(table)
    options = {"orientation": orientation, "label_colors": table[0]}
    assert unused(tree.plot, labels=table[1], **options) == ["labels", "label_colors"]
    tree.plot(labels=["r1"], **options)


def test_findings_report_the_options_of_trees():
    options = {name: value for name, (value, _) in OPTIONS.items() if name != "palette"}
    widths = md.silhouette(ROWS.cutree(2), TABLE)
    assert unused(md.plot, widths, **options) == list(options)
    md.plot(widths, **md.plot.__kwdefaults__)


def test_a_heatmap_that_clusters_nothing():
    given = {"row_tree": ROWS, "col_tree": COLUMNS}
    options = {"method": "average", "tiebreak": "data", "metric": "manhattan", "digits": 1}
    assert unused(md.heatmap, TABLE, **given, **options) == list(options)
    assert unused(md.heatmap, TABLE, order="optimal", row_tree=False, col_tree=False) == ["order"]
    assert unused(md.heatmap, TABLE, row_tree=ROWS, members=range(1, 7)) == ["members"]
    matrix = {"data": md.dist(TABLE), "row_tree": ROWS, "order": "optimal"}
    assert unused(md.heatmap, method="single", metric="cosine", **matrix) == ["method", "metric"]
    md.heatmap(TABLE, **given, order="optimal", metric="manhattan", threads=1, rtol=1e-10)
    md.heatmap(TABLE, "average", row_tree=ROWS)
