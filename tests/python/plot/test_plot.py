import io
import itertools

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro._plot.colors import Theme
from multidendro._tree import layout as layouts
from multidendro._tree.record import tree_record
from support import AWKWARD_LABELS, no_warnings, points, ratings, shuffled

ORIENTATIONS = ["top", "bottom", "left", "right"]


def lay_out(tree, *arguments, **options):
    return layouts.lay_out(tree_record(tree), *arguments, **options)


FIGURE = md.hclust_multi(points(0, 2, 4, 7, labels="abcd"), "average")
TABLE = ratings(30)
TREE = md.hclust_multi(TABLE, "average")


def part(ax, name):
    return next((each for each in ax.collections if each.get_gid() == name), None)


def tip_labels(ax, orientation="top"):
    return ax.get_xticklabels() if orientation in ("top", "bottom") else ax.get_yticklabels()


def strip_colors(ax, level, count, orientation="top"):
    """The colour of the strip under each tip."""
    strip, along = part(ax, f"strip-{level}"), int(orientation in ("left", "right"))
    spans = [(p.vertices[:, along].min(), p.vertices[:, along].max()) for p in strip.get_paths()]
    colors = list(map(tuple, strip.get_facecolors()))
    return [
        next(c for c, (a, b) in zip(colors, spans, strict=True) if a < tip < b)
        for tip in range(count)
    ]


def pixels(figure):
    figure.canvas.draw()
    return np.array(figure.canvas.buffer_rgba())


def assert_readable(figure, texts):
    figure.canvas.draw()
    boxes = [text.get_window_extent() for text in texts]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(a.padded(-0.5).overlaps(b.padded(-0.5)) for a, b in itertools.pairwise(boxes))


def test_layout_as_numbers():
    layout = lay_out(FIGURE)
    assert layout.place.tolist() == [1, 2, 3, 0, 2, 1]
    assert layout.bars().tolist() == [[[1, 2], [3, 2]], [[0, 5], [2, 5]]]
    assert layout.bands().tolist() == [[[1, 2], [3, 2], [3, 4], [1, 4]]]
    assert lay_out(FIGURE, "natural").height[4] == 8 / 3
    assert lay_out(FIGURE, hang=0.2).height[:4].tolist() == [1, 1, 1, 4]


@pytest.mark.parametrize("orientation", ORIENTATIONS)
def test_each_label_colour_and_band_is_in_its_place(orientation):
    kinds = shuffled(TABLE[0].map({0: "x", 1: "y", 2: "z"}))
    k = TREE.possible_k[3]
    ax = TREE.plot(
        orientation=orientation,
        k=k,
        strips=kinds,
        label_colors=kinds.map({"x": "red", "y": "#0000ff", "z": "green"}),
    )
    drawn, labels = TABLE.index[TREE.order], tip_labels(ax, orientation)
    assert [text.get_text() for text in labels] == drawn.tolist()
    expected = kinds[drawn].map({"x": "red", "y": "blue", "z": "green"}).map(mpl.colors.to_rgba)
    assert [mpl.colors.to_rgba(text.get_color()) for text in labels] == expected.tolist()

    legend = ax.get_legend()
    keys = {
        t.get_text(): h.get_facecolor()
        for t, h in zip(legend.get_texts(), legend.legend_handles, strict=True)
    }
    assert strip_colors(ax, 1, 30, orientation) == [keys[kind] for kind in kinds[drawn]]

    groups = TREE.cutree(k)[drawn].to_numpy()
    assert len(set(zip(groups, strip_colors(ax, 0, 30, orientation), strict=True))) == k
    along = int(orientation in ("left", "right"))
    numbers = {int(text.get_text()): text.get_position()[along] for text in ax.texts}
    assert numbers == {g: np.flatnonzero(groups == g).mean() for g in set(groups)}

    spans = [
        (p.vertices[:, 1 - along].min(), p.vertices[:, 1 - along].max())
        for p in part(ax, "bands").get_paths()
    ]
    assert spans == [(a, b) for a, b in zip(TREE.lower, TREE.upper, strict=True) if a < b]


@pytest.mark.parametrize("orientation", ORIENTATIONS)
@pytest.mark.parametrize(("count", "length"), [(3, 1), (12, 30), (120, 8), (5, 400)])
@pytest.mark.parametrize("layout", ["own", None, "constrained"])
def test_labels_are_never_clipped_and_never_overlap(orientation, count, length, layout):
    rows = ratings(count, 9).set_axis([f"{i}{'Wg' * length}"[:length] for i in range(count)])
    ax = None if layout == "own" else plt.figure(layout=layout).add_subplot()
    ax = md.hclust_multi(rows).plot(ax=ax, orientation=orientation)
    labels = tip_labels(ax, orientation)
    assert len(labels) == (0 if count == 120 and layout != "own" else count)
    assert_readable(ax.figure, labels)


def test_twelve_groups_have_twelve_colours():
    tree = md.hclust_multi(points(*np.repeat(2.0 ** np.arange(12), 2)))
    ax = tree.plot(k=12)
    assert len(set(strip_colors(ax, 0, 24))) == 12
    assert [int(text.get_text()) for text in ax.texts] == tree.cutree(12).iloc[
        tree.order[::2]
    ].tolist()


@pytest.mark.parametrize("style", ["default", "dark_background"])
def test_neighbouring_colours_differ_for_dichromats(style):
    # Normal vision, then approximate protanopia, deuteranopia and tritanopia, on linear RGB.
    visions = [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ]
    with plt.style.context(style):
        colors = np.tile(Theme.of().strong(), (2, 1))[:, :3]
    for vision in visions:
        seen = np.clip(colors**2.2 @ np.transpose(vision), 0, 1) ** (1 / 2.2)
        assert np.linalg.norm(np.diff(seen, axis=0), axis=1).min() > 0.15


def test_cut_line_and_boxes():
    assert part(FIGURE.plot(k=2), "cut").get_segments()[0][:, 1].tolist() == [3.5, 3.5]
    assert part(FIGURE.plot(h=3), "cut").get_segments()[0][0, 1] == 3
    assert len(part(FIGURE.plot(k=2, boxes=True), "boxes").get_paths()) == 2
    assert part(FIGURE.plot(bands=False), "bands") is None
    red = part(FIGURE.plot(band_color="red"), "bands").get_facecolor()[0]
    assert red == pytest.approx([1, 0.78, 0.78, 1])
    assert len(FIGURE.plot(k=3, ties="more").texts) == 4


def test_a_reversal_is_marked_and_has_no_false_cut_line():
    ax = md.hclust_multi([(0, 0), (10, 0), (5, 9)], "centroid.D2").plot(k=2)
    assert part(ax, "reversals").get_segments()[0][:, 1] == pytest.approx([10, 9])
    assert part(ax, "cut") is None


def test_similarities_have_a_reversed_axis():
    ax = md.hclust_multi([0.9, 0.2, 0.3], kind="similarity").plot()
    assert ax.yaxis_inverted()
    assert ax.get_ylabel().startswith("Similarity")


def test_truncation_and_other_labels():
    assert [x.get_text() for x in FIGURE.plot(truncate=3).get_xticklabels()] == ["d", "(3)"]
    for labels in (
        list("ABCD"),
        pd.Series(list("DCBA"), list("dcba")),
        {x: x.upper() for x in "abcd"},
    ):
        assert [x.get_text() for x in FIGURE.plot(labels=labels).get_xticklabels()] == list("DABC")
    assert FIGURE.plot(labels=False).get_xticklabels() == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 3}, "k=2 or k=4"),
        ({"k": [1, 2]}, "one cut"),
        ({"boxes": True}, "give k or h"),
        ({"orientation": "up"}, "unknown orientation"),
        ({"fusion": "mean"}, "unknown fusion"),
        ({"strips": pd.Series([1], ["a"])}, "no entry for 'b'"),
        ({"labels": ["x"]}, "4 items but 1 labels"),
    ],
)
def test_bad_options_leave_no_figure(options, message):
    with pytest.raises(ValueError, match=message):
        FIGURE.plot(**options)
    assert not plt.get_fignums()


def test_labels_are_text_not_markup():
    labels = [*AWKWARD_LABELS[:-1], r"$\bad{$", "_hidden"]
    tree = md.hclust_multi(points(*range(len(labels)), labels=labels))
    ax = tree.plot(strips=pd.Series(labels, labels, name="$x$"))
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(drawn := io.StringIO(), format="svg")
    for text in ("$5 and $6", "&lt;b&gt;", r"$\bad{$", "_hidden", "$x$"):
        assert drawn.getvalue().count(f">{text}</text>") == 2


def test_follows_the_style_and_changes_none():
    before = dict(mpl.rcParams)
    with plt.style.context("dark_background"):
        assert part(TREE.plot(), "stems").get_colors()[:, :3].min() > 0.7
    md.heatmap(TABLE)
    assert dict(mpl.rcParams) == before


def test_a_chain_takes_a_few_artists():
    tree = md.hclust_multi(points(*np.arange(3000.0) ** 2), "single")
    ax = tree.plot(k=500)
    assert len(ax.collections) + len(ax.lines) + len(ax.patches) < 8
    assert ax.get_xticklabels() == []


def test_bundled_lines_are_the_same_lines():
    tree = md.hclust_multi(np.random.default_rng(0).random((1500, 2)))
    drawn = np.concatenate([path.vertices for path in part(tree.plot(k=5), "stems").get_paths()])
    layout = lay_out(tree)
    stems = layout.stems(layout.branches).reshape(-1, 4)
    assert sorted(drawn.reshape(-1, 6)[:, :4].tolist()) == sorted(stems.tolist())


def test_heatmap_cells_follow_the_trees():
    table = TABLE.astype(float).mask(np.eye(30, 4, dtype=bool)).add_prefix("c")
    figure, axes, rows, columns = md.heatmap(
        table, "average", row_colors=TABLE[0], col_colors=table.count()
    )
    expected = table.iloc[rows.order, columns.order]
    shown = axes["heatmap"].images[0].get_array()
    np.testing.assert_array_equal(shown.filled(np.nan), expected)
    assert shown.mask.sum() == 4
    for labels, index in (
        (axes["heatmap"].get_yticklabels(), expected.index),
        (axes["heatmap"].get_xticklabels(), expected.columns),
    ):
        assert [text.get_text() for text in labels] == index.tolist()
        assert_readable(figure, labels)
    assert axes["row_tree"].get_ylim() == axes["heatmap"].get_ylim()
    assert axes["col_tree"].get_xlim() == axes["heatmap"].get_xlim()
    assert rows.equals(md.hclust_multi(table, "average"))


@pytest.mark.parametrize("scale", [None, "row", "column"])
def test_heatmap_does_not_depend_on_row_order(scale):
    table = (TABLE * 0.1).set_axis([f"r{i % 20}" for i in range(30)])
    with no_warnings():
        one, other = (
            md.heatmap(rows, "average", scale=scale, rtol=0) for rows in (table, shuffled(table))
        )
    assert np.array_equal(pixels(one.figure), pixels(other.figure))


def test_heatmap_of_a_matrix_with_a_given_tree():
    given = md.dist(shuffled(TABLE))
    drawn = md.heatmap(given, row_tree=TREE, figsize=(6, 5))
    labels = TABLE.index[TREE.order]
    assert np.array_equal(
        drawn.axes["heatmap"].images[0].get_array(), given.to_frame().loc[labels, labels]
    )
    assert drawn.col_tree is TREE
    assert_readable(drawn.figure, drawn.axes["heatmap"].get_yticklabels())
    assert set(md.heatmap(TABLE, row_tree=False, col_tree=False).axes) == {"heatmap", "colorbar"}
