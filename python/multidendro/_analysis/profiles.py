"""How the columns of a table differ in each group: means, shares, and FactoMineR's v-tests."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, groupby
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base import memory
from .._base.labels import label_text
from .._base.numbers import NotNumbersError, column_numbers
from .._base.types import Array, Floats, Integers
from .._data.alignment import Alignment
from .._data.compact import Observations, PackedRows, SparseRows, starts_of
from .groups import Partition, ranks

NUMBER, FLAG, CATEGORY = range(3)
_CELLS_AT_ONCE = 1 << 21


class _Block(NamedTuple):
    """Some columns, by their cells that are not zero. A missing cell is NaN."""

    names: list[Any]
    kind: int
    rows: Array
    places: Array
    values: Array


def profiles(table: Observations, groups: Partition, chosen: Array, as_names: bool) -> pd.DataFrame:
    """By (group, column), for the groups at the places `chosen`. `as_names` is said of numbers."""
    renumbered = np.full(len(groups.names) + 1, len(chosen))
    renumbered[chosen] = np.arange(len(chosen))
    codes = renumbered[groups.codes]
    sizes = np.bincount(codes, minlength=len(chosen) + 1)
    names: list[Any] = []
    parts = []
    for block in _blocks(table, as_names):
        names += block.names
        memory.require(
            128 * len(sizes) * max(len(names), table.shape[1]),
            f"a description of {len(chosen):,} groups by each column and category",
            "describe fewer columns, or fewer groups by making the others missing",
        )
        parts.append(_figures(block, codes, sizes))
    columns = pd.Index([label_text(x) if isinstance(x, tuple) else x for x in names])
    index = pd.MultiIndex.from_product([groups.names[chosen], columns], names=["group", "column"])
    figures = np.concatenate(parts, axis=2).reshape(5, -1).T
    return pd.DataFrame(figures, index, ["mean", "overall", "v_test", "deviation", "kind"])


def _blocks(table: Observations, as_names: bool) -> Iterator[_Block]:
    step = max(1, _CELLS_AT_ONCE // len(table))
    if isinstance(table, SparseRows):
        kind = FLAG if table.values.dtype == bool else NUMBER
        yield _Block(table.columns.tolist(), kind, table.rows, table.places, table.values)
    elif isinstance(table, PackedRows):
        for at in range(0, table.values.shape[1], step := -(-step // 8)):
            names = table.columns[8 * at : 8 * (at + step)].tolist()
            cells = np.unpackbits(table.values[:, at : at + step], axis=1, count=len(names))
            yield _listed(names, FLAG, cells.view(bool))
    elif isinstance(table, Alignment):
        for at in range(0, table.shape[1], step):
            yield _letters(
                table.columns[at : at + step], table.values[:, at : at + step], table.letters
            )
    elif isinstance(table, pd.DataFrame):
        for at in range(0, table.shape[1], step):
            part = table.iloc[:, at : at + step]
            if not as_names and all(dtype.kind in "iuf" for dtype in set(part.dtypes.tolist())):
                yield _listed(part.columns.tolist(), NUMBER, part.to_numpy(float, na_value=np.nan))
                continue
            columns = (_column(column, as_names) for _, column in part.items())
            for kind, run in groupby(columns, lambda block: block.kind):
                lists, _, rows, places, values = zip(*run, strict=True)
                starts = starts_of(np.array([len(x) for x in lists]))
                moved = [x + start for x, start in zip(places, starts, strict=False)]
                yield _Block([*chain(*lists)], kind, *map(np.concatenate, (rows, moved, values)))


def _listed(names: list[Any], kind: int, cells: Array) -> _Block:
    rows, places = np.divmod(np.flatnonzero(cells), len(names))
    return _Block(names, kind, rows, places, cells[rows, places])


def _letters(sites: pd.Index, codes: Array, letters: str) -> _Block:
    """A gap is no category, or poor sequencing would mark a group."""
    is_seen = np.zeros((len(sites), 1 + len(letters)), bool)
    is_seen[np.arange(len(sites)), codes] = True
    at, letter = np.nonzero(is_seen[:, 1:])
    names = [f"{site}={letters[x]}" for site, x in zip(sites[at], letter, strict=True)]
    cells = codes[:, at]
    return _listed(names, CATEGORY, np.where(cells == 0, np.float32("nan"), cells == letter + 1))


def _column(column: Any, as_names: bool) -> _Block:
    is_flag = pd.api.types.infer_dtype(column, skipna=True) == "boolean"
    if column.dtype.kind == "m":
        column = column / pd.Timedelta(days=1)
    elif column.dtype.kind == "M":
        column = column.dt.year + (column.dt.day_of_year - 1) / (365 + column.dt.is_leap_year)
    if is_flag or not as_names:
        with suppress(NotNumbersError):
            values = column_numbers(column, "describe")
            return _listed([column.name], FLAG if is_flag else NUMBER, values[:, None])
    try:
        found, levels = pd.factorize(column, use_na_sentinel=False)
    except (TypeError, NotImplementedError):  # lists or sets, which a function has measured
        return _listed([], CATEGORY, np.empty((0, 0)))
    order = np.lexsort([ranks(levels), levels.isna()])
    names = [f"{label_text(column.name)}={_level(x)}" for x in levels[order].tolist()]
    places = np.argsort(order)[found]
    return _Block(names, CATEGORY, np.arange(len(column)), places, np.ones(len(column)))


def _level(value: Any) -> str:
    if pd.isna(value) is True:
        return "<NA>"
    return label_text(int(value) if isinstance(value, float) and value.is_integer() else value)


def _figures(block: _Block, codes: Integers, sizes: Integers) -> Floats:
    """The last of the groups holds all other items."""
    shape, values = (len(sizes), len(block.names)), block.values.astype(np.float64)
    keys, places = codes[block.rows] * shape[1] + block.places, block.places
    is_missing = ~np.isfinite(values)
    counts = sizes[:, None] - np.bincount(keys[is_missing], None, math.prod(shape)).reshape(shape)
    if is_missing.any():
        keys, places, values = keys[~is_missing], places[~is_missing], values[~is_missing]
    count, largest = counts.sum(axis=0), np.zeros(shape[1])
    np.maximum.at(largest, places, np.abs(values))
    unit = np.ldexp(1.0, np.frexp(largest)[1] - 1)
    values /= unit[places]
    parts = [x.reshape(shape) for x in split_sums(keys, values, math.prod(shape), len(codes))]
    sums, total = sum(parts), sum(x.sum(axis=0) for x in parts)
    with np.errstate(divide="ignore", invalid="ignore"):
        means, overall = sums / counts, total / count
        gaps, widest = values - overall[places], np.zeros(shape[1])
        np.maximum.at(widest, places, np.abs(gaps))
        squares = sum(split_sums(places, (gaps / widest[places]) ** 2, shape[1], len(codes)))
        zeros = count - np.bincount(places, None, shape[1])
        spread = np.sqrt((np.nan_to_num(squares) * widest**2 + zeros * overall**2) / count)
        spread[spread <= 2.0**-50] = np.nan  # the mean of a constant column may round
        if block.kind == NUMBER:
            # As in catdes, the sizes count the rows whose cell is missing too.
            size, n = sizes[:, None], len(codes)
            tests = (means - overall) / spread * np.sqrt(size * (n - 1) / (n - size))
        else:
            tests = _exact_tests(np.rint(sums * unit), counts, np.rint(total * unit), count)
    tests[(counts == 0) | (counts == count) | np.isnan(spread)] = np.nan
    figures = means * unit, overall * unit, tests, spread * unit, block.kind
    return np.array(np.broadcast_arrays(*figures))[:, :-1]


def split_sums(keys: Array, terms: Floats, count: int, most: int) -> Iterator[Floats]:
    """By key, parts of the sum of at most `most` terms under 2. No order of adding rounds them."""
    grid = 6 * 2.0 ** most.bit_length()
    for _ in range(3):
        heads = (terms + grid) - grid
        yield np.bincount(keys, heads, count).astype(np.float64, copy=False)
        if not (terms := terms - heads).any():
            return
        grid *= 2.0 ** (most.bit_length() - 51)


def _exact_tests(*counts: Array) -> Floats:
    """The normal deviate of the hypergeometric mid-p: of x hits in n draws, from m in a total."""
    cases = pd.DataFrame(np.reshape(np.broadcast_arrays(*counts), (4, -1)).T.astype(np.int64))
    inverse = cases.groupby(list(cases), sort=False).ngroup().to_numpy()
    x, n, m, total = cases.drop_duplicates().to_numpy().T
    sign = np.where(x * total > n * m, 1, -1)
    x, m = np.where(sign > 0, (n - x, total - m), (x, m))  # so that the tail is the lower one
    rest = total - m - n
    log_factorial = np.vectorize(math.lgamma, [float])
    logs = log_factorial(np.add([m, total - m, n, total - n], 1)).sum(axis=0)
    logs -= log_factorial(np.add([x, m - x, n - x, rest + x, total], 1)).sum(axis=0)
    tail, term = np.full(len(x), 0.5), np.ones(len(x))
    while (term > 1e-17).any():
        term *= x * (rest + x) / ((m - x + 1) * (n - x + 1))
        tail, x = tail + term, x - 1
    deviates = sign * np.vectorize(_deviate, [float])(logs + np.log(tail))
    # Near the middle of a skewed distribution, the other tail may be the smaller.
    found: Floats = np.copysign(deviates, sign)[inverse].reshape(counts[0].shape)
    return found


def _deviate(log_p: float) -> float:
    if log_p > -700:
        return -NormalDist().inv_cdf(math.exp(log_p))
    square = -2 * log_p
    for _ in range(3):
        square = -2 * log_p - math.log(2 * math.pi * square) - 2 / square
    return math.sqrt(square)
