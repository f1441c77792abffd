"""Builds the manual as a site, with warnings as errors: python docs/site/build.py [--keep]

It runs the walk-throughs and draws every picture anew. --keep also puts those into docs/.
"""

import argparse
import re
import shutil
import sys
from pathlib import Path

import diagrams
import gallery
import matplotlib.pyplot as plt
import reference
import speed_chart
import walk_throughs
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
SOURCE, SITE = ROOT / "build/manual-source", ROOT / "build/manual"


def copy_pages() -> None:
    """In the repository's layout, so that the same links hold. Only one picture needs a browser."""
    left_out = shutil.ignore_patterns("*.png", "__pycache__")
    for folder in ("docs", "cpp/example"):
        shutil.copytree(ROOT / folder, SOURCE / folder, ignore=left_out)
    for file in ("LICENSE", "docs/images/page.png"):
        shutil.copy(ROOT / file, SOURCE / file)
    readme = (ROOT / "README.md").read_text("utf-8")
    (SOURCE / "index.md").write_text(readme + sidebar(readme), "utf-8")


def sidebar(readme: str) -> str:
    """The README's table of pages."""
    parts = re.split(r"^\| \*\*(.+)\*\* \|", readme.partition("## Manual")[2], flags=re.M)
    text = ""
    for caption, rows in zip(parts[1::2], parts[2::2], strict=True):
        pages = [f"{x} <{page}>" for x, page in re.findall(r"\[(.+?)\]\((docs/.+?)\.md\)", rows)]
        text += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
    return text


def draw_pictures() -> None:
    plt.switch_backend("Agg")
    for name, drawn in (*diagrams.pictures(), *gallery.pictures()):
        drawn.figure.savefig(SOURCE / f"docs/images/{name}.png", dpi=100)
        plt.close(drawn.figure)
    chart = speed_chart.chart((ROOT / "docs/performance.md").read_text("utf-8"))
    chart.savefig(SOURCE / "docs/images/performance.png", dpi=100)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", action="store_true")
    options = parser.parse_args()
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    copy_pages()
    draw_pictures()
    for page in sorted((SOURCE / "docs/walk-throughs").glob("*.md")):
        walk_throughs.run(page)
    if options.keep:
        for picture in SOURCE.rglob("*.png"):
            shutil.copy(picture, ROOT / picture.relative_to(SOURCE))
    reference.write_pages(SOURCE / "docs")
    status = build_main(["-W", "--keep-going", "-q", "-c", str(HERE), str(SOURCE), str(SITE)])
    if status == 0:
        print(f"The manual is at {SITE / 'index.html'}")
    return status


if __name__ == "__main__":
    sys.exit(main())
