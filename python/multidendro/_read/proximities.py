"""From whatever format a file has to its proximities, whole and of a known kind."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.checks import check_choice
from .._base.labels import as_labels, show
from .._data.condensed import KINDS, SYMMETRIZERS, Condensed, matrix_noise
from .._data.input import WHICH_KIND, holds_distances
from .._data.pairs import with_fill
from .._data.square import MissingPairError, Square
from .container import Container
from .formats import PROXIMITY_FORMATS, SELF_DECLARING, arrays, fasta
from .formats.shapes import Found, Hints, NoMatrixError
from .guesses import DoubtError, FileError, Guesses
from .numbers import BadCellError
from .sheet import Sheet
from .text import decoded

LAYOUTS = ("matrix", "pairs")


def find_proximities(sheet: Sheet, hints: Hints) -> tuple[Condensed, str] | None:
    """With the name of their format. None, if the hints allow it, for a table of observations."""
    for name, choices in {"kind": KINDS, "layout": LAYOUTS, "symmetrize": SYMMETRIZERS}.items():
        if (value := getattr(hints, name)) is not None:
            check_choice(name, value, choices)
    if (table := _known_table(sheet, hints)) is not None:
        if hints.may_be_table:
            return None
        raise FileError(
            f"the file holds observations, as {table}; "
            + advise("use {}", ("kind", "observations"), in_python="use read_table")
        )
    form = next(x for x in PROXIMITY_FORMATS if x.recognises(sheet, hints))
    try:
        found = form.read(sheet, hints)
    except (NoMatrixError, BadCellError):
        is_last_resort = form in (PROXIMITY_FORMATS[0], PROXIMITY_FORMATS[-1])
        if hints.may_be_table and is_last_resort and not sheet.is_ragged:
            return None
        raise
    is_text = form is not arrays
    if isinstance(found.given, Square):
        found.given.is_text = is_text
    if hints.may_be_table and found.is_plain_square and not _is_matrix(found.given):
        return None
    sheet.guesses.add(found.guesses)
    given = _whole(found, hints, sheet.guesses)
    if hints.kind is None and found.kind is None:
        _check_kind(given, is_text, hints.must_ask, sheet.guesses)
    return given, found.name


def _known_table(sheet: Sheet, hints: Hints) -> str | None:
    sheet.refuse_other_formats()
    if fasta.recognises(sheet):
        return "aligned FASTA"
    is_said = hints.columns is not None or hints.layout is not None
    if is_said or any(x.recognises(sheet, hints) for x in SELF_DECLARING) or not sheet.known:
        return None
    return sheet.known.tool.name if sheet.known.tool.values == "observations" else None


def _is_matrix(square: Condensed | Square) -> bool:
    if isinstance(square, Condensed) or square.is_labelled:
        return True
    return (square.n > 2 and (square.is_symmetric or square.is_triangular)) or holds_distances(
        square
    )


def _whole(found: Found, hints: Hints, guesses: Guesses) -> Condensed:
    given = found.given
    labels = given.labels if found.labels is None else pd.Index(found.labels)
    if isinstance(hints.labels, str | os.PathLike):
        labels = as_labels(_labels_in(hints.labels, guesses), len(labels))
    elif hints.labels is not None:
        labels = as_labels(hints.labels, len(labels))
    if isinstance(given, Square):
        given.labels = labels
        try:
            given = given.condensed(
                "distance", hints.symmetrize, allows_gaps=hints.fill is not None
            )
        except MissingPairError as error:
            raise FileError(
                f"{error}; " + advise("or give the value of absent pairs with {}", "fill")
            ) from None
    given = replace(given, labels=labels, kind=hints.kind or found.kind or "distance")
    if given.pairs is None and given.dtype.kind == "f" and not np.isfinite(given.values).all():
        if hints.fill is not None:
            given = with_fill(given, hints.fill)
        elif (is_missing := np.isnan(given.values)).any():
            i, j = given.pair_at(int(is_missing.argmax()))
            where = "" if found.lines is None else f" (lines {found.lines[i]} and {found.lines[j]})"
            raise FileError(
                f"the pair {show(labels[i])} and {show(labels[j])}{where} has no value "
                f"({is_missing.sum():,} of {len(is_missing):,} pairs are missing); "
                + advise("add it, or give the value of absent pairs with {}", "fill")
            )
    return given.checked()


def _labels_in(path: Any, guesses: Guesses) -> list[str]:
    """One a line. PLINK's files have a family and then an individual, which may repeat."""
    lines = [x.strip() for x in decoded(Container(path), None, guesses).whole().split("\n")]
    lines = [x for x in lines if x and not x.startswith(("#FID", "#IID"))]
    is_plink = os.fspath(path).endswith((".id", ".fam"))
    rows = [x.split(None if is_plink else "\t")[:2] for x in lines]
    last = [row[-1] for row in rows]
    return last if len(set(last)) == len(last) else ["_".join(row) for row in rows]


def _check_kind(given: Condensed, is_text: bool, must_ask: bool, guesses: Guesses) -> None:
    """Nothing is more similar to an item than itself, so a low diagonal is one of distances."""
    if len(values := given.finite) == 0:
        return
    low, high, diagonal = float(values.min()), float(values.max()), given.diagonal
    says_which = advise(
        "if they are, use {}, and otherwise {}", ("kind", "similarity"), ("kind", "distance")
    )
    slack = matrix_noise(max(-low, high), given.dtype, is_text)
    if diagonal is None:
        # Tools that estimate identity give none below about 70%.
        common = values[values > 0]
        if common.min(initial=100) >= 60 and 75 <= high <= 100:
            guesses.warn(
                "the values look like similarities in percent, but were read as distances; "
                + says_which
            )
    elif abs(diagonal) <= slack and (high > 0 or low == 0):
        return
    elif diagonal >= high and must_ask:
        raise DoubtError("the diagonal holds the largest value, as similarities do; " + WHICH_KIND)
    elif diagonal >= high:
        guesses.warn(
            "the diagonal holds the largest value, so the values look like similarities, "
            "but were read as distances; " + says_which
        )
    elif must_ask:
        guesses.warn("the diagonal is not zero; it was ignored, and the values read as distances")


def refuse_broken_matrix(table: pd.DataFrame) -> None:
    """A matrix that has lost rows or columns must not pass for observations."""
    corner = table.iloc[:20, :21].dropna(axis=1, how="all")
    side = min(corner.shape)
    corner = corner.iloc[:side, :side]
    is_mirrored = False
    if side >= 3 and all(dtype.kind in "iuf" for dtype in corner.dtypes):
        cells = corner.to_numpy(float)
        is_filled = int(np.count_nonzero(cells)) >= side * (side - 1) / 2
        is_mirrored = is_filled and np.array_equal(cells, cells.T) and not cells.diagonal().any()
    # Rows and columns that are merely numbered share their labels by chance.
    counts = {str(x) for x in range(table.shape[1] + 1)}
    is_numbered = isinstance(table.index, pd.RangeIndex) or set(table.columns) <= counts
    shared = 0 if is_numbered else int(table.columns.isin(table.index).sum())
    if is_mirrored or shared >= max(2, 0.8 * min(table.shape)):
        ways = ("kind", "distance"), ("kind", "observations")
        raise FileError(
            f"the table of {len(table):,} rows and {table.shape[1]:,} columns looks like a damaged "
            "distance matrix; " + advise("use {} to see what is wrong, or {} if it is none", *ways)
        )
