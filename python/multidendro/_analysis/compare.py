"""Several methods on the same data."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._base.progress import reporting
from .._cluster.job import Job
from .._cluster.methods import KEYWORDS, LINKAGES, Linkage, find_linkage
from .._data.compact import Observations
from .._data.condensed import Condensed
from .._data.input import read_input
from .._data.metrics import find_metric, own_metric
from .measures import measure_fit


def compare_methods(
    data: Any,
    methods: Iterable[str | Mapping[str, Any]] | None = None,
    *,
    tiebreak: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The `measures` of several methods on the same data.

    Parameters
    ----------
    data : DataFrame, Series, array or Dist
    methods : sequence, optional
        Each is a name, or a dict of keywords such as ``{"method": "flexible", "beta": -0.5}``. The
        default is every method that suits the input and the options.
    tiebreak : {"data", "order"}, optional
        Break ties as `hclust` does, instead of merging them.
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
    given = read_input(data, options.pop("kind", "auto"), options.get("metric"))
    if options.get("metric") is None:
        options["metric"] = own_metric(given)
    if isinstance(options.get("metric"), str):
        options["metric"] = find_metric(options["metric"])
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
            breaks = keywords.pop("tiebreak", tiebreak)
            if unknown := set(keywords) - set(KEYWORDS):
                raise ValueError(f"compare_methods cannot pass {sorted(unknown)[0]} to a method")
            job = Job(method, breaks, threads, **keywords)
            key = job.default_metric if metric is None else metric
            if key not in prepared:
                prepared[key] = job.prepare(given, metric, report)
            tree = job.cluster(prepared[key], members, report)
            tree.require_whole("compare_methods")
            places = np.arange(len(tree.labels), dtype=np.int64)
            rows.append(measure_fit(tree, prepared[key], places, job.threads, report))
            details = ", ".join(
                f"{name}={value}" for name, value in own.items() if name != "members"
            )
            names.append(find_linkage(method).name + (f" ({details})" if details else ""))
    return pd.DataFrame(rows, index=pd.Index(names, name="method"))


def _suits(linkage: Linkage, given: Condensed | Observations, options: Mapping[str, Any]) -> bool:
    chosen = [name for name, value in options.items() if value is not None and value is not False]
    if not all(map(linkage.uses, chosen)) or (
        linkage.parameter == "power" and "power" not in chosen
    ):
        return False
    metric = given.method if isinstance(given, Condensed) else options.get("metric")
    if isinstance(given, Condensed):
        if given.kind == "similarity" and linkage.method.is_geometric:
            return False
        if not linkage.method.takes_negatives and given.has_negatives():
            return False
    elif metric is None:
        return True
    if metric == "sqeuclidean":
        return not linkage.name.endswith(".D2")
    return not linkage.wants_squares
