"""The engine's passes over the pairs, on other machines."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from .. import _core
from .._base.progress import Report
from .._base.types import Floats
from .._data.sources import Source, Table
from .dask import Workers
from .methods import engine_options

_opening = threading.Lock()


class _SharedTable:
    """All that a worker needs. It is opened once there, by whichever task comes first."""

    def __init__(self, source: Table, settings: Mapping[str, Any]) -> None:
        self._source, self._settings = source, settings
        self._opened: tuple[_core.Proximities, _core.Options] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _SharedTable, (self._source, self._settings)

    def __sizeof__(self) -> int:
        return sum(array.nbytes for array in self._arrays().values())

    def _arrays(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self._source).items() if isinstance(x, np.ndarray)}

    def open(self) -> tuple[_core.Proximities, _core.Options]:
        with _opening:
            if self._opened is None:
                # They may arrive unaligned. The copies then take their place.
                aligned = {k: np.require(x, None, ["C", "A"]) for k, x in self._arrays().items()}
                self._source = replace(self._source, **aligned)
                self._opened = self._source.open(), engine_options(self._settings)
            return self._opened


def _serve(table: _SharedTable, request: bytes, part: int, parts: int) -> bytes:
    return _core.serve(*table.open(), request, part, parts)


def _total(table: _SharedTable, nothing: object, part: int, parts: int) -> Any:
    return _core.row_totals(table.open()[0], part, parts, 1, None)


class Remote:
    def __init__(
        self,
        client: Any,
        source: Source,
        opened: _core.Proximities,
        settings: Mapping[str, Any],
        report: Report | None,
    ) -> None:
        assert isinstance(source, Table), "the job lets nothing else through"
        items = source.items
        self._workers = Workers(client, _SharedTable(source, settings), report)
        # A part returns a few values an item, which is little only beside many more pairs.
        self._size = opened.work * items * (items - 1) / 2, items // 256

    def send(self, stage: str, request: bytes, take: Callable[[bytes], None]) -> None:
        for reply in self._workers.run(stage, _serve, request, *self._size):
            take(reply)

    def row_totals(self) -> tuple[Floats, float]:
        parts = self._workers.run("ordering", _total, 0, *self._size)
        return reduce(lambda a, b: (a[0] + b[0], max(a[1], b[1])), parts)  # type: ignore[no-any-return]
