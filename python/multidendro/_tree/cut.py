"""Cutting a tree into groups."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.checks import check_choice, check_number, check_whole
from .._base.errors import AdvisingError, ChainWarning, warn
from .._base.types import Flags, Integers
from .branches import joined_in_branches
from .nodes import Nodes
from .record import Tree, TreeFace, tree_record, widened

TIES = ("raise", "fewer", "more")
BREAK_TIES = advise("{}", ("tiebreak", "data"), in_python='hclust with tiebreak="data"')
_BOUND = 'bound="interval", or '
NUMBERINGS = ("appearance", "canonical")
# The key, in the `attrs` of groups, of a metric that `silhouette` would not take by itself.
METRIC_OF_GROUPS = "multidendro metric"
# The key, in the `attrs` of groups, of the number that stands for no group.
UNASSIGNED = "multidendro unassigned"


def cutree(
    tree: TreeFace,
    k: int | Iterable[int] | None = None,
    h: float | Iterable[float] | None = None,
    *,
    min_size: int | None = None,
    ties: str = "raise",
    bound: str = "height",
    numbering: str = "appearance",
) -> Any:
    """Cut a tree into groups: by their number, at a height, or into its branches.

    Parameters
    ----------
    tree : Multidendrogram
    k : int or sequence of int, optional
        The number of groups. It exists only between two steps: see `tree.possible_k`.
    h : float or sequence of float, optional
        The height of the cut, inclusive. A group is a largest subtree with no node beyond `h`.
        With neither `k` nor `h`, it is the tree's `until`.
    min_size : int, optional
        Instead of `k` or `h`: find the branches of at least this many items, each at its own
        height. Items in none get 0, which plots draw as no group.
    ties : {"raise", "fewer", "more"}
        What to do with a `k` that a tie skips: raise, or take the nearest possible one. Under
        "fewer", a `k` above the number of items gives that number.
    bound : {"height", "interval"}
        Whether `h` is compared with each node's height or with the far end of its interval.
    numbering : {"appearance", "canonical"}
        Groups count from 1 in order of first appearance, as in R, or by falling size and then
        by smallest label, which does not depend on the order of the rows.

    Returns
    -------
    Series or DataFrame
        Group numbers on the tree's labels; one column for each value if several are given.

    Warns
    -----
    ChainWarning
        If ties have left a group of complete linkage wider than `h`.

    Examples
    --------
    >>> import multidendro as md
    >>> tree = md.hclust_multi([[0], [2], [4], [7]])
    >>> md.cutree(tree, k=2).tolist()
    [1, 1, 1, 2]
    >>> md.cutree(tree, h=3, bound="interval").tolist()
    [1, 2, 3, 4]
    >>> md.cutree(md.hclust_multi([[0], [1], [10], [14], [99]]), min_size=2).tolist()
    [1, 1, 2, 2, 0]
    """
    record = tree_record(tree)
    h = record.recipe.until if k is None and h is None and min_size is None else h
    groups = cut_tree(record, k, h, min_size=min_size, ties=ties, bound=bound, numbering=numbering)
    if h is not None and bound == "height":
        warn_of_wide_groups(record, groups.columns if groups.ndim == 2 else [h])
    return with_metric(groups, record)


def with_metric(groups: Any, tree: Tree) -> Any:
    metric = tree.recipe.dist_method or ("function" if tree.recipe.kind == "observations" else None)
    if metric not in (None, "euclidean", "sqeuclidean"):
        groups.attrs[METRIC_OF_GROUPS] = metric
    return groups


def warn_of_wide_groups(tree: Tree, heights: Iterable[Any], *, has_bound: bool = True) -> None:
    """People choose complete linkage so that no group is wider than the cut."""
    recipe, nodes = tree.recipe, tree.nodes
    is_complete = recipe.method == "complete" or recipe.options.get("power") == tree.sign * np.inf
    if not is_complete or np.array_equal(nodes.far, nodes.height):
        return
    reach = tree.sign * nodes.far
    for h in heights:
        joined = joined_at_h(tree, h, "height")
        if (is_wide := joined & (reach > _limit(tree, h))).any():
            count = len(np.unique(_groups(nodes, joined)[nodes.n_leaves :][is_wide]))
            how_far = "similarities down to" if tree.is_similarity else "distances up to"
            warn(
                f"the cut at {float(h):g} goes through ties, which leaves {count:,} "
                f"group{'s' * (count > 1)} wider than that, with {how_far} "
                f"{tree.sign * reach[is_wide].max():.4g}. For groups that keep within it, use "
                + (advise("{} or ", ("bound", "interval"), in_python=_BOUND) if has_bound else "")
                + BREAK_TIES,
                ChainWarning,
            )
            return


def cut_tree(
    tree: Tree,
    k: Any = None,
    h: Any = None,
    *,
    min_size: Any = None,
    ties: str = "raise",
    bound: str = "height",
    numbering: str = "appearance",
) -> Any:
    check_choice("ties", ties, TIES)
    check_choice("bound", bound, ("height", "interval"))
    check_choice("numbering", numbering, NUMBERINGS)
    if min_size is not None:
        if k is not None or h is not None or bound != "height":
            others = "min_size", "k", "h", "bound"
            raise AdvisingError(
                advise("{} finds its own heights: leave out {}, {} and {}", *others)
            )
        return _branches(tree, check_whole("min_size", min_size, 2), numbering)
    if (k is None) == (h is None):
        raise ValueError("give either k, the number of groups, or h, the height of the cut")
    if k is not None and bound != "height":
        raise ValueError("bound applies to a cut at a height: give h instead of k")

    def cut(value: Any) -> Integers:
        joined = joined_at_k(tree, value, ties) if h is None else joined_at_h(tree, value, bound)
        return numbered(tree, _groups(tree.nodes, joined)[: tree.nodes.n_leaves], numbering)

    name, wanted = ("k", k) if h is None else ("h", h)
    if isinstance(wanted, np.ndarray):
        wanted = wanted.tolist()
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        return pd.Series(cut(wanted), index=tree.labels.copy(), name="cluster")
    values = list(wanted)
    if not values:
        raise ValueError(f"{name} is empty: give at least one value")
    groups = np.column_stack([cut(value) for value in values])
    return pd.DataFrame(groups, index=tree.labels.copy(), columns=pd.Index(values, name=name))


def _branches(tree: Tree, min_size: int, numbering: str) -> pd.Series:
    nodes = tree.nodes
    tops = _groups(nodes, joined_in_branches(tree, min_size))[: nodes.n_leaves]
    numbers = np.where(nodes.size[tops] >= min_size, numbered(tree, tops, numbering), 0)
    ranks = np.cumsum(np.bincount(numbers, numbers > 0) > 0)
    groups = pd.Series(ranks[numbers], index=tree.labels.copy(), name="cluster")
    groups.attrs[UNASSIGNED] = 0
    return groups


def nodes_by_k(nodes: Nodes) -> dict[int, int]:
    """For each possible number of groups, ascending, how many nodes have formed by then."""
    formed = np.flatnonzero(np.diff(nodes.step, prepend=0, append=-1))[::-1]
    groups = nodes.n_leaves - nodes.offsets[formed] + formed
    return dict(zip(groups.tolist(), formed.tolist(), strict=True))


def require_reached(tree: Tree, k: int) -> None:
    if k < (parts := len(tree.nodes.roots)):
        raise tree.stopped_short(f"k={k} needs more merges", f"ask for at least {parts:,}, or ")


def joined_at_k(tree: Tree, k: object, ties: str) -> Flags:
    """Which nodes lie within one of `k` groups."""
    n = tree.nodes.n_leaves
    count = min(n, check_whole("k", k, 1, None if ties == "fewer" else n))
    require_reached(tree, count)
    formed = nodes_by_k(tree.nodes)
    if count not in formed:
        fewer = max(other for other in formed if other < count)
        more = min(other for other in formed if other > count)
        if ties == "raise":
            ways = ("k", fewer), ("k", more), ("ties", "fewer"), ("ties", "more")
            raise AdvisingError(
                f"no cut gives k={count} groups, since tied merges go from {more} groups to "
                f"{fewer} in one step; "
                + advise("use {} or {}, or {} or {}", *ways)
                + "; "
                + BREAK_TIES
                + " gives a tree that has every k"
            )
        count = fewer if ties == "fewer" else more
    return np.arange(len(tree.nodes)) < formed[count]


def _limit(tree: Tree, h: object) -> float:
    """A cut at `h` takes in what only rounding puts beyond it."""
    height, recipe = check_number("h", h, finite=False), tree.recipe
    reached = np.inf if recipe.until is None else tree.sign * recipe.until
    if tree.nodes.is_in_parts and tree.sign * height > widened(reached, recipe.precision):
        raise tree.stopped_short(f"a cut at {height:.12g} needs more merges", "cut within it, or ")
    return widened(tree.sign * height, recipe.precision)


def joined_at_h(tree: Tree, h: object, bound: str) -> Flags:
    """Which nodes have nothing beyond `h` in their subtree."""
    nodes = tree.nodes
    within = tree.sign * (nodes.far if bound == "interval" else nodes.height) <= _limit(tree, h)
    if not (np.append(within, False)[nodes.parent[nodes.n_leaves :]] & ~within).any():
        return within
    return nodes.minima(np.concatenate([np.ones(nodes.n_leaves, bool), within]))[nodes.n_leaves :]


def group_roots(nodes: Nodes, joined: Flags) -> Integers:
    """The ids of the largest clusters whose nodes are all `joined`, in drawing order."""
    whole = np.concatenate([np.ones(nodes.n_leaves, bool), joined])
    roots = np.flatnonzero(whole & ~np.append(joined, False)[nodes.parent])
    return roots[np.argsort(nodes.start[roots])]


def _groups(nodes: Nodes, joined: Flags) -> Integers:
    """For each cluster, the last one on its way up through the `joined` nodes."""
    n, goes_up = nodes.n_leaves, np.append(joined, False)[nodes.parent]
    above = np.where(goes_up, n + nodes.parent, np.arange(len(goes_up)))
    while not np.array_equal(further := above[above[n:]], above[n:]):
        above[n:] = further
    return np.take(above, above)


def numbered(tree: Tree, groups: Integers, numbering: str) -> Integers:
    """From 1, by first appearance; or by falling size, then smallest label, and only then so."""
    codes = pd.factorize(groups)[0].astype(np.int64)
    if numbering == "appearance":
        return codes + 1
    sizes, label_ranks = np.bincount(codes), tree.label_ranks
    smallest = np.full(len(sizes), label_ranks.max())
    np.minimum.at(smallest, codes, label_ranks)
    numbers: Integers = np.argsort(np.lexsort([smallest, -sizes])).astype(np.int64)[codes] + 1
    return numbers
