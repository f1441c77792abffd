"""Hierarchical clustering that does not depend on row order.

Tied clusters merge all at once, after Fernández and Gómez (2008), into one unique tree whose nodes
carry fusion intervals. Start with `hclust_multi`.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import _former_modules
from ._analysis.addresses import addresses
from ._analysis.assign import assign
from ._analysis.compare import compare_methods
from ._analysis.compare_trees import compare_trees
from ._analysis.describe import describe
from ._analysis.measures import measures
from ._analysis.silhouette import compare_cuts, silhouette
from ._analysis.stability import stability
from ._analysis.support import support
from ._base.errors import ChainWarning, DataWarning, MethodWarning, MultidendroWarning, TieWarning
from ._cluster.hclust import hclust, hclust_multi
from ._core import version as _version
from ._data.bits import Bits
from ._data.dist import Dist, as_dist
from ._data.metrics import dist
from ._data.scale import scale
from ._read.api import read_dist, read_table
from ._tree.cophenetic import cophenetic
from ._tree.cut import cutree
from ._tree.multidendrogram import Multidendrogram, load
from ._tree.scipy_linkage import from_scipy

if _TYPE_CHECKING:
    from ._plot.dendrogram import plot
    from ._plot.heatmap import heatmap
    from ._plot.scatter import scatter
    from ._plot.tanglegram import tanglegram
else:
    # These load matplotlib, so they wait until they are wanted.
    _LAZY = {
        "plot": "._plot.dendrogram",
        "heatmap": "._plot.heatmap",
        "scatter": "._plot.scatter",
        "tanglegram": "._plot.tanglegram",
    }

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(_LAZY[name], __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})


_former_modules.register()

__version__: str = _version

__all__ = [
    "Bits",
    "ChainWarning",
    "DataWarning",
    "Dist",
    "MethodWarning",
    "MultidendroWarning",
    "Multidendrogram",
    "TieWarning",
    "addresses",
    "as_dist",
    "assign",
    "compare_cuts",
    "compare_methods",
    "compare_trees",
    "cophenetic",
    "cutree",
    "describe",
    "dist",
    "from_scipy",
    "hclust",
    "hclust_multi",
    "heatmap",
    "load",
    "measures",
    "plot",
    "read_dist",
    "read_table",
    "scale",
    "scatter",
    "silhouette",
    "stability",
    "support",
    "tanglegram",
]
