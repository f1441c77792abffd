"""The distance at which a tree's linkage would join one more item with each group of a cut."""

import numpy as np

from .. import _core
from .._base.progress import Report
from .._base.types import Floats, Integers
from .._cluster.methods import find_linkage
from .._data.compact import starts_of
from .._tree.record import UNKNOWN_METHOD, Tree


class Joining:
    """The paper's formulas hold with a group's leaves as its children."""

    def __init__(self, tree: Tree, groups: Integers, sizes: Floats | None) -> None:
        """`groups` count from 0, and `sizes` are those of the leaves."""
        name, options = tree.recipe.method, dict(tree.recipe.options)
        if name == UNKNOWN_METHOD:
            raise ValueError("the tree does not know its method; give from_scipy the method")
        if name == "flexible":
            raise ValueError(
                "flexible linkage has no distance from an item to a group, since it goes by the "
                "order of the merges; cluster all rows again, or use another method"
            )
        linkage = find_linkage(name)
        options |= linkage.fixed
        ends = {"single": -tree.sign * np.inf, "complete": tree.sign * np.inf}
        self._mean = ends.get(name, float(options.get("power", 1)))
        self._is_rooted = name.endswith(".D2")
        self._exponent = 2.0 if self._is_rooted else float(options.get("alpha", 1))
        self.is_geometric = linkage.method.is_geometric
        self.is_ward = self.is_geometric and not linkage.method.takes_weighted

        self.leaves = np.argsort(groups, kind="stable").astype(np.int64)
        self._counts = np.bincount(groups)
        self._starts = starts_of(self._counts)
        weights = np.ones(len(groups)) if sizes is None else sizes
        self._weights = (_shares(tree, groups) if options.get("weighted") else weights)[self.leaves]
        self._totals = self._sums(self._weights[None])
        self._inside: Floats | float = 0.0

    def measure_groups(
        self, source: _core.Proximities, places: Integers, threads: int, report: Report | None
    ) -> None:
        """For the geometric methods. `places` says where each leaf stands in the source."""
        groups = places[self.leaves], self._starts
        how = self._weights.tolist(), self._exponent
        totals = _core.within_groups(source, *groups, False, threads, report, *how)[0]
        self._inside = self._sums((totals * self._weights)[None]) / (2 * self._totals**2)

    def distances(self, given: Floats) -> Floats:
        """From each new item's proximities with the `leaves`, one column a group."""
        if self.is_geometric:
            across = self._average(np.maximum(given, 0) ** self._exponent)
            gap: Floats = across - self._inside
            gap[np.abs(gap) < 64 * np.finfo(float).eps * across] = 0
            gap *= 2 * self._totals / (self._totals + 1) if self.is_ward else 1
            return np.copysign(np.sqrt(np.abs(gap)), gap) if self._is_rooted else gap
        if self._mean == 1:
            return self._average(given)
        lead: Floats = self._each(np.maximum if self._mean > 0 else np.minimum, given)
        if np.isinf(self._mean):
            return lead
        # Relative to the value that dominates the mean, so that nothing overflows.
        logs = np.log(np.maximum(given, 1e-300)) - self._spread(np.log(np.maximum(lead, 1e-300)))
        if self._mean != 0:
            logs = np.log1p(self._average(np.expm1(self._mean * logs))) / self._mean
        return lead * np.exp(logs if self._mean else self._average(logs))

    def _each(self, combine: np.ufunc, values: Floats) -> Floats:
        return combine.reduceat(values, self._starts[:-1], axis=1)

    def _spread(self, by_group: Floats) -> Floats:
        return np.repeat(by_group, self._counts, axis=1)

    def _average(self, values: Floats) -> Floats:
        return self._sums(values * self._weights) / self._totals

    def _sums(self, terms: Floats) -> Floats:
        """On the engine's two grids, on which adding never rounds, so that order has no say."""
        unit = np.ldexp(6.0, np.frexp(self._each(np.maximum, np.abs(terms)) * self._counts)[1])
        coarse, fine = (
            self._spread(unit),
            self._spread(np.ldexp(unit, np.frexp(self._counts)[1] - 50)),
        )
        heads = (terms + coarse) - coarse
        return self._each(np.add, heads) + self._each(np.add, (terms - heads + fine) - fine)


def _shares(tree: Tree, groups: Integers) -> Floats:
    """Each leaf's share of its group, where the children of a node count alike."""
    nodes = tree.nodes
    is_inside = (nodes.leaf_minima(groups) == -nodes.leaf_minima(-groups))[nodes.n_leaves :]
    shares, counts = [1.0] * len(nodes.parent), nodes.n_children.tolist()
    for cluster, node in reversed(list(enumerate(nodes.parent.tolist()))):
        if node >= 0 and is_inside[node]:
            shares[cluster] = shares[nodes.n_leaves + node] / counts[node]
    return np.array(shares[: nodes.n_leaves])
