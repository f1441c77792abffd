"""Makes the pictures of the README and of plots.md: python docs/gallery.py [FOLDER]"""

import sys
import warnings
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

import multidendro as md


def survey(people: int, seed: int = 3) -> tuple[pd.DataFrame, pd.Series]:
    """Made-up answers from 1 to 5, and the town of each person."""
    rng = np.random.default_rng(seed)
    questions = ["price", "taste", "service", "noise", "speed", "choice", "comfort", "distance"]
    towns = rng.integers(0, 3, people)
    leanings = rng.uniform(1, 5, (3, len(questions)))[towns]
    answers = np.rint(leanings + rng.normal(0, 0.6, leanings.shape)).clip(1, 5)
    names = [f"guest {number + 1}" for number in range(people)]
    town = pd.Series(np.array(["Northby", "Eastham", "Weston"])[towns], names, name="town")
    return pd.DataFrame(answers, names, questions), town


def why() -> Any:
    points = pd.Series([0, 2, 4, 7], index=list("ABCD"))
    figure, axes = plt.subplots(1, 3, figsize=(8.4, 2.9), layout="constrained")
    for ax, order in zip(axes, ("ABCD", "DCBA"), strict=False):
        linkage = hierarchy.linkage(points[list(order)].to_frame(), "complete")
        hierarchy.dendrogram(linkage, labels=list(order), ax=ax, link_color_func=lambda _: "0.15")
        ax.set_title(f"SciPy, rows {' '.join(order)}")
        ax.tick_params(labelsize=10)
        ax.spines[["top", "right", "bottom"]].set_visible(False)
    md.hclust_multi(points).reorder("canonical").plot(ax=axes[2])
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


def main(folder: Path) -> None:
    def save(name: str, drawn: Any) -> None:
        drawn.figure.savefig(folder / f"{name}.png", dpi=100)
        plt.close(drawn.figure)

    plt.switch_backend("Agg")
    folder.mkdir(exist_ok=True)
    answers, town = survey(24)
    tree = md.hclust_multi(answers, "average", metric="manhattan")
    save("why", why())
    save("answers", answers_to_ties())
    save("plain", tree.plot())
    save("groups", tree.plot(k=4, ties="fewer", strips=town, orientation="left"))
    save("boxes", tree.plot(k=4, ties="fewer", boxes=True, hang=0.1))
    save("truncated", md.hclust_multi(survey(3000)[0], "ward.D2").plot(truncate=20))
    corners = [(0, 0), (10, 0), (5, 8.7), (30, 0), (36, 0), (33, 5.3), (31, 17)]
    save("reversal", md.hclust_multi(pd.DataFrame(corners, list("ABCDEFG")), "centroid.D2").plot())
    with plt.style.context("dark_background"):
        similar = md.hclust_multi(answers.corr().round(1), "average", kind="similarity")
        save("similarity", similar.plot())
    gaps = answers.mask(np.random.default_rng(0).random(answers.shape) < 0.02)
    save("heatmap", md.heatmap(gaps, "average", metric="manhattan", row_colors=town))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "images")
