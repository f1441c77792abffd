"""Pictures of groups that the user gives, and of branches with items in none."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import multidendro as md
from multidendro._plot.colors import Theme, colorings
from support import no_warnings

POINTS = pd.Series([0, 1, 10, 12, 99], index=list("abcde"))
TREE = md.hclust_multi(POINTS).reorder(POINTS)
BRANCHES = TREE.cutree(min_size=2)
BLUE, ORANGE, GREY, INK = "#0072b2", "#e69f00", "#ababab", "#262626"


def colors(ax, gid):
    found = next(each for each in ax.collections if each.get_gid() == gid)
    return [to_hex(x) for x in (found.get_facecolor() if "strip" in gid else found.get_edgecolor())]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("orientation", ["top", "circular"])
def test_branches_are_numbered_and_zero_is_grey(orientation):
    with no_warnings():
        ax = TREE.plot(groups=BRANCHES[::-1], boxes=True, orientation=orientation)
    assert ax.group_colors.to_dict() == {1: BLUE, 2: ORANGE}
    assert ax.get_legend() is None
    if orientation == "top":
        assert colors(ax, "strip-0") == [BLUE, ORANGE, GREY]
        assert colors(ax, "boxes") == [BLUE, ORANGE]
        assert [text.get_text() for text in ax.texts] == ["1", "2"]


def test_a_branch_of_mixed_groups_has_no_colour():
    ax = TREE.plot(groups=pd.Series(["wet", "wet", "dry", "wet", None], POINTS.index, name="soil"))
    assert colors(ax, "bars") == [ORANGE, INK, INK, INK]
    assert colors(ax, "stems").count(ORANGE) == 4
    assert colors(ax, "strip-0") == [ORANGE, BLUE, ORANGE, GREY]
    assert legend(ax) == ["soil", "dry", "wet", "no group"]
    assert ax.group_colors.to_dict() == {"dry": BLUE, "wet": ORANGE}


def test_an_unmarked_zero_is_a_group():
    ax = TREE.plot(groups=[0, 0, 1, 1, 0], palette={0: "red", 1: "blue"})
    assert colors(ax, "strip-0") == ["#ff0000", "#0000ff", "#ff0000"]
    assert legend(ax) == ["0", "1"]


def test_a_missing_value_leaves_the_numbers_their_colours():
    ax = TREE.plot(groups=[2, 2, np.nan, np.nan, np.nan])
    assert colors(ax, "strip-0") == [ORANGE, GREY]
    assert [text.get_text() for text in ax.texts] == ["2"]


def test_no_item_in_any_group():
    ax = TREE.plot(groups=TREE.cutree(min_size=9), boxes=True)
    assert (colors(ax, "strip-0"), len(ax.group_colors)) == ([GREY], 0)


def test_the_heatmap_has_the_same_colours():
    axes = md.heatmap(POINTS.to_frame(), row_tree=TREE, col_tree=False, row_colors=BRANCHES).axes
    assert colors(axes["row_tree"], "strip-0") == [BLUE, ORANGE, GREY]
    assert legend(axes["heatmap"]) == ["cluster", "1", "2", "no group"]


def test_many_branches_are_no_ramp_and_other_columns_keep_their_zero():
    pairs = pd.Series(np.arange(40) // 2 * 10 + np.arange(40) % 2)
    groups = md.hclust_multi(pairs).cutree(min_size=2)
    table = groups.to_frame().assign(dose=np.arange(40) % 2)
    cluster, dose = colorings(table, groups.index, Theme.of(), "strips")
    assert len({to_hex(color) for _, color in cluster.keys}) == 20
    assert [text for text, _ in dose.keys] == ["0", "1"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": BRANCHES, "k": 2}, "not both"),
        ({"groups": BRANCHES[:4]}, "groups has no entry for 'e'"),
        ({"groups": [1, 2]}, "2 values for 5 items"),
        ({"groups": BRANCHES.to_frame()}, "must be a Series or a list"),
    ],
)
def test_bad_groups(options, message):
    with pytest.raises(ValueError, match=message):
        TREE.plot(**options)
