"""NumPy's functions and indexing on proximities, without filling a list where that can be done."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._base import memory
from .._base.labels import positions
from .._base.types import Array
from .condensed import Condensed, settled
from .sources import PairList


def operand(other: Condensed, labels: pd.Index) -> Condensed:
    """In the order of `labels`, and in a type that does not wrap around."""
    if not labels.equals(other.labels):
        if len(labels) != len(other.labels):
            raise ValueError("the two Dist objects have different numbers of items")
        other = other.take(positions(labels, other.labels, "the second Dist"))
    return other if other.dtype.kind == "f" else other.mapped(lambda x: x.astype(np.float64))


def applied(ufunc: np.ufunc, method: str, operands: Sequence[Any], options: dict[str, Any]) -> Any:
    """Lists and constants give a list, if the result is of floats."""
    held = [x.held if isinstance(x, Condensed) else x for x in operands]
    lists = [x for x in held if isinstance(x, PairList)]
    is_plain = method == "__call__" and ufunc.nout == 1 and not (ufunc.signature or options)
    if not is_plain or not lists or any(np.ndim(x) for x in held if not isinstance(x, PairList)):
        dense = [x.filled() if isinstance(x, PairList) else x for x in held]
        return getattr(ufunc, method)(*dense, **options)
    places = np.sort(np.concatenate([x.places for x in lists]), kind="stable")  # merges the runs
    places = places[np.diff(places, prepend=-1) > 0]
    values = ufunc(*(x.at(places) if isinstance(x, PairList) else x for x in held))
    fill = ufunc(*(x.at(np.array([-1])) if isinstance(x, PairList) else x for x in held))[0]
    if values.dtype.kind != "f":
        return PairList(places, values, lists[0].items, fill).filled()
    return settled(PairList(places, values, lists[0].items, float(fill)))


def mean(pairs: PairList) -> Any:
    absent = pairs.size - len(pairs.places)
    total = pairs.values.sum(dtype=np.float64) + absent * pairs.fill
    return pairs.values.dtype.type(total / pairs.size)


def indexed(pairs: PairList, key: Any) -> Any:
    """As ``pairs.filled()[key]``."""
    places: Array
    if isinstance(key, np.ndarray) and key.dtype == bool and key.shape == (pairs.size,):
        key = np.flatnonzero(key)
    if isinstance(key, slice):
        # Looking up takes five times the memory of the values found.
        if 5 * len(span := range(pairs.size)[key]) > pairs.size:
            return pairs.filled()[key]
        memory.require(40 * len(span), f"a slice of {len(span):,} pairs")
        places = np.arange(span.start, span.stop, span.step)
    elif isinstance(key, tuple) or (places := np.asarray(key)).dtype.kind not in "iu":
        return pairs.filled()[key]
    elif (is_outside := (places < -pairs.size) | (places >= pairs.size)).any():
        raise IndexError(f"index {places[is_outside][0]} is out of bounds for {pairs.size} pairs")
    return pairs.at(places.astype(np.int64) % pairs.size)[()]
