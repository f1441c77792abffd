"""The chart that opens the page on performance, from that page's own tables."""

import re

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

# The work and its peer; then the section, the columns and the rows that have its figures.
_KINDS = [
    ("Matrices of about 10,000 items", "fastcluster", "From a condensed", "× on 2", ""),
    ("Matrices of 1,000, the worst method", "fastcluster", "Shapes", "Least × at 1,000", ""),
    ("R's own algorithm, on one thread", "R", "From a condensed", "× on 1", r"^(single|aver|ward)"),
    ("Distances", "SciPy's pdist", "Distances", "× on 2", ""),
    ("Tables of 20,000 rows", "fastcluster", "Large tables", "× on 2", ""),
    ("Single linkage of 100,000 points", "quitefastmst", "Points in few", "×", ""),
    ("Embeddings, bits and TF-IDF", "a product and fastcluster", "Wide rows", "×", ""),
    ("Regions of a raster", "Higra", "Regions", "×", ""),
    ("Fingerprints under a threshold", "RDKit's Butina", "Groups under", "Times", "Butina"),
    ("Points under a threshold", "query_pairs, which only lists", "Groups under", "Times", "query"),
    ("Scored pairs", "components, which only connect", "Groups under", "Times", "components"),
    ("Reading files", "pandas' read_csv", "Reading files", "Times `read_csv`", ""),
    ("Cuts, orders and support", "scikit-learn, SciPy, pvclust", "After the tree", "×", ""),
]
_FASTER, _SLOWER = "#0072B2", "#D55E00"


def _speeds(page: str, section: str, column: str, rows: str) -> list[float]:
    """A column called Times has our time over the peer's, and the others the inverse."""
    text, found = page.partition(f"\n## {section}")[2].partition("\n## ")[0], []
    for table in re.findall(r"(?:^\|.*\n)+", text, re.M):
        header, _, *lines = (x.strip("| ") for x in table.splitlines())
        for line in filter(re.compile(rows).search, lines):
            cells = zip(header.split("|"), line.split("|"), strict=False)
            found += [float(x) for name, x in cells if name.strip() == column and x.strip()]
    if not found:
        raise ValueError(f"the section {section!r} has no figures under {column!r}")
    return [1 / x for x in found] if column.startswith("Times") else found


def chart(page: str) -> Figure:
    figure, ax = plt.subplots(figsize=(8.6, 5.6), layout="constrained")
    across = ax.get_yaxis_transform()
    for at, (work, peer, *where) in enumerate(_KINDS):
        speeds = _speeds(page, *where)
        ax.hlines(at, min(speeds), max(speeds), "0.8", linewidth=2, zorder=1)
        colors = [_FASTER if x >= 1 else _SLOWER for x in speeds]
        ax.scatter(speeds, [at] * len(speeds), 30, colors, edgecolors="white", linewidths=0.5)
        ax.text(-0.01, at - 0.02, work, transform=across, ha="right", va="bottom")
        ax.text(-0.01, at + 0.04, peer, transform=across, ha="right", va="top", size=8, color="0.4")
    ax.axvline(1, color="0.15", linewidth=1, zorder=0.9)
    ticks = {0.1: "10×", 1 / 3: "3×", 1: "level", 3: "3×", 10: "10×", 30: "30×", 100: "100×"}
    ax.set(xscale="log", xlim=(0.06, 200), ylim=(len(_KINDS) - 0.4, -1), yticks=[])
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.minorticks_off()
    ax.grid(axis="x", color="0.92")
    ax.set_axisbelow(True)
    ax.text(0.9, -0.7, "we are slower", ha="right", color=_SLOWER)
    ax.text(1.1, -0.7, "we are faster", color=_FASTER)
    ax.spines[["left", "top", "right"]].set_visible(False)
    return figure
