"""How sure each node is, by resampling the columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base.checks import check_whole
from .._base.errors import DataWarning, warn
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Floats, Integers
from .._cluster.job import Job
from .._cluster.links import links_again
from .._cluster.members import sizes_again
from .._data.compact import as_frame
from .._data.data_order import data_order
from .._data.input import as_observations
from .._data.items import Items
from .._data.metrics import Metric, measured_items
from .._data.sources import AlignedTable, NumberTable, StoredMatrix, Table
from .._tree.matching import matched_items, warn_of_other_data
from .._tree.multidendrogram import Multidendrogram
from .._tree.record import Tree, tree_record
from .compare_trees import random_keys
from .multiscale import p_values, sample_sizes
from .repeats import repeat

# Up to here, the matrices of a whole batch of repeats are small enough to be made at once.
_MOST_IN_A_BATCH = 1000
# These change a row by all its columns before the engine sees it.
_ROW_WISE = ("hellinger", "chord")


def support(
    tree: Multidendrogram,
    data: Any,
    *,
    repeats: int = 1000,
    seed: int = 0,
    multiscale: bool = True,
    metric: Metric | None = None,
    members: Any = None,
    connectivity: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """How strongly the columns support each node, by the bootstrap, as in the R package pvclust.

    Each repeat is made as the tree was, so a tie supports no cluster within it. For a tree from
    `hclust`, each breaks its ties in a random order.

    Parameters
    ----------
    tree : Multidendrogram
    data : DataFrame or array
        The table that the tree was made from. Labelled data are matched by label.
    repeats : int
        For each sample size.
    seed : int
        For one seed, the result depends on neither the order of the rows nor `threads`.
    multiscale : bool
        Draw samples of ten sizes. With False there is one size, and `au` is NaN.
    metric, members, connectivity
        What the tree was made with, but does not record: a function, the sizes, and the links.
    threads, progress
        As in `hclust_multi`.

    Returns
    -------
    DataFrame
        By node, as in `tree.intervals`: `bp`, the bootstrap probability; `au`, Shimodaira's
        approximately unbiased p-value; and their standard errors `bp_se` and `au_se`.

    Examples
    --------
    >>> import multidendro as md
    >>> table = [[0, 1, 0, 1, 1], [0, 1, 0, 1, 1], [7, 9, 8, 9, 6]]
    >>> md.support(md.hclust_multi(table), table, repeats=50)["au"].tolist()
    [1.0, 1.0]
    """
    record, cores = tree_record(tree), thread_count(threads)
    if not isinstance(multiscale, bool | np.bool_):
        raise ValueError(f"multiscale must be True or False, not {multiscale!r}")
    how = check_whole("repeats", repeats, 1), check_whole("seed", seed, 0), bool(multiscale)
    with reporting(progress) as report:
        return node_support(record, data, *how, metric, members, connectivity, cores, report)


def node_support(
    tree: Tree,
    data: Any,
    repeats: int,
    seed: int,
    multiscale: bool,
    metric: Metric | None,
    members: Any,
    connectivity: Any,
    threads: int,
    report: Report | None,
) -> pd.DataFrame:
    repeater = _Repeater.of(tree, data, metric, members, connectivity, threads, report)
    sizes = sample_sizes(repeater.columns) if multiscale else [repeater.columns]
    firsts = range(0, repeats, _core.lanes)
    batches = [(size, min(_core.lanes, repeats - first)) for size in sizes for first in firsts]

    def one_batch(number: int, rng: np.random.Generator, monitor: Report) -> Integers:
        return repeater.votes(repeater.draws(*batches[number], rng), rng, monitor)

    votes = np.array(repeat(one_batch, len(batches), seed, threads, report))
    votes = votes.reshape(len(sizes), len(firsts), -1).sum(axis=1)
    made = _checked_counts(votes[:, -1], repeats)
    frequencies = (votes[:, :-1] / made[:, None]).T
    if multiscale:
        rows = [p_values(each, np.divide(sizes, repeater.columns), made) for each in frequencies]
    else:
        rows = [(x, np.nan, (x * (1 - x) / made[0]) ** 0.5, np.nan) for x in frequencies[:, 0]]
    nodes = pd.RangeIndex(1, len(rows) + 1, name="node")
    return pd.DataFrame(rows, nodes, ["bp", "au", "bp_se", "au_se"], float)


def _checked_counts(made: Integers, repeats: int) -> Floats:
    cause = "left two items without a distance, as when a row is constant or they share no column"
    if not made.all():
        raise ValueError(f"every sample of one size {cause}; drop the sparsest rows")
    if lost := int((repeats - made).sum()):
        warn(f"{lost:,} of {repeats * len(made):,} samples {cause}, and do not count", DataWarning)
    return made.astype(float)


class _UndefinedError(Exception):
    pass


def _undefined(i: int, j: int, value: float) -> str:
    raise _UndefinedError


@dataclass(frozen=True)
class _Repeater:
    job: Job
    items: Items
    frame: pd.DataFrame | None  # if a sample of columns has to be measured from the start
    metric: Any
    sizes: Floats | None
    order: Integers | None  # from which random orders are drawn, if ties are broken
    keys: Any  # of the items; a cluster is known by the sum of its own
    nodes: dict[int, int]  # of the tree, by key

    @classmethod
    def of(
        cls,
        tree: Tree,
        data: Any,
        metric: Metric | None,
        members: Any,
        connectivity: Any,
        threads: int,
        report: Report | None,
    ) -> "_Repeater":
        items, places = matched_items(tree, data, metric, report)
        if items.kind != "observations":
            raise ValueError(
                "support resamples the columns, so it needs the table and not a matrix"
            )
        sizes, order = sizes_again(tree, members, items.labels), None
        warn_of_other_data(tree, items, places, sizes)
        if items.dist_method == "haversine":
            raise ValueError(
                "support resamples the columns, and haversine needs both; use stability"
            )
        items = replace(items, links=links_again(tree, connectivity, items.labels))
        job = Job.of_recipe(tree.recipe, 1, tree.recipe.tiebreak and "data")
        if job.tiebreak is not None:
            order = data_order(items.source.open(), items, sizes, threads, report).items
        keys = random_keys(len(places))
        own = tree.nodes.sums(keys[places])[len(places) :]
        chosen = metric if callable(metric) else items.dist_method
        nodes = {key: node for node, key in enumerate(own)}
        is_ready = isinstance(items.source, Table) and chosen not in _ROW_WISE
        frame = None if is_ready else as_frame(as_observations(data, metric))
        return cls(job, items, frame, chosen, sizes, order, keys, nodes)

    @property
    def columns(self) -> int:
        source: Any = self.items.source
        if isinstance(source, AlignedTable):
            return source.length
        return int(source.columns if self.frame is None else self.frame.shape[1])

    def draws(self, size: int, count: int, rng: np.random.Generator) -> Sequence[Integers]:
        source = self.items.source
        if not isinstance(source, AlignedTable):
            return list(rng.integers(0, self.columns, (count, size)))
        # All sites are drawn from, and only those that vary are kept.
        kept = rng.binomial(size, source.columns / source.length, count)
        return [rng.integers(0, source.columns, each) for each in kept]

    def votes(
        self, draws: Sequence[Integers], rng: np.random.Generator, monitor: Report
    ) -> Integers:
        """How many of those samples of columns give each node and, last, how many give a tree."""
        votes, n = np.zeros(len(self.nodes) + 1, np.int64), len(self.keys)
        for columns, ready in zip(draws, self._at_once(draws, monitor), strict=False):
            monitor("repeats", 0)
            ranks = None if self.order is None else np.argsort(self.order[rng.permutation(n)])
            try:
                source = self._source(columns) if ready is None else StoredMatrix(ready, n)
                items = replace(self.items, source=source, explain=_undefined, stored=None)
                again = self.job.cluster_some(items, self.sizes, monitor, ranks).nodes
            except _UndefinedError:
                continue
            found = again.sums(self.keys)[n:]
            votes[[-1, *(self.nodes[key] for key in found if key in self.nodes)]] += 1
        return votes

    def _source(self, columns: Integers) -> Any:
        if self.frame is None:
            assert isinstance(self.items.source, Table)
            return self.items.source.take_columns(columns)
        cells = self.frame.iloc[:, columns]
        if self.metric in _ROW_WISE and not cells.fillna(0).to_numpy().any(axis=1).all():
            raise _UndefinedError
        return measured_items(cells, self.metric, None).source

    def _at_once(self, draws: Sequence[Integers], monitor: Report) -> Iterator[Floats | None]:
        """The distances under each sample, where they can be had faster than one at a time."""
        source = self.items.source
        is_angle = self.metric in ("cosine", "correlation") and len(self.keys) <= _MOST_IN_A_BATCH
        if not is_angle or not isinstance(source, NumberTable):
            return iter([None] * len(draws))
        counts = np.ones((self.columns, _core.lanes))
        counts[:, : len(draws)] = np.array(
            [np.bincount(x, minlength=self.columns) for x in draws]
        ).T
        cells = source.array.astype(np.float64, copy=False)
        found = _core.resampled_angles(cells, self.metric == "correlation", counts, monitor)
        return (None if np.isnan(each).any() else each for each in found)
