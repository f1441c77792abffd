"""Colours for groups, and for what users know about their items."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import (
    CSS4_COLORS,
    TABLEAU_COLORS,
    is_color_like,
    to_hex,
    to_rgba,
    to_rgba_array,
)
from matplotlib.ticker import MaxNLocator

from .._base.labels import by_position, label_ranks, positions, printable
from .._base.types import Flags, Floats, Integers
from .._tree.cut import UNASSIGNED
from .contrast import far_from

# Mostly from the sets of Okabe and Ito and of Paul Tol, in an order in which each stays
# apart from the next under every kind of dichromacy.
_PALETTE = to_rgba_array(
    [
        *("#0072B2", "#E69F00", "#009E73", "#8C510A", "#56B4E9", "#AA4499"),
        *("#117733", "#999933", "#332288", "#D55E00", "#CC79A7", "#882255"),
    ]
)
_MOST_KEYS = 24
_MOST_CATEGORIES = 36  # with colours of their own
# From pale to dark, unlike the maps of a heatmap's cells.
_RAMPS = ("Greens", "RdPu", "YlOrBr", "Purples", "pink_r", "GnBu")


@dataclass(frozen=True)
class Theme:
    """The colours that the user's style gives."""

    ink: Floats
    paper: Floats

    @classmethod
    def of(cls, ax: Axes | None = None) -> "Theme":
        own = [] if ax is None else [ax.get_facecolor(), ax.figure.get_facecolor()]
        faces = [*own, mpl.rcParams["axes.facecolor"], mpl.rcParams["figure.facecolor"], "white"]
        paper = next(color for color in to_rgba_array(faces) if color[3] > 0)
        ink = np.array(to_rgba(mpl.rcParams["text.color"]))
        is_legible = abs(luminance(ink) - luminance(paper)) > 0.3
        return cls(ink if is_legible else text_on(paper), paper)

    def faint(self, strength: float) -> Floats:
        return strength * self.ink + (1 - strength) * self.paper

    def tint(self, rgb: Sequence[float], strength: float) -> Floats:
        """The opaque colour that a translucent one has on the paper."""
        return np.append(strength * np.array(rgb) + (1 - strength) * self.paper[:3], 1)

    def palette(self, count: int) -> Floats:
        """`count` colours. Those beyond the palette's are lighter or darker shades of it."""
        colors = _PALETTE.copy()
        if luminance(self.paper) < 0.4:
            lift = np.clip(0.55 - luminance(colors), 0, 0.4)[:, None]
            colors += lift * (1 - colors)
        shades = [colors, 0.55 * colors + 0.45, colors * [0.6, 0.6, 0.6, 1]]
        return np.concatenate(shades).take(np.arange(count), axis=0, mode="wrap")

    def strong(self) -> Floats:
        """The colours for groups, all strong enough for thin lines."""
        return self.palette(len(_PALETTE))

    @property
    def grey(self) -> Floats:
        return self.faint(0.33)


def luminance(colors: Floats) -> Any:
    return colors[..., :3] @ [0.299, 0.587, 0.114]


def text_on(color: Floats) -> Floats:
    return np.array(to_rgba("black" if luminance(color) > 0.55 else "white"))


def group_colors(names: list[Any], sizes: Integers, palette: Any, theme: Theme) -> Floats:
    """The colours of groups that are drawn in this order. `tree.js` does the same in the page."""
    if isinstance(palette, Mapping | pd.Series):
        if not any(name in palette for name in names):
            raise ValueError(
                "palette has no colour for any group; its keys are the groups' numbers or names"
            )
        return _as_colors([palette.get(name, theme.grey) for name in names])
    if palette is not None and (isinstance(palette, str) or not hasattr(palette, "__len__")):
        raise ValueError(
            f"palette must be a list of colours, or a mapping by group, not {palette!r}"
        )
    colors = theme.strong() if palette is None else _as_colors(list(palette))
    index, count = pd.Index(names, tupleize_cols=False), len(colors)
    is_numbered = index.dtype.kind == "i" and index.min() >= 1
    numbers = index.to_numpy() if is_numbered else label_ranks(index) + 1
    is_colored = (sizes > 1) | (numbers.max() <= count)
    turns = ((numbers[is_colored] - 1) % count).tolist()
    # A group that repeats a colour takes the next one where it would look like a neighbour.
    for at in np.flatnonzero(numbers[is_colored] > count).tolist():
        beside = turns[max(0, at - 1) : at] + turns[at + 1 : at + 2]
        choices = [(turns[at] + step) % count for step in range(3)]
        turns[at] = next(x for x in choices if x not in beside[: count - 1])
    found = np.tile(theme.grey, (len(names), 1))
    found[is_colored] = colors[turns]
    return found


def given_groups(
    groups: pd.Series, palette: Any, theme: Theme
) -> tuple[Integers, list[Any], Floats]:
    """A code for each item, and the names and colours by code. No group is -1, and grey."""
    is_in: Flags = groups.notna().to_numpy()
    if UNASSIGNED in groups.attrs:
        is_in = is_in & ~groups.isin([groups.attrs[UNASSIGNED]]).to_numpy()
    codes, members = np.full(len(groups), -1), groups[is_in]
    ranks = label_ranks(pd.Index(members, tupleize_cols=False))
    _, firsts, codes[is_in] = np.unique(ranks, return_index=True, return_inverse=True)
    names = members.iloc[firsts].tolist()
    # Such groups may lie anywhere, so shades come before repeats, and none is greyed for its size.
    palette = theme.palette(3 * len(_PALETTE)) if palette is None else palette
    colors = [group_colors(names, np.full(len(names), 2), palette, theme)] if names else []
    return codes, names, np.vstack([*colors, theme.grey])


def group_keys(codes: Integers, names: list[Any], colors: Floats) -> list[tuple[str, Any]]:
    keys = _shortened(list(zip(map(printable, names), colors[:-1], strict=True)))
    return keys + [("no group", colors[-1])] * bool((codes < 0).any())


def _shortened(keys: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    if len(keys) <= _MOST_KEYS:
        return keys
    return [*keys[: _MOST_KEYS - 1], (f"and {len(keys) - _MOST_KEYS + 1} more", None)]


def _as_colors(given: list[Any]) -> Floats:
    if not given or not all(map(is_color_like, given)):
        wrong = next((x for x in given if not is_color_like(x)), given)
        raise ValueError(f"palette must hold matplotlib colours, not {wrong!r}")
    return np.array([to_rgba_array(color)[0] for color in given])


def record_group_colors(ax: Axes, names: list[Any], colors: Floats) -> None:
    index = pd.Index(names, name="group", tupleize_cols=False)
    used = pd.Series([to_hex(x, keep_alpha=x[3] < 1) for x in colors], index, name="color")
    vars(ax)["group_colors"] = used.iloc[np.unique(label_ranks(index), return_index=True)[1]]


@dataclass(frozen=True)
class Coloring:
    name: str
    colors: Floats  # one an item, in the order of the tree's labels
    keys: list[tuple[str, Any]]  # for the legend: a text, and a colour, a patch style or None
    kind: Literal["categories", "groups", "ramp"] = "categories"


def with_labels(given: Any, labels: pd.Index, what: str) -> Any:
    """A plain list goes by position. If it is all colours, short names such as "r" count too."""
    if not isinstance(given, list | tuple | np.ndarray | pd.Index | pd.Categorical):
        return given
    values = list(given)
    are_rows = [isinstance(x, list | tuple | np.ndarray) for x in values]
    if values and all(are_rows) and not all(map(is_color_like, values)):
        return pd.concat(
            [with_labels(x, labels, what) for x in values], axis=1, keys=[""] * len(values)
        )
    is_number = [isinstance(x, str) and x.replace(".", "").isdecimal() for x in values]
    if all(map(is_color_like, values)) and not any(is_number):
        given = [to_rgba(color) for color in values]
    return by_position(given, labels, what)


def colorings(
    given: Any,
    labels: pd.Index,
    theme: Theme,
    what: str,
    first: int = 0,
    *,
    beside: Sequence[Coloring] = (),
) -> list[Coloring]:
    """One colouring for each column, unlike each other and those `beside` them in the picture.

    They leave alone the `first` so many of the groups' colours.
    """
    if given is None:
        return []
    given = with_labels(given, labels, what)
    if isinstance(given, pd.Series):
        columns = [(given.name, given)]
    elif isinstance(given, pd.DataFrame):
        columns = list(given.items())
    else:
        raise ValueError(
            f"{what} must be a list, a Series or a DataFrame, not {type(given).__name__}"
        )
    shown, rows = list(beside), positions(labels, given.index, what)
    has_groups = any(each.kind == "groups" for each in beside)
    for name, column in columns:
        values, title = column.iloc[rows], "" if name is None else printable(name)
        scheme = _Scheme(theme, shown, first, is_text=what == "label_colors")
        # A frame hands its attrs to all its columns.
        if UNASSIGNED in given.attrs and (given.ndim == 1 or name == "cluster"):
            palette = scheme.categories(values.nunique()) if has_groups else None
            codes, names, colors = given_groups(values, palette, theme)
            shown.append(Coloring(title, colors[codes], group_keys(codes, names, colors), "groups"))
            continue
        present = values.notna().to_numpy()
        colors = np.tile(theme.faint(0.25), (len(labels), 1))
        colors[present], keys = _colors(values[present], scheme)
        keys = _shortened(keys)
        if keys and not present.all():
            keys.append(("missing", theme.faint(0.25)))
        kind: Any = "ramp" if _is_continuous(values) else "categories"
        shown.append(Coloring(title, colors, keys, kind))
    return shown[len(beside) :]


@dataclass(frozen=True)
class _Scheme:
    """The colours that are still free in a picture."""

    theme: Theme
    shown: list[Coloring]
    first: int
    is_text: bool

    def categories(self, count: int) -> Floats:
        """The groups' palette serves only where there are no groups."""
        theme, strong = self.theme, self.theme.strong()
        used = [pd.DataFrame(x.colors).drop_duplicates() for x in self.shown if x.kind != "ramp"]
        taken = np.vstack([*used, theme.paper, theme.grey, theme.faint(0.25)])
        is_used = (strong[:, None] == taken).all(axis=2).any(axis=1)
        is_open = all(each.kind != "groups" for each in self.shown)
        free = strong[is_open & ~is_used & (np.arange(len(strong)) >= self.first)]
        if self.is_text:
            taken = np.vstack([taken, free, theme.ink])
        elif is_open or is_used.any():
            # By avoiding the whole palette, strips keep their colours from one cut to the next.
            taken = np.vstack([taken, strong])
        more = min(count, _MOST_CATEGORIES) - len(free)
        colors = np.vstack([free, *far_from(taken, more, theme.paper if self.is_text else None)])
        return colors.take(np.arange(count), axis=0, mode="wrap")

    def ramp(self, shares: Floats) -> Floats:
        cells = str(mpl.rcParams["image.cmap"]).removesuffix("_r")
        names = [name for name in _RAMPS if name.removesuffix("_r") != cells]
        name = names[sum(each.kind == "ramp" for each in self.shown) % len(names)]
        # The end that is like the paper is left out, and more of it for text.
        margin = 0.45 if self.is_text else 0.12
        ends = (0, 1 - margin) if luminance(self.theme.paper) < 0.4 else (margin, 1)
        return np.asarray(mpl.colormaps[name](np.interp(shares, (0, 1), ends)))


def _colors(values: pd.Series, scheme: _Scheme) -> tuple[Floats, list[Any]]:
    is_category = isinstance(values.dtype, pd.CategoricalDtype)
    if not is_category and all(map(_is_spelled_color, values)):
        return to_rgba_array(values.tolist()), []
    if _is_continuous(values):
        amounts = values.to_numpy(float)
        finite = amounts[np.isfinite(amounts)]
        locator = MaxNLocator(5, steps=[1, 2, 5, 10])
        ticks = np.array(locator.tick_values(finite.min(), finite.max()))
        shares = np.linspace(0, 1, len(ticks))
        texts = [
            f"{tick + 0.0:.12g}".replace("-", "\N{MINUS SIGN}", int(tick < 0)) for tick in ticks
        ]
        keys = list(zip(texts, scheme.ramp(shares), strict=True))
        return scheme.ramp(np.interp(amounts, ticks, shares)), keys[::-1]
    ranks = values.cat.codes if is_category else label_ranks(pd.Index(values, tupleize_cols=False))
    _, examples, codes = np.unique(ranks, return_index=True, return_inverse=True)
    palette = scheme.categories(len(examples))
    return palette[codes], list(zip(map(printable, values.iloc[examples]), palette, strict=True))


def _is_continuous(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and values.nunique() > len(_PALETTE)


def _is_spelled_color(value: Any) -> bool:
    """Short names such as "b", "C1" and "0.5" are more often categories than colours."""
    if isinstance(value, str):
        is_clear = value.startswith("#") or value in CSS4_COLORS or value in TABLEAU_COLORS
        return is_clear and is_color_like(value)
    return isinstance(value, tuple) and len(value) in (3, 4) and is_color_like(value)
