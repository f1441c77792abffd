"""Telling the user why two rows have no distance."""

import numpy as np

from .._base.labels import show
from .alignment import Alignment
from .compact import Observations, as_frame


def why_undefined(
    table: Observations, name: str | None, axis: str, i: int, j: int, value: float
) -> str:
    if isinstance(table, Alignment):
        return (
            f"the sequences {show(table.index[i])} and {show(table.index[j])} share no site at "
            "which both have a letter; drop the one with more gaps"
        )
    rows, across = as_frame(table.take([i, j])), "column" if axis == "row" else "row"
    pair = f"{axis}s {show(rows.index[0])} and {show(rows.index[1])}"
    shared = rows.loc[:, rows.notna().all().to_numpy()]
    if shared.empty:
        return f"{pair} share no {across} in which both have a value; fill in or drop one of them"
    if name == "gower":
        return (
            f"{pair} share only yes/no {across}s in which both say no, which gower leaves out; "
            "to count those as alike, make them categories with astype('category')"
        )
    cells = shared.to_numpy(float)
    where = "" if shared.shape == rows.shape else f" in the {across}s that {pair} share"
    for label, row in zip(rows.index, cells, strict=True):
        if name in ("correlation", "spearman") and row.min() == row.max():
            return f"{axis} {show(label)} is constant{where}, so it has no correlation; drop it"
        if name in ("cosine", "jensenshannon") and not row.any():
            return f"{axis} {show(label)} is all zeros{where}, so it has no direction; drop it"
    if name == "braycurtis" and np.array_equal(cells[0], -cells[1]):
        return f"{pair} add up to zero, by which braycurtis divides; use it on counts only"
    return f"the distance between {pair} overflows; divide the data by a constant"
