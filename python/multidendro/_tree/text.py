"""A small tree as text."""

from __future__ import annotations

import unicodedata

import numpy as np

from .._base.labels import printable
from .layout import lay_out
from .record import Tree
from .summary import Text

_MOST_ITEMS = 500
_LEFT, _RIGHT, _UP, _DOWN = 1, 2, 4, 8
_GLYPHS = " ───│┘└┴│┐┌┬│┤├┼"


def draw(tree: Tree, width: int) -> str:
    nodes, n = tree.nodes, tree.nodes.n_leaves
    if n > _MOST_ITEMS:
        raise ValueError(f"a tree of {n:,} items is too large for text; use plot or summary")
    layout = lay_out(tree)
    near, far = layout.extent(bands=True)
    names = [printable(label) for label in tree.labels[tree.nodes.order]]
    indent = max(map(_columns, names))
    scale = max(10, width - indent - 2) / (far - near)

    # A node stands right of its children even if it is lower, so that no lines cross.
    row, column = nodes.start[:n].tolist(), [0] * n
    for node, family in enumerate(nodes.families()):
        # The line just above one of its own gaps, which is no other node's.
        middle = family[(len(family) - 1) // 2]
        row.append(int(nodes.start[middle] + nodes.size[middle]) - 1)
        wanted = round((nodes.height[node] - near) * scale)
        column.append(max(wanted, 1 + max(column[child] for child in family)))
    ends = np.maximum(np.rint((layout.far - near) * scale).astype(int), column[n:])
    lines = np.zeros((n, max([*column, *ends]) + 1), dtype=int)
    shaded = np.zeros(lines.shape, dtype=bool)
    notes = [""] * n
    for root in nodes.roots[nodes.roots >= n]:
        lines[row[root], column[root]] = _RIGHT
    for node, family in enumerate(nodes.families()):
        top, bottom, at = row[family[0]], row[family[-1]], column[n + node]
        lines[top:bottom, at] |= _DOWN
        lines[top + 1 : bottom + 1, at] |= _UP
        for child in family:
            lines[row[child], column[child] : at] |= _RIGHT
            lines[row[child], column[child] + 1 : at + 1] |= _LEFT
        shaded[top : bottom + 1, at : ends[node] + 1] |= nodes.far[node] != nodes.height[node]
        low, high = f"{tree.lower[node]:.4g}", f"{tree.upper[node]:.4g}"
        notes[row[n + node]] = f"[{low}, {high}]" if len(family) > 2 else low

    cells = np.where(shaded & (lines == 0), "░", np.array(list(_GLYPHS))[lines])
    rows = zip(names, map("".join, cells), notes, strict=True)
    texts = [
        f"{' ' * (indent - _columns(name))}{name} {drawn}  {note}".rstrip()
        for name, drawn, note in rows
    ]
    return Text("\n".join(texts + [layout.note] * nodes.is_in_parts))


def _columns(text: str) -> int:
    """How wide a text is on a terminal."""
    visible = (x for x in text if not unicodedata.combining(x))
    return sum(2 if unicodedata.east_asian_width(x) in "WF" else 1 for x in visible)
