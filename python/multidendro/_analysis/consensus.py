"""The groups that many cuts of the same items agree on."""

import numpy as np
import pandas as pd

from .._base.progress import Report
from .._base.types import Array
from .._cluster.job import Job
from .._data.metrics import measured_items
from .._tree.cut import cut_tree

# A round takes time in proportion to the groups, and gains little where they are many.
_MOST_REFINED, _MOST_ROUNDS = 50, 20


def consensus(votes: Array, k: int | None, threads: int, report: Report | None) -> Array:
    """A group for each row of `votes`, whose columns are cuts with 0 for an absent item.

    Without `k`, groups are what most cuts keep together.
    """
    # Items that no cut parts stay together, and count as one with that many members.
    profiles, which, counts = np.unique(votes, axis=0, return_inverse=True, return_counts=True)
    table = pd.DataFrame(profiles)
    items = measured_items(table if profiles.all() else table.where(table > 0), "hamming", report)
    tree = Job("average", "data", threads).cluster_some(items, counts.astype(float), report)
    groups = cut_tree(tree, h=0.5) if k is None else cut_tree(tree, min(k, len(table)))
    found: Array = groups.to_numpy() - 1
    if k is not None and k <= _MOST_REFINED:
        found = _refined(profiles, counts, found)
    return found[which.ravel()]


def _refined(profiles: Array, counts: Array, groups: Array) -> Array:
    """Move each item to the group whose votes are nearest its own, as k-means does, since a
    hierarchy cannot take back an early merge.
    """
    k = int(groups.max()) + 1
    for _ in range(_MOST_ROUNDS):
        costs = np.zeros((len(profiles), k))
        for vote in profiles.T.astype(np.int64):
            width = int(vote.max()) + 1
            tally = np.bincount(vote * k + groups, counts * (vote > 0), width * k).reshape(width, k)
            shares = tally / np.maximum(tally.sum(axis=0), 1)
            cost = np.square(shares).sum(axis=0) - 2 * shares
            cost[0] = 0
            costs += cost[vote]
        moved = costs.argmin(axis=1)
        if np.array_equal(moved, groups) or len(np.unique(moved)) < k:
            break
        groups = moved
    return groups
