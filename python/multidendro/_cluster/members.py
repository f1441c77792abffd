"""The number of cases that each item stands for."""

from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import DataWarning, warn
from .._base.labels import positions, show
from .._base.numbers import array_numbers, as_array, column_numbers
from .._base.types import Floats
from .._tree.record import Tree


def sizes_again(tree: Tree, members: Any, labels: pd.Index) -> Floats | None:
    """For runs that are to be made as the tree was."""
    if members is None and tree.recipe.has_members:
        warn(
            "the tree was made with members, and its repeats are not; give them again", DataWarning
        )
    return member_sizes(members, labels)


def member_sizes(members: Any, labels: pd.Index) -> Floats | None:
    if members is None:
        return None
    if isinstance(members, pd.Series):
        sizes = column_numbers(members, "members")[positions(labels, members.index, "members")]
    else:
        is_sequence = np.ndim(members) == 1 and len(members) == len(labels)
        if not is_sequence:
            raise ValueError(f"members must give one size for each of the {len(labels)} items")
        sizes = array_numbers(as_array(members), "members")
    if (bad := ~(np.isfinite(sizes) & (sizes > 0))).any():
        at = int(bad.argmax())
        raise ValueError(f"members must be positive, but {show(labels[at])} has {sizes[at]}")
    return sizes.astype(np.float64)
