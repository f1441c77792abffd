"""Every shape beside a build of release 1, in the folder that MULTIDENDRO_RELEASE_1 names:

git worktree add ../release-1 8493e0c && pip install --no-deps --target FOLDER ../release-1
"""

import multiprocessing
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

import inputs
from timing import Rows, seconds

import multidendro as md

_METHODS = ("complete", "average", "ward.D2", "centroid.D2")


@lru_cache(1)
def _made(make: Callable[..., Any], *arguments: Any) -> Any:
    return make(*arguments)


def _shape(name: str) -> Any:
    return inputs.SHAPES[name](10_000)


def _cluster(recipe: tuple[Any, ...], method: str | None, options: dict[str, Any]) -> str:
    warnings.simplefilter("ignore", md.MultidendroWarning)
    data = _made(*recipe)
    if method is not None:
        md.hclust_multi(data, method, threads=2, **options)
    return md.__file__


@contextmanager
def _both_releases() -> Iterator[Callable[..., list[float]]]:
    """Yields a function that times one job in this build and in release 1, each in its process."""
    context, folder = multiprocessing.get_context("spawn"), os.environ["MULTIDENDRO_RELEASE_1"]
    with ProcessPoolExecutor(1, context) as new, ProcessPoolExecutor(1, context) as old:

        def run(pool: ProcessPoolExecutor, *job: Any) -> str:
            return pool.submit(_cluster, *job).result()

        def times(recipe: tuple[Any, ...], method: str, rounds: int, **options: Any) -> list[float]:
            for pool in (new, old):
                run(pool, recipe, None, {})
            return seconds(
                *(partial(run, x, recipe, method, options) for x in (new, old)), rounds=rounds
            )

        run(new, (int,), None, {})
        sys.path.insert(0, folder)
        found = run(old, (int,), None, {})
        sys.path.remove(folder)
        if not found.startswith(folder):
            raise RuntimeError(f"there is no build of multidendro in {folder}")
        yield times


def release_1() -> Rows:
    yield ["Shape", *_METHODS]
    with _both_releases() as times:
        for name in inputs.SHAPES:
            pairs = [times((_shape, name), method, 7) for method in _METHODS]
            yield [name, *(round(old / new, 2) for new, old in pairs)]


def profiles() -> Rows:
    yield ["Single linkage", "Seconds", "Release 1", "×"]
    with _both_releases() as times:
        new, old = times((inputs.grown_profiles, 50_000), "single", 1, metric="mismatch")
    yield ["50,000 Yersinia profiles", new, old, old / new]
