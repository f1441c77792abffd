"""The command's table of clusters."""

from argparse import Namespace
from typing import Any

import pandas as pd

from .._analysis.stability import Cut, Resampling, stability_of_cuts
from .._base.progress import reporting
from .._tree.cut import cut_tree
from .._tree.record import Tree


def height_name(h: float) -> str:
    return f"h={h!r}".removesuffix(".0")


def cluster_table(
    tree: Tree, data: Any, members: Any, options: Namespace
) -> tuple[pd.DataFrame, list[str]]:
    """A column for each cut, and with --stability two more and a report."""

    def cut(k: int | None, h: float | None, bound: str) -> Cut:
        groups = cut_tree(tree, k, h, ties=options.ties, bound=bound, numbering=options.numbering)
        return Cut(k, h, groups.to_numpy(), bound)

    cuts = {f"k={k}": cut(k, None, "height") for k in options.k}
    cuts |= {height_name(h): cut(None, h, options.bound) for h in options.height}
    if not options.stability:
        return pd.DataFrame({name: x.groups for name, x in cuts.items()}, index=tree.labels), []
    with reporting(options.progress) as report:
        results = stability_of_cuts(
            tree, data, list(cuts.values()), Resampling(), None, members, options.threads, report
        )
    columns = {}
    for name, found in zip(cuts, results, strict=True):
        columns[name] = cuts[name].groups
        columns[f"{name} share"] = found.items["share"].to_numpy()
        columns[f"{name} consensus"] = found.consensus.to_numpy()
    return pd.DataFrame(columns, index=tree.labels), list(map(repr, results))
