"""`hclust_multi` and `cutree` behind scikit-learn's interface."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ._analysis.assign import assigned
from ._base import system
from ._base.checks import check_number, check_whole
from ._base.errors import TieWarning, warn
from ._cluster.job import Job
from ._cluster.methods import KEYWORDS, find_linkage
from ._data.alignment import Alignment, is_alignment
from ._data.compact import Compact
from ._data.condensed import Condensed
from ._data.dist import Dist, dist_record
from ._data.foreign import as_native, as_sparse_rows
from ._data.input import as_observations
from ._data.metrics import Metric, warn_of_alleles
from ._data.vectors import holds_vectors
from ._tree.cut import cutree
from ._tree.multidendrogram import tree_face
from ._tree.record import tree_record

try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.utils.validation import assert_all_finite, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "multidendro.sklearn needs scikit-learn 1.6 or later: install the 'sklearn' extra"
    ) from error

_SKLEARN_METRICS = {"l1": "manhattan", "l2": "euclidean"}
_ANY_DTYPE = ("gower", "hamming", "mismatch")


def _threads(n_jobs: object) -> int | None:
    if n_jobs is None:
        return None
    count = check_number("n_jobs", n_jobs)
    if count == 0 or not count.is_integer():
        raise ValueError(f"n_jobs must be a whole number other than 0, or None, not {n_jobs}")
    return int(count) if count > 0 else max(1, system.cores() + 1 + int(count))


class MultiClustering(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Agglomerative clustering whose groups do not depend on the order of the samples.

    Parameters
    ----------
    n_clusters : int or None
        The number of clusters. It must be None if `distance_threshold` is given, and for the
        clusters at `until`.
    metric : str or function
        Anything that `multidendro.dist` takes, "l1", "l2", or "precomputed" for a square matrix
        of distances. Only "gower", "hamming" and "mismatch" take text and missing cells. `X`
        may be sparse, unless it is precomputed.
    linkage : str
        Any method of `hclust_multi`. "ward" is scikit-learn's. "centroid" and "median" are R's,
        and want ``metric="sqeuclidean"``; their ".D2" forms take plain distances.
    distance_threshold : float, optional
        Clusters at or above this distance are not merged, as in `AgglomerativeClustering`.
    until : float, optional
        Stop there, as in `hclust_multi`, which spares time and memory. Clusters at this very
        distance are merged. An `n_clusters` or a `distance_threshold` must be reached by then.
    connectivity : optional
        As in `hclust_multi`, or a function of `X` that gives it. Islands are never joined.
    ties : {"fewer", "more", "raise"}
        What to do if a tie skips `n_clusters`. `n_clusters_` says how many there are, and
        fewer than were asked for give a warning.
    tiebreak : {"data", "order"}, optional
        Break ties as `multidendro.hclust` does, instead of merging them. Every `n_clusters` then
        exists, and under "data" the order of the samples still does not matter.
    rtol, atol, digits, weighted, alpha, beta, power
        As in `hclust_multi`.
    bound : {"height", "interval"}
        For a cut at a height, as in `cutree`. Under "interval" and complete linkage, no cluster
        is as wide as `distance_threshold`.
    n_jobs : int, optional
        The number of threads. -1 means all cores, and -2 all but one. None is as `threads=None`.
    compute_distances, compute_full_tree
        Accepted, and without effect: the tree and its distances are always there.

    Attributes
    ----------
    labels_ : array
        The cluster of each sample, from 0, in order of first appearance.
    n_clusters_, n_leaves_ : int
    children_, distances_ : array
        As in `AgglomerativeClustering`, with a wide node as a run of rows.
    tree_ : Multidendrogram

    Examples
    --------
    >>> from multidendro.sklearn import MultiClustering
    >>> MultiClustering(2, linkage="average").fit_predict([[0], [2], [4], [7]])
    array([0, 0, 0, 1])
    """

    __module__ = "multidendro.sklearn"

    def __init__(
        self,
        n_clusters: int | None = 2,
        *,
        metric: Metric = "euclidean",
        linkage: str = "ward",
        distance_threshold: float | None = None,
        until: float | None = None,
        connectivity: Any = None,
        ties: str = "fewer",
        bound: str = "height",
        tiebreak: str | None = None,
        rtol: float = 1e-10,
        atol: float = 0.0,
        digits: int | None = None,
        weighted: bool = False,
        alpha: float | None = None,
        beta: float | None = None,
        power: float | None = None,
        n_jobs: int | None = None,
        compute_distances: bool = False,
        compute_full_tree: bool | str = "auto",
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.linkage = linkage
        self.distance_threshold = distance_threshold
        self.until = until
        self.connectivity = connectivity
        self.ties = ties
        self.bound = bound
        self.tiebreak = tiebreak
        self.rtol = rtol
        self.atol = atol
        self.digits = digits
        self.weighted = weighted
        self.alpha = alpha
        self.beta = beta
        self.power = power
        self.n_jobs = n_jobs
        self.compute_distances = compute_distances
        self.compute_full_tree = compute_full_tree

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from an earlier release lacks the parameters that came later.
        super().__setstate__(MultiClustering().get_params() | state)

    def fit(self, X: Any, y: Any = None) -> MultiClustering:
        """Cluster the rows of `X`. `y` is ignored."""
        cuts = (self.n_clusters is not None) + (self.distance_threshold is not None)
        if cuts == 2 or (cuts == 0 and self.until is None):
            raise ValueError("exactly one of n_clusters and distance_threshold must be None")
        if self.bound != "height" and self.n_clusters is not None:
            raise ValueError("bound applies to distance_threshold; give that, or drop bound")
        data, is_matrix = self._validated(X), self.metric == "precomputed"
        metric: Any = self.metric
        metric = _SKLEARN_METRICS.get(metric, metric) if isinstance(metric, str) else metric
        job = Job(
            find_linkage(self.linkage).name,
            self.tiebreak,
            _threads(self.n_jobs),
            until=self.until,
            connectivity=self.connectivity(X) if callable(self.connectivity) else self.connectivity,
            **{name: getattr(self, name) for name in KEYWORDS},
        )
        kind = "distance" if is_matrix else "observations"
        tree = tree_face(job.run(data, kind, None if is_matrix else metric, None, None))
        self.n_leaves_ = len(tree.labels)
        height = self.until if cuts == 0 else None
        if cuts == 0:
            groups = cutree(tree, ties=self.ties, bound=self.bound)
        elif self.distance_threshold is None:
            k = check_whole("n_clusters", self.n_clusters, 1)
            if k > self.n_leaves_:
                raise ValueError(f"n_clusters={k} is more than n_samples={self.n_leaves_}")
            if k < len((record := tree_record(tree)).nodes.roots):
                count = len(record.nodes.roots) if self.until is None else None
                way_out = f"use n_clusters={count} for those, or "
                raise record.stopped_short(f"n_clusters={k} needs more merges", way_out)
            groups = cutree(tree, k, ties=self.ties)
            if groups.max() < k:
                warn(
                    f"a tie skips n_clusters={k}, so fewer clusters were returned: {groups.max()}; "
                    'use tiebreak="data" to get as many as were asked for, or ties="more"',
                    TieWarning,
                )
        else:
            # cutree includes its height, and scikit-learn leaves it out.
            limit = check_number("distance_threshold", self.distance_threshold)
            height = np.nextafter(limit - 2 * tree_record(tree).noise * abs(limit), -np.inf)
            groups = cutree(tree, h=height, ties=self.ties, bound=self.bound)
        self.tree_, self._fitted = (
            tree,
            (data, None if is_matrix or not callable(metric) else metric, height),
        )
        self.labels_ = groups.to_numpy(np.intp) - 1
        self.n_clusters_ = int(groups.max())
        return self

    def predict(self, X: Any) -> Any:
        """The nearest cluster of each new row, as by `assign`; -1 if it is beyond the threshold.

        For "precomputed", `X` has the distances to the fitted samples.
        """
        check_is_fitted(self)
        if not hasattr(self, "_fitted"):
            raise ValueError("this estimator was saved without its samples; fit it again")
        data, metric, height = self._fitted
        new, tree = self._validated(X, reset=False), tree_record(self.tree_)
        how = metric, None, system.thread_count(_threads(self.n_jobs)), None
        found = assigned(tree, data, new, self.labels_ + 1, height, *how)
        return found["group"].to_numpy(np.intp, na_value=0) - 1

    def _validated(self, X: Any, *, reset: bool = True) -> Any:
        X = dist_record(X) if isinstance(X, Dist) else as_native(X)
        X = X.square() if isinstance(X, Condensed) else X
        # To scikit-learn, sparse distances are a graph of neighbours, and stay refused.
        if self.metric != "precomputed":
            X = X.to_frame() if isinstance(X, pd.Series) and holds_vectors(X) else X
            X = (
                as_observations(X, self.metric)
                if isinstance(X, pd.DataFrame) and (X.size or is_alignment(X))
                else as_sparse_rows(X)
            )
        if isinstance(X, Alignment):
            if reset:  # new sequences vary at other sites
                validate_data(self, X.values, skip_check_array=True)
            return X
        takes_anything = self.metric in _ANY_DTYPE or is_alignment(X)
        if isinstance(X, Compact):
            header = X.take([]).dense()
            is_named = not isinstance(X.columns, pd.RangeIndex)  # names are checked one by one
            validate_data(
                self, header if is_named else header.to_numpy(), reset=reset, skip_check_array=True
            )
            if not takes_anything:
                assert_all_finite(X.values, input_name="X")
            return X
        if not isinstance(X, pd.DataFrame):
            checks = {"dtype": None, "ensure_all_finite": False} if takes_anything else {}
            return validate_data(self, X, reset=reset, **checks)
        if self.metric == "euclidean" and reset:
            warn_of_alleles(X)
        # In parts, since the check may copy what it is given.
        step = max(len(X) // 8, 1000)
        for first in range(0, len(X) or 1, step):
            validate_data(
                self, X.iloc[first : first + step], reset=reset, skip_check_array=takes_anything
            )
        return X

    @property
    def children_(self) -> Any:
        return self._merges()[:, :2].astype(np.intp)

    @property
    def distances_(self) -> Any:
        return self._merges()[:, 2]

    def _merges(self) -> Any:
        """Only those that were made, as when scikit-learn stops early."""
        linkage = self.tree_.to_scipy()
        return linkage[np.isfinite(linkage[:, 2])]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = self.metric == "precomputed"
        tags.input_tags.sparse = self.metric != "precomputed"
        tags.input_tags.allow_nan = self.metric in _ANY_DTYPE
        return tags
