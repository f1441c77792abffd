"""What a tree says about itself: its ties and reversals, as tables, text and HTML."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

import numpy as np
import pandas as pd

from .._base.checks import check_whole
from .._base.labels import label_text, printable
from .._base.noise import noise
from .._base.types import Flags
from .record import Tree

_TIES_SHOWN = 20
_MEMBERS_SHOWN = 6
_READ_AS = {"observations": "observations", "distance": "distances", "similarity": "similarities"}


class Text(str):
    """Text that shows as itself at the prompt, without quotes and escapes."""

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        # As plain text, so that a pickle does not depend on where this class lives.
        return str, (str(self),)


def intervals(tree: Tree) -> pd.DataFrame:
    nodes = tree.nodes
    columns = {
        "step": nodes.step,
        "lower": tree.lower,
        "upper": tree.upper,
        "natural": nodes.natural,
        "n_children": nodes.n_children,
        "size": nodes.size[nodes.n_leaves :],
    }
    return pd.DataFrame(columns, index=pd.RangeIndex(1, len(nodes) + 1, name="node"), copy=True)


def node_texts(tree: Tree, node_labels: object) -> list[str]:
    """What to write at each node, from a Series by node; nothing where it has no value."""
    texts = [""] * len(tree.nodes)
    if node_labels is None:
        return texts
    if not isinstance(node_labels, pd.Series | Mapping):
        raise ValueError('node_labels must be a Series by node, such as support(...)["au"]')
    for node, value in node_labels.items():
        at = check_whole("each node in node_labels", node, 1, len(texts)) - 1
        if not pd.isna(value):
            is_fraction = isinstance(value, float | np.floating) and not float(value).is_integer()
            texts[at] = f"{value:.3g}" if is_fraction else label_text(value).removesuffix(".0")
    return texts


def ties(tree: Tree) -> pd.DataFrame:
    nodes = tree.nodes
    table = intervals(tree)[nodes.n_children > 2].copy()
    drawn = tree.labels[nodes.order].tolist()
    starts = nodes.start[nodes.n_leaves :][nodes.n_children > 2]
    members = [drawn[at : at + size] for at, size in zip(starts, table["size"], strict=True)]
    table["members"] = pd.Series(members, index=table.index, dtype=object)
    return table


def reversals(tree: Tree) -> pd.DataFrame:
    nodes = tree.nodes
    parent = nodes.parent[nodes.n_leaves :]
    limit = tree.sign * nodes.height[parent] + noise(nodes.height[parent])
    table = intervals(tree)[["lower", "upper"]].assign(
        parent=parent + 1,
        parent_height=nodes.height[parent],
        type=np.where(tree.sign * nodes.height > limit, "height", "interval"),
    )
    passes: Flags = (parent >= 0) & (tree.sign * nodes.far > limit)
    return table[passes]


def heading(tree: Tree) -> str:
    return _aligned(_title(tree), _facts(tree))


def summary(tree: Tree) -> str:
    text = _aligned(_title(tree), _facts(tree) | _details(tree))
    rows, rest = _tie_rows(tree)
    if len(rows) > 1:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in rows]
        text = "\n".join([text, "", *lines, *rest])
    return Text(text)


def html(tree: Tree) -> str:
    def line(tag: str, cells: list[str]) -> str:
        opening = f'<{tag} style="text-align:left">'
        # A dollar sign alone in an element cannot pair up with another to start a formula.
        texts = (escape(cell).replace("$", "<span>$</span>") for cell in cells)
        return f"<tr>{''.join(f'{opening}{text}</{tag}>' for text in texts)}</tr>"

    facts = "".join(line("td", list(fact)) for fact in (_facts(tree) | _details(tree)).items())
    parts = [f"<strong>{_title(tree)}</strong><table>{facts}</table>"]
    (header, *rows), rest = _tie_rows(tree)
    if rows:
        parts += ["<table>", line("th", header), *(line("td", row) for row in rows), "</table>"]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts + rest)}</div>'


def _title(tree: Tree) -> str:
    return "Pair-group dendrogram" if tree.recipe.function == "hclust" else "Multidendrogram"


def _aligned(title: str, facts: dict[str, str]) -> str:
    return "\n".join([title, "", *(f"{name:<17}: {value}" for name, value in facts.items())])


def _facts(tree: Tree) -> dict[str, str]:
    recipe, nodes = tree.recipe, tree.nodes
    options = ", ".join(f"{name}={value}" for name, value in recipe.options.items())
    facts = {"Cluster method": recipe.method + (f" ({options})" if options else "")}
    if recipe.dist_method is not None:
        facts["Distance"] = printable(recipe.dist_method)
    facts["Number of objects"] = str(nodes.n_leaves)
    facts["Input read as"] = _READ_AS[recipe.kind]
    if recipe.until is not None:
        parts = f"{len(nodes.roots):,} parts, not joined" if nodes.is_in_parts else "all is joined"
        facts["Until"] = f"{recipe.until:.12g} ({parts})"
    wide = int((nodes.n_children > 2).sum())
    if recipe.tiebreak is not None:
        how = f"broken by {'the data' if recipe.tiebreak == 'data' else 'row order'}"
        count = recipe.broken_ties
        facts["Ties"] = f"{how}, if any" if count is None else f"{count} {how}"
    elif wide:
        facts["Ties"] = f"{wide} (the widest joins {nodes.n_children.max()} clusters)"
    else:
        facts["Ties"] = "0"
    return facts


def percent(part: int, whole: int) -> str:
    """Rounded, but never to all or nothing unless that is so."""
    share = 100 * part / whole
    return "under 1%" if 0 < share < 0.5 else "over 99%" if 99.5 <= share < 100 else f"{share:.0f}%"


def _widest_tie(tree: Tree) -> str:
    nodes = tree.nodes
    if (node := nodes.widest(nodes.n_children > 2)) is None:
        return "none, 0% of the items"
    share = percent(nodes.size[nodes.n_leaves + node], nodes.n_leaves)
    return f"{share} of the items, on [{tree.lower[node]:.6g}, {tree.upper[node]:.6g}]"


def _details(tree: Tree) -> dict[str, str]:
    nodes = tree.nodes
    # A binary tree shows no tie, however many it met.
    widest = {} if tree.recipe.tiebreak else {"Widest tie": _widest_tie(tree)}
    if not len(nodes):
        return widest | {"Nodes": "0"}
    types = reversals(tree)["type"].tolist()
    counts = f"{types.count('height')} of height, {types.count('interval')} of interval only"
    return widest | {
        "Nodes": f"{len(nodes)} in {nodes.step[-1]} step{'s' if nodes.step[-1] > 1 else ''}",
        "Heights": f"{nodes.height.min():.6g} to {nodes.height.max():.6g}",
        "Reversals": counts if types else "0",
    }


def _tie_rows(tree: Tree) -> tuple[list[list[str]], list[str]]:
    """A header and the first ties as cells, and a line about the rest if there are more."""
    nodes = tree.nodes
    wide = np.flatnonzero(nodes.n_children > 2)
    rows = [["node", "lower", "upper", "children", "size", "members"]]
    for node in wide[:_TIES_SHOWN]:
        leaves = nodes.leaves(nodes.n_leaves + node)
        members = [printable(label) for label in tree.labels[leaves[:_MEMBERS_SHOWN]]]
        if len(leaves) > _MEMBERS_SHOWN:
            members.append("...")
        interval = [f"{tree.lower[node]:.6g}", f"{tree.upper[node]:.6g}"]
        counts = [str(nodes.n_children[node]), str(len(leaves))]
        rows.append([str(node + 1), *interval, *counts, ", ".join(members)])
    hidden = len(wide) - _TIES_SHOWN
    return rows, [f"... and {hidden} more ties"] if hidden > 0 else []
