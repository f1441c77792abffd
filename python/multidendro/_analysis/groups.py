"""Groups that the caller gives, matched with their data."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.labels import by_position, label_ranks
from .._base.progress import Report
from .._base.types import Integers
from .._data.compact import Observations
from .._data.condensed import Condensed, similarity_base
from .._data.items import Items
from .._data.metrics import Metric, measured_items, own_metric, recorded_metric, warn_of_alleles
from .._tree.cut import METRIC_OF_GROUPS, UNASSIGNED
from .._tree.matching import places_in


class Partition(NamedTuple):
    names: pd.Index  # sorted
    codes: Integers  # by row of the data: a place in `names`, or -1 for none
    are_branches: bool

    @classmethod
    def of(cls, groups: Any, labels: pd.Index) -> "Partition":
        named = as_groups(groups, labels)
        is_in = named.notna().to_numpy() & ~unassigned(named)
        places, named = places_in(named.index, labels, "groups")[is_in], named[is_in]
        if named.empty:
            raise ValueError("no item is in a group; for branches, try a smaller min_size")
        codes = np.full(len(labels), -1, np.int64)
        _, examples, codes[places] = np.unique(ranks(named), return_index=True, return_inverse=True)
        names = pd.Index(named.iloc[examples], name="group", tupleize_cols=False)
        if names.dtype.kind == "f" and np.all((names == np.round(names)) & (np.abs(names) < 2**53)):
            names = names.astype(np.int64)  # which a missing value has made floats
        return cls(names, codes, UNASSIGNED in named.attrs)

    @property
    def sizes(self) -> Integers:
        return np.bincount(self.codes + 1, minlength=len(self.names) + 1)[1:]


def as_groups(groups: Any, labels: pd.Index) -> pd.Series:
    if np.ndim(groups) != 1:
        raise ValueError("groups must give one group for each item, as cutree does for one cut")
    return groups if isinstance(groups, pd.Series) else by_position(groups, labels, "groups")


def unassigned(groups: pd.Series) -> Any:
    """Which items `cutree` found in no branch. Anyone else's 0 is a group."""
    return groups.isin([0] if groups.attrs.get(UNASSIGNED) == 0 else []).to_numpy()


def ranks(values: pd.Series | pd.Index) -> Any:
    """Categories keep their own order."""
    index = pd.Index(values, tupleize_cols=False)
    return index.codes if isinstance(index, pd.CategoricalIndex) else label_ranks(index)


def items_of(
    groups: Any, given: Condensed | Observations, metric: Metric | None, report: Report | None
) -> Items:
    """By default under the metric of the tree that the groups were cut from."""
    if isinstance(given, Condensed):
        if metric is not None:
            raise ValueError(f"metric is for observations, but the data are a {given.kind} matrix")
        return Items.from_matrix(given)
    if metric is None and (own := getattr(groups, "attrs", {}).get(METRIC_OF_GROUPS)) is not None:
        # A Dist names its metric, but not the power that it had.
        if own == "minkowski" or (metric := recorded_metric(own)) is None:
            raise AdvisingError(
                f"the groups are from a tree whose metric ({own}) they cannot give in full; "
                + advise("give {}, or pass the distances that were clustered", "metric")
            )
    elif metric is None:
        warn_of_alleles(given)
        metric = own_metric(given) or "euclidean"
    return measured_items(given, metric, report)


def as_distance(items: Items) -> tuple[float, float]:
    """The sign and the base by which a proximity x counts as the distance base + sign * x."""
    if items.kind == "similarity" and items.stored is not None and len(items.labels) > 1:
        return -1.0, similarity_base(items.diagonal, items.stored.checked().max())
    return 1.0, 0.0
