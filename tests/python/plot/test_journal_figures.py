"""Numbered blocks, clipped colours, the best k, misplaced items, and a tanglegram's groups."""

import sys
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import multidendro as md
from multidendro._cli import main, pictures
from support import ratings, shuffled

TABLE = ratings(14, 4, 999)
TREE = md.hclust_multi(TABLE, "ward.D2")
OTHER = md.hclust_multi(shuffled(TABLE), "single")
RAMP = np.arange(101.0)[None]


def assert_numbered(axes, side, groups):
    """`groups` are those of the rows or columns, as drawn."""
    along = int(side == "row")
    places = (axes["heatmap"].xaxis, axes["heatmap"].yaxis)[along].get_ticklocs()
    middles = {int(text.get_text()): text.xy[along] for text in axes[f"{side}_tree"].texts}
    assert middles == pytest.approx(pd.Series(places).groupby(groups.to_numpy()).mean().to_dict())


def test_blocks_have_the_numbers_of_cutree():
    _, axes, rows, columns = md.heatmap(shuffled(TABLE), row_k=4, col_k=2)
    assert_numbered(axes, "row", rows.cutree(4, numbering="canonical").iloc[rows.order])
    assert_numbered(axes, "col", columns.cutree(2, numbering="canonical").iloc[columns.order])


@pytest.mark.filterwarnings("default:robust has no effect")
def test_the_command_clips_and_numbers_as_its_clusters(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    saved = []
    monkeypatch.setattr(pictures, "_save", lambda figure, *_: saved.append(figure))
    TABLE.add_prefix("q").to_csv("t.csv")
    line = "cluster t.csv --k 4 --numbering appearance --clusters c.csv --robust"
    assert main(f"{line} --heatmap h.svg".split()) == 0
    cells, tree = saved[0].axes[:2]
    groups = pd.read_csv("c.csv", index_col=0).iloc[:, 0]
    drawn = groups[[text.get_text() for text in cells.get_yticklabels()]]
    assert_numbered({"heatmap": cells, "row_tree": tree}, "row", drawn)
    assert cells.images[0].get_clim() == pytest.approx(np.percentile(TABLE, [2, 98]))
    assert "no effect" not in capsys.readouterr().err
    main(line.split())
    assert "--robust has no effect without --heatmap" in capsys.readouterr().err


def scale_of(cells, **options):
    axes = md.heatmap(cells, kind="observations", row_tree=False, col_tree=False, **options).axes
    image = axes["heatmap"].images[0]
    assert ("clipped" in axes["colorbar"].get_ylabel()) == (image.colorbar.extend != "neither")
    return (*image.get_clim(), image.colorbar.extend)


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (RAMP, {}, (0, 100, "neither")),
        (np.c_[RAMP, np.nan], {"robust": True}, (2, 98, "both")),
        (RAMP, {"robust": True, "vmin": 0}, (0, 98, "max")),
        (RAMP - 80, {"robust": True}, (-78, 78, "min")),
        (RAMP - 80, {"vmax": 10}, (-10, 10, "both")),
    ],
)
def test_clipping(cells, options, expected):
    assert scale_of(cells, **options) == expected


def test_robust_where_it_cannot_work():
    with pytest.warns(md.MultidendroWarning, match="robust has no effect without a limit"):
        assert scale_of(RAMP, robust=True, vmin=0, vmax=100) == (0, 100, "neither")
    with pytest.warns(md.MultidendroWarning, match="robust has no effect without a range"):
        assert scale_of(RAMP // 100, robust=True) == (0, 1, "neither")
    with pytest.raises(ValueError, match="give vmin and vmax"):
        scale_of(RAMP, robust=0.05)


def test_a_notebook_gets_the_figure_once(monkeypatch):
    shown, results = [], [md.heatmap(TABLE), md.tanglegram(TREE, OTHER)]
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=shown.append))
    monkeypatch.setattr(plt, "get_backend", lambda: "inline")
    for result in results:
        result._ipython_display_()
    assert shown == [figure for figure, _, _, _ in results]
    assert not plt.get_fignums()


@pytest.mark.parametrize("place", ["new", "subplot", "free"])
def test_each_measure_of_cuts_has_a_panel_and_a_best_k(place):
    cuts = pd.DataFrame(
        {"silhouette": [np.nan, 0.2, 0.6, 0.6], "calinski_harabasz": [np.nan, 9, 4, np.inf]},
        [1, 2, 3, 5],
    )
    given = {
        "new": lambda: None,
        "subplot": plt.gca,
        "free": lambda: plt.axes((0.2, 0.2, 0.6, 0.6)),
    }
    ax = md.plot(cuts, ax=given[place]())
    upper, lower = ax.figure.axes
    assert upper is ax
    assert lower.get_position().y1 < upper.get_position().y0
    assert [x.texts[0].get_text() for x in (upper, lower)] == [
        "best k = 3",
        "best k = 5 (infinite)",
    ]
    assert md.plot(cuts, ax=ax).figure.axes == [upper, lower]


@pytest.mark.parametrize(("below", "note"), [(3, "below zero"), (40, "the lowest 15 named")])
def test_silhouettes_name_the_items_below_zero(below, note):
    widths = pd.Series((np.arange(200) - below) / 200).rename(lambda at: f"${at}$")
    ax = md.plot(shuffled(pd.DataFrame({"group": np.arange(200) % 2 + 1, "width": widths})))
    assert {text.get_text() for text in ax.texts} == set(widths.index[: min(below, 15)])
    assert f"{below} of 200 below zero" in ax.get_xlabel()
    assert ax.get_xlabel().endswith(note)
    bars = [patch.get_data() for patch in ax.patches]
    at = {top + 0.5: x for bar in bars for top, x in zip(bar.edges, bar.values, strict=False)}
    assert all(at[text.xy[1]] == widths[text.get_text()] for text in ax.texts)
    pitch = np.diff([ax.transData.transform((0, text.xyann[1]))[1] for text in ax.texts])
    assert (-pitch * 72 / ax.figure.dpi > ax.texts[0].get_size()).all()


@pytest.mark.parametrize("how", ["k", "h", "groups"])
def test_a_tanglegram_has_the_colours_of_plot(how):
    sites = pd.Series(["wet", "dry"] * 7, TABLE.index, name="site")
    options, groups = {
        "k": ({"k": 4, "numbering": "canonical"}, TREE.cutree(4, numbering="canonical")),
        "h": ({"h": 900, "palette": {1: "red"}}, TREE.cutree(h=900)),
        "groups": ({"groups": shuffled(sites)}, sites),
    }[how]
    _, axes, a, b = md.tanglegram(TREE, OTHER, **options)
    colors = TREE.plot(**options).group_colors
    assert axes["lines"].group_colors.equals(colors)
    wanted, lines = groups.map(colors), axes["lines"].collections[0]
    for ((_, left), _), color in zip(lines.get_segments(), lines.get_colors(), strict=True):
        assert to_hex(color) == wanted[a.labels[a.order[int(left)]]]
    strip = next(x for x in axes["b"].collections if x.get_gid() == "strip-0")
    drawn = wanted[b.labels[b.order]]
    assert [to_hex(x) for x in strip.get_facecolor()] == drawn[drawn != drawn.shift()].tolist()
    if how == "groups":
        assert [x.get_text() for x in axes["b"].get_legend().texts] == ["site", "dry", "wet"]
    if how == "k":
        numbers = {int(x.get_text()): x.get_position()[1] for x in axes["a"].texts}
        assert numbers == pd.Series(range(14)).groupby(groups.to_numpy()[a.order]).mean().to_dict()


def test_a_tanglegram_checks_its_groups():
    with pytest.raises(ValueError, match="not both"):
        md.tanglegram(TREE, OTHER, k=2, groups=TREE.cutree(2))
    with pytest.raises(ValueError, match="palette colours groups"):
        md.tanglegram(TREE, OTHER, palette=["red"])
    with pytest.warns(md.MultidendroWarning, match="numbering has no effect without k or h"):
        md.tanglegram(TREE, OTHER, numbering="canonical")
