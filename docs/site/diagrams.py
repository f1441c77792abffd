"""The pictures that explain, on a few made-up points."""

import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.cluster import hierarchy

import multidendro as md

_POINTS = pd.Series([0, 2, 4, 7], index=list("ABCD"))
_BLUE, _RED = "#0072B2", "#D55E00"


def why() -> Any:
    figure, axes = plt.subplots(1, 3, figsize=(8.4, 2.9), layout="constrained")
    for ax, order in zip(axes, ("ABCD", "DCBA"), strict=False):
        linkage = hierarchy.linkage(_POINTS[list(order)].to_frame(), "complete")
        hierarchy.dendrogram(linkage, labels=list(order), ax=ax, link_color_func=lambda _: "0.15")
        ax.set_title(f"SciPy, rows {' '.join(order)}")
        ax.tick_params(labelsize=10)
        ax.spines[["top", "right", "bottom"]].set_visible(False)
    md.hclust_multi(_POINTS).reorder("canonical").plot(ax=axes[2])
    axes[2].set(title="multidendro, any order", ylabel="")
    axes[0].set_ylabel("Distance (complete linkage)")
    for ax in axes:
        ax.set(ylim=(0, 8), yticks=range(8))
        ax.spines["left"].set_bounds(0, 7)
    return figure


def answers_to_ties() -> Any:
    """Two ratings by three crowds of guests, in three groups by each answer."""
    rng = np.random.default_rng(5)
    centres = np.array([(3.5, 4), (8, 3.5), (6, 8.2)])[np.arange(300) % 3]
    table = pd.DataFrame(np.rint(centres + rng.normal(0, 1.25, (300, 2)))).add_prefix("g", axis=0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.MultidendroWarning)
        tree = md.hclust_multi(table)
        one, other = (md.hclust(table.sample(frac=1, random_state=x)).cutree(3) for x in (1, 2))
    cuts = {
        "hclust_multi": tree.cutree(3, ties="fewer"),
        "R, one row order": one,
        "R, another": other,
        'tiebreak="data"': md.hclust(table, tiebreak="data").cutree(3),
        "consensus": md.stability(tree, table, 3).consensus,
    }
    figure, axes = plt.subplots(1, 5, figsize=(10, 2.3), layout="constrained")
    colors = np.array(["#0072B2", "#E69F00", "#009E73"])
    for ax, (title, groups) in zip(axes, cuts.items(), strict=True):
        # Colours go from left to right, so that like groups look alike.
        ranks = table[0].groupby(groups).mean().rank(method="first").astype(int) - 1
        cells = table.assign(rank=groups.map(ranks)).value_counts().reset_index()
        ax.scatter(cells[0], cells[1], 6 + 8 * cells["count"], colors[cells["rank"]], linewidths=0)
        ax.set(title=title, xticks=[], yticks=[], aspect="equal")
        ax.spines[:].set_color("0.8")
    return figure


def _named_points(ax: Axes, points: pd.DataFrame) -> None:
    ax.scatter(points["x"], points["y"], 330, "white", edgecolors="0.15", zorder=3)
    for name, (x, y) in points.iterrows():
        ax.text(x, y, str(name), ha="center", va="center_baseline")
    ax.margins(0.15)
    ax.set_axis_off()


def _length(ax: Axes, one: Any, other: Any, text: str, color: str = "0.4", **style: Any) -> None:
    ax.plot(*np.transpose([one, other]), color=color, **style)
    middle = np.mean([one, other], axis=0)
    ax.annotate(
        text, middle, (7 * (one[0] == other[0]), 5), textcoords="offset points", color=color
    )


def tie() -> Any:
    figure, axes = plt.subplot_mosaic(
        "ppp;abc", figsize=(8.4, 3.7), height_ratios=[1, 4], layout="constrained"
    )
    _named_points(axes["p"], _POINTS.to_frame("x").assign(y=0))
    axes["p"].set_ylim(-1, 1)
    for left, right in zip(_POINTS, _POINTS.iloc[1:], strict=False):
        color = _RED if right - left == 2 else "0.4"
        _length(axes["p"], (left, 0), (right, 0), str(right - left), color)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.TieWarning)
        trees = {
            "R, rows A B C D": md.hclust(_POINTS),
            "R, rows D C B A": md.hclust(_POINTS[::-1]),
            "hclust_multi, any order": md.hclust_multi(_POINTS),
        }
    for name, (title, tree) in zip("abc", trees.items(), strict=True):
        tree.reorder(_POINTS).plot(ax=axes[name], legend=False).set(
            title=title, ylabel="Distance" * (name == "a")
        )
    return figure


def interval() -> Any:
    tree = md.hclust_multi(_POINTS, "average").reorder(_POINTS)
    ax = tree.plot(ax=plt.subplots(figsize=(7, 3.2), layout="constrained")[1])
    left, right = ax.get_xlim()
    notes = {
        5: "step 2 joins D",
        4: "upper end: A to C",
        tree.intervals["natural"][1]: "natural value",
        2: "lower end: step 1 joins A, B and C",
        0: "base",
    }
    for height, note in notes.items():
        color = _BLUE if 2 <= height <= 4 else "0.3"
        ax.hlines(height, left, right, color, linestyle=":", linewidth=0.9, clip_on=False)
        ax.text(right + 0.1, height, note, va="center", color=color)
    ax.set_xlim(left, right)
    return ax


def chain() -> Any:
    crowds = [(x + far, y + far // 2) for far in (1, 6) for x in range(3) for y in range(1, 4)]
    ratings = pd.DataFrame([*crowds, (4, 3), (4, 4), (5, 4)], columns=["x", "y"]).add_prefix(
        "p", axis=0
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.ChainWarning)
        merged = md.hclust_multi(ratings, "average")
    figure, axes = plt.subplots(1, 3, figsize=(9, 2.8), layout="constrained")
    merged.plot(ax=axes[1], labels=False, legend=False).set(title="hclust_multi", ylabel="Distance")
    broken = md.hclust(ratings, "average", tiebreak="data")
    drawn = broken.plot(k=2, ax=axes[2], labels=False, legend=False)
    drawn.set(title='tiebreak="data"', ylabel="")
    for one, other in np.argwhere(md.dist(ratings).to_frame().to_numpy() == 1):
        axes[0].plot(*ratings.iloc[[one, other]].T.to_numpy(), color="0.75", zorder=0)
    axes[0].scatter(ratings["x"], ratings["y"], 45, list(drawn.group_colors[broken.cutree(2)]))
    axes[0].set(title="Each line is a distance of 1", aspect="equal")
    axes[0].set_axis_off()
    return figure


def reversal() -> Any:
    corners = pd.DataFrame({"x": [0, 10, 5], "y": [0, 0, 9]}, index=list("ABC"))
    figure, axes = plt.subplots(1, 2, figsize=(6.6, 2.9), layout="constrained")
    _named_points(axes[0], corners)
    axes[0].plot([0, 5, 10, 0], [0, 9, 0, 0], color="0.75")
    for x, y, text in ((5, -1.3, "10"), (1.1, 4.7, "10.3"), (8.9, 4.7, "10.3")):
        axes[0].text(x, y, text, ha="center", color="0.4")
    _length(axes[0], (5, 0), (5, 9), "9", _RED, linestyle="--")
    axes[0].set_aspect("equal")
    md.hclust_multi(corners, "centroid.D2").reorder("canonical").plot(ax=axes[1])
    return figure


def which_function() -> Any:
    steps = [
        ("Must it be what R printed?", "yes", "hclust"),
        (
            "Run hclust_multi.\nDoes it warn of chains,\nor skip the k that you need?",
            "no",
            "keep that tree",
        ),
        ("Do you need a whole tree?", "yes", 'hclust(..., tiebreak="data")'),
    ]
    figure, ax = plt.subplots(figsize=(6.6, 3.4), layout="constrained")

    def box(text: str, x: float, y: float, is_answer: bool) -> Any:
        look = {"fc": "#E3F0F8", "ec": _BLUE} if is_answer else {"fc": "white", "ec": "0.4"}
        return ax.text(
            x, y, text, ha="center", va="center", bbox={"boxstyle": "round,pad=0.5", **look}
        )

    def arrow(start: Any, end: Any, word: str, is_down: bool) -> None:
        tail, head = ((0.5, 0), (0.5, 1)) if is_down else ((1, 0.5), (0, 0.5))
        line = {"arrowstyle": "->", "shrinkA": 7, "shrinkB": 7}
        ax.annotate("", head, tail, xycoords=end, textcoords=start, arrowprops=line)
        shift = (7, -17) if is_down else (16, 4)
        ax.annotate(word, tail, shift, xycoords=start, textcoords="offset points", color="0.3")

    last = box("stability(...).consensus", 0, 3.2, True)
    questions = [box(x[0], 0, y, False) for x, y in zip(steps, (0, 1.15, 2.3), strict=True)]
    for (_, word, answer), asked, below in zip(
        steps, questions, [*questions[1:], last], strict=True
    ):
        arrow(asked, box(answer, 1, asked.get_position()[1], True), word, False)
        arrow(asked, below, "no" if word == "yes" else "yes", True)
    ax.set(xlim=(-0.45, 1.45), ylim=(3.5, -0.3))
    ax.set_axis_off()
    return figure


def pictures() -> Iterator[tuple[str, Any]]:
    yield "why", why()
    yield "answers", answers_to_ties()
    yield "tie", tie()
    yield "interval", interval()
    yield "chain", chain()
    yield "reversal-why", reversal()
    yield "which", which_function()
