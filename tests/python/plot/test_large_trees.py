"""Log heights, circles, palettes, chosen labels, heatmaps, tanglegrams and small plots."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import multidendro as md
from multidendro._cli import main
from support import drawn, no_warnings, points, ratings, shuffled

WIDE = md.hclust_multi(points(0, 0, 1, 2, 30, 500, 9000, labels="abcdefg"), "single")
TABLE = ratings(12, 5, 50)


@pytest.mark.parametrize("orientation", ["top", "bottom", "left", "right"])
def test_log_heights_keep_zero(orientation):
    ax = WIDE.plot(height_scale="log", orientation=orientation, k=3)
    side = int(orientation in ("top", "bottom"))
    assert {0, 10, 1000} <= set((ax.xaxis, ax.yaxis)[side].get_majorticklocs())
    pixels = ax.transData.transform([[x, x] for x in (0, 1, 10, 100, 1000)])[:, side]
    steps = np.diff(pixels)
    assert steps / steps[-1] == pytest.approx([0.4, 1, 1, 1])
    low, high = ax.bbox.get_points()[:, side]
    assert ((low < pixels) & (pixels < high)).all()


def test_log_similarities_go_by_their_distance_from_the_base():
    tree = md.hclust_multi([99.99, 99.0, 99.0], kind="similarity")
    ax = md.hclust_multi(md.as_dist([0.9999, 0.9, 0.9], kind="similarity")).plot(height_scale="log")
    assert np.isclose(ax.get_yticks()[:, None], [1, 0.999, 0.9]).any(axis=0).all()
    assert tree.plot(height_scale="log").get_yscale() == "function"


@pytest.mark.parametrize("given", [False, True])
def test_a_circle(given):
    kinds = pd.Series(list("xxyyyzz"), list("abcdefg"), name="kind")
    ax = WIDE.plot(
        orientation="circular",
        k=3,
        strips=kinds,
        height_scale="log",
        ax=plt.subplots()[1] if given else None,
    )
    assert set("abcdefg") | {"kind", "100"} <= {text.get_text() for text in ax.texts}
    assert all(drawn(ax, name) for name in ("bands", "cut", "strip-0", "strip-1"))
    for bar in (path.vertices for each in drawn(ax, "bars") for path in each.get_paths()):
        assert np.ptp(np.hypot(*bar.T)) < 1e-9
        assert len(bar) > 20
    ax.figure.canvas.draw()
    assert all(ax.figure.bbox.contains(*text.get_window_extent().p0) for text in ax.texts)


def test_palettes():
    assert WIDE.plot(k=3, palette=["r", "#00ff00", "b"]).group_colors.tolist() == [
        "#ff0000",
        "#00ff00",
        "#0000ff",
    ]
    used = WIDE.plot(k=3, palette={2: "red"}).group_colors
    assert (used[2], used[1]) == ("#ff0000", used[3])
    ax = WIDE.plot(k=3, palette=used)
    assert {to_hex(x) for x in drawn(ax, "strip-0")[0].get_facecolor()} == set(used)
    assert WIDE.plot(k=4, palette=["r", "b"]).group_colors.tolist() == ["#ff0000", *[used[1]] * 3]
    for palette in (["nothing"], [], "viridis", {"a": "red"}):
        with pytest.raises(ValueError, match="palette"):
            WIDE.plot(k=3, palette=palette)


def test_node_labels():
    ax = WIDE.plot(node_labels=pd.Series({1: 0.987654, 3: np.nan, 4: "$x$"}))
    assert [text.get_text() for text in ax.texts] == ["0.988", "$x$"]


@pytest.mark.parametrize("orientation", ["top", "left", "circular"])
def test_a_few_chosen_labels_on_a_large_tree(orientation):
    table = ratings(1500, 3, 1000)
    tree = md.hclust_multi(table, "average")
    some = tree.labels[tree.order[[3, 4, 5, 900]]].tolist()
    own = table.index.to_series()
    for labels in (some, dict(zip(some, some, strict=True)), own[some], own.where(own.isin(some))):
        ax = tree.plot(labels=labels, orientation=orientation)
        ax.figure.canvas.draw()
        texts = [
            x
            for x in (*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels())
            if x.get_text() in table.index
        ]
        assert [text.get_text() for text in texts] == some
        if orientation != "circular":
            assert not texts[0].get_window_extent().overlaps(texts[1].get_window_extent())


def test_gaps_part_the_blocks_of_a_heatmap():
    _, axes, rows, _ = md.heatmap(TABLE, row_k=3, col_k=2, annot=True)
    ax, groups = axes["heatmap"], rows.cutree(3).to_numpy()[rows.order]
    assert (len(ax.images), len({image.norm for image in ax.images})) == (6, 1)
    assert ((np.diff(ax.get_yticks()) > 1.01) == (np.diff(groups) != 0)).all()
    assert ax.get_ylim() == pytest.approx(axes["row_tree"].get_ylim())
    assert sorted(int(text.get_text()) for text in ax.texts) == sorted(TABLE.to_numpy().ravel())
    with pytest.raises(ValueError, match="row_k cuts a tree"):
        md.heatmap(TABLE, row_tree=False, row_k=2)
    with pytest.warns(md.TieWarning, match="row_k=2"):
        md.heatmap([[0, 0], [1, 0], [2, 0]], row_k=2)
    with pytest.raises(ValueError, match="annot must"):
        md.heatmap(TABLE, annot="two")


def test_a_correlation_matrix_needs_no_kind_if_nothing_is_clustered():
    correlations = TABLE.add_prefix("q").corr()
    tree = md.hclust_multi(correlations, kind="similarity")
    for side, order in ((tree, tree.order), (False, range(5))):
        image = md.heatmap(correlations, row_tree=side, col_tree=side).axes["heatmap"].images[0]
        assert np.array_equal(image.get_array(), correlations.iloc[order, order])
    with pytest.raises(ValueError, match="kind"):
        md.heatmap(correlations, row_tree=tree)


def test_a_tanglegram():
    table = ratings(30, 4, 4)
    tree = md.hclust_multi(table)
    same = md.tanglegram(tree, md.hclust_multi(shuffled(table)))
    assert same.a.labels[same.a.order].equals(same.b.labels[same.b.order])
    assert not drawn(same.axes["a"], "marks")
    with no_warnings():
        one, other = md.hclust(table), md.hclust(shuffled(table))
    found = md.tanglegram(one, other)
    marks = sum(len(drawn(found.axes[x], "marks")[0].get_offsets()) for x in "ab")
    assert marks == md.compare_trees(one, other)["robinson_foulds"]
    assert (found.a.equals(one), found.b.equals(other)) == (True, True)
    for (_, left), (_, right) in drawn(found.axes["lines"], "lines")[0].get_segments():
        assert found.a.labels[found.a.order[int(left)]] == found.b.labels[found.b.order[int(right)]]


def test_small_plots():
    tree = md.hclust_multi(TABLE)
    cuts, widths = md.compare_cuts(tree, TABLE), md.silhouette(tree.cutree(3), TABLE)
    assert md.plot(cuts).lines[0].get_ydata().tolist() == cuts["silhouette"].dropna().tolist()
    bars = np.concatenate([patch.get_data().values for patch in md.plot(widths).patches])
    assert sorted(bars) == sorted(widths["width"])
    assert "mean ARI" in md.plot(md.stability(tree, TABLE, 3, repeats=5)).get_xlabel()


@pytest.mark.parametrize("more", ["--scale", "--metric mismatch"])
def test_on_the_command(more, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.add_prefix("q").assign(town=["Northby", "Weston"] * 6).to_csv("t.csv")
    line = "cluster t.csv --strips town --k 1 --orientation circular --height-scale log"
    assert main(f"{line} --plot p.svg --heatmap h.svg {more}".split()) == 0
    assert all("Northby" in (tmp_path / name).read_text() for name in ("p.svg", "h.svg"))
