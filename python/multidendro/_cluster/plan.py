"""What a run may keep in memory, and what to say if that is not enough."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from .._base import memory
from .._base.advice import Message, advise
from .._base.progress import Report
from .._data.items import Items
from .._data.sources import PairList

# No run needs more than this many condensed matrices.
_MOST_MATRICES = 2

_WAY_OUT = (
    "hclust_multi needs no such memory for single linkage, nor for ward.D2, centroid and median on "
    "Euclidean observations without gaps; and far less for other methods than flexible, if the "
    "data fall into groups"
)


def _way_out(items: Items, options: _core.Options) -> str | Message:
    if isinstance(items.source, PairList):
        return "single, complete, average and mcquitty linkage need only the pairs that are listed"
    if options.method == _core.Method.flexible:
        return _WAY_OUT
    if options.until is None:
        return _WAY_OUT + advise(". For only the groups within one height, give {}", "until")
    return _WAY_OUT + advise(". An {} that takes in fewer pairs also needs less", "until")


def costs() -> _core.Costs:
    """By these the engine chooses its way. Tests put others in their place."""
    return _core.Costs()


def stored_if_dear(
    items: Items, options: _core.Options, threads: int, report: Report | None
) -> Items:
    """For those who go through the pairs before the engine does: the matrix that it would keep."""
    if isinstance(items.source, PairList):
        return items
    is_dear = costs().stores_first(_core.situation(items.source.open(), options, costs()))
    fits = is_dear and memory.fits(_MOST_MATRICES * items.matrix_size)
    return items.with_matrix(threads, report) if fits else items


@contextmanager
def planned(
    job: str, items: Items, options: _core.Options, *, as_r: bool, at_once: int = 1
) -> Iterator[None]:
    """Set the options' memory limit, for one of that many runs, and explain a lack of memory."""
    size, way_out = items.matrix_size, _way_out(items, options)
    if as_r:
        memory.require(
            size, job, 'with tiebreak="data", hclust needs only what hclust_multi does. ' + way_out
        )
    if not memory.fits(_MOST_MATRICES * size * at_once):
        options.memory_limit = memory.available() // at_once
    try:
        yield
    except memory.TooLargeError:
        raise
    except MemoryError as error:
        if needed := next((x for x in error.args if isinstance(x, float)), 0):
            raise memory.refusal(needed, job, way_out) from None
        raise memory.TooLargeError(
            f"{job} ran out of memory, and may need up to {memory.format_size(size)} "
            f"({memory.origin_of_limit()}); " + way_out
        ) from None
