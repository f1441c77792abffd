"""Small plots of what `compare_cuts`, `silhouette` and `stability` find."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from .._analysis.description import Description
from .._base.errors import MultidendroWarning, warn
from .._base.labels import label_ranks, printable
from .._base.types import Floats, Integers
from .._tree.layout import outline
from .colors import Theme, group_colors, record_group_colors
from .lettering import LEADER, LINE_SPACING, PLAIN, fit_chosen, style_font
from .profiles import draw_profiles
from .sizing import make_room, size_of

_MOST_NAMES, _NAME_FONT = 15, 7.0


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
    table, lower = table.dropna(subset="silhouette"), _lower_panel(ax)
    titles = {"silhouette": "Mean\nsilhouette", "calinski_harabasz": "Calinski-\nHarabasz"}
    colors = _colors(ax, [1, 2], np.full(2, 2), palette)
    for panel, (name, title), color in zip((ax, lower), titles.items(), colors, strict=True):
        panel.plot(table.index, table[name], "o-", color=color, markersize=4)
        panel.set_ylabel(title)
        panel.spines[["top", "right"]].set_visible(False)
        if table[name].notna().any():
            _mark_best(panel, table[name])
    ax.tick_params(labelbottom=False)
    lower.set_xlabel("Number of groups, k")
    lower.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.figure.align_ylabels([ax, lower])


def _lower_panel(ax: Axes) -> Axes:
    """The lower half of the room of `ax`, which keeps the upper. A second plot shares both."""
    if (lower := vars(ax).get("_lower_panel")) not in ax.figure.axes:
        if (place := ax.get_subplotspec()) is not None:
            halves = place.subgridspec(2, 1)
            ax.set_subplotspec(halves[0])
            lower = ax.figure.add_subplot(halves[1], sharex=ax)
        else:
            left, bottom, width, height = ax.get_position().bounds
            ax.set_position((left, bottom + 0.54 * height, width, 0.46 * height))
            lower = ax.figure.add_axes((left, bottom, width, 0.46 * height), sharex=ax)
        vars(ax)["_lower_panel"] = lower
    return cast(Axes, lower)


def _mark_best(ax: Axes, values: pd.Series) -> None:
    ks, theme = values.index.to_numpy(), Theme.of(ax)
    k, best = ks[values.to_numpy() == values.max()].min(), values.max()
    is_left = k <= (ks.min() + ks.max()) / 2
    ax.margins(y=0.22)
    ax.axvline(k, color=theme.faint(0.5), linewidth=0.8, linestyle=":", zorder=1)
    ax.scatter(k, best, 90, facecolors="none", edgecolors=tuple(theme.ink), linewidths=0.9)
    ax.annotate(
        f"best k = {k}" + " (infinite)" * bool(np.isinf(best)),
        (k, 1 if np.isinf(best) else best),
        (7 if is_left else -7, 1),
        xycoords=ax.get_xaxis_transform() if np.isinf(best) else "data",
        textcoords="offset points",
        ha="left" if is_left else "right",
        va="bottom",
        size=0.85 * style_font(),
    )


def _silhouettes(table: pd.DataFrame, ax: Axes, palette: Any) -> None:
    places = _profiles(
        ax,
        table["group"],
        table["width"],
        table.groupby("group", observed=True)["width"].mean(),
        "mean",
        palette,
    )
    mean = table["width"].mean()
    ax.axvline(mean, color=Theme.of(ax).faint(0.7), linewidth=0.8, linestyle=(0, (5, 3)))
    low = min(0, 1.05 * table["width"].min())
    ax.set(xlabel=f"Silhouette width (mean {mean:.2f})", xlim=(low, 1))
    if low < 0:
        _name_misplaced(ax, table["width"], places)


def _name_misplaced(ax: Axes, widths: pd.Series, places: Floats) -> None:
    """Name the lowest items that there is room for, clear of the longest bar."""
    values, (length, height) = widths.to_numpy(), size_of(ax)
    count, edge = int((values < 0).sum()), max(0.0, widths.max())
    most = int(np.clip(0.9 * height / (_NAME_FONT * LINE_SPACING), 1, _MOST_NAMES))
    named = np.lexsort([label_ranks(widths.index), values])[: min(count, most)]
    named = named[np.argsort(places[named])]
    chosen = {places[at]: printable(widths.index[at]) for at in named}
    letters = fit_chosen(chosen, int(places.max()) + 1, 0.9 * height, 0.35 * length)
    faint = Theme.of(ax).faint(0.45)
    guides: Any = outline((0, places[named]), (edge, places[named]))
    ax.add_collection(LineCollection(guides, colors=faint, linewidths=0.4), autolim=False)
    line = {"color": faint, "lw": 0.4, "relpos": (0, 0.5), "shrinkA": 1, "shrinkB": 0}
    for text, bar, place in zip(letters.texts, letters.tips, letters.places, strict=True):
        ax.annotate(
            text,
            (edge, bar),
            (2 * LEADER, place),
            textcoords=("offset points", "data"),
            arrowprops={"arrowstyle": "-", "patchA": None, **line},
            size=letters.size,
            va="center",
            **PLAIN,
        )
    which = "" if len(named) == count else f"; the lowest {len(named)} named"
    ax.set_xlabel(f"{ax.get_xlabel()}\n{count:,} of {len(values):,} below zero{which}")
    make_room(ax)


def _stability(found: Any, ax: Axes, palette: Any) -> None:
    table = found if isinstance(found, pd.DataFrame) else found.items
    notes = table.groupby("group")["share"].mean() if table is found else found.groups["jaccard"]
    what = "mean" if table is found else "Jaccard"
    _profiles(ax, table["group"], table["share"].fillna(0), notes, what, palette)
    overall = "" if table is found else f"\n(mean ARI {found.ari:.2f})"
    ax.set(xlabel=f"Share of repeats in its own group{overall}", xlim=(0, 1))


def _profiles(
    ax: Axes, groups: pd.Series, values: pd.Series, notes: pd.Series, what: str, palette: Any
) -> Floats:
    """One bar an item, sorted within its group. Returns where each is drawn."""
    ranks = label_ranks(pd.Index(groups))
    _, firsts, sizes = np.unique(ranks, return_index=True, return_counts=True)
    names = groups.iloc[firsts].tolist()
    colors = _colors(ax, names, sizes, palette)
    record_group_colors(ax, names, colors)
    gap, top, middles, texts = 0.3 * len(groups) / (ranks.max() + 10), 0.0, [], []
    order = np.lexsort([label_ranks(values.index), -values.to_numpy()])
    places = np.empty(len(order))
    for rank, name in enumerate(names):
        members = order[ranks[order] == rank]
        own, edges = values.to_numpy()[members], top + np.arange(len(members) + 1)
        places[members] = edges[:-1] + 0.5
        ax.stairs(own, edges, orientation="horizontal", fill=True, color=colors[rank])
        if len(own) + gap > len(groups) / 16:
            middles.append(edges.mean())
            texts.append(f"{printable(name)}: {len(own):,} items, {what} {notes[name]:.2f}")
        top = edges[-1] + gap
    ax.set_yticks(middles, texts, size=0.85 * style_font(), **PLAIN)
    ax.set_ylim(top, -gap)
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    return places
