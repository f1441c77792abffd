"""Labelled proximities in condensed form."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.mixins import NDArrayOperatorsMixin

from .._base import memory
from .._base.errors import check_choice
from .._base.label_codec import pickle_labels, unpickle_labels
from .._base.labels import as_labels, positions, show, show_some
from .._base.numbers import array_numbers, as_array, rounding_noise
from .._base.types import Array, read_only
from .pairs import condense_pairs, pair_index
from .square import Square

KINDS = ("distance", "similarity")
_PICKLE_VERSION = 1
_CHUNK = 1 << 20


class Dist(NDArrayOperatorsMixin):
    """Distances or similarities between labelled items, in SciPy's condensed order.

    It is made by `dist`, `as_dist`, `read_dist`, `cophenetic` or `Dist.from_pairs`.
    ``np.asarray(d)`` gives the condensed values. Arithmetic keeps the labels and the kind, except
    that a constant minus a similarity is a distance.

    Examples
    --------
    >>> import numpy as np, multidendro as md
    >>> d = md.dist([[0, 0], [3, 4], [6, 8]])
    >>> np.asarray(d**2), (d**2).method
    (array([ 25., 100.,  25.]), 'sqeuclidean')
    """

    __module__ = "multidendro"
    __pandas_priority__ = 5000
    _values: Array
    _labels: pd.Index
    _kind: str
    _method: str | None
    _diagonal: float | None  # its largest value, if one was given

    def __init__(self) -> None:
        raise TypeError("a Dist is made by dist, as_dist, read_dist or Dist.from_pairs")

    @classmethod
    def _assemble(
        cls,
        values: Array,
        labels: pd.Index,
        kind: str = "distance",
        method: str | None = None,
        diagonal: float | None = None,
    ) -> Dist:
        made = cls.__new__(cls)
        made._values, made._labels = read_only(values), labels.copy()
        made._kind, made._method = kind, method
        made._diagonal = diagonal if diagonal is not None and math.isfinite(diagonal) else None
        return made

    @classmethod
    def from_pairs(
        cls, frame: pd.DataFrame, *, kind: str = "distance", fill: float | None = None
    ) -> Dist:
        """Make a Dist from a table with one pair a row.

        Parameters
        ----------
        frame : DataFrame
            Three columns: label, label, value. Mirrored pairs and self pairs may be present.
            Items are kept in order of first appearance.
        kind : {"distance", "similarity"}
        fill : float, optional
            The value of absent pairs, which are otherwise an error.

        Examples
        --------
        >>> import numpy as np, pandas as pd, multidendro as md
        >>> pairs = pd.DataFrame([("p", "q", 3), ("q", "r", 7)])
        >>> np.asarray(md.Dist.from_pairs(pairs, fill=9))
        array([3., 9., 7.])
        """
        check_choice("kind", kind, KINDS)
        values, labels, diagonal = condense_pairs(frame, fill)
        return cls._assemble(values, labels, kind, None, diagonal)._checked()

    @property
    def labels(self) -> pd.Index:
        """The items' labels."""
        return self._labels.copy()

    @property
    def kind(self) -> str:
        """Either "distance" or "similarity"."""
        return self._kind

    @property
    def method(self) -> str | None:
        """The metric, if it is known."""
        return self._method

    def to_frame(self) -> pd.DataFrame:
        """The square, labelled matrix.

        Examples
        --------
        >>> import multidendro as md
        >>> md.as_dist([3], ["p", "q"]).to_frame()
             p    q
        p  0.0  3.0
        q  3.0  0.0
        """
        n = len(self._labels)
        dtype = np.dtype(np.float32 if self._values.dtype == np.float32 else np.float64)
        memory.require(dtype.itemsize * n * n, f"a square matrix of {n:,} items")
        square, at = np.empty((n, n), dtype), 0
        for i in range(n - 1):
            square[i, i + 1 :] = square[i + 1 :, i] = self._values[at : at + n - i - 1]
            at += n - i - 1
        is_similarity = self._kind == "similarity"
        base = self._base(float(self._values.max()) if n > 1 else 0.0) if is_similarity else 0.0
        np.fill_diagonal(square, base)
        return pd.DataFrame(square, index=self.labels, columns=self.labels, copy=False)

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, key: Any) -> Any:
        return self._values[key]

    def __repr__(self) -> str:
        n = len(self._labels)
        method = "" if self._method is None else f", {self._method}"
        title = f"Dist of {n:,} item{'s' if n > 1 else ''} ({self._kind}{method})"
        return f"{title}\n{self.to_frame() if n <= 12 else show_some(self._labels, 8)}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._values, dtype) if copy else np.asarray(self._values, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # Nothing is changed in place: `d *= 2` binds d to a new Dist.
        if any(isinstance(target, Dist) for target in options.get("out", ())):
            del options["out"]
        operands = [self._operand(x) if isinstance(x, Dist) else x for x in inputs]
        result = getattr(ufunc, method)(*operands, **options)
        is_proximity = isinstance(result, np.ndarray) and result.dtype.kind == "f"
        if method != "__call__" or not is_proximity or result.shape != self._values.shape:
            return result
        kind, name, diagonal = self._kind, None, None
        is_constant = [not isinstance(x, Dist) and np.ndim(x) == 0 for x in inputs]
        if ufunc is np.subtract and is_constant[0]:
            kind = "distance"
        squares = ufunc is np.square or (ufunc is np.power and is_constant[1] and inputs[1] == 2)
        if squares and self._method == "euclidean":
            name = "sqeuclidean"
        if self._diagonal is not None and sum(is_constant) == len(inputs) - 1:
            with np.errstate(all="ignore"):
                diagonal = float(ufunc(*(self._diagonal if x is self else x for x in inputs)))
        return self._assemble(result, self._labels, kind, name, diagonal)

    def __getstate__(self) -> dict[str, Any]:
        # Plain data, which does not depend on how a version of NumPy or pandas pickles its own.
        return {
            "version": _PICKLE_VERSION,
            "dtype": self._values.dtype.str,
            "values": self._values.tobytes(),
            "labels": pickle_labels(self._labels),
            "kind": self._kind,
            "method": self._method,
            "diagonal": self._diagonal,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(
                f"this Dist has the newer format {state['version']}: upgrade multidendro"
            )
        values = np.frombuffer(state["values"], state["dtype"])
        details = (state[name] for name in ("kind", "method", "diagonal"))
        vars(self).update(vars(self._assemble(values, unpickle_labels(state["labels"]), *details)))

    def _base(self, largest: float) -> float:
        """The similarity of an item with itself, given the largest between two items."""
        # A diagonal below the other similarities, such as squareform's zeros, is only a filler.
        given = self._diagonal
        return given if given is not None and given >= largest else max(1.0, largest)

    def _operand(self, other: Dist) -> Array:
        """The values of `other` in the order of our pairs, in a type that does not wrap around."""
        values = other._values
        if not self._labels.equals(other._labels):
            if len(self._labels) != len(other._labels):
                raise ValueError("the two Dist objects have different numbers of items")
            at = positions(self._labels, other._labels, "the second Dist")
            rows = [values[pair_index(len(at), at[i], at[i + 1 :])] for i in range(len(at))]
            values = np.concatenate(rows)
        return values if values.dtype.kind == "f" else values.astype(np.float64)

    def _checked(self) -> Dist:
        for start in range(0, len(self._values), _CHUNK):
            finite = np.isfinite(self._values[start : start + _CHUNK])
            if not finite.all():
                index = start + int(finite.argmin())
                i, j = self._pair_at(index)
                raise ValueError(self._flaw(i, j, self._values[index]))
        return self

    def _has_negatives(self) -> bool:
        """Whether any value is below zero by more than rounding noise."""
        low, high = float(self._values.min(initial=0)), float(self._values.max(initial=0))
        return -low > rounding_noise(self._values.dtype) * high

    def _pair_at(self, index: int) -> tuple[int, int]:
        n = len(self._labels)
        starts = pair_index(n, np.arange(n - 1), np.arange(1, n))
        i = int(np.searchsorted(starts, index, side="right")) - 1
        return i, i + 1 + index - int(starts[i])

    def _flaw(self, i: int, j: int, value: float) -> str:
        return (
            f"the {self._kind} between {show(self._labels[i])} and {show(self._labels[j])} is "
            f"{'missing (NaN)' if np.isnan(value) else 'infinite'}; give it a finite value, or "
            "drop one of the two items"
        )


def as_dist(
    matrix: Any,
    labels: Iterable[Hashable] | None = None,
    *,
    kind: str = "distance",
    method: str | None = None,
) -> Dist:
    """Mark a matrix as distances or similarities.

    Parameters
    ----------
    matrix : DataFrame, array or Dist
        A condensed vector, which is used without a copy, or a square matrix: symmetric, or one
        triangle with the other empty or zero. A DataFrame's columns are aligned with its rows by
        label. The diagonal takes no part in a clustering.
    labels : sequence, optional
        One label an item. The default is the DataFrame's index, or 0, 1, 2 and so on.
    kind : {"distance", "similarity"}
    method : str, optional
        The metric's name. "sqeuclidean" tells centroid and median linkage that all is well.

    Examples
    --------
    >>> import numpy as np, multidendro as md
    >>> np.asarray(md.as_dist([[0, 2, 6], [2, 0, 5], [6, 5, 0]], list("ABC")))
    array([2., 6., 5.])
    """
    check_choice("kind", kind, KINDS)
    if method is not None and not isinstance(method, str):
        raise ValueError(f"method must be the name of a metric, not {method!r}")
    found = unchecked_dist(matrix, kind)
    index = found._labels if labels is None else as_labels(labels, len(found._labels))
    method = found._method if method is None else method
    return Dist._assemble(found._values, index, kind, method, found._diagonal)._checked()


def unchecked_dist(matrix: Any, kind: str) -> Dist:
    """A Dist whose values have yet to be checked for NaN, as the engine's first scan does."""
    if isinstance(matrix, Dist):
        return Dist._assemble(
            matrix._values, matrix._labels, kind, matrix._method, matrix._diagonal
        )
    if not isinstance(matrix, pd.DataFrame):
        matrix = array_numbers(as_array(matrix), "a matrix")
    if matrix.ndim == 1:
        return Dist._assemble(matrix, pd.RangeIndex(_count_items(len(matrix))), kind)
    if len(matrix) == 0:
        raise ValueError("there is nothing to cluster: the matrix has no rows")
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"a {kind} matrix must be square, but this one has {matrix.shape[0]} rows and "
            f"{matrix.shape[1]} columns; if a column holds the labels, make it the index"
        )
    return square_dist(Square(matrix), kind)


def square_dist(square: Square, kind: str) -> Dist:
    diagonal = float(square.diagonal.max(initial=-np.inf, where=np.isfinite(square.diagonal)))
    values = square.condensed()
    found = Dist._assemble(values, square.labels, kind, None, diagonal)
    if values.min(initial=0) < 0 and not found._has_negatives():
        np.maximum(values, 0, out=values)
    return found


def _count_items(length: int) -> int:
    if length == 0:
        raise ValueError("there is nothing to cluster: the data are empty")
    n = (1 + math.isqrt(1 + 8 * length)) // 2
    if n * (n - 1) // 2 != length:
        raise ValueError(
            f"a vector is read as a condensed matrix, but no number of items has {length} pairs "
            f"({n} items have {n * (n - 1) // 2}, and {n + 1} have {n * (n + 1) // 2}); if the "
            "values are observations, pass a Series or use kind='observations'"
        )
    return n
