"""What the page knows of a tree, as plain data. Leaves go by row, and nodes follow them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from ..._base.labels import label_text, positions, printable
from ..._base.noise import noise
from ..._base.spreadsheets import csv_cell
from ..._base.types import Floats
from ..._tree.cut import nodes_by_k
from ..._tree.layout import Layout
from ..._tree.record import Tree
from ..colors import Theme, colorings, text_on, with_labels
from ..height_scale import HeightScale

STOPS = 500  # of the slider
THEME = Theme(np.array([0.0, 0, 0, 1]), np.ones(4))


def content_of(tree: Tree, layout: Layout, scale: HeightScale, strips: Any) -> dict[str, Any]:
    nodes, n = tree.nodes, tree.nodes.n_leaves
    texts = [label_text(label) for label in tree.labels]
    labels, cells = list(map(printable, texts)), [csv_cell(x, starts_line=True) for x in texts]
    heights = np.concatenate([np.full(n, -np.inf), tree.sign * nodes.height])
    fills = np.vstack([THEME.strong(), THEME.grey])
    return {
        "labels": labels,
        "cells": {at: cell for at, cell in enumerate(cells) if cell != labels[at]},
        "strips": _strips(tree, strips),
        "sign": tree.sign,
        "noise": float(noise(1.0)),
        "base": float(scale.forward(layout.base)),
        "stops": _stops(layout, scale),
        "palette": _hex(THEME.strong()),
        "grey": _hex(THEME.grey[None])[0],
        "textOn": dict(zip(_hex(fills), _hex(np.array([*map(text_on, fills)])), strict=True)),
        "formed": list(nodes_by_k(nodes).items()),
        "until": layout.until,
        "end": None if layout.end is None else float(scale.forward(layout.end)),
        "note": layout.note if nodes.is_in_parts else "",
        "arrays": {
            "roots": nodes.roots.astype(np.int32),
            "offsets": nodes.offsets.astype(np.int32),
            "children": nodes.children.astype(np.int32),
            "size": nodes.size.astype(np.int32),
            "start": nodes.start.astype(np.int32),
            "place": layout.place,
            "lower": tree.lower,
            "upper": tree.upper,
            "x": scale.forward(layout.height),
            "far": scale.forward(layout.far),
            # The greatest height within each node, which is what a cut is compared with.
            "reach": -nodes.minima(-heights)[n:],
        },
    }


def _stops(layout: Layout, scale: HeightScale) -> list[list[float]]:
    """Round heights that are about evenly spaced on the axis, and their places on it."""
    near, far = scale.forward(np.array(layout.extent(bands=False)))
    heights = scale.inverse(np.linspace(near, far + (far - near) / STOPS, STOPS + 1))
    digits = 1 - np.floor(np.log10(np.abs(np.gradient(heights)).clip(1e-300))).astype(int)
    rounded = [round(x, count) for x, count in zip(heights.tolist(), digits.tolist(), strict=True)]
    return [rounded, np.asarray(scale.forward(np.array(rounded))).tolist()]


def _hex(colors: Floats) -> list[str]:
    return [
        f"#{r:02x}{g:02x}{b:02x}" for r, g, b in np.rint(255 * colors[:, :3]).astype(int).tolist()
    ]


def _strips(tree: Tree, strips: Any) -> list[dict[str, Any]]:
    shown = colorings(strips, tree.labels, THEME, "strips", len(THEME.strong()))
    if not shown:
        return []
    table = pd.DataFrame(with_labels(strips, tree.labels, "strips"))
    table = table.iloc[positions(tree.labels, table.index, "strips")]
    return [
        {
            "name": coloring.name or f"strip {at + 1}",
            "colors": _hex(coloring.colors),
            "texts": [
                "missing" if pd.isna(x) is True else printable(x)
                for x in table.iloc[:, at].tolist()
            ],
            "keys": [
                (text, color if color is None else to_hex(color)) for text, color in coloring.keys
            ],
        }
        for at, coloring in enumerate(shown)
    ]
