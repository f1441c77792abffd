"""One clustering: from the caller's arguments, through the engine, to the tree and its warnings."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base import memory
from .._base.errors import DataWarning, MethodWarning, TieWarning, warn
from .._base.labels import positions, show, show_some
from .._base.numbers import array_numbers, as_array, column_numbers
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._data.dist import Dist
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import Metric, measured_items
from .._tree.multidendrogram import Multidendrogram, Recipe
from .._tree.nodes import Nodes
from .methods import check_keywords, engine_options, find_linkage

# The rows that a run keeps, as a share of the condensed matrix: what is asked for beforehand, and
# what no run exceeds.
_USUAL_ROWS, _MOST_ROWS = 0.7, 1.0

# Up to this many nanoseconds a pair, measuring again is faster than storing and looking up.
_CHEAP_PAIR = 3


class Job:
    def __init__(self, function: str, method: str, threads: int | None, **keywords: Any) -> None:
        self.linkage = find_linkage(method)
        self.threads = thread_count(threads)
        self._function = function
        self._is_plain_ward = method.lower() == "ward"
        self._chosen = check_keywords(self.linkage, keywords)
        self._settings = {"method": self.linkage.method, **self._chosen, **self.linkage.fixed}
        engine_options(self._settings).check(1)

    @property
    def default_metric(self) -> str:
        return "sqeuclidean" if self.linkage.wants_squares else "euclidean"

    def run(
        self,
        data: Any,
        kind: str,
        metric: Metric | None,
        members: Any,
        progress: bool | None,
        client: Any = None,
    ) -> Multidendrogram:
        given = read_input(data, kind)
        if client is not None:
            from .dask import check_client

            is_table = not isinstance(given, Dist) and not callable(metric)
            check_client(client, is_table, _core.is_single(engine_options(self._settings)))
        with reporting(progress) as report:
            return self.cluster(self.prepare(given, metric, report), members, report, client)

    def prepare(
        self, given: Dist | pd.DataFrame, metric: Metric | None, report: Report | None
    ) -> Items:
        if not isinstance(given, Dist):
            return measured_items(given, self.default_metric if metric is None else metric, report)
        if metric is not None:
            raise ValueError(
                f"metric is for observations, but the data were read as a {given.kind} matrix; "
                "drop metric, or use kind='observations'"
            )
        return Items.from_dist(given)

    def cluster(
        self, items: Items, members: Any, report: Report | None, client: Any = None
    ) -> Multidendrogram:
        settings = {**self._settings, "similarity": items.kind == "similarity"}
        if members is not None:
            settings["members"] = _sizes(members, items.labels)
        options = engine_options({**settings, "threads": self.threads})
        options.check(len(items.labels))
        self._warn_of_method(items)
        with items.explained():
            if client is None:
                result = self._run_engine(items, options, report)
            else:
                from .dask import single_linkage

                result = single_linkage(client, items.source, len(items.labels), settings, report)
        tree = self._tree(items, result)
        self._warn_of_result(items, tree, result)
        return tree

    def _run_engine(
        self, items: Items, options: _core.Options, report: Report | None
    ) -> dict[str, Any]:
        source, size = items.source.open(), items.matrix_size
        pair_group = self._function == "hclust"
        job = f"{self._function} with {self.linkage.name} linkage on {len(items.labels):,} items"
        way_out = (
            "hclust_multi needs no such memory for single linkage, nor for ward.D2, centroid and "
            "median on Euclidean observations without gaps"
        )
        if pair_group:
            memory.require(size, job, way_out)
        elif _core.keeps_rows(source, options):
            memory.require(_USUAL_ROWS * size, job, way_out)
            # Stored or not, the distances have the same bits, so the machine may decide.
            if source.work > _CHEAP_PAIR and memory.fits((1 + _MOST_ROWS) * size):
                values = _core.condense(source, self.threads, report)
                source = _core.condensed(values, len(items.labels))
            if not memory.fits(_MOST_ROWS * size):
                options.memory_limit = int(0.95 * memory.available())
        try:
            return _core.cluster(
                source,
                options,
                pair_group=pair_group,
                observations=items.kind == "observations",
                noise=items.noise,
                report=report,
            )
        except MemoryError:
            most = memory.format_size(_MOST_ROWS * size)
            message = f"{job} ran out of memory, and may need up to {most}; {way_out}"
            raise memory.TooLargeError(message) from None

    def _tree(self, items: Items, result: dict[str, Any]) -> Multidendrogram:
        height, far, base = result["lower"], result["upper"], 0.0
        if items.kind == "similarity" and items.given is not None:
            height, far = far, height
            base = items.given._base(float(height.max(initial=-np.inf)))
        shared = {name: result[name] for name in ("offsets", "children", "step", "natural")}
        nodes = Nodes(len(items.labels), height=height, far=far, **shared)
        recipe = Recipe(
            self._function, self.linkage.name, items.dist_method, items.kind, base, self._chosen
        )
        return Multidendrogram._assemble(nodes, items.labels, recipe)

    def _warn_of_method(self, items: Items) -> None:
        name = self.linkage.name
        if items.kind != "distance":
            return
        if self._is_plain_ward:
            warn(
                "'ward' means 'ward.D2' here, as in SciPy and agnes, but R's hclust reads it as "
                "'ward.D'; name the one that you want",
                MethodWarning,
            )
        if self.linkage.wants_squares and items.dist_method != "sqeuclidean":
            warn(
                f"{name!r} takes distances as given, as R does, and so wants squared Euclidean "
                f"ones; use '{name}.D2' on plain distances, or mark squared ones with "
                "as_dist(d, method='sqeuclidean')",
                MethodWarning,
            )

    def _warn_of_result(self, items: Items, tree: Multidendrogram, result: dict[str, Any]) -> None:
        if result.get("has_negatives") and items.kind != "similarity":
            values = items.source.arguments[0]
            i, j = Dist._assemble(values, items.labels)._pair_at(int(values.argmin()))
            warn(
                f"some distances are negative, down to {values.min():g} between "
                f"{show(items.labels[i])} and {show(items.labels[j])}; if they are similarities, "
                "use kind='similarity'",
                DataWarning,
            )
        # R's arithmetic, which hclust follows, leaves traces of rounding around zero.
        noise = 1e-13 * np.abs(tree.height).max(initial=0) if self._function == "hclust" else 0
        if self.linkage.method.is_geometric and tree.height.min(initial=0) < -noise:
            warn(
                f"node {tree.height.argmin() + 1} has a negative height ({tree.height.min():g}), "
                f"since the distances are not Euclidean, as {self.linkage.name!r} assumes",
                DataWarning,
            )
        if len(arbitrary := result.get("arbitrary", ())):
            node = int(arbitrary[0])
            more = f", and at {len(arbitrary) - 1} later" if len(arbitrary) > 1 else ""
            warn(
                f"this tree depends on the order of the rows: a tie was broken at merge {node + 1} "
                f"(height {tree.height[node]:g}, joining {show_some(tree.leaves(node + 1))})"
                f"{more}; hclust_multi gives the one tree that does not",
                TieWarning,
            )


def _sizes(members: Any, labels: pd.Index) -> list[float]:
    if isinstance(members, pd.Series):
        sizes = column_numbers(members, "members")[positions(labels, members.index, "members")]
    else:
        is_sequence = np.ndim(members) == 1 and len(members) == len(labels)
        if not is_sequence:
            raise ValueError(f"members must give one size for each of the {len(labels)} items")
        sizes = array_numbers(as_array(members), "members")
    if (bad := ~(np.isfinite(sizes) & (sizes > 0))).any():
        at = int(bad.argmax())
        raise ValueError(f"members must be positive, but {show(labels[at])} has {sizes[at]}")
    return [float(size) for size in sizes]
