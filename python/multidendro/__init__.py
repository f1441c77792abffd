"""Hierarchical clustering that does not depend on row order.

Tied clusters merge all at once, after Fernández and Gómez (2008), into one unique tree whose nodes
carry fusion intervals. Start with `hclust_multi`.
"""

from ._cluster import hclust, hclust_multi
from ._cophenetic import cophenetic
from ._core import version as _version
from ._cut import cutree
from ._dist import Dist, as_dist
from ._errors import DataWarning, MethodWarning, MultidendroWarning, TieWarning
from ._measures import compare_methods, measures
from ._metrics import dist
from ._scale import scale
from ._storage import load
from ._tree import Multidendrogram

__version__: str = _version

__all__ = [
    "DataWarning",
    "Dist",
    "MethodWarning",
    "MultidendroWarning",
    "Multidendrogram",
    "TieWarning",
    "as_dist",
    "compare_methods",
    "cophenetic",
    "cutree",
    "dist",
    "hclust",
    "hclust_multi",
    "load",
    "measures",
    "scale",
]
