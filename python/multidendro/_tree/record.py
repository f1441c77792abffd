"""A tree as a plain record, which is what every function on trees takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import Message, advise
from .._base.checks import check_choice
from .._base.errors import AdvisingError
from .._base.labels import label_ranks
from .._base.noise import noise_share
from .._base.types import Floats, Integers
from .nodes import Nodes

UNKNOWN_METHOD = "unknown"
PRECISIONS = ("float16", "float32", "float64")


def _noise(precision: str) -> float:
    return max(noise_share(precision), float(np.finfo(precision).epsneg))


def widened(limit: float, precision: str) -> float:
    """A limit that takes in what only the rounding of such data puts above it."""
    return limit + _noise(precision) * abs(limit) if np.isfinite(limit) else limit


@dataclass(frozen=True)
class Recipe:
    """How a tree was made."""

    function: str  # "hclust_multi" or "hclust"
    method: str
    dist_method: str | None
    kind: str  # "observations", "distance" or "similarity"
    base: float  # the height at which leaves are drawn
    options: Mapping[str, bool | int | float | str]  # the keywords that differ from their defaults
    precision: str = "float64"  # of the data
    broken_ties: int | None = None  # that had a say in a binary tree, if they were counted
    has_members: bool = False  # whether the items had sizes that counted
    is_pruned: bool = False  # whether items were taken out afterwards
    until: float | None = None  # beyond which nothing was joined

    @property
    def tiebreak(self) -> str | None:
        """How ties were broken; None if they were merged."""
        return str(self.options.get("tiebreak", "order")) if self.function == "hclust" else None


@dataclass(frozen=True, eq=False)
class Tree:
    nodes: Nodes
    labels: pd.Index
    recipe: Recipe

    def __post_init__(self) -> None:
        vars(self).update(labels=self.labels.copy())

    @property
    def is_similarity(self) -> bool:
        return self.recipe.kind == "similarity"

    @property
    def sign(self) -> float:
        """What to multiply heights by, so that they grow towards the root."""
        return -1.0 if self.is_similarity else 1.0

    @property
    def noise(self) -> float:
        """The share of a height that the type of the data may have lost to rounding."""
        return _noise(self.recipe.precision)

    @property
    def lower(self) -> Floats:
        return self.nodes.far if self.is_similarity else self.nodes.height

    @property
    def upper(self) -> Floats:
        return self.nodes.height if self.is_similarity else self.nodes.far

    @cached_property
    def label_ranks(self) -> Integers:
        return label_ranks(self.labels)

    def tolerance(self, heights: Any) -> Any:
        """How far from each of those heights a value may be, and yet count as the same."""
        options = {"rtol": 0, "atol": 0, "digits": np.inf, **self.recipe.options}
        rtol, atol, digits = (float(options[name]) for name in ("rtol", "atol", "digits"))
        return max(rtol, self.noise) * np.abs(heights) + atol + 10**-digits / 2

    def leaves(self, node: int) -> pd.Index:
        """The labels under a node, counted from 0."""
        return self.labels[self.nodes.leaves(self.nodes.n_leaves + node)]

    def fusion(self, fusion: str) -> Floats:
        """The value of each node under one of the names in `Fusion`."""
        nodes = self.nodes
        values = {
            "height": nodes.height,
            "lower": self.lower,
            "upper": self.upper,
            "natural": nodes.natural,
        }
        return values[check_choice("fusion", fusion, values)]

    def finite_fusion(self, fusion: str) -> Floats:
        if np.isinf(values := self.fusion(fusion)).any():
            raise AdvisingError(
                f"the {fusion} value of node {np.isinf(values).argmax() + 1} is infinite, since it "
                "holds a pair that is not listed; " + advise("use {}", ("fusion", "height"))
            )
        return values

    def require_whole(self, user: str) -> None:
        if self.nodes.is_in_parts:
            raise self.stopped_short(f"{user} needs the whole tree")

    def stopped_short(self, flaw: str, way_out: str | Message = "") -> AdvisingError:
        """The error for asking a tree in parts what lies beyond them."""
        until, parts = self.recipe.until, f"{len(self.nodes.roots):,} parts"
        cause = advise("{}", ("until", until)) + f" left the tree in {parts}; " + way_out
        if until == self.sign * np.inf and "connectivity" in self.recipe.options:
            cause = advise(
                f"under {{}} the tree's {parts} are islands, which never join; ", "connectivity"
            )
            cause += way_out + "link them"
        elif until == self.sign * np.inf:
            cause = f"no listed pairs join the tree's {parts} (" + advise("{}", ("until", until))
            cause += "); " + way_out + advise("cluster again with a finite {}", "fill")
        else:
            cause += advise("cluster again without {}, or with one further on", "until")
            if "connectivity" in self.recipe.options:
                cause += advise(", and link any islands of {}", "connectivity")
        return AdvisingError(f"{flaw}, but " + cause)

    def from_base(self, values: Floats) -> Floats:
        """Heights as distances from the leaves."""
        return np.subtract(self.recipe.base, values) if self.is_similarity else values


class TreeFace:
    """What holds a record for users. `Multidendrogram` is the one such class; this base lets the
    functions that its methods call take it without importing it.
    """

    _record: Tree


def tree_record(face: object) -> Tree:
    if not isinstance(face, TreeFace):
        raise ValueError(f"expected a tree from hclust_multi or hclust, not {type(face).__name__}")
    return face._record
