"""How well a tree fits its data, and what shape it has."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base.labels import is_default_range, match_columns, positions
from .._base.progress import Report, reporting
from .._base.system import cores
from .._base.types import Integers
from .._cluster.job import Job
from .._cluster.methods import LINKAGES, PARAMETERS, Linkage, find_linkage
from .._data.dist import Dist
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import METRICS, measured_items
from .._tree.cut import check_tree
from .._tree.multidendrogram import Multidendrogram
from .._tree.nodes import Nodes

_METHOD_KEYWORDS = ("rtol", "atol", "digits", "weighted", *PARAMETERS)


def measures(tree: Multidendrogram, data: Any) -> pd.Series:
    """How well a tree fits its data, and what shape it has. No second matrix is built.

    Parameters
    ----------
    tree : Multidendrogram
    data : DataFrame, Series, array or Dist
        What the tree was made from. Labelled data are matched by label.

    Returns
    -------
    Series
        `cor`, the cophenetic correlation; `sdr`, the space distortion ratio; `nmse` and `nmae`,
        the normalised mean squared and absolute errors; `ac`, the agglomerative coefficient; `cc`,
        the chaining coefficient; and `tb`, the tree balance. What is undefined is NaN.

    Examples
    --------
    >>> import multidendro as md
    >>> d = md.dist([0, 2, 4, 7])
    >>> print(md.measures(md.hclust_multi(d, "average"), d)["cor"].round(3))
    0.659
    """
    check_tree(tree)
    given = read_input(data, _kind_of(data, tree))
    with reporting(None) as report:
        if isinstance(given, Dist):
            items = Items.from_dist(given)
        elif tree.dist_method in METRICS and (tree.dist_method, tree.kind) != (
            "minkowski",
            "distance",
        ):
            items = measured_items(given, str(tree.dist_method), report)
        else:
            raise ValueError(
                "the tree does not know its whole metric: pass the Dist, not the table"
            )
        if (items.kind == "similarity") != tree._is_similarity:
            raise ValueError("one of the tree and the data holds similarities, the other distances")
        return _measure(tree, items, _places(tree._labels, items.labels), cores(), report)


def _kind_of(data: Any, tree: Multidendrogram) -> str:
    if isinstance(data, Dist):
        return "auto"
    proximity = "similarity" if tree._is_similarity else "distance"
    shape = np.shape(data)
    if tree.kind != "observations":
        is_matrix = len(shape) != 2 or shape[0] == shape[1]
        return proximity if is_matrix and not isinstance(data, pd.Series) else "observations"
    if isinstance(data, pd.DataFrame) and match_columns(data.index, data.columns) is not None:
        return "auto" if not np.diag(data).any() else "observations"
    return proximity if len(shape) == 1 and shape[0] != len(tree._labels) else "observations"


def _places(leaves: pd.Index, labels: pd.Index) -> Integers:
    """Where each leaf stands in the data. Where one of the two has no labels, that is its place."""
    if len(leaves) != len(labels):
        raise ValueError(f"the tree has {len(leaves)} items, but the data have {len(labels)}")
    if (is_default_range(leaves) or is_default_range(labels)) and set(leaves) != set(labels):
        return np.arange(len(leaves), dtype=np.int64)
    return positions(leaves, labels, "the data")


def _measure(
    tree: Multidendrogram, items: Items, places: Integers, threads: int, report: Report | None
) -> pd.Series:
    nodes = tree._nodes
    names = ["cor", "sdr", "nmse", "nmae", "ac", "cc", "tb"]
    if len(nodes) == 0:
        return pd.Series(np.nan, index=names)
    ids = np.concatenate([places, nodes.n_leaves + np.arange(len(nodes))])
    joins = _core.cophenetic(nodes.n_leaves, nodes.offsets, ids[nodes.children], nodes.height)
    factor = math.ldexp(1, -max(-1000, math.frexp(np.abs([nodes.height, nodes.far]).max())[1]))
    with items.explained():
        sums = _core.fit(items.source.open(), joins, factor, threads, report)
    if not all(map(math.isfinite, sums.values())):
        raise ValueError("the data span so many orders of magnitude that their squares overflow")
    span = float(np.ptp(nodes.height))
    spread = math.sqrt(sums["cc"]) * math.sqrt(sums["dd"]) if span and sums["range_d"] else 0.0
    fit = [
        np.clip(_ratio(sums["cd"], spread), -1, 1),
        _ratio(span, sums["range_d"]),
        _ratio(sums["squared_error"], sums["squared_d"]),
        _ratio(sums["absolute_error"], sums["absolute_d"]),
    ]
    return pd.Series([*fit, _agglomeration(tree), *_chaining_and_balance(nodes)], index=names)


def _ratio(above: float, below: float) -> float:
    return above / below if below else math.nan


def _agglomeration(tree: Multidendrogram) -> float:
    nodes = tree._nodes
    heights = tree._from_base(nodes.height)
    top = heights[-1] or heights[np.abs(heights).argmax()]
    return 1 - _ratio(math.fsum(heights[nodes.parent[: nodes.n_leaves]] / nodes.n_leaves), top)


def _chaining_and_balance(nodes: Nodes) -> tuple[float, float]:
    n, starts = nodes.n_leaves, nodes.offsets[:-1]
    sizes = nodes.size[nodes.children]
    gaps = np.maximum.reduceat(sizes, starts) - np.minimum.reduceat(sizes, starts)
    shares = sizes / nodes.size[n + nodes.owner]
    entropies = -shares * np.log(shares) / np.log(nodes.n_children[nodes.owner])
    return _ratio(float(gaps.sum()), (n - 1) * (n - 2) / 2), math.fsum(entropies) / len(nodes)


def compare_methods(
    data: Any, methods: Iterable[str | Mapping[str, Any]] | None = None, **options: Any
) -> pd.DataFrame:
    """The `measures` of several methods on the same data.

    Parameters
    ----------
    data : DataFrame, Series, array or Dist
    methods : sequence, optional
        Each is a name, or a dict of keywords such as ``{"method": "flexible", "beta": -0.5}``. The
        default is every method that suits the input and the options.
    **options
        Keywords of `hclust_multi` for all the methods.

    Returns
    -------
    DataFrame
        One row a method.

    Examples
    --------
    >>> import multidendro as md
    >>> md.compare_methods([[0], [2], [4], [7]], ["single", "average"])["sdr"].round(2).tolist()
    [0.2, 0.6]
    """
    given = read_input(data, options.pop("kind", "auto"))
    if methods is None:
        methods = [linkage.name for linkage in LINKAGES if _suits(linkage, given, options)]
    entries = [methods] if isinstance(methods, str | Mapping) else list(methods)
    if not entries:
        raise ValueError("there is no method to compare: none was given, or none suits the options")
    rows, names, prepared = [], [], {}
    with reporting(options.pop("progress", None)) as report:
        for entry in entries:
            own: dict[str, Any] = dict(entry) if isinstance(entry, Mapping) else {"method": entry}
            method = own.pop("method", "complete")
            keywords = options | own
            metric, members = keywords.pop("metric", None), keywords.pop("members", None)
            threads = keywords.pop("threads", None)
            if unknown := set(keywords) - set(_METHOD_KEYWORDS):
                raise ValueError(f"compare_methods cannot pass {sorted(unknown)[0]} to a method")
            job = Job("hclust_multi", method, threads, **keywords)
            key = job.default_metric if metric is None else metric
            if key not in prepared:
                prepared[key] = job.prepare(given, metric, report)
            tree = job.cluster(prepared[key], members, report)
            places = np.arange(len(tree._labels), dtype=np.int64)
            rows.append(_measure(tree, prepared[key], places, job.threads, report))
            details = ", ".join(
                f"{name}={value}" for name, value in own.items() if name != "members"
            )
            names.append(find_linkage(method).name + (f" ({details})" if details else ""))
    return pd.DataFrame(rows, index=pd.Index(names, name="method"))


def _suits(linkage: Linkage, given: Dist | pd.DataFrame, options: Mapping[str, Any]) -> bool:
    chosen = [name for name, value in options.items() if value is not None and value is not False]
    if not all(map(linkage.uses, chosen)) or (
        linkage.parameter == "power" and "power" not in chosen
    ):
        return False
    metric = given.method if isinstance(given, Dist) else options.get("metric")
    if isinstance(given, Dist):
        if given.kind == "similarity" and linkage.method.is_geometric:
            return False
        if not linkage.method.takes_negatives and given._has_negatives():
            return False
    elif metric is None:
        return True
    if metric == "sqeuclidean":
        return not linkage.name.endswith(".D2")
    return not linkage.wants_squares
