"""What `describe` returns, and how it is told."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._base.labels import printable
from .._base.noise import noise
from .._base.types import Array
from .groups import Partition
from .profiles import CATEGORY, NUMBER

_GROUPS_TOLD = 12
_COLUMNS_TOLD = 4
_MARKED = 2  # the least v-test that is told


@dataclass(frozen=True, eq=False, repr=False)
class Description:
    """What `describe` found."""

    groups: pd.DataFrame
    _partition: Partition
    _profiles: Callable[[Array], pd.DataFrame] | None  # of the groups at those places

    @cached_property
    def columns(self) -> pd.DataFrame | None:
        """Made when it is first wanted: many groups by many columns may not fit."""
        if self._profiles is None:
            return None
        return self._profiles(np.arange(len(self._partition.names))).iloc[:, :3].copy()

    def __repr__(self) -> str:
        names, codes, _ = self._partition
        shown, sizes = largest(self._partition), self._partition.sizes
        title = f"{_counted(len(names), 'group')} of {_counted(sizes.sum(), 'item')}"
        title += f", and {(codes < 0).sum():,} in no group" * bool(codes.min() < 0)
        title += f"; these are the {len(shown)} largest" * (len(shown) < len(names))
        told = [
            f"Group {printable(name)}: {_counted(size, 'item')}, medoid {printable(medoid)}, "
            f"diameter {_number(diameter, 4)}"
            for name, size, medoid, diameter, *_ in self.groups.reindex(names[shown]).itertuples()
        ]
        if (profiles := profiles_of(self)) is None:
            return "\n".join([title, "", *told])
        parts = ("\n".join([x, *_marks(own)]) for x, own in zip(told, profiles, strict=True))
        return "\n\n".join([title, *parts])


def largest(groups: Partition) -> Array:
    """The places of the groups that are told and drawn."""
    return np.sort(np.argsort(-groups.sizes, kind="stable")[:_GROUPS_TOLD])


def profiles_of(found: Description) -> list[pd.DataFrame] | None:
    """By column, for each of the `largest`."""
    if found._profiles is None:
        return None
    table = found._profiles(shown := largest(found._partition)).droplevel("group")
    return [table.iloc[rows] for rows in np.arange(len(table)).reshape(len(shown), -1)]


def strength(profile: pd.DataFrame) -> Array:
    """That one category is rare only says again that another is common."""
    tests = profile["v_test"].fillna(0).round(9)
    return tests.where(profile["kind"] == CATEGORY, tests.abs()).to_numpy()


def _marks(profile: pd.DataFrame) -> list[str]:
    strengths = strength(profile)
    best = np.argsort(-strengths, kind="stable")[: min(_COLUMNS_TOLD, (strengths >= _MARKED).sum())]
    rows = []
    for name, mean, overall, test, deviation, kind in profile.iloc[best].itertuples():
        # Enough digits to show the difference, however far from zero the column lies.
        digits = 3 + int(np.log10(max(1, abs(overall) / deviation)))
        # A centred column has a mean of rounding noise.
        means = [0 if abs(x) < noise(deviation, np.float32) else x for x in (mean, overall)]
        texts = (_number(x, digits) if kind == NUMBER else _share(x) for x in means)
        if len(name := printable(name)) > 60:
            name = f"{name[:30]}...{name[-27:]}"
        rows.append(("high" if test > 0 else "low", name, *texts, f"{test:+.1f}"))
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return [
        f"  {way:4} {name:{widths[1]}}  {mean:>{widths[2]}} against {overall:>{widths[3]}} overall"
        f"  (v {test})"
        for way, name, mean, overall, test in rows
    ] or ["  no column marks it"]


def _number(value: float, digits: int) -> str:
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"


def _share(value: float) -> str:
    return f"{100 * value:.2g}%" if value < 0.1 else f"{value:.{int(0.99 < value < 1)}%}"


def _counted(count: int, what: str) -> str:
    return f"{count:,} {what}{'s' * int(count != 1)}"
