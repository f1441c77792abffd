"""The order of the items that only the data decide, for `tiebreak="data"`."""

from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.labels import is_default_range, label_ranks
from .._base.progress import Report
from .._base.types import Floats, Integers
from .items import Items


@dataclass(frozen=True)
class DataOrder:
    items: Integers
    used_positions: bool  # between items that are not duplicates


def data_order(
    source: _core.Proximities,
    items: Items,
    sizes: Floats | None,
    threads: int,
    report: Report | None,
    totals: tuple[Floats, float] | None = None,
) -> DataOrder:
    """`totals` are those of `_core.row_totals`, if other machines have made that pass."""
    # Labels that only count the rows are positions.
    is_unlabelled = is_default_range(items.labels)
    ranks = np.zeros(len(items.labels), np.int64) if is_unlabelled else label_ranks(items.labels)
    members = [] if sizes is None else sizes.tolist()
    with items.explained():
        totals = totals or _core.row_totals(source, 0, 1, threads, report)
        order, twins, others = _core.data_order(
            source, members, ranks.tolist(), *totals, threads, report
        )
    own = 0.0
    if twins is not None and items.kind == "similarity" and items.stored is not None:
        own = items.stored.base(items.stored.max())
    # Duplicates are not alike if they have different neighbours.
    alike = (None, (own, own)) if items.links is None else (None,)
    return DataOrder(order.astype(np.int64), others or twins not in alike)
