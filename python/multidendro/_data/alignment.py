"""Aligned sequences. The user has a DataFrame of the sites that vary, with the rest in `attrs`."""

from __future__ import annotations

import base64
import hashlib
import io
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _core
from .._base import memory
from .._base.advice import advise
from .._base.errors import AdvisingError, DataWarning, warn
from .._base.labels import label_text
from .._base.types import Array, Integers
from .compact import Compact, Observations
from .gaps import Gaps
from .sources import AlignedTable

BASES, AMINO_ACIDS = "ACGT", "ACDEFGHIKLMNOPQRSTUVWY"
# The name of the columns marks the table, since it outlasts the `attrs`.
_SITE = "varying site"
# Under this key is one string, which pandas neither copies nor fails to compare or to save.
_RECORD = "multidendro alignment"
_BYTES_A_COLUMN = 2000  # that pandas takes beside the cells

CHANGED = (
    "the table no longer tells them, since its sites, cells or names were changed after reading; "
    "make such changes in the file"
)
AS_PLAIN = "table.rename_axis(columns=None)"


@dataclass(eq=False, repr=False)
class Alignment(Compact):
    """`columns` are positions from 1, and `values` places in `letters` from 1, or 0 for a gap."""

    letters: str
    constant: Array  # the code at each site of the alignment, or 0 if it varies or is all gaps
    gaps: Gaps

    @property
    def length(self) -> int:
        return len(self.constant)

    @property
    def sites(self) -> Integers:
        """Those of the columns, from 0."""
        return self.columns.to_numpy(np.int64) - 1

    @property
    def molecule(self) -> str:
        return "DNA" if self.letters == BASES else "protein"

    def dense(self) -> pd.DataFrame:
        size = self.shape[1] * (len(self) + _BYTES_A_COLUMN)
        memory.require(size, f"a table of {len(self):,} sequences by {self.shape[1]:,} sites")
        dtype = pd.CategoricalDtype(list(self.letters))
        codes = np.subtract(self.values.view(np.int8).T, 1, order="C")
        columns: Any = (pd.Categorical.from_codes(x, dtype=dtype, validate=False) for x in codes)
        frame = pd.DataFrame(dict(enumerate(columns)), pd.RangeIndex(len(self)), copy=False)
        frame.index, frame.columns = self.index, self.columns.rename(_SITE)
        return frame

    def take(self, rows: Any) -> Alignment:
        taken = self.index[rows], self.columns, self.values[rows]
        return Alignment(*taken, self.letters, self.constant, self.gaps.take(rows))

    def source(self, metric: str) -> AlignedTable:
        return AlignedTable(self.values, self.length, *self.gaps, _core.Count.__members__[metric])

    def above(self, new: Alignment) -> Alignment:
        """Both as one, which also varies where each has a constant letter of its own."""
        if (self.molecule, self.length) != (new.molecule, new.length):
            raise ValueError(
                f"the new sequences are {new.molecule} of {new.length:,} sites, and the old ones "
                f"{self.molecule} of {self.length:,}; align the new ones to the old, keeping its "
                "length"
            )
        differ = (self.constant != new.constant) & (np.minimum(self.constant, new.constant) != 0)
        differ[self.sites] = differ[new.sites] = True
        sites = np.flatnonzero(differ)
        return Alignment(
            self.index.append(new.index),
            pd.Index(sites + 1),
            np.concatenate([self._cells_at(sites), new._cells_at(sites)]),
            self.letters,
            np.maximum(self.constant, new.constant) * ~differ,
            Gaps.stacked([self.gaps, new.gaps]),
        )

    def _cells_at(self, sites: Integers) -> Array:
        cells = np.tile(self.constant[sites], (len(self), 1))
        self.gaps.blank(cells, sites, self.length)
        cells[:, np.searchsorted(sites, self.sites)] = self.values
        return cells

    def for_the_user(self) -> pd.DataFrame:
        frame, stream = self.dense(), io.BytesIO()
        marks = _marks(self.index, self.values)
        letters = np.frombuffer(self.letters.encode(), np.uint8)
        for array in (self.sites, letters, self.constant, marks, *self.gaps):
            np.save(stream, array)
        frame.attrs[_RECORD] = base64.b64encode(stream.getbuffer()).decode()
        return frame


def is_alignment(table: object) -> bool:
    """Also one that was changed, unless into numbers."""
    if not isinstance(table, pd.DataFrame):
        return isinstance(table, Alignment)
    return table.columns.name == _SITE and (
        table.shape[1] == 0 or any(dtype.kind == "O" for dtype in table.dtypes.tolist())
    )


def as_alignment(frame: pd.DataFrame) -> Observations:
    """The frame as it is, unless it consists of whole sequences as they were read."""
    if not is_alignment(frame):
        return frame
    if _RECORD not in frame.attrs:
        warn(
            "the table has the varying sites of an alignment, but has lost its attrs. If it was "
            "joined from several, differences between those are missed; join the files instead. "
            f"Otherwise, pass {AS_PLAIN}",
            DataWarning,
        )
        return frame
    stream = io.BytesIO(base64.b64decode(frame.attrs[_RECORD]))
    sites, text, constant, marks, *parts = (np.load(stream) for _ in range(7))
    letters, gaps = text.tobytes().decode(), Gaps(*parts)
    if not frame.columns.equals(pd.Index(sites + 1)) or (values := _codes(frame, letters)) is None:
        return frame
    whole = Alignment(frame.index, pd.Index(sites + 1), values, letters, constant, gaps)
    if np.array_equal(own := _marks(frame.index, values), marks):
        return whole
    rows = _recognised(own, marks, gaps)
    return frame if rows is None else replace(whole, gaps=gaps.take(rows))


def _codes(frame: pd.DataFrame, letters: str) -> Array | None:
    codes, known = np.empty(frame.shape[::-1], np.int8), None
    for at, (_, column) in enumerate(frame.items()):
        cells: Any = column.array
        if cells.dtype is not known:
            if not isinstance(cells, pd.Categorical) or cells.categories.tolist() != list(letters):
                return None
            known = cells.dtype
        codes[at] = cells.codes
    found: Array = np.add(codes.T, 1, order="C").view(np.uint8)
    return found


def _marks(labels: pd.Index, values: Array) -> Array:
    """By row, a hash of its cells and one of its label."""
    names = (label_text(x).encode(errors="replace") for x in labels)
    parts: Iterable[Any] = (x for row in zip(values, names, strict=True) for x in row)
    digests = b"".join(hashlib.blake2b(x, digest_size=8).digest() for x in parts)
    return np.frombuffer(digests, "<u8").reshape(-1, 2)


def _recognised(own: Array, marks: Array, gaps: Gaps) -> list[int] | None:
    """Where each row was: by its cells, and among equal rows with other gaps by its label too."""
    rows: dict[Hashable, int] = {}
    first_with: dict[bytes, int] = {}
    for at, ((cells, label), (places, words)) in enumerate(
        zip(marks.tolist(), gaps.rows(), strict=True)
    ):
        alike = first_with.setdefault(places.tobytes() + words.tobytes(), at)
        for key in (cells, (cells, label)):
            rows[key] = alike if rows.get(key, alike) == alike else -1
    found = [rows.get((cells, label), rows.get(cells, -1)) for cells, label in own.tolist()]
    return None if -1 in found else found


def check_metric(table: Observations, name: str | None) -> None:
    """A function, which has no name, gets the cells as the user sees them."""
    if name in (None, "mismatch") or not is_alignment(table):
        return
    if name != "hamming":
        ways = ("metric", "mismatch"), ("metric", "hamming")
        raise AdvisingError(
            f"the metric {name!r} is not for aligned sequences; "
            + advise("count the sites that differ with {}, or take their share with {}", *ways)
        )
    if not isinstance(table, Alignment):
        raise ValueError(
            f"'hamming' divides by all the sites that two sequences have, and {CHANGED}, use "
            f"'mismatch', or divide by the columns alone with {AS_PLAIN}"
        )


def check_stackable(old: Observations, new: Observations) -> None:
    """For two tables that are not both whole. Parts of one table still match by column."""
    if not is_alignment(old) and not is_alignment(new):
        return
    if not is_alignment(old) or not is_alignment(new):
        raise AdvisingError(
            f"only the {'old' if is_alignment(old) else 'new'} rows are an alignment; "
            + advise(
                "give both as aligned FASTA",
                in_python="read both from aligned FASTA, and take one row as table.iloc[[0]]",
            )
        )
    records = [getattr(table, "attrs", {}).get(_RECORD) for table in (old, new)]
    if records[0] is None or records[0] != records[1]:
        raise ValueError(f"two alignments are compared at all their sites, and {CHANGED}")
