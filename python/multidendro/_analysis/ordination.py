"""The items on the two axes along which they differ most."""

import math
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.noise import noise
from .._base.progress import Report
from .._base.types import Array, Floats, Integers
from .._data.condensed import pair_index
from .._data.data_order import data_order
from .._data.items import Items
from .._data.sources import NumberTable, PairList
from .groups import as_distance

_LARGEST_MATRIX = 2000  # whose eigenvectors take about a second
_ROWS_AT_ONCE = 2000


class Ordination(NamedTuple):
    points: Floats  # by item
    shares: Floats  # of the sum of the positive eigenvalues
    are_estimates: bool


@np.errstate(over="ignore", invalid="ignore")  # `_axes` refuses what has overflowed
def ordination(items: Items, threads: int, report: Report | None) -> Ordination:
    """Principal coordinates, which for Euclidean distances are the principal components.

    The items are taken in an order that the data decide, which settles the signs, and axes of
    equal length.
    """
    source, n = items.source, len(items.labels)
    if (
        isinstance(source, NumberTable)
        and source.metric == _core.Metric.__members__["euclidean"]
        and source.columns <= min(n, _LARGEST_MATRIX)
        and not np.isnan(source.array.min())
    ):
        order = source.array.view(f"V{source.array[0].nbytes}").ravel().argsort()
        found = _components(source.array, order)
    else:
        if isinstance(source, PairList) and math.isinf(source.fill):
            raise AdvisingError(
                "pairs that are too far to list have no place in a picture; "
                + advise("give them a finite value with {}", "fill")
            )
        order = data_order(source.open(), items, None, threads, report).items
        found = _coordinates(items, order, threads, report)
    # The farthest item is on the positive side, whatever sign the eigenvector came with.
    sizes = np.abs(found.points)
    farthest = (sizes >= sizes.max(axis=0) - noise(sizes.max(axis=0))).argmax(axis=0)
    signs = np.where(found.points[farthest, [0, 1]] < 0, -1, 1)
    return found._replace(points=signs * found.points[np.argsort(order)])


def _axes(products: Floats) -> tuple[Floats, Floats, Floats]:
    """The two largest eigenvalues, their vectors and their shares; zeros if there is no axis."""
    if not np.isfinite(products).all():
        raise ValueError("the squares of the distances overflow; divide the data by a constant")
    values, vectors = np.linalg.eigh(products)
    values = np.append(np.where(values > noise(values[-1]), values, 0)[::-1], 0)
    vectors = np.pad(vectors[:, :-3:-1], ((0, 0), (0, 1)))[:, :2] * (values[:2] > 0)
    return values[:2], vectors, values[:2] / (values.sum() or 1)


def _components(cells: Array, order: Integers) -> Ordination:
    blocks = np.array_split(order, -(-len(order) // _ROWS_AT_ONCE))
    centre = sum(cells[rows].sum(axis=0, dtype=float) for rows in blocks) / len(order)
    products = np.zeros((cells.shape[1],) * 2)
    for rows in blocks:
        centred = cells[rows] - centre
        products += centred.T @ centred
    _, vectors, shares = _axes(products)
    points = np.vstack([(cells[rows] - centre) @ vectors for rows in blocks])
    return Ordination(points, shares, False)


def _coordinates(items: Items, order: Integers, threads: int, report: Report | None) -> Ordination:
    """Of many items some give the axes, and Gower's formula for a new point places the others."""
    n, (sign, base) = len(order), as_distance(items)

    def squares(rows: Integers, others: Integers) -> Floats:
        taken, places = np.unique(np.concatenate([rows, others]), return_inverse=True)
        values = items.take(order[taken]).condense(threads, None).values
        one, other = places[: len(rows), None], places[len(rows) :]
        found = base + sign * np.append(values, 0.0)[pair_index(len(taken), one, other)]
        return np.where(one == other, 0, found if items.dist_method == "sqeuclidean" else found**2)

    sample = np.linspace(0, n - 1, min(n, _LARGEST_MATRIX)).astype(np.int64)
    among = squares(sample, sample)
    means = among.mean(axis=0)
    values, vectors, shares = _axes((means + means[:, None] - among - means.mean()) / 2)
    vectors /= 2 * np.sqrt(np.where(values > 0, values, 1))
    points = []
    for rows in np.array_split(np.arange(n), -(-n // _ROWS_AT_ONCE)):
        to_sample = among if n == len(sample) else squares(rows, sample)
        points.append((means - to_sample) @ vectors)
        if report is not None:
            report("distances", (rows[-1] + 1) / n)
    return Ordination(np.vstack(points), shares, n > len(sample))
