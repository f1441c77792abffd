"""One clustering: from the caller's arguments, through the engine, to the tree."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base.advice import advise
from .._base.checks import check_choice, check_number
from .._base.errors import AdvisingError
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Floats, Integers
from .._data.compact import Compact, Observations
from .._data.condensed import Condensed, similarity_base
from .._data.data_order import data_order
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import (
    Metric,
    Minkowski,
    measured_items,
    own_metric,
    takes_only_numbers,
    warn_of_alleles,
)
from .._tree.nodes import Nodes
from .._tree.record import PRECISIONS, UNKNOWN_METHOD, Recipe, Tree, widened
from . import cautions, plan
from .links import as_links, is_sequence
from .members import member_sizes
from .methods import TOLERANCES, check_keywords, engine_options, find_linkage
from .plan import planned
from .remote import Remote
from .too_far import stand_in

TIEBREAKS = ("order", "data")


class Job:
    """`tiebreak` says how ties are broken; None merges them."""

    def __init__(
        self,
        method: str,
        tiebreak: str | None,
        threads: int | None,
        *,
        until: float | None = None,
        connectivity: Any = None,
        **keywords: Any,
    ) -> None:
        self.linkage = find_linkage(method)
        self.threads = thread_count(threads)
        self.tiebreak = None if tiebreak is None else check_choice("tiebreak", tiebreak, TIEBREAKS)
        self.until = None if until is None else check_number("until", until, finite=False)
        self._precision = "float64"  # of the data, once they are known
        self._spelling, self._connectivity = method, connectivity
        if connectivity is not None and tiebreak == "order":
            raise AdvisingError(advise("{} needs {}", "connectivity", ("tiebreak", "data")))
        self._chosen = check_keywords(self.linkage, keywords)
        self._settings = {"method": self.linkage.method, **self._chosen, **self.linkage.fixed}
        engine_options(self._settings).check(1)
        if tiebreak is not None and (given := [x for x in TOLERANCES if x in self._chosen]):
            template = "{} says which ties to merge, and {} merges none; drop one of the two"
            raise AdvisingError(advise(template, given[0], "tiebreak"))

    @classmethod
    def of_recipe(
        cls, recipe: Recipe, threads: int, tiebreak: str | None, until: float | None = None
    ) -> Job:
        """The job that made a tree or, with `tiebreak`, its pair-group counterpart. It goes on to
        the root unless it is given an `until` of its own.
        """
        if recipe.method == UNKNOWN_METHOD:
            raise ValueError("the tree does not know its method; give from_scipy the method")
        tiebreak = tiebreak or recipe.tiebreak
        unused = ("tiebreak", "connectivity", *(TOLERANCES if tiebreak else ()))
        keywords = {name: value for name, value in recipe.options.items() if name not in unused}
        job = cls(recipe.method, tiebreak, threads, until=until, **keywords)
        job._precision = recipe.precision
        return job

    @property
    def default_metric(self) -> str:
        return "sqeuclidean" if self.linkage.wants_squares else "euclidean"

    def _title(self, items: Items) -> str:
        return f"{self._function} with {self.linkage.name} linkage on {len(items.labels):,} items"

    @property
    def _uses_sizes(self) -> bool:
        return not self._settings.get("weighted") and self.linkage.name not in (
            "single",
            "complete",
        )

    @property
    def _function(self) -> str:
        return "hclust_multi" if self.tiebreak is None else "hclust"

    def run(
        self,
        data: Any,
        kind: str,
        metric: Metric | None,
        members: Any,
        progress: bool | None,
        client: Any = None,
        axis: str = "row",
    ) -> Tree:
        given = read_input(data, kind, metric)
        if client is not None:
            if self._connectivity is not None:
                raise AdvisingError(advise("{} runs on this machine only", "connectivity"))
            if self.tiebreak == "order":
                template = "a cluster cannot break ties by row order; drop {}, or use {}"
                raise AdvisingError(advise(template, "tiebreak", ("tiebreak", "data")))
            if isinstance(given, Condensed) or callable(metric) or self.linkage.name == "flexible":
                raise AdvisingError(
                    "a cluster runs only observations under a built-in metric, and not flexible "
                    "linkage; "
                    + advise(
                        "drop {} to run this here",
                        "scheduler",
                        in_python="drop client to run this here",
                    )
                )
        with reporting(progress) as report:
            items = self.prepare(given, metric, report, axis)
            self._precision = _precision(given, items)
            return self.cluster(items, members, report, client)

    def prepare(
        self,
        given: Condensed | Observations,
        metric: Metric | None,
        report: Report | None,
        axis: str = "row",
    ) -> Items:
        if not isinstance(given, Condensed):
            if metric is None:
                warn_of_alleles(given)
            chosen = (own_metric(given) or self.default_metric) if metric is None else metric
            return measured_items(given, chosen, report, axis=axis)
        if metric is not None:
            raise AdvisingError(
                f"metric is for observations, but the data were read as a {given.kind} matrix; "
                + advise("drop {}, or for a table use {}", "metric", ("kind", "observations"))
            )
        return Items.from_matrix(given)

    def cluster(
        self, items: Items, members: Any, report: Report | None, client: Any = None
    ) -> Tree:
        sizes = member_sizes(members, items.labels)
        items = replace(items, links=as_links(self._connectivity, items.labels))
        options = self._options(items, sizes)
        options.check(len(items.labels))
        cautions.warn_of_method(self.linkage, self._spelling, items)
        result = self._result(items, options, report, client=client, as_r=self.tiebreak == "order")
        tree = self._tree(items, result)
        if sizes is not None and (sizes != 1).any() and self._uses_sizes:
            tree = replace(tree, recipe=replace(tree.recipe, has_members=True))
        if is_sequence(self._connectivity):
            result["used_positions"] = False  # they are part of the data
        cautions.warn_of_result(self.linkage, items, tree, result)
        if not _core.is_single(options):
            cautions.warn_of_chain(items, tree)
        return tree

    def cluster_some(
        self,
        items: Items,
        sizes: Floats | None,
        report: Report | None,
        ranks: Integers | None = None,
        at_once: int = 1,
    ) -> Tree:
        """One of many runs, with no warning. `ranks` stand in for the order of the data."""
        options = self._options(items, sizes)
        return self._tree(items, self._result(items, options, report, ranks, at_once=at_once))

    def with_finite_fill(self, items: Items) -> Items:
        """For those who order the items before the engine runs."""
        finite = stand_in(items, self.linkage, self._options(items, None))
        return items if finite is None else finite.items

    def stored_if_dear(self, items: Items, threads: int, report: Report | None) -> Items:
        return plan.stored_if_dear(items, self._options(items, None), threads, report)

    def _options(self, items: Items, sizes: Floats | None) -> _core.Options:
        sign = -1 if items.kind == "similarity" else 1
        until = None if self.until is None else sign * widened(sign * self.until, self._precision)
        own = {"similarity": sign < 0, "threads": self.threads, "until": until}
        members = [] if sizes is None else sizes.tolist()
        return engine_options({**self._settings, **own, "members": members})

    def _result(
        self,
        items: Items,
        options: _core.Options,
        report: Report | None,
        ranks: Integers | None = None,
        client: Any = None,
        *,
        as_r: bool = False,
        at_once: int = 1,
    ) -> dict[str, Any]:
        if (finite := stand_in(items, self.linkage, options)) is not None:
            items, options.until = finite.items, finite.until
        if items.links is not None:
            options.connect(items.links)
        with planned(self._title(items), items, options, as_r=as_r, at_once=at_once):
            result = self._run_engine(items, options, report, ranks, client)
        if finite is None:
            return result | {"until": self.until}
        result |= {name: finite.restored(result[name]) for name in ("lower", "upper", "natural")}
        return result | {"until": finite.fill * np.inf if self.until is None else self.until}

    def _run_engine(
        self,
        items: Items,
        options: _core.Options,
        report: Report | None,
        ranks: Integers | None,
        client: Any,
    ) -> dict[str, Any]:
        needs_order, found = self.tiebreak == "data" and ranks is None, {}
        if needs_order and client is None:
            items = self.stored_if_dear(items, self.threads, report)
        source = items.source.open()
        settings = self._settings | {"members": options.members, "until": options.until}
        remote = None if client is None else Remote(client, items.source, source, settings, report)
        with items.explained():
            if needs_order:
                sizes = np.array(options.members) if options.members else None
                totals = remote.row_totals() if remote else None
                order = data_order(source, items, sizes, self.threads, report, totals)
                ranks, found = np.argsort(order.items), {"used_positions": order.used_positions}
            result = _core.cluster(
                source,
                options,
                costs=plan.costs(),
                as_r=self.tiebreak == "order",
                ranks=[] if ranks is None else ranks.tolist(),
                observations=items.kind == "observations",
                noise=items.noise,
                report=report,
                send=remote.send if remote else None,
            )
        if ranks is not None:
            # Drawn as R would draw it, had the rows come in that order.
            pairs = result["children"].reshape(-1, 2)
            is_turned = pairs[:, 1] < len(ranks)
            is_turned[is_turned] = np.diff(ranks[pairs[is_turned]])[:, 0] < 0
            pairs[is_turned] = pairs[is_turned, ::-1]
        return result | found

    def _tree(self, items: Items, result: dict[str, Any]) -> Tree:
        height, far, base = result["lower"], result["upper"], 0.0
        if items.kind == "similarity":
            height, far = far, height
            base = similarity_base(items.diagonal, float(height.max(initial=-np.inf)))
        shared = {name: result[name] for name in ("offsets", "children", "step", "natural")}
        nodes = Nodes(len(items.labels), height=height, far=far, **shared)
        options: dict[str, Any] = {
            **self._chosen,
            **({"tiebreak": "data"} if self.tiebreak == "data" else {}),
        }
        until = result["until"]
        if items.links is not None:
            options["connectivity"] = "sequence" if is_sequence(self._connectivity) else "graph"
            if until is None and nodes.is_in_parts:
                until = -np.inf if items.kind == "similarity" else np.inf
        if is_sequence(self._connectivity):
            nodes = nodes.sorted_by(nodes.leaf_minima(np.arange(nodes.n_leaves, dtype=np.int64)))
        has_power = items.kind == "observations" and items.p != 2
        metric = str(Minkowski(items.p)) if has_power else items.dist_method
        recipe = Recipe(self._function, self.linkage.name, metric, items.kind, base, options)
        recipe = replace(recipe, precision=self._precision, until=until)
        if self.tiebreak is not None and not result["met_tie"]:
            recipe = replace(recipe, broken_ties=len(result["arbitrary"]))
        return Tree(nodes, items.labels, recipe)


def _precision(given: Condensed | Observations, items: Items) -> str:
    """The coarsest type among the numbers that the heights come from."""
    if isinstance(given, Condensed):
        types = {given.dtype}
    elif takes_only_numbers(str(items.dist_method)):
        types = {given.values.dtype} if isinstance(given, Compact) else set(given.dtypes.tolist())
    else:
        types = set()
    names = {str(getattr(dtype, "numpy_dtype", dtype).name) for dtype in types}
    return next((name for name in PRECISIONS if name in names), "float64")
