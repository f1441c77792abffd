"""Makes the pictures of the manual, with Chromium: python docs/gallery.py [FOLDER]"""

import shutil
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from playwright.sync_api import Browser, sync_playwright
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


def outbreaks() -> tuple[md.Dist, pd.Series]:
    """Made-up SNP distances: a few outbreaks among unrelated isolates, and each one's ward."""
    rng = np.random.default_rng(1)
    lineage = np.repeat(np.arange(46), [30, 22, 14, 9, 6, 4, *[1] * 40])
    genomes = (rng.random((8, 9000)) < 0.3)[rng.integers(0, 8, 46)]
    genomes = (genomes ^ (rng.random(genomes.shape) < rng.uniform(0.002, 0.05, (46, 1))))[lineage]
    genomes ^= rng.random(genomes.shape) < rng.uniform(0, 6e-4, (len(lineage), 1))
    names = [f"K{number:03}" for number in rng.permutation(len(lineage))]
    wards = np.where(rng.random(len(names)) < 0.8, lineage % 3, rng.integers(0, 3, len(names)))
    ward = pd.Series(np.array(["surgery", "intensive care", "neonatal"])[wards], names, name="ward")
    return md.dist(pd.DataFrame(genomes, names), "mismatch"), ward


def row_orders(answers: pd.DataFrame) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.TieWarning)
        one, other = (md.hclust(x, metric="manhattan") for x in (answers, answers[::-1]))
    drawn = md.tanglegram(one, other)
    drawn.axes["a"].set_title("R's tree")
    drawn.axes["b"].set_title("R's tree, rows reversed")
    return drawn


def findings(answers: pd.DataFrame) -> Any:
    tree = md.hclust(answers, "ward.D2", tiebreak="data")
    figure, axes = plt.subplots(1, 3, figsize=(13, 3.2), layout="constrained")
    md.plot(md.compare_cuts(tree, answers, 12), ax=axes[0])
    md.plot(md.silhouette(tree.cutree(4, numbering="canonical"), answers), ax=axes[1])
    md.plot(md.stability(tree, answers, 4, repeats=30), ax=axes[2])
    return figure


def photograph_page(browser: Browser, folder: Path) -> None:
    snps, ward = outbreaks()
    isolates = md.hclust_multi(snps, "single").reorder("size")
    tab = browser.new_page(viewport={"width": 1100, "height": 760})
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "tree.html"
        isolates.explore(h=20, strips=ward, height_scale="log").save(path)
        tab.goto(path.as_uri())
        tab.get_by_label("Find a label").fill("K007")
        tab.keyboard.press("Enter")
        tab.get_by_text("Found K007").wait_for()
        tab.screenshot(path=folder / "page.png")
    tab.close()


def draw_plots(folder: Path) -> None:
    def save(name: str, drawn: Any) -> None:
        drawn.figure.savefig(folder / f"{name}.png", dpi=100)
        plt.close(drawn.figure)

    plt.switch_backend("Agg")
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
    save(
        "heatmap",
        md.heatmap(
            gaps, "average", metric="manhattan", row_colors=town, row_k=3, col_k=2, annot=True
        ),
    )
    snps, ward = outbreaks()
    isolates = md.hclust_multi(snps, "single").reorder("size")
    save("circular", isolates.plot(h=20, strips=ward, height_scale="log", orientation="circular"))
    chosen = {"K007": "index case", "K042": "K042"}
    save(
        "log",
        isolates.plot(
            h=20,
            height_scale="log",
            labels=chosen,
            ax=plt.subplots(figsize=(7, 4), layout="constrained")[1],
        ),
    )
    few = md.hclust_multi(answers[:14], "average")
    save(
        "support",
        few.plot(
            node_labels=md.support(few, answers[:14], repeats=200)["au"].round(2),
            orientation="left",
        ),
    )
    save("tanglegram", row_orders(answers))
    save("findings", findings(survey(200)[0]))


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    draw_plots(folder)
    with sync_playwright() as playwright:
        photograph_page(
            playwright.chromium.launch(executable_path=shutil.which("chromium")), folder
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "images")
