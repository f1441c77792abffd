"""What a run may keep in memory, and what to say if that is not enough."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from .._base import memory
from .._base.progress import Report
from .._data.items import Items

# Up to this many nanoseconds a pair, measuring again is faster than storing and looking up.
_CHEAP_PAIR = 3
# No run needs more than this many condensed matrices.
_MOST_MATRICES = 2

_WAY_OUT = (
    "hclust_multi needs no such memory for single linkage, nor for ward.D2, centroid and median on "
    "Euclidean observations without gaps; and far less for other methods than flexible, if the "
    "data fall into groups"
)


@contextmanager
def planned(
    job: str, items: Items, options: _core.Options, tiebreak: str | None, report: Report | None
) -> Iterator[_core.Proximities]:
    """Yield the source for the engine to read, having set the options' memory limit."""
    source, size = items.source.open(), items.matrix_size
    is_tight = not memory.fits(_MOST_MATRICES * size)
    if tiebreak is not None:
        memory.require(size, job, _WAY_OUT)
    if tiebreak == "data" and source.work > _CHEAP_PAIR and not is_tight:
        source = items.with_matrix(options.threads, report).source.open()
    if is_tight:
        options.memory_limit = memory.available()
    try:
        yield source
    except memory.TooLargeError:
        raise
    except MemoryError as error:
        if needed := next((x for x in error.args if isinstance(x, float)), 0):
            raise memory.refusal(needed, job, _WAY_OUT) from None
        raise memory.TooLargeError(
            f"{job} ran out of memory, and may need up to {memory.format_size(size)} "
            f"({memory.origin_of_limit()}); {_WAY_OUT}"
        ) from None
