"""A group has the same colour in every picture."""

import numpy as np
import pytest
from matplotlib.colors import to_hex

import multidendro as md
from support import no_warnings, ratings

TABLE = ratings(120, 3, 999)
TREE = md.hclust_multi(TABLE, "ward.D2")
FIRST = ["#0072b2", "#e69f00", "#009e73", "#8c510a"]
OWN = ["#ff0000", "#00ff00", "#0000ff", "#000000"]


def bars(ax):
    return [to_hex(patch.get_facecolor()) for patch in ax.patches]


def strip(ax):
    found = next(each for each in ax.collections if each.get_gid() == "strip-0")
    return [to_hex(color) for color in found.get_facecolor()]


@pytest.mark.parametrize("numbering", ["appearance", "canonical"])
@pytest.mark.parametrize(
    ("palette", "colors"), [(None, FIRST), (OWN, OWN), (dict(enumerate(OWN, 1)), OWN)]
)
def test_the_number_decides(numbering, palette, colors):
    groups, expected = TREE.cutree(4, numbering=numbering), dict(enumerate(colors, 1))
    as_drawn = groups.iloc[TREE.order].unique().tolist()
    assert as_drawn != [1, 2, 3, 4]
    for orientation in ("top", "circular"):
        ax = TREE.plot(k=4, numbering=numbering, palette=palette, orientation=orientation)
        assert strip(ax) == [expected[number] for number in as_drawn]
        assert ax.group_colors.to_dict() == expected
    with no_warnings():
        stable = md.stability(TREE, TABLE, 4, repeats=2)
    for found in (md.silhouette(groups, TABLE), stable, stable.items):
        ax = md.plot(found, palette=palette)
        assert (bars(ax), ax.group_colors.to_dict()) == (colors, expected)


def test_some_of_the_groups_and_groups_with_names():
    groups = TREE.cutree(4)
    widths = md.silhouette(groups, TABLE)
    assert bars(md.plot(widths[widths["group"] > 2])) == FIRST[2:]
    assert bars(md.plot(md.silhouette(groups - 1, TABLE))) == FIRST
    named = md.silhouette(groups.map(dict(enumerate("dcba", 1))), TABLE)
    assert md.plot(named).group_colors.to_dict() == dict(zip("abcd", FIRST, strict=True))
    assert md.plot(named, palette={"b": "red"}).group_colors["b"] == "#ff0000"


@pytest.mark.parametrize("palette", [None, OWN[:3]])
def test_more_groups_than_colours(palette):
    groups, count = TREE.cutree(60), 12 if palette is None else 3
    in_tree = TREE.plot(k=60, palette=palette).group_colors
    in_bars = md.plot(md.silhouette(groups, TABLE), palette=palette).group_colors
    is_single = groups.value_counts().sort_index() == 1
    assert set(in_tree[is_single]) == set(in_bars[is_single]) == {"#ababab"}
    as_drawn = groups.iloc[TREE.order].unique()
    colored = in_tree[as_drawn][~is_single].to_numpy()
    assert (colored[1:] != colored[:-1]).all()
    assert in_tree.iloc[:count].equals(in_bars.iloc[:count])
    if palette is None:
        assert 0.8 < np.mean(in_tree == in_bars) < 1
    assert bars(md.plot(md.silhouette(groups, TABLE), palette=in_tree)) == in_tree.tolist()


def test_the_lines_of_compare_cuts_and_a_palette_that_is_none():
    cuts = md.compare_cuts(TREE, TABLE, 5)
    figure = md.plot(cuts, palette=OWN).figure
    assert [to_hex(ax.lines[0].get_color()) for ax in figure.axes] == OWN[:2]
    with pytest.warns(md.MultidendroWarning, match="palette must be a list"):
        assert bars(md.plot(md.silhouette(TREE.cutree(4), TABLE), palette="viridis")) == FIRST
