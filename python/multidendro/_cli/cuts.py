"""The command's table of clusters."""

from argparse import Namespace
from typing import Any

import pandas as pd

from .._analysis.stability import Cut, Resampling, printed, stability_of_cuts
from .._base.progress import reporting
from .._tree.cut import cut_tree, warn_of_wide_groups
from .._tree.record import Tree
from .arguments import as_flag
from .writing import picture_format


def branches(tree: Tree, options: Namespace) -> pd.Series:
    groups: pd.Series = cut_tree(tree, min_size=options.min_size, numbering=options.numbering)
    return groups


def height_name(h: float) -> str:
    return f"h={h!r}".removesuffix(".0")


def cluster_table(
    tree: Tree, data: Any, members: Any, options: Namespace
) -> tuple[pd.DataFrame, list[str]]:
    """A column for each cut, and with --stability two more and a report."""

    def cut(k: int | None, h: float | None, bound: str) -> Cut:
        groups = cut_tree(tree, k, h, ties=options.ties, bound=bound, numbering=options.numbering)
        return Cut(k, h, groups.to_numpy(), options.numbering, bound)

    cuts = {f"k={k}": cut(k, None, "height") for k in options.k}
    cuts |= {height_name(h): cut(None, h, options.bound) for h in options.height}
    if options.bound == "height":
        refuses_bound = options.addresses or picture_format(options.plot or "") == "html"
        warn_of_wide_groups(tree, options.height, has_bound=not refuses_bound)
    last = (
        {f"min-size={options.min_size}": branches(tree, options).to_numpy()}
        if options.min_size
        else {}
    )
    if not options.stability:
        return pd.DataFrame({name: x.groups for name, x in cuts.items()} | last, tree.labels), []
    with reporting(options.progress) as report:
        how = Resampling(options.resample)
        results = stability_of_cuts(
            tree,
            data,
            list(cuts.values()),
            how,
            None,
            members,
            options.connectivity,
            options.threads,
            report,
        )
    columns = {}
    for name, found in zip(cuts, results, strict=True):
        columns[name] = cuts[name].groups
        columns[f"{name} share"] = found.items["share"].to_numpy()
        columns[f"{name} consensus"] = found.consensus.to_numpy()
    return pd.DataFrame(columns | last, index=tree.labels), [
        printed(x).spelled(as_flag) for x in results
    ]
