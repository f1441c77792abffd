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
    "'=own",
    "-2+3",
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


def download(page):
    with page.expect_download() as waiting:
        page.get_by_role("button", name="Download").click()
    return waiting.value.path()


def downloaded(page):
    return md.read_table(download(page))["cluster"]


def point_at(page, plot, x, y):
    script = f"""([x, y]) => {{
        const view = Bokeh.index.find_one({MODEL}("{plot}")), box = view.el.getBoundingClientRect();
        return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)];
    }}"""
    page.mouse.move(*page.evaluate(script, [x, y]), steps=2)


def data_of(page, name, column):
    return page.evaluate(f"{MODEL}('{name}').data.{column}")


def view_of(page):
    """The first and last place in view and the two ends of the heights, once they are drawn."""
    return page.evaluate(f"""async () => {{
        for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
        const {{x_range, y_range}} = {MODEL}("tree");
        return [y_range.end, y_range.start, x_range.start, x_range.end];
    }}""")


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=2)
    page.mouse.up()


def assert_numbers(page, groups, top, bottom):
    """Each group with ten pixels in view has its number in their middle."""
    places = pd.Series(range(len(groups))).groupby(groups.to_numpy(), sort=False)
    first, last = (places.min() - 0.5).clip(top, bottom), (places.max() + 0.5).clip(top, bottom)
    middles = ((first + last) / 2)[(last - first) * 620 / (bottom - top) >= 10]
    assert data_of(page, "numbers", "text") == middles.index.astype(str).tolist()
    assert data_of(page, "numbers", "y") == pytest.approx(middles.tolist())


def check_zoom(page, groups):
    labels, whole = groups.index, view_of(page)
    point_at(page, "tree", 1, 450)
    for _ in range(3):
        page.mouse.wheel(0, -600)
    top, bottom, *heights = view_of(page)
    assert bottom - top == pytest.approx(20) and top < 450 < bottom and heights == whole[2:]
    drag(page, (400, 400), (600, 400 - 5 * 31))
    assert view_of(page) == pytest.approx([top + 5, bottom + 5, *heights])
    assert data_of(page, "names", "text") == labels[round(top) + 5 : round(bottom) + 6].tolist()
    assert_numbers(page, groups, top + 5, bottom + 5)
    page.get_by_title("Box Zoom").click()
    drag(page, (300, 300), (400, 320))
    top, bottom, root_end, leaf_end = view_of(page)
    assert bottom - top == pytest.approx(20) and leaf_end < 0 < root_end < whole[2]
    for _ in range(7):
        page.mouse.wheel(0, 600)
    assert view_of(page) == pytest.approx(whole)
    assert_numbers(page, groups, *whole[:2])


def check_downloads(page, tree, k):
    file = download(page)
    assert md.read_table(file)["cluster"].equals(tree.cutree(k))
    cells = {line.rpartition(",")[0] for line in file.read_text("utf-8").splitlines()}
    assert cells >= {"'=1+1", "'@y", "'-2+3", "''=own", '"x;=1"'}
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


def test_search_hover_zoom_and_cuts(browser, tmp_path):
    TREE.explore(strips=TOWNS, height_scale="log").save(tmp_path / "tree.html")
    with opened(browser, tmp_path / "tree.html") as page:
        expect(page.get_by_text("900 items")).to_be_visible()
        expect(page.get_by_text("One label in 32 is shown")).to_be_visible()
        assert data_of(page, "names", "text") == TREE.labels[TREE.order][16::32].tolist()
        assert data_of(page, "numbers", "text") == []
        assert data_of(page, "bands", "left")
        expect(page.get_by_text("fusion interval")).to_be_visible()
        faces = f"{MODEL}('tree').renderers.find((x) => x.data_source.name == 'bands').glyph"
        assert page.evaluate(f"{faces}.fill_alpha.value") == 1  # so overlaps are no darker
        side = f"Bokeh.index.find_one({MODEL}('side'))"
        assert page.evaluate(f"{side}.frame.bbox.width == {side}.model.x_range.end")
        point_at(page, "tree", data_of(page, "forks", "x")[0], data_of(page, "forks", "y")[0])
        expect(page.get_by_text("900 items in")).to_be_visible()
        enter(page, "or into groups", k := TREE.possible_k[6])
        check_zoom(page, TREE.cutree(k).iloc[TREE.order])
        for label in HOSTILE[:3]:
            enter(page, "Find a label", label)
            expect(page.get_by_text(f"Found {label}")).to_be_visible()
            place = TREE.labels[TREE.order].get_loc(label)
            assert data_of(page, "names", "text")[data_of(page, "names", "y").index(place)] == label
            point_at(page, "side", 60, place)
            expect(page.locator(".bk-tooltip-row-value", has_text=label)).to_be_visible()
            expect(page.locator(".bk-tooltip-row-value", has_text=TOWNS[label])).to_be_visible()
        page.mouse.wheel(0, 600)
        expect(page.get_by_text("One label in 4 is shown")).to_be_visible()
        enter(page, "Find a label", "nobody")
        expect(page.get_by_text("No label holds")).to_be_visible()
        check_downloads(page, TREE, k)


def test_the_groups_of_similarities_are_cutrees(browser, tmp_path):
    tree = md.hclust_multi(md.as_dist(1 - md.dist(TABLE) / 20, kind="similarity"), "average")
    k = tree.possible_k[6]
    tree.explore(k=k, height_scale="log").save(tmp_path / "tree.html")
    with opened(browser, tmp_path / "tree.html") as page:
        check_downloads(page, tree, k)


@pytest.mark.parametrize("numbering", ["appearance", "canonical"])
def test_numbers_and_colours_are_those_of_the_picture(browser, tmp_path, monkeypatch, numbering):
    monkeypatch.chdir(tmp_path)
    table = ratings(300, 3, 999).add_prefix("q")
    table.to_csv("t.csv")
    tree = md.hclust_multi(table).reorder("canonical")
    assert main(f"cluster t.csv --k 3 --plot t.html --numbering {numbering}".split()) == 0
    with opened(browser, tmp_path / "t.html") as page:
        expect(page.get_by_text("300 items. 3 groups")).to_be_visible()
        for k in (5, 40, 150):
            enter(page, "or into groups", k)
            groups = tree.cutree(k, ties="fewer", numbering=numbering)
            expect(page.get_by_text(f"{groups.max()} groups")).to_be_visible()
            assert downloaded(page).equals(groups)
            ax = tree.plot(k=k, ties="fewer", numbering=numbering, labels=False)
            plt.close(ax.figure)
            colors = groups.map(ax.group_colors).iloc[tree.order]
            assert data_of(page, "blocks", "color") == colors.tolist()
            assert_numbers(page, groups.iloc[tree.order], -0.5, 299.5)


def test_in_a_notebook(browser, tmp_path):
    (tmp_path / "notebook.html").write_text(
        md.hclust_multi([[1.0]], kind="observations").explore()._repr_html_(), "utf-8"
    )
    with opened(browser, tmp_path / "notebook.html") as page:
        expect(page.frame_locator("iframe").get_by_text("1 item.")).to_be_visible()
        expect(page.frame_locator("iframe").get_by_text("fusion interval")).to_have_count(0)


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
