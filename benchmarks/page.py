"""How long the page of a large tree takes to write, to open and to answer, in Chromium."""

import shutil
import tempfile
from pathlib import Path

import inputs
import pandas as pd
from timing import Rows, seconds

import multidendro as md


def page() -> Rows:
    from playwright.sync_api import sync_playwright

    yield ["50,000 leaves", "Write", "MB", "Open", "Move the cut", "Find a label"]
    table = pd.DataFrame(inputs.mixture(50_000, 3)).add_prefix("item ", axis=0)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder) / "tree.html"
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()

        def act(title: str | None, text: str, answer: str) -> float:
            def call() -> None:
                if title is None:
                    tab.goto(path.as_uri())
                else:
                    tab.get_by_label(title).fill(text)
                    tab.keyboard.press("Enter")
                tab.get_by_text(answer).wait_for()

            return seconds(call, rounds=1)[0]

        for method in ("ward.D2", "single"):
            tree = md.hclust_multi(table, method)
            (write,) = seconds(lambda t=tree: t.explore(k=9, strips=table[0]).save(path), rounds=1)
            yield [
                method,
                write,
                path.stat().st_size / 1e6,
                act(None, "", "9 groups"),
                act("or into groups", "30", "30 groups"),
                act("Find a label", "item 4711", "Found item 4711"),
            ]
