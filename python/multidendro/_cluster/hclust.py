"""The two ways in: `hclust_multi` and `hclust`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._base.checks import check_choice
from .._data.metrics import Metric
from .._tree.multidendrogram import Multidendrogram, tree_face
from .job import TIEBREAKS, Job

if TYPE_CHECKING:
    from distributed import Client


def hclust_multi(
    data: Any,
    method: str = "complete",
    *,
    kind: str = "auto",
    metric: Metric | None = None,
    until: float | None = None,
    connectivity: Any = None,
    rtol: float = 1e-10,
    atol: float = 0.0,
    digits: int | None = None,
    members: Any = None,
    weighted: bool = False,
    alpha: float | None = None,
    beta: float | None = None,
    power: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    client: Client | None = None,
) -> Multidendrogram:
    """Cluster hierarchically, merging tied clusters all at once, so that row order never matters.

    Parameters
    ----------
    data : DataFrame, Series, array, sparse matrix, Bits or Dist
        Observations, one a row; or proximities, as a square matrix, a condensed vector or a Dist.
    method : str
        "single", "complete", "average", "mcquitty", "centroid", "median", "centroid.D2",
        "median.D2", "ward.D", "ward.D2", "energy", "versatile", "geometric", "harmonic" or
        "flexible", in any letter case, or the start of one.
    kind : {"auto", "observations", "distance", "similarity"}
        What `data` holds. "auto" raises an error rather than guess at a doubtful square table.
    metric : str or function, optional
        For observations: anything that `dist` takes. The default is "euclidean", or "sqeuclidean"
        for "centroid" and "median"; for `Bits` it is "jaccard", for an alignment "mismatch".
    until : float, optional
        Stop before the first step beyond this height: above it, or for similarities below. The
        tree may then be in parts, which `cutree()` gives as groups.
    connectivity : matrix, DataFrame, path or "sequence", optional
        Only clusters that touch may merge. An adjacency matrix, by position or as a DataFrame by
        label; two columns of labels; or "sequence", in which each row touches the next.
    rtol, atol : float
        A distance d is tied with the smallest one, h, if ``d <= h + atol + rtol * abs(h)``.
    digits : int, optional
        Instead, distances are tied if they round to the same decimals. Heights are then rounded.
    members : Series or sequence, optional
        The number of cases that each item stands for. A Series is matched by label.
    weighted : bool
        Every cluster counts as one, whatever its size. For the averages, the power means,
        centroid and flexible.
    alpha : float, optional
        The exponent of "energy", above 0 and at most 2. The default is 1.
    beta : float, optional
        Of "flexible", from -1 to 1. The default is -0.25.
    power : float, optional
        Of "versatile", which has no default. It may be infinite.
    threads : int, optional
        By default OMP_NUM_THREADS, or the cores that the process may use. It changes no result.
    progress : bool, optional
        By default a bar appears on a terminal or in a notebook after two seconds.
    client : dask.distributed.Client, optional
        Make the passes over the pairs of observations on this client's workers.

    Returns
    -------
    Multidendrogram

    Warns
    -----
    ChainWarning
        If chains of ties hold over half of the items.

    Examples
    --------
    >>> import pandas as pd, multidendro as md
    >>> points = pd.DataFrame({"x": [0, 2, 4, 7]}, index=["a", "b", "c", "d"])
    >>> md.hclust_multi(points, "average").intervals  # doctest: +NORMALIZE_WHITESPACE
          step  lower  upper   natural  n_children  size
    node
    1        1    2.0    4.0  2.666667           3     3
    2        2    5.0    5.0  5.000000           2     4
    """
    job = Job(method, None, threads, until=until, connectivity=connectivity, rtol=rtol, atol=atol,
              digits=digits, weighted=weighted, alpha=alpha, beta=beta, power=power)  # fmt: skip
    return tree_face(job.run(data, kind, metric, members, progress, client))


def hclust(
    data: Any,
    method: str = "complete",
    *,
    kind: str = "auto",
    metric: Metric | None = None,
    until: float | None = None,
    connectivity: Any = None,
    tiebreak: str = "order",
    members: Any = None,
    weighted: bool = False,
    alpha: float | None = None,
    beta: float | None = None,
    power: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    client: Client | None = None,
) -> Multidendrogram:
    """Cluster as R's `hclust` does: one pair a step, so that there is a cut for every k.

    Parameters
    ----------
    tiebreak : {"order", "data"}
        "order" breaks ties by the order of the rows, as R does, and holds the distance matrix.
        "data" breaks them by an order that only the data decide, so shuffling the rows or the
        columns changes nothing; it needs no more memory than `hclust_multi`, and takes a `client`.
    data, method, kind, metric, until, connectivity, members, weighted, alpha, beta, power
        As in `hclust_multi`.
    threads, progress, client
        As in `hclust_multi`.

    Returns
    -------
    Multidendrogram
        A binary tree.

    Warns
    -----
    TieWarning
        If a tie made the result depend on the order of the rows.

    Examples
    --------
    >>> import multidendro as md
    >>> md.hclust(md.dist([0, 2, 7]), "average").merge
    ((-1, -2), (-3, 1))
    """
    breaks = check_choice("tiebreak", tiebreak, TIEBREAKS)
    job = Job(method, breaks, threads, until=until, connectivity=connectivity,
              weighted=weighted, alpha=alpha, beta=beta, power=power)  # fmt: skip
    return tree_face(job.run(data, kind, metric, members, progress, client))
