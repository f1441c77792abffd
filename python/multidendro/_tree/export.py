"""A tree in the forms of SciPy, R and Newick."""

from __future__ import annotations

import re

import numpy as np

from .._base.labels import label_text, show
from .._base.types import Floats
from .order import reordered
from .record import Tree
from .summary import node_texts


def _heights(tree: Tree, fusion: str = "height") -> Floats:
    heights = tree.from_base(tree.fusion(fusion))
    if heights.min(initial=0) < 0:
        raise ValueError(
            f"node {heights.argmin() + 1} has a negative height ({heights.min():g}), which other "
            "tools cannot take; shift the distances or use another method, or keep it with save"
        )
    return heights


def to_scipy(tree: Tree, fusion: str) -> Floats:
    nodes, n = tree.nodes.joined_at(np.inf), tree.nodes.n_leaves
    heights = np.append(_heights(tree, fusion), np.inf)
    # A node's first child starts its run of rows, and each further child is joined by one row.
    last_row = nodes.offsets[1:] - np.arange(len(nodes)) - 2
    ids = np.concatenate([np.arange(n), n + last_row])[nodes.children]
    first = nodes.offsets[nodes.owner]
    place = np.arange(len(ids)) - first
    joining = np.flatnonzero(place > 0)
    left = np.where(place[joining] == 1, ids[joining - 1], n + np.arange(n - 1) - 1)
    ends = (nodes.start + nodes.size)[nodes.children[joining]]
    sizes = ends - nodes.start[n + nodes.owner[joining]]
    return np.column_stack([left, ids[joining], heights[nodes.owner[joining]], sizes]).astype(float)


def to_r(tree: Tree) -> str:
    n = tree.nodes.n_leaves
    if n < 2:
        raise ValueError("R's hclust objects need at least two items")
    linkage = to_scipy(tree, "height")
    ids = linkage[:, :2].T.ravel().astype(np.int64)
    merge = [f"{x}L" for x in np.where(ids < n, -ids - 1, ids - n + 1)]
    parts = {
        "merge": f"matrix({_r_vector(merge)}, ncol = 2L)",
        "height": _r_vector([_number(x).replace("inf", "Inf") for x in linkage[:, 2].tolist()]),
        "order": _r_vector([f"{x + 1}L" for x in tree.nodes.order]),
        "labels": _r_vector([_r_string(label_text(label)) for label in tree.labels]),
        "method": _r_string(tree.recipe.method),
        "call": "NULL",
        "dist.method": "NULL"
        if tree.recipe.dist_method is None
        else _r_string(tree.recipe.dist_method),
    }
    body = ",\n".join(f"  {name} = {value}" for name, value in parts.items())
    return f'structure(list(\n{body}\n), class = "hclust")\n'


def _r_vector(items: list[str]) -> str:
    lines = (", ".join(items[at : at + 8]) for at in range(0, len(items), 8))
    return "c(" + ",\n    ".join(lines) + ")"


def _r_string(text: str) -> str:
    """In ASCII, so that it reads the same in any of R's locales."""
    if re.search("[\0\ud800-\udfff]", text):
        raise ValueError(f"R cannot hold the label {show(text)}; remove its invalid character")
    quoted = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub("[^ -~]", lambda match: f"\\U{{{ord(match[0]):x}}}", quoted) + '"'


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def to_newick(tree: Tree, halve: bool, node_labels: object = None) -> str:
    nodes, n = reordered(tree, "canonical").nodes, tree.nodes.n_leaves
    heights = np.concatenate([np.zeros(n), _heights(tree)])
    lengths = ((heights[n + nodes.parent] - heights) / (2 if halve else 1)).tolist()
    branches = [f":{_number(length)}" for length in lengths]
    for root in nodes.roots.tolist():
        branches[root] = ";\n"
    names = [_newick_name(label_text(label)) for label in tree.labels]
    names += [_newick_name(text) if text else "" for text in node_texts(tree, node_labels)]
    families = list(nodes.families())
    parts: list[str] = []
    pending: list[int | str] = nodes.roots[::-1].tolist()
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            parts.append(item)
        elif item < n:
            parts.append(names[item] + branches[item])
        else:
            pending.append(")" + names[item] + branches[item])
            for child in reversed(families[item - n]):
                pending += [child, ","]
            pending[-1] = "("
    return "".join(parts).removesuffix("\n")


def _newick_name(text: str) -> str:
    # Without quotes, readers turn an underscore into a space.
    is_plain = re.fullmatch(r"[A-Za-z0-9.+|/-]+", text)
    return text if is_plain else "'" + text.replace("'", "''") + "'"
