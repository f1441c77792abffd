"""Small plots of what `compare_cuts`, `silhouette` and `stability` find."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._analysis.description import Description
from .._base.errors import MultidendroWarning, warn
from .._base.labels import label_ranks, printable
from .._base.types import Floats, Integers
from .colors import Theme, group_colors, record_group_colors
from .lettering import PLAIN, style_font
from .profiles import draw_profiles


def drawer_of(found: Any) -> Callable[[Any, Axes, Any], None] | None:
    """Most results are plain tables, and are known by their columns."""
    if isinstance(found, Description):
        return draw_profiles
    table = found if isinstance(found, pd.DataFrame) else getattr(found, "items", None)
    columns = set(table.columns) if isinstance(table, pd.DataFrame) else set()
    drawers = (
        ({"silhouette", "calinski_harabasz"}, _cuts),
        ({"group", "width"}, _silhouettes),
        ({"group", "share"}, _stability),
    )
    return next((draw for needed, draw in drawers if needed <= columns), None)


def new_axes() -> Axes:
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(5.2, 3.4), layout="constrained").add_subplot()


def _colors(ax: Axes, names: list[Any], sizes: Integers, palette: Any) -> Floats:
    try:
        return group_colors(names, sizes, palette, Theme.of(ax))
    except ValueError as error:
        # Earlier releases took any palette here.
        warn(f"{error}; the usual colours are used", MultidendroWarning)
        return group_colors(names, sizes, None, Theme.of(ax))


def _cuts(table: pd.DataFrame, ax: Axes, palette: Any) -> None:
    table = table.dropna(subset="silhouette")
    first, second = _colors(ax, [1, 2], np.full(2, 2), palette)
    other: Any = ax.twinx()
    ax.plot(table.index, table["silhouette"], "o-", color=first, markersize=4)
    other.plot(table.index, table["calinski_harabasz"], "s--", color=second, markersize=3)
    ax.set_ylabel("Mean silhouette width", color=first)
    other.set_ylabel("Calinski-Harabasz index", color=second)
    ax.set_xlabel("Number of groups")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    other.grid(False)
    for each in (ax, other):
        each.spines["top"].set_visible(False)


def _silhouettes(table: pd.DataFrame, ax: Axes, palette: Any) -> None:
    _profiles(
        ax,
        table["group"],
        table["width"],
        table.groupby("group", observed=True)["width"].mean(),
        "mean",
        palette,
    )
    mean = table["width"].mean()
    ax.axvline(mean, color=Theme.of(ax).faint(0.7), linewidth=0.8, linestyle=(0, (5, 3)))
    ax.set(xlabel=f"Silhouette width (mean {mean:.2f})", xlim=(min(0, table["width"].min()), 1))


def _stability(found: Any, ax: Axes, palette: Any) -> None:
    table = found if isinstance(found, pd.DataFrame) else found.items
    notes = table.groupby("group")["share"].mean() if table is found else found.groups["jaccard"]
    what = "mean" if table is found else "Jaccard"
    _profiles(ax, table["group"], table["share"].fillna(0), notes, what, palette)
    overall = "" if table is found else f"\n(mean ARI {found.ari:.2f})"
    ax.set(xlabel=f"Share of repeats in its own group{overall}", xlim=(0, 1))


def _profiles(
    ax: Axes, groups: pd.Series, values: pd.Series, notes: pd.Series, what: str, palette: Any
) -> None:
    """One bar an item, sorted within its group."""
    ranks = label_ranks(pd.Index(groups))
    _, firsts, sizes = np.unique(ranks, return_index=True, return_counts=True)
    names = groups.iloc[firsts].tolist()
    colors = _colors(ax, names, sizes, palette)
    record_group_colors(ax, names, colors)
    gap, top, middles, texts = 0.3 * len(groups) / (ranks.max() + 10), 0.0, [], []
    for rank, name in enumerate(names):
        own = np.sort(values.to_numpy()[ranks == rank])[::-1]
        edges = top + np.arange(len(own) + 1)
        ax.stairs(own, edges, orientation="horizontal", fill=True, color=colors[rank])
        if len(own) + gap > len(groups) / 16:
            middles.append(edges.mean())
            texts.append(f"{printable(name)}: {len(own):,} items, {what} {notes[name]:.2f}")
        top = edges[-1] + gap
    ax.set_yticks(middles, texts, size=0.85 * style_font(), **PLAIN)
    ax.set_ylim(top, -gap)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
