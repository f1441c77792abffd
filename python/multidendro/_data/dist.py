"""`Dist` and `as_dist`."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.lib.mixins import NDArrayOperatorsMixin

from .._base import memory
from .._base.advice import advise
from .._base.checks import check_choice, check_whole
from .._base.errors import AdvisingError, DataWarning, message_of, warn
from .._base.label_codec import pickle_labels, unpickle_labels
from .._base.labels import as_labels, show, show_some
from .._base.numbers import array_numbers, as_array
from .._base.types import Array
from .arithmetic import applied, indexed, mean, operand
from .condensed import KINDS, SYMMETRIZERS, Condensed
from .foreign import as_dense, as_native, omits_zeros
from .pairs import condense_pairs, with_fill
from .sources import PairList
from .sparse import condense_sparse
from .square import Square, check_square

# A matrix is stored in the first format, which every release opens.
_MATRIX_VERSION, _LIST_VERSION = 1, 2
_IF_FAR = "If the absent pairs are far apart, say how far: as_dist(matrix, fill=far)"
_Given = TypeVar("_Given")


class Dist(NDArrayOperatorsMixin):
    """Distances or similarities between labelled items, in SciPy's condensed order.

    It is made by `dist`, `as_dist`, `read_dist`, `cophenetic` or `Dist.from_pairs`.
    ``np.asarray(d)``, ``len`` and indexing give the condensed values, read-only. Arithmetic keeps
    the labels and the kind and clears the method, except that Euclidean ``** 2`` is "sqeuclidean",
    and a constant minus a similarity is a distance. One made with `fill` may hold only the listed
    pairs, and then fills the matrix only for what needs every value.

    Examples
    --------
    >>> import numpy as np, multidendro as md
    >>> d = md.dist([[0, 0], [3, 4], [6, 8]])
    >>> np.asarray(d**2), (d**2).method
    (array([ 25., 100.,  25.]), 'sqeuclidean')
    """

    __module__ = "multidendro"
    __pandas_priority__ = 5000
    _record: Condensed

    def __init__(self) -> None:
        raise TypeError("a Dist is made by dist, as_dist, read_dist or Dist.from_pairs")

    @classmethod
    def from_pairs(
        cls,
        frame: pd.DataFrame,
        *,
        kind: str = "distance",
        fill: float | None = None,
        symmetrize: str | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> Dist:
        """Make a Dist from a table with one pair a row.

        Parameters
        ----------
        frame : DataFrame
            Three columns: label, label, value. Mirrored pairs and self pairs may be present.
            Items are kept in order of first appearance.
        kind : {"distance", "similarity"}
        fill : float, optional
            The value of absent pairs, which are otherwise an error. They take no memory.
            ``np.inf``, or ``-np.inf`` for similarities, means too far to list.
        symmetrize : {"mean", "min", "max"}, optional
            What to make of a pair whose two directions differ.
        labels : sequence, optional
            Items to have whether or not they are in a pair, in this order. Any others that the
            pairs name come before them.

        Examples
        --------
        >>> import numpy as np, pandas as pd, multidendro as md
        >>> pairs = pd.DataFrame([("p", "q", 3), ("q", "r", 7)])
        >>> np.asarray(md.Dist.from_pairs(pairs, fill=9))
        array([3., 9., 7.])
        """
        check_choice("kind", kind, KINDS)
        return dist_face(condense_pairs(as_native(frame), kind, _checked(symmetrize), fill, labels))

    @property
    def labels(self) -> pd.Index:
        """The items' labels."""
        return self._record.labels.copy()

    @property
    def kind(self) -> str:
        """Either "distance" or "similarity"."""
        return self._record.kind

    @property
    def method(self) -> str | None:
        """The metric, if it is known."""
        return self._record.method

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
        square = self._record.square()
        return pd.DataFrame(square, index=self.labels, columns=self.labels, copy=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the condensed values, as for ``np.asarray(d)``."""
        return (self._record.size,)

    def mean(self, *arguments: Any, **options: Any) -> Any:
        """The mean over the pairs."""
        if self._record.pairs and all(x is None for x in (*arguments, *options.values())):
            return mean(self._record.pairs)
        return self._record.values.mean(*arguments, **options)

    def min(self, *arguments: Any, **options: Any) -> Any:
        """The least value of a pair."""
        return np.min(self._candidates(options), *arguments, **options)

    def max(self, *arguments: Any, **options: Any) -> Any:
        """The greatest value of a pair."""
        return np.max(self._candidates(options), *arguments, **options)

    def _candidates(self, options: dict[str, Any]) -> Array:
        record = operand(self._record, self._record.labels)
        return record.values if "where" in options else record.occurring

    # Since this takes no `out`, np.round(d) passes it over and gives an array.
    def round(self, decimals: int = 0) -> Dist:
        """The same pairs with rounded values, and as after arithmetic, without a `method`.

        Examples
        --------
        >>> import multidendro as md
        >>> md.as_dist([1.26, 2.5, 3.01]).round(1)[:]
        array([1.3, 2.5, 3. ])
        """
        old, digits = self._record, check_whole("decimals", decimals, -308, 308)
        new = old if old.dtype.kind == "b" else old.mapped(lambda values: values.round(digits))
        diagonal = None if old.diagonal is None else float(np.round(old.diagonal, digits))
        return dist_face(Condensed(new.held, old.labels, old.kind, None, diagonal))

    def __round__(self, decimals: int = 0) -> Dist:
        return self.round(decimals)

    def __len__(self) -> int:
        return self._record.size

    def __getitem__(self, key: Any) -> Any:
        pairs = self._record.pairs
        return self._record.values[key] if pairs is None else indexed(pairs, key)

    def __repr__(self) -> str:
        n = len(self._record.labels)
        method = "" if self._record.method is None else f", {self._record.method}"
        title = f"Dist of {n:,} item{'s' if n > 1 else ''} ({self._record.kind}{method})"
        if n > 12 and (pairs := self._record.pairs):
            title += f", {len(pairs.places):,} pairs listed and the rest at {pairs.fill:g}"
        return f"{title}\n{self.to_frame() if n <= 12 else show_some(self._record.labels, 8)}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return (
            np.array(self._record.values, dtype) if copy else np.asarray(self._record.values, dtype)
        )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # Nothing is changed in place: `d *= 2` binds d to a new Dist.
        if any(isinstance(target, Dist) for target in options.get("out", ())):
            del options["out"]
        labels = self._record.labels
        operands = [operand(x._record, labels) if isinstance(x, Dist) else x for x in inputs]
        result = applied(ufunc, method, operands, options)
        is_floats = isinstance(result, np.ndarray) and result.dtype.kind == "f"
        is_matrix = is_floats and method == "__call__" and result.shape == self.shape
        if not is_matrix and not isinstance(result, PairList):
            return result
        kind, name, diagonal = self._record.kind, None, None
        is_constant = [not isinstance(x, Dist) and np.ndim(x) == 0 for x in inputs]
        if ufunc is np.subtract and is_constant[0]:
            kind = "distance"
        squares = ufunc is np.square or (ufunc is np.power and is_constant[1] and inputs[1] == 2)
        if squares and self._record.method == "euclidean":
            name = "sqeuclidean"
        if self._record.diagonal is not None and sum(is_constant) == len(inputs) - 1:
            with np.errstate(all="ignore"):
                diagonal = float(
                    ufunc(*(self._record.diagonal if x is self else x for x in inputs))
                )
        return dist_face(Condensed(result, labels, kind, name, diagonal))

    def __getstate__(self) -> dict[str, Any]:
        # Plain data, which does not depend on how a version of NumPy or pandas pickles its own.
        pairs = self._record.pairs
        listed = (
            {"places": pairs.places.astype("<i8").tobytes(), "fill": pairs.fill} if pairs else {}
        )
        return {
            "version": _LIST_VERSION if pairs else _MATRIX_VERSION,
            "dtype": self._record.dtype.str,
            "values": (pairs or self._record).values.tobytes(),
            **listed,
            "labels": pickle_labels(self._record.labels),
            "kind": self._record.kind,
            "method": self._record.method,
            "diagonal": self._record.diagonal,
            "p": self._record.p,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] not in (_MATRIX_VERSION, _LIST_VERSION):
            raise ValueError(
                f"this Dist has the newer format {state['version']}: upgrade multidendro"
            )
        held: Array | PairList
        held = values = np.frombuffer(state["values"], state["dtype"])
        labels = unpickle_labels(state["labels"])
        if state["version"] == _LIST_VERSION:
            places = np.frombuffer(state["places"], "<i8")
            held = PairList(places, values, len(labels), state["fill"])
        details = [state[name] for name in ("kind", "method", "diagonal")] + [state.get("p", 2)]
        self._record = Condensed(held, labels, *details)


def dist_face(record: Condensed) -> Dist:
    face = Dist.__new__(Dist)
    face._record = record
    return face


def dist_record(face: Dist) -> Condensed:
    return face._record


def as_dist(
    matrix: Any,
    labels: Iterable[Hashable] | None = None,
    *,
    kind: str = "distance",
    method: str | None = None,
    symmetrize: str | None = None,
    triangle: str | None = None,
    fill: float | None = None,
) -> Dist:
    """Mark a matrix as distances or similarities.

    Parameters
    ----------
    matrix : DataFrame, array, sparse matrix or Dist
        A condensed vector, which is used without a copy, or a square matrix: symmetric, or one
        triangle with the other empty or zero. A DataFrame's columns are aligned with its rows by
        label. The diagonal takes no part in a clustering.
    labels : sequence, optional
        One label an item. The default is the DataFrame's index, or 0, 1, 2 and so on.
    kind : {"distance", "similarity"}
    method : str, optional
        The metric's name. "sqeuclidean" tells centroid and median linkage that all is well.
    symmetrize : {"mean", "min", "max"}, optional
        What to make of a pair whose two directions differ.
    triangle : {"upper", "lower"}, optional
        Which triangle a vector lists, row by row and without the diagonal. The default is the
        upper, as in SciPy and R. RDKit lists the lower, which is copied into SciPy's order.
    fill : float, optional
        The value of the pairs that a sparse matrix stores in neither direction, which then take
        no memory, and of those that are NaN. A stored zero is a value. ``np.inf``, or ``-np.inf``
        for similarities, means too far to list.

    Examples
    --------
    >>> import numpy as np, multidendro as md
    >>> np.asarray(md.as_dist([[0, 2, 6], [2, 0, 5], [6, 5, 0]], list("ABC")))
    array([2., 6., 5.])
    >>> np.asarray(md.as_dist([10, 20, 21, 30, 31, 32], triangle="lower"))
    array([10, 20, 30, 21, 31, 32])
    """
    check_choice("kind", kind, KINDS)
    if method is not None and not isinstance(method, str):
        raise ValueError(f"method must be the name of a metric, not {method!r}")
    if triangle is not None:
        check_choice("triangle", triangle, ("upper", "lower"))
    found = as_condensed(matrix, kind, _checked(symmetrize), triangle, fill)
    index = found.labels if labels is None else as_labels(labels, len(found.labels))
    method = found.method if method is None else method
    return dist_face(replace(found, labels=index, method=method).checked())


def _checked(symmetrize: str | None) -> str | None:
    return None if symmetrize is None else check_choice("symmetrize", symmetrize, SYMMETRIZERS)


def as_condensed(
    matrix: Any,
    kind: str,
    symmetrize: str | None = None,
    triangle: str | None = None,
    fill: float | None = None,
) -> Condensed:
    """The values have yet to be checked for NaN, as the engine's first scan does."""
    native = matrix._record if isinstance(matrix, Dist) else as_native(matrix)
    listed = None if fill is None else condense_sparse(native, kind, symmetrize, fill)
    matrix = listed or as_dense(native)
    if not isinstance(matrix, Condensed | pd.DataFrame):
        matrix = array_numbers(as_array(matrix), "a matrix")
    if triangle is not None and (isinstance(matrix, Condensed) or matrix.ndim != 1):
        given = "a Dist" if isinstance(matrix, Condensed) and not listed else "a matrix"
        raise AdvisingError(
            advise("{} gives the order of a plain vector", "triangle")
            + f", but {given} says itself where each pair is; leave the option out"
        )
    if isinstance(matrix, Condensed):
        found = replace(matrix, kind=kind).without_negative_noise()
        if fill is not None and not listed and np.isfinite(found.occurring).all():
            raise AdvisingError(advise("the Dist has a value for every pair; drop {}", "fill"))
    elif matrix.ndim == 1:
        n = _count_items(len(matrix))
        values = _from_lower(matrix, n) if triangle == "lower" else matrix
        found = Condensed(values, pd.RangeIndex(n), kind).without_negative_noise()
    else:
        check_square(matrix.shape, kind)
        try:
            found = Square(matrix).condensed(kind, symmetrize, allows_gaps=fill is not None)
        except AdvisingError as error:  # as a graph of nearest neighbours is not symmetric
            if kind == "distance" and omits_zeros(native):
                raise AdvisingError(message_of(error) + f". {_IF_FAR}") from None
            raise
    if fill is None:
        return warn_of_absent_pairs(native, found)
    return listed or with_fill(found, fill)


def warn_of_absent_pairs(native: Any, found: _Given) -> _Given:
    if isinstance(found, Condensed) and found.kind == "distance" and omits_zeros(native):
        zeros = len(found.values) - np.count_nonzero(found.values)
        if zeros:
            i, j = found.pair_at(int((found.values == 0).argmax()))
            warn(
                "the sparse matrix was read as distances, so the pairs that it leaves out are 0 "
                f"apart ({zeros:,} of {len(found.values):,} are, such as {show(found.labels[i])} "
                f"and {show(found.labels[j])}); if that is meant, pass a dense array. {_IF_FAR}",
                DataWarning,
            )
    return found


def _from_lower(values: Array, n: int) -> Array:
    memory.require(values.nbytes, f"a condensed matrix of {n:,} items")
    upper, at = np.empty(len(values), values.dtype), 0
    rows = np.arange(n, dtype=np.int64).cumsum()  # where the row of item i + 1 starts
    for i in range(n - 1):
        upper[at : at + n - i - 1] = values[rows[i:-1] + i]
        at += n - i - 1
    return upper


def _count_items(length: int) -> int:
    if length == 0:
        raise ValueError("there is nothing to cluster: the data are empty")
    n = (1 + math.isqrt(1 + 8 * length)) // 2
    if n * (n - 1) // 2 != length:
        raise ValueError(
            f"a vector is read as a condensed matrix, but no number of items has {length} pairs "
            f"({n} items have {n * (n - 1) // 2}, and {n + 1} have {n * (n + 1) // 2}); if the "
            "values are observations, pass a Series or use kind='observations' in hclust_multi"
        )
    return n
