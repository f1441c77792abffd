"""The plot of what `describe` finds."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._analysis.description import Description, largest, profiles_of, strength
from .._analysis.groups import Partition
from .._base.labels import printable
from .._base.types import Floats
from .colors import Coloring, Theme, group_colors, record_group_colors
from .legend import Legend
from .lettering import fit

_ROW = 11  # points


def colors_of(groups: Partition, palette: Any, theme: Theme) -> Floats:
    """Those that the tree gives them, which for branches has shades before it repeats."""
    if palette is None and groups.are_branches:
        return theme.palette(len(groups.names))
    return group_colors(groups.names.tolist(), groups.sizes, palette, theme)


def draw_legend(ax: Axes, groups: Partition, colors: Floats, *more: tuple[str, Any]) -> None:
    shown, sizes = largest(groups), groups.sizes
    keys = [(f"{printable(groups.names[at])} (n = {sizes[at]:,})", colors[at]) for at in shown]
    keys += [(f"and {len(sizes) - len(shown):,} more", None)] * (len(shown) < len(sizes))
    Legend([Coloring("Group", colors, [*keys, *more])], _size(ax)[1]).draw(ax, 8)
    record_group_colors(ax, groups.names.tolist(), colors)


def _size(ax: Axes) -> list[float]:
    return [72 * pixels / ax.figure.dpi for pixels in ax.bbox.size]


def draw_profiles(found: Description, ax: Axes, palette: Any) -> None:
    """A line for each group, through its means in the columns."""
    if (profiles := profiles_of(found)) is None or profiles[0].empty:
        raise ValueError("there are no columns to draw; describe a table, or use scatter")
    (width, height), theme = _size(ax), Theme.of(ax)
    strengths = np.array([strength(profile) for profile in profiles])
    rows = np.arange(count := strengths.shape[1])
    if count > (room := max(4, int(height // _ROW))):
        # Each group in turn has the column that marks it most.
        turns = np.argsort(-strengths, axis=1, kind="stable")[:, :room].T.ravel()
        firsts = np.sort(np.unique(turns, return_index=True)[1])[:room]
        rows = turns[firsts[np.argsort(firsts % len(profiles), kind="stable")]]
    colors = colors_of(found._partition, palette, theme)
    for profile, color in zip(profiles, colors[largest(found._partition)], strict=True):
        gaps = ((profile["mean"] - profile["overall"]) / profile["deviation"]).iloc[rows]
        ax.plot(gaps.to_numpy(), range(len(rows)), "o-", color=color, markersize=4, linewidth=1)
    if np.abs(ax.get_xlim()).max() > 8:  # a few odd items would squeeze the other groups
        ax.set_xscale("symlog", base=2, linthresh=2)
        ax.xaxis.set_major_formatter("{x:g}")
    ax.axvline(0, color=theme.faint(0.5), linewidth=0.8, zorder=1)
    texts = [printable(name) for name in profiles[0].index[rows]]
    fit(texts, height, 0.4 * width, may_lie_along=False).write(ax.yaxis)
    note = f"\n(the {len(rows)} most telling of {count:,} columns)" * (len(rows) < count)
    ax.set(xlabel=f"Standard deviations from the overall mean{note}", ylim=(len(rows) - 0.5, -0.5))
    ax.grid(axis="y", color=theme.faint(0.08))
    ax.spines[["top", "right"]].set_visible(False)
    draw_legend(ax, found._partition, colors)
