"""How far two groupings of the same items agree. Groups are numbered from 1."""

from dataclasses import dataclass

import numpy as np

from .._base.types import Array, Flags, Floats


@dataclass(frozen=True)
class Agreement:
    ari: float
    jaccard: Floats  # of each own group with its best match; NaN if it has no item here
    is_kept: Flags  # whether each item is in the best match of its own group


def agreement(own: Array, other: Array, groups: int) -> Agreement:
    own, other = own.astype(np.int64) - 1, other.astype(np.int64) - 1
    width = int(other.max()) + 1
    cells, shared = np.unique(own * width + other, return_counts=True)
    mine, theirs = np.divmod(cells, width)
    own_sizes, other_sizes = np.bincount(own), np.bincount(other)

    overlap = shared / (own_sizes[mine] + other_sizes[theirs] - shared)
    ranked = np.lexsort([theirs, -overlap, mine])
    best = ranked[np.diff(mine[ranked], prepend=-1) != 0]
    jaccard, match = np.full(groups, np.nan), np.full(groups, -1)
    jaccard[mine[best]], match[mine[best]] = overlap[best], theirs[best]
    return Agreement(_adjusted_rand(shared, own_sizes, other_sizes), jaccard, match[own] == other)


def _adjusted_rand(shared: Array, own_sizes: Array, other_sizes: Array) -> float:
    """After Hubert and Arabie (1985), in whole numbers up to the one division."""
    both, own, other, every = (
        int((sizes * (sizes - 1) // 2).sum())
        for sizes in (shared, own_sizes, other_sizes, shared.sum(keepdims=True))
    )
    most = every * (own + other) - 2 * own * other
    return 2 * (every * both - own * other) / most if most else 1.0
