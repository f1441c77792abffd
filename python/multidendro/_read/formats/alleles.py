"""Allele calls, as chewBBACA, EnteroBase, BIGSdb, SeqSphere+ and their kin write them."""

import re
from collections.abc import Container
from typing import Any

import numpy as np
import pandas as pd

from ..._base.advice import advise
from ..._base.labels import show, show_some
from ..._base.types import Integers
from ..cells import Form
from ..grid import Grid
from ..guesses import FileError, Guesses
from ..tools import TOOLS
from ..words import MISSING, NO_NUMBER

_CALL = re.compile(r"(?:INF-)?\*?(?:([0-9]+)(?:\.0+)?|([0-9a-fA-F]{8,}|[\w+/=-]{20,}))")
_CALLER_CODE = re.compile(
    r"LNF|ALM|ASM|NIPH|NIPHEM|PLOT[35]?|PLNF|LOTSC|PAMA|\? \([\w ]+\)|\w+\([~\d?,-]+\)"
)
# Unknown, absent, inexact, partial, or more than one.
_NO_CALL = re.compile(r"[N_X]|0+(\.0+)?|-\d+(\.0+)?|~\d+|\d+[?*]+|\d+\??([;,/] ?\d+\??)+")
# Profiles pass from one of these tools to another, and keep their columns.
_TYPING_RESULT = re.compile(
    "|".join(x.bookkeeping for x in TOOLS if x.values == "alleles" and x.bookkeeping), re.I
)
_WELL_CALLED = 0.9
# What a distinct text is, where it is no allele number.
_ABSENT, _EMPTY, _HASH, _STRAY = 0, -1, -2, -3


def is_caller_code(cell: str) -> bool:
    """Whether only an allele caller writes such a cell."""
    return cell.startswith("INF-") or _CALLER_CODE.fullmatch(cell) is not None


def is_call(cell: str) -> bool:
    """Hashes do not count, since names may look like them."""
    return _allele(cell)[0] >= _ABSENT


def _allele(text: str) -> tuple[int, str | None]:
    """Its number, or what else it is; and its name."""
    if text in NO_NUMBER:
        return _EMPTY, None
    if _NO_CALL.fullmatch(text) or (
        "(" not in text[:-1].lstrip("? (") and _CALLER_CODE.fullmatch(text)
    ):
        return _ABSENT, None
    if (call := _CALL.fullmatch(text)) is None:
        return _STRAY, None
    return (int(call[1]), call[1]) if call[1] and len(call[1]) < 19 else (_HASH, call[1] or call[2])


def loci(
    grid: Grid, wanted: list[int], as_text: set[int], guesses: Guesses, sure: Container[str]
) -> pd.DataFrame:
    """Whole numbers, or categories where alleles are hashes. Columns are named by position.

    Those with `sure` names are loci, also without any call.
    """
    names, known = grid.names, dict[str, tuple[int, str | None]]()
    rest = [at for at in wanted if at not in as_text and not names[at].startswith("#")]
    results = {at for at in rest if _TYPING_RESULT.fullmatch(names[at])}
    found: dict[int, Any] = {}
    callless, ids = [], []
    for columns, at in grid.batches([x for x in rest if x not in results]):
        numbers = _numbers(grid, at, known)
        lowest, highest = numbers.min(axis=1), numbers.max(axis=1)
        # Other text may hold a code for no call by chance, as a column of Y and N does.
        only_lacks = (highest == _ABSENT) & (lowest != _STRAY)
        has_calls = (highest > _ABSENT) | (numbers == _HASH).any(axis=1) | only_lacks
        calls = np.maximum(numbers, 0).astype(np.int32 if numbers.max() < 2**31 else np.int64)
        for row, (column, is_missing) in enumerate(zip(columns.tolist(), calls == 0, strict=True)):
            if not has_calls[row] and names[column] not in sure:
                callless.append(column)
            elif lowest[row] == _STRAY:
                raise _stray(grid, int(at[row, numbers[row].argmin()]))
            elif lowest[row] == _HASH:
                codes, texts = grid.coded(column)
                hashes = [(known.get(text) or _allele(text))[1] for text in texts]
                found[column] = pd.Categorical(hashes).take(codes)
                if (numbers[row] == _HASH).all() and len(set(hashes)) == len(codes):
                    ids.append(column)
            else:
                found[column] = pd.arrays.IntegerArray(calls[row], is_missing)
    # Among hashes, one that never repeats is a locus like the others.
    hashed = sum(isinstance(column, pd.Categorical) for column in found.values())
    results.update(ids if 2 * hashed < len(found) else ())
    if left_out := [names[at] for at in sorted([*results, *callless]) if names[at]]:
        guesses.warn(
            f"left out what is no locus, but a typing result, an id or other text: "
            f"column {show_some(left_out)}; "
            + advise("name it in {} to confirm that, or in {} to keep it", "drop", "text")
        )
    for column in as_text.intersection(wanted):
        codes, texts = grid.coded(column)
        found[column] = pd.Series(
            np.array([None if x in MISSING else x for x in texts], object)[codes]
        )
    kept = {at: found[at] for at in wanted if at in found and at not in results}
    return pd.DataFrame(kept, index=pd.RangeIndex(grid.rows.size), copy=False)


def _numbers(grid: Grid, at: Integers, known: dict[str, tuple[int, str | None]]) -> Integers:
    """For each cell, what `_allele` would say, without going through the text of plain numbers."""
    forms = grid.cells.forms[at]
    is_other = forms != Form.WHOLE
    numbers = np.where(is_other, 0, np.maximum(grid.cells.values[at], 0)).astype(np.int64)
    codes, texts = grid.cells.coded(at[is_other])
    known.update((text, _allele(text)) for text in texts if text not in known)
    numbers[is_other] = np.array([known[text][0] for text in texts], np.int64)[codes]
    return numbers


def _stray(grid: Grid, cell: int) -> FileError:
    column = grid.column_of(cell)
    return FileError(
        f"{grid.cells.text_of(cell)[:40]!r} in {grid.cells.place(cell)} "
        f"({show(grid.names[column])}) is not an allele number, a hash or a code for no call; "
        "correct it, or "
        + advise("leave the column out with {}", ("drop", grid.names[column] or column))
    )


def well_called(table: pd.DataFrame, min_called: float | None, guesses: Guesses) -> pd.DataFrame:
    """A poor sample differs from nobody, and so joins unrelated isolates at height 0."""
    total = table.shape[1]
    if total == 0:
        raise FileError("no column holds allele calls")
    calls = total - table.isna().to_numpy().sum(axis=1)
    shares = calls / total

    def describe(which: Any) -> str:
        poorest = np.flatnonzero(which)[calls[which].argmin()]
        others = f", and {which.sum() - 1:,} more" if which.sum() > 1 else ""
        count = f"{calls[poorest]:,} call{'' if calls[poorest] == 1 else 's'}"
        return f"{show(table.index[poorest])} has {count} of {total:,}{others}"

    is_kept = (calls > 0) & (shares >= (min_called or 0))
    if not is_kept.any():
        raise FileError(
            f"no sample has enough calls: the best has {calls.max():,} of {total:,}; "
            + advise("lower {}", "min_called")
        )
    parts: list[Any] = []
    if not is_kept.all():
        why = f"under {100 * min_called:g}% of its loci called" if min_called else "no call"
        parts.append(
            f"left out what has {why}: {show_some(table.index[~is_kept])} ({describe(~is_kept)})"
        )
    if min_called is None and (is_poor := is_kept & (shares < _WELL_CALLED)).any():
        parts.append(
            f"some samples have under {_WELL_CALLED:.0%} of their loci called, and may join "
            f"unrelated ones at height 0: {describe(is_poor)}; "
            + advise(
                "leave them out with {}, or keep them with {}",
                ("min_called", _WELL_CALLED),
                ("min_called", 0),
            )
        )
    if parts:
        guesses.warn(parts[0] if len(parts) == 1 else parts[0] + "; and " + parts[1])
    return table if is_kept.all() else table[is_kept]


def warn_if_unannounced(
    grid: Grid, table: pd.DataFrame, has_their_header: bool, guesses: Guesses
) -> None:
    if table.shape[1] < 3:
        return
    rows = grid.rows.start[:: 1 + grid.rows.size // 50]
    at = rows[:, None] + table.columns.to_numpy(np.int64)[:: 1 + table.shape[1] // 200]
    forms, values = grid.cells.forms[at], grid.cells.values[at]
    is_whole = forms == Form.WHOLE
    if (forms > Form.WHOLE).any():
        return
    has_codes = any(map(is_caller_code, grid.cells.coded(at[forms == Form.TEXT])[1]))
    # Cells of 0 and 1 say whether a locus is there, and as alleles they would all be alike.
    is_named = has_their_header and is_whole.mean() > 0.5 and values[is_whole].max() > 1
    # Hundreds of columns of ids, in which neighbours often have the same one and seldom none.
    is_alike = (
        len(rows) > 5
        and table.shape[1] >= 300
        and (is_whole & (values > 0)).mean() > 0.8
        and values[is_whole].max() > 20
        and (values[1:] == values[:-1]).mean() > 0.3
    )
    if has_codes or is_named or is_alike:
        guesses.warn(
            "the cells look like allele calls, whose numbers are names and not amounts; "
            + advise("if they are, use {}", ("alleles", True))
        )
