"""Every example in the docstrings and the manual runs. The site's build runs the walk-throughs."""

import doctest
import inspect
import re
import runpy
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import multidendro as md
from multidendro._cli import main
from multidendro.sklearn import MultiClustering

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [getattr(md, name) for name in md.__all__ if not name.endswith("Warning")]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


@pytest.mark.parametrize("thing", [*PUBLIC, MultiClustering], ids=lambda thing: thing.__name__)
def test_docstrings(thing):
    members = [x for x in vars(thing).values() if inspect.isroutine(x)]
    runner = doctest.DocTestRunner()
    assert ">>>" in thing.__doc__
    for each in (thing, *members):
        text = inspect.cleandoc(each.__doc__ or "")
        assert not runner.run(
            doctest.DocTestParser().get_doctest(text, {}, str(each), None, 0)
        ).failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page):
    text, names = page.read_text("utf-8"), {}
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", text, re.S | re.M):
        if language == "python":
            exec(code, names)
            continue
        for command, *arguments in map(shlex.split, code.splitlines()):
            if command == "printf":
                Path(arguments[-1]).write_text(arguments[0].replace("\\n", "\n"))
            else:
                assert (command, main(arguments)) == ("multidendro", 0)
    for link in re.findall(r"\]\(([^)#:]+)[#)]", text):
        assert (page.parent / link).exists(), link


def test_the_api_page_names_all_that_is_public():
    named = re.findall(r"`md\.(\w+)`", (ROOT / "docs/api.md").read_text("utf-8"))
    assert set(named) == set(md.__all__)


def test_the_picture_of_the_page(browser, tmp_path):
    runpy.run_path(str(ROOT / "docs/site/gallery.py"))["photograph_page"](browser, tmp_path)
    assert plt.imread(tmp_path / "page.png").std() > 0.05
