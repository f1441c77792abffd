"""The cells and trees of a heatmap, in an order that does not depend on that of the rows."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.checks import check_choice, check_whole
from .._base.errors import AdvisingError, DataWarning, TieWarning, warn
from .._base.labels import is_default_range, label_ranks, positions, show_some
from .._base.progress import reporting
from .._base.system import thread_count
from .._base.types import Flags, Floats, Integers
from .._cluster.hclust import hclust_multi
from .._cluster.job import Job
from .._cluster.members import member_sizes
from .._cluster.methods import KEYWORDS
from .._data import encode
from .._data.alignment import is_alignment
from .._data.compact import Observations, as_frame
from .._data.condensed import Condensed
from .._data.dist import dist_face, dist_record
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import dist, measured_items, own_metric, recorded_metric, warn_of_alleles
from .._data.scale import scale as standardise
from .._tree.cut import cut_tree
from .._tree.grafting import joined_at_root
from .._tree.optimal import optimally_ordered
from .._tree.order import by_content, reordered
from .._tree.record import Tree, tree_record
from .unused import Needs, warn_of_unused

_JOB_KEYWORDS = ("method", "tiebreak", "metric", "members", "threads", "progress", "client")


@dataclass(frozen=True)
class Margin:
    """The rows or the columns."""

    labels: pd.Index  # as in the data
    tree: Tree | None
    order: Integers  # positions in the data, as drawn
    groups: Integers | None = None  # the number of each one's block, as drawn

    @property
    def blocks(self) -> Integers:
        """How many gaps come before each, as drawn."""
        groups = np.zeros_like(self.order) if self.groups is None else self.groups
        return np.asarray(pd.factorize(groups)[0], np.int64)

    def cut(self, k: int | None, name: str, numbering: str = "canonical") -> "Margin":
        if k is None:
            return self
        if self.tree is None:
            raise ValueError(f"{name} cuts a tree, and that side has none")
        count = check_whole(name, k, 1, len(self.order))
        groups = cut_tree(self.tree, count, ties="fewer", numbering=numbering).to_numpy()
        if groups.max() < count:
            warn(
                f"a tie skips {name}={k}, so there are {groups.max()} blocks; "
                'tiebreak="data" has every k',
                TieWarning,
            )
        return replace(self, groups=groups[self.tree.nodes.order])


def arrange(
    data: Any,
    kind: str,
    scale: str | None,
    order: str,
    row_tree: Any,
    col_tree: Any,
    options: dict[str, Any],
) -> tuple[Floats, Margin, Margin, str]:
    """The cells as drawn, their rows and columns, and what the values are."""
    if unknown := sorted(set(options) - {*KEYWORDS, *_JOB_KEYWORDS}):
        raise TypeError(f"heatmap() got an unexpected keyword argument {unknown[0]!r}")
    if scale is not None and check_choice("scale", scale, ("row", "column", "none")) == "none":
        scale = None
    is_optimal = check_choice("order", order, ("canonical", "optimal")) == "optimal"
    row_tree, col_tree = (_as_record(tree) for tree in (row_tree, col_tree))
    try:
        given = read_input(data, kind)
    except AdvisingError:
        # What a square holds matters only if something is to be clustered.
        if kind != "auto" or row_tree is True or col_tree is True:
            raise
        given = read_input(data, "observations")
    if not isinstance(given, Condensed) and is_alignment(given):
        given, options = _distances(given, row_tree, options), options | {"metric": None}
    _check_use(options | {"order": order}, isinstance(given, Condensed), row_tree, col_tree)
    if isinstance(given, Condensed):
        if scale is not None:
            raise ValueError("scale is for tables of observations, not for a proximity matrix")
        cells = given.checked().square()
        if given.pairs is not None:
            cells[np.isinf(cells)] = np.nan  # too far to list, so that no colour fits
        if row_tree is True or col_tree is True:
            known = [tree for tree in (row_tree, col_tree) if isinstance(tree, Tree)]
            shared = (
                known[0]
                if known
                else reordered(_tree(dist_face(given), "auto", **options), "canonical")
            )
            row_tree, col_tree = (shared if tree is True else tree for tree in (row_tree, col_tree))
        if is_optimal:
            best = {x: _optimal(x, given, options) for x in {row_tree, col_tree}}
            row_tree, col_tree = best[row_tree], best[col_tree]
        rows, columns = (_margin(given.labels, tree) for tree in (row_tree, col_tree))
        title = given.kind.capitalize()
    else:
        if options.get("metric") is None and (row_tree is True or col_tree is True):
            warn_of_alleles(given)
            options = options | {"metric": None if scale else own_metric(given)}
        cells = encode.numbers(as_frame(given), "a heatmap")
        cells, is_flat_row, is_flat_column = _scaled(cells, scale)
        frame = pd.DataFrame(cells, index=given.index, columns=given.columns, copy=False)
        if row_tree is True:
            row_tree = _cluster(frame, is_flat_row, is_flat_column, "row", is_optimal, options)
        elif is_optimal:
            row_tree = _optimal(row_tree, frame, options)
        if col_tree is not False:
            # Distances between columns add up over the rows, so those go in order of their content.
            by_row = np.lexsort(cells.T)
            turned, own = frame.iloc[by_row].T, options | {"members": None}
            if col_tree is True:
                col_tree = _cluster(
                    turned, is_flat_column, is_flat_row[by_row], "column", is_optimal, own
                )
            elif is_optimal:
                col_tree = _optimal(col_tree, turned, own)
        rows, columns = _margin(frame.index, row_tree), _margin(frame.columns, col_tree)
        title = "Value" if scale is None else f"{scale.capitalize()} z-score"
    return cells[np.ix_(rows.order, columns.order)], rows, columns, title


def _distances(alignment: Observations, tree: Tree | bool, options: dict[str, Any]) -> Condensed:
    """Letters have no colours, so sequences are drawn by how far apart they are."""
    recorded = recorded_metric(tree.recipe.dist_method) if isinstance(tree, Tree) else None
    metric = options.get("metric") or recorded or "mismatch"
    how: dict[str, Any] = {name: options.get(name) for name in ("threads", "progress")}
    return dist_record(dist(alignment, metric, **how))


def _check_use(options: dict[str, Any], is_matrix: bool, *trees: Tree | bool) -> None:
    # One tree that is given serves both sides of a matrix.
    is_shared = is_matrix and any(isinstance(tree, Tree) for tree in trees)
    clusters = True in trees and not is_shared
    turns = options["order"] == "optimal" and trees != (False, False)
    to_make = "a tree to make; drop it, or the trees that you give"
    needs: Needs = {
        **dict.fromkeys(options, (clusters, to_make)),
        "metric": (clusters or (turns and not is_matrix), to_make),
        "members": (clusters and (is_matrix or trees[0] is True), advise("{}", ("row_tree", True))),
        "threads": (clusters or turns, to_make),
        "progress": (clusters or turns, to_make),
        "order": (turns, advise("a {} or a {}", "row_tree", "col_tree")),
    }
    defaults = {**(hclust_multi.__kwdefaults__ or {}), "method": "complete", "order": "canonical"}
    warn_of_unused(options, defaults, needs)


def _scaled(cells: Floats, scale: str | None) -> tuple[Floats, Flags, Flags]:
    """The cells, and which rows and which columns had no spread to be scaled by."""
    rows, columns = (np.zeros(count, bool) for count in cells.shape)
    if scale is None:
        return cells, rows, columns
    by_row = scale == "row"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        scores = standardise(cells.T).T if by_row else standardise(cells)
    is_lost = np.isnan(scores) & ~np.isnan(cells)
    (rows if by_row else columns)[:] = is_lost.any(axis=int(by_row))
    # What is constant is at its mean, and should not look missing.
    return np.where(is_lost, 0.0, scores), rows, columns


def _optimal(tree: Any, data: Condensed | pd.DataFrame, options: dict[str, Any]) -> Any:
    if tree is False:
        return tree
    with reporting(options.get("progress")) as report:
        if isinstance(data, Condensed):
            items = Items.from_matrix(data)
        else:
            metric = (
                options.get("metric") or recorded_metric(tree.recipe.dist_method) or "euclidean"
            )
            items = measured_items(data, metric, report)
        places = _margin(items.labels, tree).order[tree.nodes.start[: len(tree.labels)]]
        return optimally_ordered(tree, items, places, thread_count(options.get("threads")), report)


def _as_record(tree: Any) -> Tree | bool:
    return bool(tree) if isinstance(tree, bool | None) else tree_record(tree)


def _tree(
    data: Any,
    kind: str,
    axis: str = "row",
    *,
    method: str,
    tiebreak: str | None,
    metric: Any = None,
    members: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
    client: Any = None,
    **keywords: Any,
) -> Tree:
    return Job(method, tiebreak, threads, **keywords).run(
        data, kind, metric, members, progress, client, axis
    )


def _cluster(
    frame: pd.DataFrame,
    is_flat: Flags,
    is_flat_across: Flags,
    side: str,
    is_optimal: bool,
    options: dict[str, Any],
) -> Tree:
    """The tree of the frame's rows, in which nothing constant has a part."""
    if is_flat.any():
        warn(
            f"what is constant has no z-scores, and was left out of the clustering, joined at the "
            f"root and drawn last: {side} {show_some(frame.index[is_flat])}",
            DataWarning,
        )
    # If everything is constant, the zeros are all there is to cluster.
    rows, columns = (np.flatnonzero(~x | x.all()) for x in (is_flat, is_flat_across))
    sizes = member_sizes(options.get("members"), frame.index)
    part = frame.iloc[rows, columns]
    if is_default_range(frame.index):
        part = part.reset_index(drop=True)
    own: dict[str, Any] = options | {"members": None if sizes is None else sizes[rows]}
    tree = by_content(_tree(part, "observations", side, **own), part.to_numpy())
    tree = _optimal(tree, part, options) if is_optimal else tree
    others = np.setdiff1d(np.arange(len(frame)), rows)
    keys = [*np.isnan(frame.to_numpy()[others]).T]
    if not is_default_range(frame.index):
        keys.append(label_ranks(frame.index[others]))
    return joined_at_root(tree, rows, others[np.lexsort(keys)], frame.index)


def _margin(labels: pd.Index, tree: Any) -> Margin:
    if tree is False:
        return Margin(labels, None, np.arange(len(labels), dtype=np.int64))
    if len(tree.labels) != len(labels):
        raise ValueError(f"a tree of {len(tree.labels)} items cannot order {len(labels)}")
    return Margin(labels, tree, positions(tree.labels, labels, "the data")[tree.nodes.order])
