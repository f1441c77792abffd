"""How far a cut depends on the order of the rows, or on the sample."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base import memory
from .._base.advice import Message, advise
from .._base.checks import check_choice, check_whole
from .._base.labels import label_ranks, printable
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Array, Floats, Integers
from .._cluster.cautions import warn_of_positions
from .._cluster.job import Job
from .._cluster.links import is_sequence, links_again, links_among
from .._cluster.members import sizes_again
from .._data.data_order import data_order
from .._data.items import Items
from .._data.metrics import Metric
from .._tree.cut import cut_tree, numbered, warn_of_wide_groups, with_metric
from .._tree.matching import matched_items, warn_of_other_data
from .._tree.multidendrogram import Multidendrogram
from .._tree.record import Tree, tree_record
from .agreement import agreement
from .consensus import consensus
from .repeats import repeat

REPEATS_OF = {"order": "row orders", "rows": "bootstrap samples"}
_GROUPS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """What `stability` found."""

    ari: float
    groups: pd.DataFrame
    items: pd.DataFrame
    consensus: pd.Series
    _title: str = field(default="Stability")
    _tested_nothing: bool = field(default=False)

    def __repr__(self) -> str:
        return str(printed(self))

    def _repr_html_(self) -> str:
        table = self._table().to_html(max_rows=_GROUPS_SHOWN, float_format="{:.2f}".format)
        return f"<pre>{escape(str(self._heading()))}</pre>{table}"

    def _table(self) -> pd.DataFrame:
        """A member says which group is meant, however another cut numbers it."""
        by_label = self.items["group"].iloc[np.argsort(label_ranks(self.items.index))]
        members = by_label.drop_duplicates().sort_values().index
        table = self.groups.assign(member=list(map(printable, members)))
        return table.drop(columns="jaccard") if self._tested_nothing else table

    def _heading(self) -> Message:
        if self._tested_nothing:
            return (
                f"{self._title}\n\nThis tested nothing: no tie was met, so every order gives the "
                "same groups.\nTo see whether another sample would, use "
                + advise("{}", ("resample", "rows"), in_python='resample="rows"')
            )
        firm, sizes = int((self.items["share"] >= 0.9).sum()), self.consensus.value_counts()
        listed = ", ".join(map(str, sizes.iloc[:8])) + (", ..." if len(sizes) > 8 else "")
        return Message(
            f"{self._title}\n\n"
            f"Mean ARI  : {self.ari:.2f} (1 is the same groups each time, 0 is chance)\n"
            f"Firm items: {firm:,} of {len(self.items):,} keep their group in 90% of the repeats\n"
            f"Consensus : {len(sizes):,} group{'s' if len(sizes) > 1 else ''} of {listed}"
        )


def printed(found: Stability) -> Message:
    table = found._table().to_string(max_rows=_GROUPS_SHOWN, float_format="{:.2f}".format)
    return found._heading() + f"\n\n{table}"


class Cut(NamedTuple):
    k: int | None
    h: float | None
    groups: Array  # the tree's own, by leaf
    numbering: str
    bound: str = "height"


def stability(
    tree: Multidendrogram,
    data: Any,
    k: int | None = None,
    h: float | None = None,
    *,
    resample: str = "order",
    repeats: int = 100,
    seed: int = 0,
    numbering: str = "canonical",
    metric: Metric | None = None,
    members: Any = None,
    connectivity: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Stability:
    """Cluster again many times, to see how far a cut holds and what the repeats agree on.

    Each thread takes the memory of one `hclust_multi`.

    Parameters
    ----------
    tree : Multidendrogram
    data : DataFrame, Series, array or Dist
        What the tree was made from. Labelled data are matched by label.
    k, h
        One cut, as in `cutree`. If the tree skips `k`, its nearest cut below is the one compared.
    resample : {"order", "rows"}
        A repeat is the pair-group tree of a random order of the rows; or the tree, made as this one
        was, of the distinct items of a bootstrap sample, as in the R package fpc.
    repeats, seed : int
        For one seed, the result depends on neither the order of the rows nor `threads`.
    numbering : {"canonical", "appearance"}
        As in `cutree`, whose default is "appearance".
    metric, members, connectivity
        What the tree was made with, but does not record: a function, the sizes, and the links.
    threads, progress
        As in `hclust_multi`.

    Returns
    -------
    object
        `ari`, the mean adjusted Rand index of the tree's cut with the repeats; `groups`, a
        DataFrame of each group's `size` and mean best `jaccard` index; `items`, a DataFrame of each
        item's `group` and the `share` of repeats that keep it in that group's best match; and
        `consensus`, a Series of groups.

    Examples
    --------
    >>> import pandas as pd, multidendro as md
    >>> points = pd.Series([0, 2, 4, 9, 10], index=list("abcde"))
    >>> found = md.stability(md.hclust_multi(points), points, k=2)
    >>> found.ari, found.consensus.tolist()
    (1.0, [1, 1, 1, 2, 2])
    """
    record = tree_record(tree)
    h = record.recipe.until if k is None and h is None else h
    if any(isinstance(value, Iterable) for value in (k, h)):
        raise ValueError("stability looks at one cut: give a single k or h")
    if k is not None:
        k = check_whole("k", k, 1, record.nodes.n_leaves)
    cut = Cut(k, h, cut_tree(record, k, h, ties="fewer", numbering=numbering).to_numpy(), numbering)
    warn_of_wide_groups(record, [] if h is None else [h], has_bound=False)
    how = Resampling(
        check_choice("resample", resample, REPEATS_OF),
        check_whole("repeats", repeats, 1),
        check_whole("seed", seed, 0),
    )
    with reporting(progress) as report:
        given = metric, members, connectivity
        return stability_of_cuts(record, data, [cut], how, *given, threads, report)[0]


class Resampling(NamedTuple):
    resample: str = "order"
    repeats: int = 100
    seed: int = 0


def stability_of_cuts(
    tree: Tree,
    data: Any,
    cuts: Sequence[Cut],
    how: Resampling,
    metric: Metric | None,
    members: Any,
    connectivity: Any,
    threads: int | None,
    report: Report | None,
) -> list[Stability]:
    """All the cuts share the repeats."""
    cores = thread_count(threads)
    items, places = matched_items(tree, data, metric, report)
    sizes = sizes_again(tree, members, items.labels)
    warn_of_other_data(tree, items, places, sizes)
    items = replace(items, links=links_again(tree, connectivity, items.labels))
    breaks_ties = how.resample == "order" or tree.recipe.tiebreak is not None
    # A repeat may have to go further than the tree did to reach a k.
    until = tree.recipe.until if tree.nodes.is_in_parts and not any(x.k for x in cuts) else None
    job = Job.of_recipe(tree.recipe, 1, "data" if breaks_ties else None, until)
    items = job.stored_if_dear(items, cores, report)

    # Repeats draw from an order that the data decide, and so does all that follows.
    leaves = np.argsort(places)
    named = replace(items, labels=tree.labels[leaves])
    order = data_order(job.with_finite_fill(items).source.open(), named, sizes, cores, report)
    if order.used_positions and not is_sequence(connectivity):
        warn_of_positions("these repeats")
    votes_on = partial(_votes, job, tree, items, sizes, order.items, cuts, how, report)
    try:
        votes, met_ties = votes_on(cores)
    except memory.TooLargeError:
        votes, met_ties = votes_on(1)
    return [
        _summarise(tree, cut, how, votes[:, at], met_ties, leaves[order.items], cores, report)
        for at, cut in enumerate(cuts)
    ]


def _votes(
    job: Job,
    tree: Tree,
    items: Items,
    sizes: Floats | None,
    order: Integers,
    cuts: Sequence[Cut],
    how: Resampling,
    report: Report | None,
    threads: int,
) -> tuple[Array, bool]:
    """The group of each item, by repeat, cut and place in `order`, with 0 where it was not drawn;
    and whether any repeat broke a tie.
    """
    n = len(order)
    # Where a repeat needs labels to break a tie, the places in the order stand in for them.
    items = replace(items, labels=pd.Index(np.argsort(order) + 1))

    def one_repeat(number: int, rng: np.random.Generator, monitor: Report) -> tuple[Array, bool]:
        if how.resample == "order":
            leaves = order[drawn := rng.permutation(n)]
            again = job.cluster_some(items, sizes, monitor, np.argsort(leaves), threads)
        else:
            taken = order[drawn := pd.unique(rng.integers(0, n, n))]
            leaves, own = np.arange(len(drawn)), None if sizes is None else sizes[taken]
            # A tree that broke its ties by row order breaks them in the order of the draws.
            ranks = leaves if tree.recipe.tiebreak == "order" else None
            links = None if items.links is None else links_among(items.links, taken, n)
            again = job.cluster_some(
                replace(items.take(taken), links=links), own, monitor, ranks, threads
            )
        as_the_tree = replace(
            again, recipe=replace(tree.recipe, until=again.recipe.until)
        )  # to be cut in the same precision
        groups = np.zeros((len(cuts), n), np.min_scalar_type(n))
        for row, cut in zip(groups, cuts, strict=True):
            k = cut.k and max(min(cut.k, len(drawn)), len(again.nodes.roots))
            found = cut_tree(as_the_tree, k, cut.h, ties="fewer", bound=cut.bound).to_numpy()
            row[drawn] = pd.factorize(found[leaves])[0] + 1
        return groups, again.recipe.broken_ties != 0

    votes, ties = zip(*repeat(one_repeat, how.repeats, how.seed, threads, report), strict=True)
    return np.array(votes), any(ties)


def _summarise(
    tree: Tree,
    cut: Cut,
    how: Resampling,
    votes: Array,
    met_ties: bool,
    leaves: Integers,
    threads: int,
    report: Report | None,
) -> Stability:
    """`leaves` are those that the columns of `votes` stand for."""
    own, count = cut.groups[leaves], int(cut.groups.max())
    aris, jaccards, kept = [], [], np.zeros(len(own))
    for vote in votes:
        drawn = vote > 0
        found = agreement(own[drawn], vote[drawn], count)
        aris.append(found.ari)
        jaccards.append(found.jaccard)
        kept[drawn] += found.is_kept
    with np.errstate(invalid="ignore"):
        shares = kept / (votes > 0).sum(axis=0)
        jaccard = np.nansum(jaccards, axis=0) / np.isfinite(jaccards).sum(axis=0)
    # The whole sample votes too, so that every two items have been seen together.
    ballots = votes if how.resample == "order" else np.vstack([votes, own])
    agreed = consensus(ballots.T, cut.k, threads, report)

    back, labels = np.argsort(leaves), tree.labels
    agreed = numbered(tree, agreed[back], cut.numbering)
    numbers = pd.RangeIndex(1, count + 1, name="group")
    where = f"h={cut.h:g}" if cut.k is None else f"k={cut.k}"
    if cut.k not in (None, count):
        where += f" (a tie skips it, so the tree's own cut has {count})"
    return Stability(
        float(np.mean(aris)),
        pd.DataFrame({"size": np.bincount(own)[1:], "jaccard": jaccard}, numbers),
        with_metric(
            pd.DataFrame({"group": cut.groups, "share": shares[back]}, labels.copy()), tree
        ),
        with_metric(pd.Series(agreed, labels.copy(), name="consensus"), tree),
        f"Stability of {where} over {how.repeats:,} {REPEATS_OF[how.resample]}",
        how.resample == "order" and not met_ties and min(aris) == 1,
    )
