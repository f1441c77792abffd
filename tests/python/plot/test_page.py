"""The page of `explore`, in a real browser."""

from contextlib import contextmanager

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import multidendro as md
from multidendro._cli import main
from support import AWKWARD_LABELS, ratings

HOSTILE = [
    "</script><script>console.error(1)</script>",
    "<img src=x onerror=a>",
    "$$x$$",
    "x;=1",
    "@y",
]
LABELS = [*HOSTILE, *AWKWARD_LABELS]
TABLE = ratings(900, 5, 6).rename(index={f"r{at}": x for at, x in enumerate(LABELS)})
TREE = md.hclust_multi(TABLE, "centroid.D2")
TOWNS = pd.Series(np.where(TABLE[0] > 2, "<i>North</i>", "South"), TABLE.index, name="<u>town</u>")
MODEL = "Bokeh.documents[0].get_model_by_name"


@contextmanager
def opened(browser, path):
    page, complaints = browser.new_page(viewport={"width": 1200, "height": 850}), []
    page.on("console", lambda x: x.type == "error" and complaints.append(x.text))
    page.on("pageerror", complaints.append)
    page.on(
        "request",
        lambda x: x.url.startswith(("file:", "data:", "blob:")) or complaints.append(x.url),
    )
    page.goto(path.as_uri())
    yield page
    page.close()
    assert complaints == []


def enter(page, title, text):
    page.get_by_label(title).fill(str(text))
    page.keyboard.press("Enter")


def downloaded(page):
    with page.expect_download() as waiting:
        page.get_by_role("button", name="Download").click()
    return md.read_table(waiting.value.path())["cluster"]


def point_at(page, plot, x, y):
    script = f"""([x, y]) => {{
        const view = Bokeh.index.find_one({MODEL}("{plot}")), box = view.el.getBoundingClientRect();
        return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)];
    }}"""
    page.mouse.move(*page.evaluate(script, [x, y]), steps=2)


def data_of(page, name, column):
    return page.evaluate(f"{MODEL}('{name}').data.{column}")


def test_search_hover_and_zoom(browser, tmp_path):
    TREE.explore(strips=TOWNS).save(tmp_path / "tree.html")
    with opened(browser, tmp_path / "tree.html") as page:
        expect(page.get_by_text("900 items")).to_be_visible()
        assert data_of(page, "names", "text") == []
        assert data_of(page, "bands", "left")
        side = f"Bokeh.index.find_one({MODEL}('side'))"
        assert page.evaluate(f"{side}.frame.bbox.width == {side}.model.x_range.end")
        point_at(page, "tree", data_of(page, "forks", "x")[0], data_of(page, "forks", "y")[0])
        expect(page.get_by_text("900 items in")).to_be_visible()
        for label in HOSTILE[:3]:
            enter(page, "Find a label", label)
            expect(page.get_by_text(f"Found {label}")).to_be_visible()
            place = TREE.labels[TREE.order].get_loc(label)
            assert data_of(page, "names", "text")[data_of(page, "names", "y").index(place)] == label
            point_at(page, "side", 60, place)
            expect(page.locator(".bk-tooltip-row-value", has_text=label)).to_be_visible()
            expect(page.locator(".bk-tooltip-row-value", has_text=TOWNS[label])).to_be_visible()
        page.mouse.wheel(0, 600)
        page.wait_for_function(f"{MODEL}('names').data.text.length == 0")
        enter(page, "Find a label", "nobody")
        expect(page.get_by_text("No label holds")).to_be_visible()


@pytest.mark.parametrize("kind", ["distance", "similarity"])
def test_the_groups_are_cutrees(browser, tmp_path, kind):
    tree = (
        TREE
        if kind == "distance"
        else md.hclust_multi(md.as_dist(1 - md.dist(TABLE) / 20, kind=kind), "average")
    )
    k = tree.possible_k[6]
    tree.explore(k=k, height_scale="log").save(tmp_path / "tree.html")
    with opened(browser, tmp_path / "tree.html") as page:
        assert downloaded(page).equals(tree.cutree(k))
        for h in tree.height[[100, 300, -9]].tolist():
            enter(page, "Cut at height", h)
            assert downloaded(page).equals(tree.cutree(h=h))
        skipped = min(set(range(1, 900)) - set(tree.possible_k))
        enter(page, "or into groups", skipped)
        expect(page.get_by_text(f"a tie skips {skipped}")).to_be_visible()
        assert downloaded(page).equals(tree.cutree(skipped, ties="fewer"))
        page.locator(".noUi-base").click(position={"x": 90, "y": 3})
        expect(page.get_by_text("groups at height")).to_be_visible()
        assert downloaded(page).equals(tree.cutree(h=page.evaluate(f"{MODEL}('height').value")))


@pytest.mark.parametrize("numbering", ["appearance", "canonical"])
def test_numbers_and_colours_are_those_of_the_picture(browser, tmp_path, monkeypatch, numbering):
    monkeypatch.chdir(tmp_path)
    table = ratings(300, 3, 999).add_prefix("q")
    table.to_csv("t.csv")
    tree = md.hclust_multi(table).reorder("canonical")
    assert main(f"cluster t.csv --plot t.html --numbering {numbering}".split()) == 0
    with opened(browser, tmp_path / "t.html") as page:
        for k in (5, 40, 150):
            enter(page, "or into groups", k)
            groups = tree.cutree(k, ties="fewer", numbering=numbering)
            expect(page.get_by_text(f"{groups.max()} groups")).to_be_visible()
            assert downloaded(page).equals(groups)
            ax = tree.plot(k=k, ties="fewer", numbering=numbering, labels=False)
            plt.close(ax.figure)
            colors = groups.map(ax.group_colors).iloc[tree.order]
            assert data_of(page, "blocks", "color") == colors.tolist()


def test_in_a_notebook_and_from_the_command(browser, tmp_path):
    (tmp_path / "notebook.html").write_text(
        md.hclust_multi([[1.0]], kind="observations").explore()._repr_html_(), "utf-8"
    )
    with opened(browser, tmp_path / "notebook.html") as page:
        expect(page.frame_locator("iframe").get_by_text("1 item.")).to_be_visible()
    ratings(20, 3, 99).add_prefix("q").to_csv(tmp_path / "t.csv")
    assert (
        main(["cluster", str(tmp_path / "t.csv"), "--k", "3", "--plot", str(tmp_path / "t.html")])
        == 0
    )
    with opened(browser, tmp_path / "t.html") as page:
        expect(page.get_by_text("20 items. 3 groups")).to_be_visible()


def test_a_tree_in_parts_is_cut_no_further_than_it_goes(browser, tmp_path):
    tree = md.hclust_multi(TABLE.iloc[20:60], "average", until=3.1)
    parts = tree.possible_k[0]
    tree.explore().save(tmp_path / "tree.html")
    with opened(browser, tmp_path / "tree.html") as page:
        expect(page.get_by_text(f"{parts} parts, not joined by 3.1")).to_be_visible()
        assert data_of(page, "lines", "x0").count(3.1) == parts
        enter(page, "Cut at height", 9)
        expect(page.get_by_text(f"{parts} groups at height 3.1, as the tree")).to_be_visible()
        enter(page, "or into groups", 2)
        expect(page.get_by_text(f"{parts} groups, as the tree")).to_be_visible()
        assert downloaded(page).tolist() == tree.cutree().tolist()
