"""What the groups are: `describe`."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base.labels import label_ranks
from .._base.noise import noise_share
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Floats, Integers
from .._data.compact import Observations, starts_of
from .._data.condensed import Condensed, pair_ends
from .._data.input import read_input
from .._data.items import Items
from .._data.metrics import HOLDS_ALLELES, Metric
from .._data.sources import PairList
from .description import Description
from .groups import Partition, as_distance, items_of
from .profiles import profiles, split_sums


def describe(groups: Any, data: Any, *, metric: Metric | None = None) -> Description:
    """What each group is: its most central item, and the columns that mark it. No matrix is built.

    Parameters
    ----------
    groups : Series or sequence
        The group of each item, such as `cutree` gives. A Series is matched by label. An item whose
        group is missing, or is the 0 of ``cutree(min_size=...)``, counts only in `overall`.
    data : DataFrame, Series, array, sparse matrix, Bits or Dist
        A similarity s counts as the distance base - s.
    metric : str or function, optional
        For the medoids and diameters of observations. The default is that of the tree that the
        groups were cut from, or else "euclidean", or "jaccard" for `Bits`.

    Returns
    -------
    Description
        Print it, or pass it to `plot`. Its `groups` has, by group, the `size`; the `medoid`, whose
        distances to the others add up to the least, and of several the first by label; and the
        `diameter`. Its `columns`, which is None for a `Dist`, has, by (group, column), the `mean`,
        the `overall` mean, and the `v_test` of FactoMineR's `catdes`. A category is a row such as
        "soil=wet", with shares for means. A v-test ranks columns, and is no test of significance
        if the groups were made from them.

    Examples
    --------
    >>> import pandas as pd, multidendro as md
    >>> table = pd.DataFrame({"age": [20, 22, 27, 60, 70]}, list("abcde"))
    >>> found = md.describe([1, 1, 1, 2, 2], table)
    >>> found.groups["medoid"].tolist(), found.columns["mean"].tolist()
    (['b', 'd'], [23.0, 65.0])
    """
    with reporting(None) as report:
        return described(groups, read_input(data, "auto", metric), metric, thread_count(), report)


def described(
    groups: Any,
    given: Condensed | Observations,
    metric: Metric | None,
    threads: int,
    report: Report | None,
) -> Description:
    items = items_of(groups, given, metric, report)
    partition = Partition.of(groups, items.labels)
    table = _medoids(items, partition, threads, report)
    if isinstance(given, Condensed) or given.shape[1] == 0:
        return Description(table, partition, None)
    as_names = items.dist_method in ("hamming", "mismatch")
    as_names |= bool(getattr(given, "attrs", {}).get(HOLDS_ALLELES))
    # The columns are read later, by when the caller may have changed the table.
    kept = given.copy() if isinstance(given, pd.DataFrame) else given.take(np.arange(len(given)))
    return Description(table, partition, partial(profiles, kept, partition, as_names=as_names))


def _medoids(items: Items, groups: Partition, threads: int, report: Report | None) -> pd.DataFrame:
    sizes, (sign, base) = groups.sizes, as_distance(items)
    members = np.lexsort([label_ranks(items.labels), groups.codes])[-sizes.sum() :]
    starts, codes = starts_of(sizes), groups.codes[members]
    if isinstance(items.source, PairList):
        totals, farthest = (x[members] for x in _within_list(items.source, groups, sign))
    else:
        with items.explained():
            source = items.source.open()
            totals, lows, highs = _core.within_groups(
                source, members, starts, False, threads, report
            )
        totals, farthest = sign * totals, highs if sign > 0 else -lows
    least = np.minimum.reduceat(totals, starts[:-1])[codes]
    tied = np.flatnonzero(totals <= least + max(items.noise, noise_share()) * np.abs(least))
    medoids = items.labels.to_flat_index()[members[tied[np.searchsorted(tied, starts[:-1])]]]
    diameters = np.where(sizes > 1, base + np.maximum.reduceat(farthest, starts[:-1]), 0.0)
    return pd.DataFrame({"size": sizes, "medoid": medoids, "diameter": diameters}, groups.names)


def _within_list(pairs: PairList, groups: Partition, sign: float) -> tuple[Floats, Floats]:
    """By item, the sum and the largest of sign * value in its group, from the listed pairs."""
    codes, n, fill = groups.codes, pairs.items, sign * pairs.fill
    i, j = pair_ends(n, pairs.places)
    is_in = codes[i] == codes[j]
    ends: Integers = np.concatenate([i[is_in], j[is_in]])
    values = np.tile(sign * pairs.values[is_in].astype(np.float64), 2)
    unit = np.abs(values).max(initial=0) or 1.0
    totals = unit * sum(split_sums(ends, values / unit, n, n))
    absent = groups.sizes[codes] - 1 - np.bincount(ends, minlength=n)
    farthest = np.where(absent > 0, fill, -np.inf)
    np.maximum.at(farthest, ends, values)
    if math.isfinite(fill):
        return totals + absent * fill, farthest
    # Only those with the fewest pairs that are too far can be the medoid.
    fewest = pd.Series(absent).groupby(codes).transform("min").to_numpy()
    return np.where(absent == fewest, totals, np.inf), farthest
