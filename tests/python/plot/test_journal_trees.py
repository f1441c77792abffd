import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba_array

import multidendro as md
from multidendro._plot.colors import Coloring, Theme, colorings
from multidendro._plot.contrast import _seen
from multidendro._plot.legend import Legend
from support import drawn, points

ITEMS = pd.RangeIndex(24)
SPREAD = md.hclust_multi(np.random.default_rng(0).normal(size=(400, 60)), "complete")


def guided(ax):
    return [line[0, 0] for each in drawn(ax, "leaders") for line in each.get_segments()]


def least_distance(a, b):
    """In Oklab, in the worst of four visions. About 0.02 is just noticeable."""
    apart = np.linalg.norm(_seen(a)[:, :, None] - _seen(b)[:, None], axis=3).min(axis=0)
    return apart[~np.eye(len(a), dtype=bool)].min() if a is b else apart.min()


@pytest.mark.parametrize("style", ["default", "dark_background"])
def test_overlapping_bands_are_no_darker_than_one(style):
    # The intervals are [1, 4] over places 3 to 7, and [2, 6] over places 0 to 5.
    tree = md.hclust_multi(points(-6, -4, -2, 0, 1, 2, 3, 4), "single")
    with plt.style.context(style):
        ax = tree.plot()
        ax.figure.canvas.draw()
    image = np.array(ax.figure.canvas.buffer_rgba())[::-1]
    spots = ax.transData.transform([(6.5, 3), (3.5, 3), (3.5, 5), (6.5, 5)]).astype(int)
    one, both, other, none = image[spots[:, 1], spots[:, 0]].tolist()
    assert one == both == other != none
    assert [len(x.get_segments()) for x in drawn(ax, "band-edges")] == [2]


def test_leaves_that_hang_end_the_axis():
    tree = md.hclust_multi(points(0, 10, 22, 40), "single")
    ax = tree.plot(hang=0.1)
    assert ax.get_ylim()[0] == pytest.approx(10 - 1.8)
    assert len(guided(ax)) == 2
    assert tree.plot(hang=0.1, h=5).spines["left"].get_bounds() == (5, 18)
    assert tree.plot(hang=0.1, truncate=3).get_ylim()[0] == 0
    assert len(tree.plot(hang=0.1, height_scale="log").get_yticks()) > 1


def test_a_crowded_tree_has_guides_only_to_labels_and_the_ends_of_runs():
    assert guided(SPREAD.plot(hang=0.02)) == []
    assert guided(SPREAD.plot(hang=0.02, labels=[SPREAD.labels[SPREAD.order[7]]])) == [7]
    halves = pd.Series(np.arange(400) // 100 > 0, SPREAD.labels[SPREAD.order])
    assert guided(SPREAD.plot(hang=0.02, strips=halves)) == [0, 99, 100, 399]


@pytest.mark.parametrize("style", ["default", "dark_background"])
@pytest.mark.parametrize("own", [False, True])
def test_categories_are_unlike_twelve_groups_and_each_other(style, own):
    with plt.style.context(style):
        theme = Theme.of()
    palette = to_rgba_array(mpl.colormaps["Set3"].colors) if own else theme.strong()
    groups = Coloring("", np.tile(palette, (2, 1)), [], "groups")
    (strip,) = colorings(pd.Series(ITEMS % 6), ITEMS, theme, "strips", beside=[groups])
    six = strip.colors[:6]
    assert least_distance(six, palette) > 0.04
    assert least_distance(six, six) > 0.04
    assert np.ptp(_seen(six[:2])[0, :, 0]) >= 0.25  # in lightness


def test_a_strip_keeps_its_colours_from_cut_to_cut():
    tree = md.hclust_multi(points(*2.0 ** np.arange(8)))
    plots = [tree.plot(k=k, strips=list("xxyyzzzz")) for k in (2, 8)]
    few, many = (drawn(ax, "strip-1")[0].get_facecolors() for ax in plots)
    assert np.array_equal(few, many)
    assert least_distance(many, to_rgba_array(plots[1].group_colors.tolist())) > 0.06


def test_ramps_have_round_keys_and_colours_of_their_own():
    theme, values = Theme.of(), pd.Series([*np.linspace(0.8, 17.4, 23), 10])
    shown = colorings(pd.DataFrame({"a": values, "b": values}), ITEMS, theme, "row_colors")
    shown += colorings(values, ITEMS, theme, "col_colors", beside=shown)
    for each in shown:
        assert [text for text, _ in each.keys] == ["20", "15", "10", "5", "0"]
        assert np.array_equal(each.colors[-1], dict(each.keys)["10"])
    middles = [x.colors[-1] for x in shown] + [mpl.colormaps[x](0.5) for x in ("viridis", "RdBu")]
    lab = _seen(np.array(middles))[0]
    assert np.sort(np.linalg.norm(lab[:, None] - lab, axis=2))[:, 1].min() > 0.1


def test_a_legend_keeps_each_title_with_its_keys():
    keyed = [
        Coloring(name, np.empty((0, 4)), [(key, "red") for key in keys])
        for name, keys in {"A": "x", "B": "pqr"}.items()
    ]
    Legend(keyed, 10).draw(ax := plt.figure().add_subplot(), 0)
    assert [x.get_text() for x in ax.get_legend().get_texts()] == ["A", "x", "", "", *"Bpqr"]
