"""Rasters in which only neighbours merge, and places on the globe."""

import warnings
from functools import partial

import numpy as np
from inputs import Floats
from scipy.ndimage import gaussian_filter
from sklearn.feature_extraction.image import grid_to_graph
from timing import Rows, in_new_process, measured, seconds

import multidendro as md


def raster(side: int, is_whole: bool = False) -> Floats:
    """Three bands of smooth hills under noise."""
    rng = np.random.default_rng(0)
    hills = gaussian_filter(rng.normal(size=(side, side, 3)), (8, 8, 0))
    cells = (128 + 30 * hills / hills.std() + rng.normal(0, 5, hills.shape)).reshape(-1, 3)
    return cells.round() if is_whole else cells


def _raster(side: int, method: str, is_whole: bool, has_peer: bool) -> list[object]:
    warnings.simplefilter("ignore", md.MultidendroWarning)
    cells, grid = raster(side, is_whole), grid_to_graph(side, side)
    own = partial(md.hclust_multi, cells, method, connectivity=grid, threads=2)
    time, _, size = measured(own)
    if not has_peer:
        return [time, size / 1e9, "", ""]
    import higra

    graph = higra.get_4_adjacency_graph((side, side))
    time, theirs = seconds(own, partial(higra.binary_partition_tree_ward_linkage, graph, cells))
    return [time, size / 1e9, theirs, theirs / time]


def _globe() -> list[object]:
    rng, n = np.random.default_rng(0), 1_000_000
    places = np.c_[np.degrees(np.arcsin(rng.uniform(-1, 1, n))), rng.uniform(-180, 180, n)]
    radius = 6371 * (4 * 18 / n) ** 0.5
    time, _, size = measured(
        partial(md.hclust_multi, places, metric="haversine", until=radius, threads=2)
    )
    return [time, size / 1e9, "", ""]


def regions() -> Rows:
    yield ["Work", "Seconds", "GB beside the input", "Higra", "×"]
    for name, *call in [
        ("Ward, 500 × 500 × 3", _raster, 500, "ward.D2", False, True),
        ("the same in whole numbers", _raster, 500, "ward.D2", True, True),
        ("Ward, 1,000 × 1,000 × 3", _raster, 1000, "ward.D2", False, False),
        ("average, 100 × 100 × 3", _raster, 100, "average", False, False),
        ("average, 200 × 200 × 3", _raster, 200, "average", False, False),
        ("a million places on the globe, 9 million pairs, complete", _globe),
    ]:
        yield [name, *in_new_process(*call)]
