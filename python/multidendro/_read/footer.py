"""Rows below the data that are none: notes, totals and other summaries."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._base.labels import show_some
from .._base.types import Floats
from .cells import Cells, Form, Kind, Rows
from .guesses import Guesses

_MOST_ROWS, _COLUMNS_JUDGED = 12, 20
_STATISTICS: dict[str, list[Callable[[Floats], Any]]] = {
    r"(grand |column )?totals?|sum(me|a)?|gesamt|somme|totale": [np.sum],
    r"mean|average|avg|mittelwert|moyenne|media": [np.mean],
    r"sd|st(d|\.) ?(dev)?\.?|stdev|standard deviation": [partial(np.std, ddof=1), np.std],
    r"sem?|standard error": [lambda x: float(np.std(x, ddof=1) / np.sqrt(len(x)))],
    r"var(iance)?": [partial(np.var, ddof=1), np.var],
    r"median": [np.median],
    r"min(imum)?": [np.min],
    r"max(imum)?": [np.max],
    r"n|count": [len],
}
_HARDLY_A_LABEL = re.compile(r"(?i)(grand )?totals?|sum|mean|average|median|standard \w+")


def without_footer(cells: Cells, rows: Rows, first: int, guesses: Guesses) -> Rows:
    end = rows.size
    # Two rows of data are the least that could have a footer.
    tail = range(max(first + 2, end - _MOST_ROWS), end)
    end = next((row for row in tail if _starts_notes(cells, rows, row)), end)
    if end < rows.size:
        guesses.warn(
            f"left out line {rows.line[end]} and any after it, as a note below the data; remove "
            "it to silence this, or complete it if it is a row"
        )

    labels = dict(zip(tail, cells.texts(rows.start[tail.start :]), strict=True))
    last = end
    while end - 1 in labels and _statistics(labels[end - 1]):
        end -= 1
    # An item may be called Max, so a summary has to be one of the rows above it.
    while end < last and not _summarises(cells, rows, range(first, end), end, labels[end]):
        if is_total(labels[end]):
            guesses.warn(
                f"line {rows.line[end]} is called {labels[end]!r}, but does not sum up the rows "
                "above it, and was read as an item; if it is none, remove it"
            )
        end += 1
    if end < last:
        guesses.warn(
            f"left out line {rows.line[end]}{' and on' if last > end + 1 else ''}, which holds "
            "totals or other summaries of the columns: "
            + show_some(labels[row] for row in range(end, last))
        )
    return rows.take(slice(end))


def _starts_notes(cells: Cells, rows: Rows, start: int) -> bool:
    """Whether this row and all after it are prose."""
    above = np.zeros(1 + int(rows.filled[start - 1 :].max()), np.uint8)
    above[: rows.filled[start - 1]] = cells.kinds(rows.span(start - 1))
    is_apart = rows.after_gap[start] and not rows.after_gap[start - 1]
    for row in range(start, rows.size):
        kinds = cells.kinds(rows.span(row))
        words, numbers = ((kinds[1:] == kind).sum() for kind in (Kind.WORD, Kind.NUMBER))
        if len(kinds) == 0 or kinds[0] != Kind.WORD or numbers > words:
            return False
        if len(kinds) == 1:
            # The last row of an upper triangle is a label alone.
            is_prose = re.search(r": |^[*†]|( \S+){3}", cells.text_of(rows.start[row])) is not None
            if not is_prose and not (is_apart and rows.filled[start - 1] > 2):
                return False
        elif (
            not is_apart
            or not ((kinds == Kind.WORD) & (above[: len(kinds)] != Kind.WORD))[1:].any()
        ) or (numbers and rows.width[row] == rows.width[start - 1]):
            return False
    return True


def is_total(name: str) -> bool:
    return _HARDLY_A_LABEL.fullmatch(name) is not None


def _statistics(label: str) -> list[Callable[[Floats], Any]]:
    name = label.rstrip(":").lower() or "total"
    return next((found for names, found in _STATISTICS.items() if re.fullmatch(names, name)), [])


def _summarises(cells: Cells, rows: Rows, data: range, row: int, label: str) -> bool:
    """Whether most of a row's numbers are that statistic of their columns, to their last digit."""
    span = rows.span(row)[1:_COLUMNS_JUDGED]
    starts, widths = rows.start[data.start : data.stop], rows.width[data.start : data.stop]
    matches = []
    for cell in span[cells.forms[span] >= Form.WHOLE]:
        column = cell - rows.start[row]
        above = starts[widths > column] + column
        values, given = cells.values[above[cells.forms[above] >= Form.WHOLE]], cells.values[cell]
        if len(values) > 1:
            decimals = len(cells.text_of(cell).replace(",", ".").partition(".")[2])
            slack = 10.0**-decimals * (0.5 if label else 0) + 1e-3 * abs(given)
            with np.errstate(all="ignore"):
                matches.append(any(abs(x(values) - given) <= slack for x in _statistics(label)))
    needed = len(matches) / 2 if is_total(label) else len(matches)
    return sum(matches) >= max(1, needed)
