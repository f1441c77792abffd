"""Progress bars for the stages of a long run."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Report: TypeAlias = Callable[[str, float], None]

_PATIENCE = 2.0
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} so far, {remaining} left"


@contextmanager
def reporting(progress: bool | None) -> Iterator[Report | None]:
    """Yield what the engine should call with its stage and the share of it that is done."""
    if progress is not None and progress not in (True, False):
        raise ValueError(f"progress must be True, False or None, not {progress!r}")
    if not (_is_watched() if progress is None else progress):
        # Only the main thread hears Ctrl-C, so no other needs to be called back.
        is_main = threading.current_thread() is threading.main_thread()
        yield (lambda stage, done: None) if is_main else None
        return
    bars = _Bars(0.0 if progress else _PATIENCE)
    try:
        bars.report("starting", 0.0)
        yield bars.report
    finally:
        bars.close()


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(getattr(sys.stderr, "isatty", bool)())


class _Bars:
    """One bar at a time, each with its own estimate."""

    def __init__(self, delay: float) -> None:
        self._shown_from = time.monotonic() + delay
        self._stage: str | None = None
        self._bar: Any = None

    def report(self, stage: str, done: float) -> None:
        if time.monotonic() < self._shown_from:
            return
        if stage != self._stage:
            from tqdm import tqdm

            self.close()
            self._stage = stage
            self._bar = tqdm(total=1.0, initial=done, desc=stage, bar_format=_FORMAT, leave=False)
        self._bar.update(min(done, 1 - 1e-9) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
