"""Inputs beside their near neighbours, between which neither time nor memory should jump."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import inputs
import numpy as np
from timing import Rows, in_new_process, measured

import multidendro as md

multi, by_data = md.hclust_multi, partial(md.hclust, tiebreak="data")


def _through_dist(table: Any, method: str) -> object:
    return multi(md.dist(table), method)


def _shuffled(table: Any) -> Any:
    return np.random.default_rng(0).permutation(table)


def _job(name: str, is_neighbour: bool) -> Callable[[], object]:
    make, function, method, other = CASES[name]
    if is_neighbour:
        make, function = other.get("make", make), other.get("function", function)
    return partial(function, make(), method)


CASES: dict[str, tuple[Callable[[], Any], Callable[..., object], str, dict[str, Any]]] = {
    **{
        f"`hclust`, {method}, 4,000 hubs by falling variance; shuffled": (
            lambda: inputs.hubs(4000), md.hclust, method,
            {"make": lambda: _shuffled(inputs.hubs(4000))},
        )
        for method in ("single", "centroid")
    },
    "average, 20,000 hubs; through `dist`": (
        lambda: inputs.hubs(20_000), multi, "average", {"function": _through_dist},
    ),
    "average, 30,000 points in a plane, 4.5% in a crowd; 3%": (
        lambda: inputs.with_crowd(30_000, 0.045), multi, "average",
        {"make": lambda: inputs.with_crowd(30_000, 0.03)},
    ),
    "Ward, 80,000 × 4, 40% rows of zeros; none": (
        lambda: inputs.with_crowd(80_000, 0.4, 4, width=0), multi, "ward.D2",
        {"make": lambda: inputs.with_crowd(80_000, 0, 4)},
    ),
    "Ward, 20,000 × 100; 19,999": (
        lambda: inputs.mixture(20_000, 100), multi, "ward.D2",
        {"make": lambda: inputs.mixture(19_999, 100)},
    ),
    "Ward, the matrix of 10,000, one cell at 999999999; at 0": (
        lambda: inputs.condensed(inputs.with_outlier(10_000, 999_999_999)), multi, "ward.D2",
        {"make": lambda: inputs.condensed(inputs.with_outlier(10_000, 0))},
    ),
    **{
        f'{method}, 60,000 surveys, `tiebreak="data"`; `hclust_multi`': (
            lambda: inputs.surveys(60_000), by_data, method, {"function": multi},
        )
        for method in ("complete", "average", "ward.D2")
    },
}  # fmt: skip


def _run(name: str, is_neighbour: bool) -> tuple[float, float]:
    warnings.simplefilter("ignore", md.MultidendroWarning)
    time, _, extra = measured(_job(name, is_neighbour))
    return time, extra / 1e9


def cliffs() -> Rows:
    yield ["Input; its neighbour", "Seconds", "Neighbour's", "GB", "Neighbour's"]
    for name in CASES:
        own, other = (in_new_process(_run, name, x) for x in (False, True))
        yield [name, own[0], other[0], own[1], other[1]]
