"""One clustering: from the caller's arguments, through the engine, to the tree and its warnings."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._data.condensed import Condensed
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import Metric, measured_items
from .._tree.nodes import Nodes
from .._tree.record import Recipe, Tree
from . import cautions, dask
from .members import member_sizes
from .methods import check_keywords, engine_options, find_linkage
from .plan import planned


class Job:
    def __init__(self, function: str, method: str, threads: int | None, **keywords: Any) -> None:
        self.linkage = find_linkage(method)
        self.threads = thread_count(threads)
        self._function = function
        self._spelling = method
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
    ) -> Tree:
        given = read_input(data, kind)
        if client is not None:
            is_table = not isinstance(given, Condensed) and not callable(metric)
            dask.check_client(client, is_table, _core.is_single(engine_options(self._settings)))
        with reporting(progress) as report:
            return self.cluster(self.prepare(given, metric, report), members, report, client)

    def prepare(
        self, given: Condensed | pd.DataFrame, metric: Metric | None, report: Report | None
    ) -> Items:
        if not isinstance(given, Condensed):
            return measured_items(given, self.default_metric if metric is None else metric, report)
        if metric is not None:
            raise AdvisingError(
                f"metric is for observations, but the data were read as a {given.kind} matrix; "
                + advise("drop {}, or use {}", "metric", ("kind", "observations"))
            )
        return Items.from_matrix(given)

    def cluster(
        self, items: Items, members: Any, report: Report | None, client: Any = None
    ) -> Tree:
        settings = {**self._settings, "similarity": items.kind == "similarity"}
        if members is not None:
            settings["members"] = member_sizes(members, items.labels)
        options = engine_options({**settings, "threads": self.threads})
        options.check(len(items.labels))
        cautions.warn_of_method(self.linkage, self._spelling, items)
        with items.explained():
            if client is None:
                result = self._run_engine(items, options, report)
            else:
                result = dask.single_linkage(
                    client, items.source, len(items.labels), settings, report
                )
        tree = self._tree(items, result)
        if result.get("has_negatives") and items.stored is not None and not tree.is_similarity:
            cautions.warn_of_negative_distances(items.stored)
        cautions.warn_of_negative_heights(self.linkage, tree)
        if "arbitrary" in result:
            cautions.warn_of_broken_ties(tree, result["arbitrary"])
        return tree

    def _run_engine(
        self, items: Items, options: _core.Options, report: Report | None
    ) -> dict[str, Any]:
        pair_group = self._function == "hclust"
        job = f"{self._function} with {self.linkage.name} linkage on {len(items.labels):,} items"
        with planned(job, items, options, report, pair_group=pair_group) as source:
            return _core.cluster(
                source,
                options,
                pair_group=pair_group,
                observations=items.kind == "observations",
                noise=items.noise,
                report=report,
            )

    def _tree(self, items: Items, result: dict[str, Any]) -> Tree:
        height, far, base = result["lower"], result["upper"], 0.0
        if items.kind == "similarity" and items.stored is not None:
            height, far = far, height
            base = items.stored.base(float(height.max(initial=-np.inf)))
        shared = {name: result[name] for name in ("offsets", "children", "step", "natural")}
        nodes = Nodes(len(items.labels), height=height, far=far, **shared)
        recipe = Recipe(
            self._function, self.linkage.name, items.dist_method, items.kind, base, self._chosen
        )
        return Tree(nodes, items.labels, recipe)
