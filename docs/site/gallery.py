"""The gallery, on data that packages ship. Run alone, it photographs the page with Chromium."""

import shutil
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from sklearn import datasets

import multidendro as md


def of_statsmodels(name: str) -> pd.DataFrame:
    from statsmodels import datasets as shipped

    return getattr(shipped, name).load_pandas().data


def irises() -> tuple[pd.DataFrame, pd.Series]:
    """In millimetres, to which they were measured; and their species."""
    flowers = datasets.load_iris(as_frame=True)
    species = pd.Series(flowers.target_names[flowers.target], name="species")
    names = [f"{name} {at % 50 + 1}" for at, name in enumerate(species)]
    return (10 * flowers.data).round().set_axis(names), species.set_axis(names)


def row_orders(answers: pd.DataFrame) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.TieWarning)
        one, other = (md.hclust(x, metric="manhattan") for x in (answers, answers[::-1]))
    drawn = md.tanglegram(one, other, k=3)
    drawn.axes["a"].set_title("R's tree")
    drawn.axes["b"].set_title("R's tree, rows reversed")
    return drawn


def findings(table: pd.DataFrame) -> Any:
    tree = md.hclust(table, "ward.D2", tiebreak="data")
    figure, axes = plt.subplots(1, 3, figsize=(13, 3.6), layout="constrained")
    md.plot(md.compare_cuts(tree, table, 12), ax=axes[0])
    md.plot(md.silhouette(tree.cutree(3, numbering="canonical"), table), ax=axes[1])
    md.plot(md.stability(tree, table, 3, resample="rows", repeats=30), ax=axes[2])
    return figure


def pictures() -> Iterator[tuple[str, Any]]:
    election = of_statsmodels("anes96")
    voters = election[["selfLR", "ClinLR", "DoleLR", "PID"]][:24].add_prefix("voter ", axis=0)
    yield "plain", md.hclust_multi(voters, "average", metric="manhattan").plot()
    yield "tanglegram", row_orders(voters)
    with plt.style.context("dark_background"):
        related = election.drop(columns="popul").corr().abs().round(1)
        yield "similarity", md.hclust_multi(related, "average", kind="similarity").plot()

    flowers, species = irises()
    some = md.hclust_multi(flowers[::6], "average", metric="maximum")
    yield "groups", some.plot(k=3, ties="fewer", strips=species, orientation="left")

    crime = of_statsmodels("statecrime")
    states = md.scale(crime.drop("District of Columbia"))
    yield "boxes", md.hclust_multi(states, "ward.D2").plot(k=4, boxes=True, hang=0.1)
    yield "reversal", md.hclust_multi(states[22:32], "centroid.D2").plot()
    yield (
        "heatmap",
        md.heatmap(
            crime.loc[states.index[:22]], "ward.D2", scale="column", row_k=4, col_k=2, annot=".1f"
        ),
    )

    yield "truncated", md.hclust_multi(datasets.load_digits().data, "ward.D2").plot(truncate=20)

    births = of_statsmodels("fertility").set_index("Country Name").loc[:, "1960":"2011"].dropna()
    births = births[~births.index.str.contains("income|members|states")]  # totals of regions
    countries = md.hclust_multi(births, "ward.D2").reorder("size")
    latest = births["2011"].rename("births, 2011")
    yield "circular", countries.plot(k=5, strips=latest, height_scale="log", orientation="circular")
    ax = plt.subplots(figsize=(7, 4.5), layout="constrained")[1]
    yield "log", countries.plot(k=5, height_scale="log", labels=["Spain", "Niger", "Brazil"], ax=ax)

    wines = md.scale(datasets.load_wine(as_frame=True).data.add_prefix("wine ", axis=0))
    yield "findings", findings(wines)
    measures = md.hclust_multi(wines.T, "average", metric="correlation")
    sureness = md.support(measures, wines.T, repeats=200)["au"].round(2)
    yield "support", measures.plot(node_labels=sureness, orientation="left")


def photograph_page(browser: Any, folder: Path) -> None:
    flowers, species = irises()
    tree = md.hclust_multi(flowers, "average", metric="manhattan").reorder("size")
    tab = browser.new_page(viewport={"width": 1100, "height": 760})
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "tree.html"
        tree.explore(k=3, strips=species).save(path)
        tab.goto(path.as_uri())
        tab.get_by_label("Find a label").fill("virginica 7")
        tab.keyboard.press("Enter")
        tab.get_by_text("Found virginica 7").wait_for()
        tab.screenshot(path=folder / "page.png")
    tab.close()


if __name__ == "__main__":
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        photograph_page(chromium, Path(__file__).parent.parent / "images")
