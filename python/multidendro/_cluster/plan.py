"""What a run may keep in memory, and what to say if that is not enough."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from .._base import memory
from .._base.progress import Report
from .._data.items import Items

# No run needs more than this many condensed matrices.
_MOST_MATRICES = 2

_WAY_OUT = (
    "hclust_multi needs no such memory for single linkage, nor for ward.D2, centroid and median on "
    "Euclidean observations without gaps; and far less for other methods than flexible, if the "
    "data fall into groups"
)


def costs() -> _core.Costs:
    """By these the engine chooses its way. Tests put others in their place."""
    return _core.Costs()


def stored_if_dear(
    items: Items, options: _core.Options, threads: int, report: Report | None
) -> Items:
    """For those who go through the pairs before the engine does: the matrix that it would keep."""
    is_dear = costs().stores_first(_core.situation(items.source.open(), options, costs()))
    fits = is_dear and memory.fits(_MOST_MATRICES * items.matrix_size)
    return items.with_matrix(threads, report) if fits else items


@contextmanager
def planned(
    job: str, items: Items, options: _core.Options, *, as_r: bool, at_once: int = 1
) -> Iterator[None]:
    """Set the options' memory limit, for one of that many runs, and explain a lack of memory."""
    size = items.matrix_size
    if as_r:
        memory.require(
            size, job, 'with tiebreak="data", hclust needs only what hclust_multi does. ' + _WAY_OUT
        )
    if not memory.fits(_MOST_MATRICES * size * at_once):
        options.memory_limit = memory.available() // at_once
    try:
        yield
    except memory.TooLargeError:
        raise
    except MemoryError as error:
        if needed := next((x for x in error.args if isinstance(x, float)), 0):
            raise memory.refusal(needed, job, _WAY_OUT) from None
        raise memory.TooLargeError(
            f"{job} ran out of memory, and may need up to {memory.format_size(size)} "
            f"({memory.origin_of_limit()}); {_WAY_OUT}"
        ) from None
