"""`Multidendrogram.explore`."""

import math
import os
from html import escape
from importlib.util import find_spec
from typing import Any

from ..._base.checks import check_number, check_whole
from ..._base.files import write_whole
from ..._tree.cut import cut_tree, warn_of_wide_groups
from ..._tree.layout import lay_out
from ..._tree.record import Tree
from ..height_scale import HeightScale
from .content import content_of


class Page:
    """A tree to explore. A notebook shows it, and `save` writes it."""

    def __init__(self, html: str) -> None:
        self._html = html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file, which needs no network."""
        with write_whole(path) as stream:
            stream.write(self._html.encode())

    def __repr__(self) -> str:
        return "<a page for a browser: show it in a notebook, or call save('tree.html')>"

    def _repr_html_(self) -> str:
        # A frame keeps its BokehJS apart from any other that the notebook has loaded.
        style = "border: 0; width: 100%; height: 790px"
        return f'<iframe srcdoc="{escape(self._html)}" style="{style}"></iframe>'


def require_bokeh() -> None:
    if find_spec("bokeh") is None:
        raise ImportError("exploring a tree needs Bokeh: install the 'explore' extra")


def page_html(
    tree: Tree, k: Any, h: Any, strips: Any, height_scale: str, numbering: str = "appearance"
) -> str:
    require_bokeh()
    from .models import html_of

    k = None if k is None else check_whole("k", k, 1)
    if k is None and h == tree.recipe.until == tree.sign * math.inf:
        k, h = len(tree.nodes.roots), None
    h = None if h is None else check_number("h", h)
    if k is not None or h is not None:
        cut_tree(tree, k, h)
    warn_of_wide_groups(tree, [] if h is None else [h], has_bound=False)
    layout = lay_out(tree)
    scale = HeightScale.of(layout, height_scale)
    ranks = tree.label_ranks.tolist() if numbering == "canonical" else None
    cut = {"k": k, "h": h, "ranks": ranks}
    return html_of(tree, layout, scale, content_of(tree, layout, scale, strips) | cut)
