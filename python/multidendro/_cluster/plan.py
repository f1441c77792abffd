"""What a run keeps in memory: checked beforehand, and fitted to what there is."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core
from .._base import memory
from .._base.progress import Report
from .._data.items import Items

# The rows that a run keeps, as a share of the condensed matrix: what is asked for beforehand, and
# what no run exceeds.
_USUAL_ROWS, _MOST_ROWS = 0.7, 1.0

# Up to this many nanoseconds a pair, measuring again is faster than storing and looking up.
_CHEAP_PAIR = 3

_WAY_OUT = (
    "hclust_multi needs no such memory for single linkage, nor for ward.D2, centroid and "
    "median on Euclidean observations without gaps"
)


@contextmanager
def planned(
    job: str, items: Items, options: _core.Options, tiebreak: str | None, report: Report | None
) -> Iterator[_core.Proximities]:
    """Yield the source for the engine to read, having set the options' memory limit."""
    source, size = items.source.open(), items.matrix_size
    keeps_rows = tiebreak is None and _core.keeps_rows(source, options)
    if tiebreak is not None or keeps_rows:
        memory.require(_USUAL_ROWS * size if keeps_rows else size, job, _WAY_OUT)
    # Stored or not, the distances have the same bits, so the machine may decide.
    reads_again = keeps_rows or tiebreak == "data"
    if reads_again and source.work > _CHEAP_PAIR and memory.fits((1 + _MOST_ROWS) * size):
        source = items.with_matrix(options.threads, report).source.open()
    if keeps_rows and not memory.fits(_MOST_ROWS * size):
        options.memory_limit = int(0.95 * memory.available())
    try:
        yield source
    except MemoryError:
        most = memory.format_size(_MOST_ROWS * size)
        message = f"{job} ran out of memory, and may need up to {most} "
        message += f"({memory.origin_of_limit()}); {_WAY_OUT}"
        raise memory.TooLargeError(message) from None
