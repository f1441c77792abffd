"""The metrics by name, and `dist`."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .. import _core
from .._base import memory
from .._base.advice import advise
from .._base.checks import Unstated, check_name, check_number
from .._base.errors import DataWarning, warn
from .._base.labels import label_ranks, show
from .._base.numbers import NotNumbersError
from .._base.progress import Report, reporting
from .._base.system import thread_count
from .._base.types import Floats
from . import encode, transforms
from .alignment import Alignment, check_metric, is_alignment
from .bits import Bits
from .compact import Observations, PackedRows, SparseRows, as_frame, starts_of
from .condensed import Condensed
from .dist import Dist, dist_face
from .input import as_observations
from .items import Items
from .sources import BitTable, CodeTable, GowerTable, NumberTable, Source, SparseTable, StoredMatrix
from .text_columns import with_bits
from .undefined import why_undefined


class Minkowski(NamedTuple):
    """That metric with its power, for a caller who has no `p` to give."""

    p: float

    def __str__(self) -> str:
        return f"minkowski, p={self.p!r}".removesuffix(".0")


Metric: TypeAlias = str | Minkowski | Callable[[Any, Any], float]
HOLDS_ALLELES = "multidendro alleles"  # a key in the `attrs` of a table
_ALLELES = (
    "the table holds alleles, whose numbers are names, and Euclidean distances take them for "
)
_ALLELES += "amounts; "
_UNSTATED = Unstated("euclidean")
FOR_WORDS = (
    "a function as metric gets two rows as arrays, even if each has one cell, so for a function f "
    "of two words write lambda a, b: f(a[0], b[0])"
)
_WHAT_A_FUNCTION_GETS = (
    "a function as metric is called for each pair of rows, with two 1-D arrays of the cells that "
    "both have, and must return one number; if it makes the whole matrix, call it yourself and "
    "pass its result"
)


def _on_numbers(frame: pd.DataFrame, name: str, p: float, *, may_shift: bool = False) -> Source:
    cells = encode.floats(frame, f"the metric {name!r}", may_shift=may_shift)
    return NumberTable(cells, _core.Metric.__members__[name], p)


def _on_amounts(frame: pd.DataFrame, name: str, p: float) -> Source:
    cells = encode.floats(frame, f"the metric {name!r}")
    transforms.refuse_negatives(frame, cells, name)
    return NumberTable(cells, _core.Metric.__members__[name], p)


def _euclidean_after(
    transform: Callable[[pd.DataFrame, Floats], Floats], frame: pd.DataFrame, name: str, p: float
) -> Source:
    cells = encode.numbers(frame, f"the metric {name!r}", may_shift=name == "seuclidean")
    return NumberTable(transform(frame, cells), _core.Metric.__members__["euclidean"], p)


def _on_the_globe(frame: pd.DataFrame, name: str, p: float) -> Source:
    return NumberTable(transforms.places(frame), _core.Metric.__members__[name], p)


def _on_bits(frame: pd.DataFrame, name: str, p: float) -> Source:
    words = encode.bits(frame, f"the metric {name!r}")
    return BitTable(words, frame.shape[1], _core.Count.__members__[name])


def _on_categories(frame: pd.DataFrame, name: str, p: float) -> Source:
    codes, count = encode.codes(frame), _core.Count.__members__[name]
    if codes.max() > 2:
        return CodeTable(codes, count)
    planes = [codes == 2] if codes.all() else [codes == 2, codes != 0]
    return BitTable(encode.pack_bits(planes), frame.shape[1], count)


def _on_mixed(frame: pd.DataFrame, name: str, p: float, basis: slice) -> Source:
    return GowerTable(*encode.gower_cells(frame, basis))


def _on_deviations(frame: pd.DataFrame, name: str, p: float, basis: slice) -> Source:
    return _euclidean_after(partial(transforms.by_deviation, basis=basis), frame, name, p)


_on_differences = partial(_on_numbers, may_shift=True)
METRICS: dict[str, Callable[..., Source]] = {
    "euclidean": _on_differences,
    "sqeuclidean": _on_differences,
    "manhattan": _on_differences,
    "maximum": _on_differences,
    "minkowski": _on_differences,
    "canberra": _on_numbers,
    "braycurtis": _on_numbers,
    "cosine": _on_numbers,
    "correlation": _on_numbers,
    "spearman": _on_numbers,
    "seuclidean": _on_deviations,
    "hellinger": partial(_euclidean_after, transforms.roots_of_shares),
    "chord": partial(_euclidean_after, transforms.unit_rows),
    "ruzicka": _on_amounts,
    "jensenshannon": _on_amounts,
    "haversine": _on_the_globe,
    "binary": _on_bits,
    "dice": _on_bits,
    "hamming": _on_categories,
    "mismatch": _on_categories,
    "gower": _on_mixed,
}
ALIASES = {
    "cityblock": "manhattan",
    "chebyshev": "maximum",
    "jaccard": "binary",
    "tanimoto": "binary",
    "pearson": "correlation",
}
# What the engine measures on sparse rows.
_ON_SPARSE = {x: x for x in ("euclidean", "sqeuclidean", "manhattan", "cosine", "correlation")}
_ON_SPARSE |= {"ruzicka": "ruzicka", "braycurtis": "braycurtis"}
_ON_SPARSE |= {"binary": "ruzicka", "dice": "braycurtis"}  # on zeros and ones
_EUCLIDEAN = ("euclidean", "minkowski", "seuclidean", "hellinger", "chord", "jensenshannon")


def _as_it_is_held(table: Observations, name: str) -> Source | None:
    """None if the metric needs every cell."""
    if isinstance(table, Alignment):
        return table.source(name)
    if isinstance(table, PackedRows) and METRICS[name] in (_on_bits, _on_categories):
        return BitTable(encode.words(table.values), table.shape[1], _core.Count.__members__[name])
    if not isinstance(table, SparseRows) or name not in _ON_SPARSE or table.shape[1] >= 2**31:
        return None
    values, starts, places = table.values, table.starts, table.places
    if (is_bad := np.isinf(values) | ((values < 0) & (name == "ruzicka"))).any():
        METRICS[name](table.first_row(is_bad), name, 2)  # which refuses it
    if METRICS[name] is _on_bits and not np.isnan(values).any():
        if not values.all():
            starts, places = starts_of(values != 0)[starts], places[values != 0]
        values = np.ones(len(places), np.float32)
    values = np.require(values, "f4" if values.dtype == np.float32 else "f8", ["C", "A"])
    # Integers that doubles round have to be shifted or refused, column by column.
    most = 1e100 if table.values.dtype.kind == "f" and table.origin is None else 2**53 - 1
    sizes = np.abs(values)
    if (
        not 1e-100
        <= float(sizes.min(initial=1, where=sizes != 0))
        <= float(sizes.max(initial=1))
        <= most
    ):
        return None
    places = np.require(places, np.int32, ["C", "A"])
    metric = _core.Metric.__members__[_ON_SPARSE[name]]
    return SparseTable(values, starts, places, table.shape[1], metric)


def find_metric(name: object) -> str:
    if isinstance(name, str) and name.lower() == "ha":
        return "hamming"  # as it did in the releases without "haversine"
    return check_name("metric", name, {x: x for x in METRICS} | ALIASES)


def recorded_metric(name: str | None) -> Metric | None:
    """The built-in metric that a tree names, if it does."""
    if name is not None and name.startswith("minkowski, p="):
        return Minkowski(float(name.partition("=")[2]))
    return name if name in METRICS else None


def is_other_than_euclidean(items: Items) -> bool:
    """Whether that is known. Their squares do not count as other."""
    is_known = items.dist_method in METRICS and items.dist_method != "sqeuclidean"
    return is_known and (items.dist_method not in _EUCLIDEAN or items.p != 2)


def takes_only_numbers(name: str | None) -> bool:
    """Whether a table that this metric took is sure to hold amounts."""
    return name in METRICS and METRICS[name] not in (_on_bits, _on_categories, _on_mixed)


def own_metric(table: object) -> str | None:
    """The default of a table that has one of its own."""
    return "binary" if isinstance(table, Bits) else "mismatch" if is_alignment(table) else None


def warn_of_alleles(table: Observations) -> None:
    """For where the metric is Euclidean because none was chosen."""
    if _holds_alleles(table):
        warn(
            _ALLELES + advise("count the loci that differ with {}", ("metric", "mismatch")),
            DataWarning,
        )


def _holds_alleles(table: Observations) -> bool:
    return isinstance(table, pd.DataFrame) and bool(table.attrs.get(HOLDS_ALLELES))


def dist(
    data: Any,
    method: Metric = _UNSTATED,
    *,
    p: float = 2,
    weights: Any = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Dist:
    """The distances between the rows of a table.

    Parameters
    ----------
    data : DataFrame, Series, array, sparse matrix or Bits
        One observation a row. Missing cells are skipped pair by pair, and sums are scaled up for
        them as in R.
    method : str or function
        R's "euclidean", "maximum", "manhattan", "canberra", "binary" and "minkowski";
        "sqeuclidean", "seuclidean", "cosine", "correlation", "spearman", "jensenshannon" and
        "dice"; the ecologists' "braycurtis", "ruzicka", "hellinger" and "chord"; "gower" for mixed
        dtypes; "haversine", from latitude and longitude in degrees to kilometres;
        "hamming" (the share of unequal columns) and "mismatch" (their number) for any
        dtype; the aliases "cityblock", "chebyshev", "jaccard", "tanimoto" and "pearson"; or a
        function of two rows, which gets the cells that both have, as arrays. A name may be cut
        short, as in R. For `Bits` the default is "jaccard", and for an alignment "mismatch".
    p : float
        The power of "minkowski".
    weights : mapping, Series or sequence, optional
        For "gower", as in R's `daisy`: one for each column, or some by name, and 1 for the others.
    threads : int, optional
        By default OMP_NUM_THREADS, or the cores that the process may use.
    progress : bool, optional
        By default a bar appears on a terminal or in a notebook after two seconds.

    Returns
    -------
    Dist

    Examples
    --------
    >>> import numpy as np, multidendro as md
    >>> np.asarray(md.dist([[0, 0], [3, 4], [3, 0]], "manhattan"))
    array([7., 3., 4.])
    """
    table = as_observations(data, method)
    if method is _UNSTATED:
        method = own_metric(table) or "euclidean"
    workers = thread_count(threads)
    _require_matrix(len(table))
    if method == "euclidean" and _holds_alleles(table):
        warn(_ALLELES + "count the loci that differ with dist(table, 'mismatch')", DataWarning)
    with reporting(progress) as report:
        items = (
            measured_items(table, method, report, p)
            if weights is None
            else _weighted(table, method, p, weights)
        )
        return dist_face(items.condense(workers, report))


def _weighted(table: Observations, method: Metric, p: float, weights: Any) -> Items:
    if callable(method) or find_metric(method) != "gower":
        raise ValueError("weights are for the metric 'gower'; for others, multiply the columns")
    frame = as_frame(table)
    values = encode.column_weights(weights, frame.columns)
    items = measured_items(frame.iloc[:, values > 0], method, None, p)
    assert isinstance(items.source, GowerTable)
    source = replace(items.source, weights=tuple((values[values > 0] / values.max()).tolist()))
    # Under its own name, the table would be measured again without them.
    return replace(items, source=source, dist_method="gower, weighted")


def _require_matrix(n: int) -> None:
    memory.require(
        4 * n * (n - 1),
        f"the distance matrix of {n:,} items",
        "hclust_multi can cluster the table itself without one, under a built-in metric",
    )


def measured_items(
    table: Observations,
    metric: Metric,
    report: Report | None,
    p: float = 2,
    axis: str = "row",
    basis: slice = slice(None),
) -> Items:
    """`axis` is what the table's rows are to the user. The rows of `basis` scale the columns."""
    if isinstance(metric, Minkowski):
        p, metric = metric.p, "minkowski"
    name = None if callable(metric) else find_metric(metric)
    if check_number("p", p, finite=False) != 2 and name != "minkowski":
        raise ValueError("p is the power of the metric 'minkowski', and goes with no other")
    check_metric(table, name)
    if name is not None and (held := _as_it_is_held(table, name)) is not None:
        return Items(
            table.index, "observations", name, held, partial(why_undefined, table, name, axis)
        )
    frame = as_frame(table)
    if name is not None:
        takes_text = METRICS[name] in (_on_categories, _on_mixed)
        frame = with_bits(frame, name, takes_bits=METRICS[name] is _on_bits, takes_text=takes_text)
    explain = partial(why_undefined, frame, name, axis)
    if name is not None:
        scales = [basis] if METRICS[name] in (_on_mixed, _on_deviations) else []
        cells = METRICS[name](frame, name, float(p), *scales)
        return Items(frame.index, "observations", name, cells, explain, p=float(p))
    stored = Condensed(_by_function(frame, metric, axis, report), frame.index)
    source = StoredMatrix(stored.values, len(frame))
    return Items(frame.index, "observations", None, source, explain, stored)


def _by_function(frame: pd.DataFrame, function: Any, axis: str, report: Report | None) -> Floats:
    n = len(frame)
    _require_matrix(n)
    present = frame.notna().to_numpy()
    try:
        rows: Any = encode.numbers(frame, "a function")
    except NotNumbersError:
        rows = frame.to_numpy(object)
    # Which row comes first goes by content, so that even a lopsided function is order-free.
    ranks = label_ranks(pd.Index(list(map(tuple, rows)), dtype=object, tupleize_cols=False))
    values, at = np.empty(n * (n - 1) // 2), 0
    for i in range(n):
        for j in range(i + 1, n):
            shared = present[i] & present[j]
            if not shared.any():
                raise ValueError(why_undefined(frame, None, axis, i, j, np.nan))
            first, second = (i, j) if ranks[i] <= ranks[j] else (j, i)
            try:
                value = function(rows[first][shared], rows[second][shared])
                is_flag = isinstance(value, bool | np.bool_)
                values[at] = check_number("its result", int(value) if is_flag else value)
            except Exception as error:
                pair = f"{axis}s {show(frame.index[i])} and {show(frame.index[j])}"
                _add_context(error, f"the metric failed on {pair}", _WHAT_A_FUNCTION_GETS)
                raise
            at += 1
        if report is not None:
            report("distances", at / max(1, len(values)))
    if rows.dtype == object and rows.shape[1] == 1 and len(set(ranks)) > 2:
        _warn_of_words(values)
    return values


def _warn_of_words(values: Floats) -> None:
    """Repeated words keep the distances from being all equal, which a clustering would tell of."""
    if values.min() != values.max() and np.all((values == 0) | (values == values.max())):
        warn(
            f"the distances of different items are all equal, at {values.max():g}; {FOR_WORDS}",
            DataWarning,
        )


def _add_context(error: Exception, before: str, after: str) -> None:
    """The error keeps its type, by which the caller may catch it."""
    if (
        isinstance(error, TypeError | ValueError | IndexError | AttributeError)
        and len(error.args) == 1
    ):
        error.args = (f"{before}: {error}. Note that {after}",)
    elif sys.version_info >= (3, 11):
        error.add_note(f"{before}; {after}")
