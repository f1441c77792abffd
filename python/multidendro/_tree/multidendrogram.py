"""The result of a clustering."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np
import pandas as pd

from .._base.checks import check_number, check_whole
from .._base.progress import reporting
from .._base.system import thread_count
from .._base.types import Floats, Fusion, Integers
from . import cut, export, grafting, order, storage, summary, text
from .cophenetic import cophenetic
from .matching import matched_items
from .optimal import optimally_ordered
from .record import Tree, TreeFace

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._data.dist import Dist
    from .._plot.page.explore import Page


class Multidendrogram(TreeFace):
    """A tree whose nodes have any number of children and a fusion interval.

    It is made by `hclust_multi`, `hclust` or `load`, is immutable, and takes O(n) memory. A
    notebook shows its `summary` as HTML.

    Examples
    --------
    >>> import pandas as pd, multidendro as md
    >>> tree = md.hclust_multi(pd.Series([0, 2, 4, 7], index=list("abcd")), "average")
    >>> tree.merge
    ((-1, -2, -3), (-4, 1))
    >>> tree.lower, tree.upper
    (array([2., 5.]), array([4., 5.]))
    """

    __module__ = "multidendro"

    def __init__(self) -> None:
        raise TypeError("a Multidendrogram is made by hclust_multi, hclust or load")

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a Multidendrogram is immutable: {name} cannot be set")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a Multidendrogram is immutable: {name} cannot be deleted")

    def __getstate__(self) -> dict[str, Any]:
        return storage.pickle_state(self._record)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(_record=storage.from_pickle_state(state))

    def __repr__(self) -> str:
        return summary.heading(self._record)

    def _repr_html_(self) -> str:
        return summary.html(self._record)

    @cached_property
    def merge(self) -> tuple[tuple[int, ...], ...]:
        """The children of each node, as in R: -i is the i-th item and +j the j-th node, from 1.

        Nodes go by step, and then by their smallest leaf.
        """
        n = self._record.nodes.n_leaves
        return tuple(
            tuple(-child - 1 if child < n else child - n + 1 for child in sorted(family))
            for family in self._record.nodes.families()
        )

    @property
    def height(self) -> Floats:
        """Where each node formed: `lower` for distances, `upper` for similarities."""
        return self._record.nodes.height

    @property
    def lower(self) -> Floats:
        """The lower end of each node's fusion interval."""
        return self._record.lower

    @property
    def upper(self) -> Floats:
        """The upper end of each node's fusion interval."""
        return self._record.upper

    @property
    def order(self) -> Integers:
        """The leaves in drawing order, from 0, so that ``df.iloc[tree.order]`` works."""
        return self._record.nodes.order

    @property
    def labels(self) -> pd.Index:
        """The items' labels, in the order of the input."""
        return self._record.labels.copy()

    @property
    def method(self) -> str:
        """The linkage, under its main name."""
        return self._record.recipe.method

    @property
    def dist_method(self) -> str | None:
        """The metric, if it is known."""
        return self._record.recipe.dist_method

    @property
    def kind(self) -> str:
        """What the input was read as: "observations", "distance" or "similarity"."""
        return self._record.recipe.kind

    @property
    def until(self) -> float | None:
        """The height at which the run was to stop, which may leave the tree in parts; or None."""
        return self._record.recipe.until

    @property
    def is_binary(self) -> bool:
        """Whether every node has two children."""
        return bool((self._record.nodes.n_children == 2).all())

    @property
    def intervals(self) -> pd.DataFrame:
        """One row a node, numbered from 1 as in `merge`.

        It has the node's step, the ends of its fusion interval, its natural value, and its numbers
        of children and of items: ``step``, ``lower``, ``upper``, ``natural``, ``n_children`` and
        ``size``.
        """
        return summary.intervals(self._record)

    @property
    def ties(self) -> pd.DataFrame:
        """The rows of `intervals` with three or more children, and their `members`' labels."""
        return summary.ties(self._record)

    @property
    def reversals(self) -> pd.DataFrame:
        """The nodes that pass their parent's height; `type` is "height" or only "interval".

        The other columns are ``lower``, ``upper``, ``parent`` and ``parent_height``.
        """
        return summary.reversals(self._record)

    @property
    def possible_k(self) -> list[int]:
        """The numbers of groups that a cut can give, ascending."""
        return list(cut.nodes_by_k(self._record.nodes))

    def leaves(self, node: int) -> pd.Index:
        """The labels under a node, numbered from 1 as in `merge`, in drawing order.

        Examples
        --------
        >>> import pandas as pd, multidendro as md
        >>> md.hclust_multi(pd.Series([0, 2, 4, 7], index=list("abcd"))).leaves(1).tolist()
        ['a', 'b', 'c']
        """
        return self._record.leaves(check_whole("node", node, 1, len(self._record.nodes)) - 1)

    def summary(self) -> str:
        """The printed form, followed by the range of heights, the reversals and the ties.

        Examples
        --------
        >>> import multidendro as md
        >>> print(md.hclust_multi([[0], [2], [4], [7]]).summary())  # doctest: +ELLIPSIS
        Multidendrogram...
        """
        return summary.summary(self._record)

    def to_text(self, width: int = 72) -> str:
        """A drawing for a terminal, one line an item. A height or an interval stands on the line
        on which its node's branch leaves.

        Examples
        --------
        >>> import pandas as pd, multidendro as md
        >>> tree = md.hclust_multi(pd.Series([0, 2, 4, 7], index=list("abcd")))
        >>> print(tree.to_text(30))
        d ───────────────────────────┬  7
        a ────────┐░░░░░░░           │
        b ────────┼──────────────────┘  [2, 4]
        c ────────┘░░░░░░░
        """
        return text.draw(self._record, check_whole("width", width, 20))

    def equals(self, other: object, *, rtol: float = 1e-9) -> bool:
        """Whether two trees have the same labelled clusters and intervals, whatever the row order.

        Examples
        --------
        >>> import pandas as pd, multidendro as md
        >>> points = pd.Series([0, 2, 4, 7], index=list("abcd"))
        >>> md.hclust_multi(points).equals(md.hclust_multi(points[::-1]), rtol=0)
        True
        """
        if check_number("rtol", rtol) < 0:
            raise ValueError(f"rtol must not be negative, not {rtol}")
        return isinstance(other, Multidendrogram) and order.same_tree(
            self._record, other._record, rtol
        )

    def subtree(self, node: int) -> Multidendrogram:
        """The tree under a node, numbered from 1 as in `merge`.

        Examples
        --------
        >>> import pandas as pd, multidendro as md
        >>> md.hclust_multi(pd.Series([0, 2, 7], index=list("abc"))).subtree(1).to_newick()
        '(a:1,b:1);'
        """
        nodes = self._record.nodes
        leaves = nodes.leaves(nodes.n_leaves + check_whole("node", node, 1, len(nodes)) - 1)
        return tree_face(grafting.pruned(self._record, np.isin(np.arange(nodes.n_leaves), leaves)))

    def subset(self, labels: Iterable[Hashable]) -> Multidendrogram:
        """The tree of some of the items, which join at the heights that they do here.

        A node that keeps three or more children keeps its interval and its natural value, which
        still speak of all that it had. One that keeps two becomes a plain merge at its height.

        Examples
        --------
        >>> import pandas as pd, multidendro as md
        >>> md.hclust_multi(pd.Series([0, 2, 7], index=list("abc"))).subset(["b", "c"]).height
        array([7.])
        """
        return tree_face(
            grafting.pruned(self._record, grafting.chosen_leaves(self._record, labels))
        )

    def reorder(
        self,
        by: Literal["canonical", "size", "optimal"] | pd.Series | Sequence[float],
        *,
        data: Any = None,
    ) -> Multidendrogram:
        """The same tree, drawn in another order. None of them depends on the order of the rows.

        Parameters
        ----------
        by : {"canonical", "size", "optimal"}, Series or sequence
            "canonical" goes by label, and "size" puts small subtrees first. "optimal" minimises the
            distances between neighbouring leaves: exactly in a binary tree, and along a short path
            within a wide node. Weights put subtrees in ascending order of their mean: a Series by
            label, others by position.
        data : DataFrame, Series, array or Dist, optional
            For "optimal", which holds their matrix: what the tree was made from.

        Examples
        --------
        >>> import pandas as pd, multidendro as md
        >>> points = pd.Series([0, 2, 4, 7], index=list("abcd"))
        >>> md.hclust_multi(points).reorder(-points).order
        array([3, 2, 1, 0])
        """
        if (isinstance(by, str) and by == "optimal") != (data is not None):
            raise ValueError("the order 'optimal' needs data, and no other takes them")
        if data is None:
            return tree_face(order.reordered(self._record, by))
        with reporting(None) as report:
            matched = matched_items(self._record, data, None, report)
            return tree_face(optimally_ordered(self._record, *matched, thread_count(), report))

    def cutree(
        self,
        k: int | Iterable[int] | None = None,
        h: float | Iterable[float] | None = None,
        *,
        min_size: int | None = None,
        ties: str = "raise",
        bound: str = "height",
        numbering: str = "appearance",
    ) -> Any:
        """Cut the tree into groups; see `multidendro.cutree`."""
        return cut.cutree(
            self, k, h, min_size=min_size, ties=ties, bound=bound, numbering=numbering
        )

    def cophenetic(self, fusion: Fusion = "height") -> Dist:
        """The height at which each pair of items joins; see `multidendro.cophenetic`."""
        return cophenetic(self, fusion)

    def plot(self, **options: Any) -> Axes:
        """Draw the tree; see `multidendro.plot`."""
        from .._plot.dendrogram import plot

        return plot(self, **options)

    def explore(
        self,
        *,
        k: int | None = None,
        h: float | None = None,
        strips: Any = None,
        height_scale: str = "linear",
    ) -> Page:
        """A page on which to zoom, search, hover and move the cut. It needs the `explore` extra.

        Parameters
        ----------
        k, h
            The cut that it opens with.
        strips, height_scale
            As in `multidendro.plot`.

        Returns
        -------
        object
            A notebook shows it. Its `save(path)` writes one HTML file that works offline.

        Examples
        --------
        >>> import multidendro as md
        >>> md.hclust_multi([[0], [2], [4], [7]]).explore(k=2).save("tree.html")
        """
        from .._plot.page.explore import Page, page_html

        return Page(page_html(self._record, k, h, strips, height_scale))

    def to_scipy(self, fusion: Fusion = "height") -> Floats:
        """A SciPy linkage matrix, in which a wide node is a run of rows at one height.

        The format needs one root, so the parts of a tree that stopped early join at infinity.

        Parameters
        ----------
        fusion : {"height", "lower", "upper", "natural"}
            The value at which each node stands. A similarity s goes out as base - s.

        Examples
        --------
        >>> import multidendro as md
        >>> md.hclust_multi([[0], [2], [4], [7]]).to_scipy()[:, 2]
        array([2., 2., 7.])
        """
        return export.to_scipy(self._record, fusion)

    def to_newick(self, *, halve: bool = True, node_labels: pd.Series | None = None) -> str:
        """Newick text with real multifurcations, in canonical order; one line for each part.

        Parameters
        ----------
        halve : bool
            Branch lengths are half the height differences, as in ape, so that the path between
            two leaves is their cophenetic distance. False keeps the whole differences.
        node_labels : Series, optional
            By node, such as a column of `support`. Fractions get three digits.

        Examples
        --------
        >>> import pandas as pd, multidendro as md
        >>> md.hclust_multi(pd.Series([0, 2, 7], index=list("abc")), "average").to_newick()
        '((a:1,b:1):2,c:3);'
        """
        return export.to_newick(self._record, halve, node_labels)

    def to_r(self) -> str:
        """Text that R's `dget` reads as an `hclust` object. Parts join at `Inf`.

        Examples
        --------
        >>> import multidendro as md
        >>> md.hclust_multi([[0], [2], [7]]).to_r().startswith("structure(list(")
        True
        """
        return export.to_r(self._record)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tree as versioned JSON, for `multidendro.load`.

        A save that fails leaves an earlier file of that name whole.

        Examples
        --------
        >>> import multidendro as md
        >>> tree = md.hclust_multi([[0], [2], [7]])
        >>> tree.save("tree.json")
        >>> md.load("tree.json").equals(tree)
        True
        """
        storage.save(self._record, path)


def tree_face(record: Tree) -> Multidendrogram:
    face = Multidendrogram.__new__(Multidendrogram)
    vars(face).update(_record=record)
    return face


def load(path: str | os.PathLike[str]) -> Multidendrogram:
    """Read a tree that `Multidendrogram.save` wrote, in this version or any earlier one.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Multidendrogram

    Examples
    --------
    >>> import multidendro as md
    >>> md.hclust_multi([[0], [2], [7]]).save("tree.json")
    >>> md.load("tree.json").height
    array([2., 7.])
    """
    return tree_face(storage.load(path))
