"""Finding the matrix in a file: past its title, with or without a header, labels and diagonal."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .._base import memory
from .._base.advice import advise
from .._base.errors import DataWarning, warn
from .matrix_shapes import AS_TABLE, Form, forms_of, why_no_form
from .numbers import is_number, is_word
from .phylip import declared_size, read_phylip
from .ragged import Line, read_lines
from .sheet import Row, Sheet
from .source import FileError

# What a program prints for a zero that it computed.
_PRINTED_ZERO = 1e-12


class DoubtError(FileError):
    """The file is a matrix, but in more than one way."""


@dataclass(frozen=True)
class Hints:
    """What the caller has said about the file; None is to be found out."""

    kind: str = "distance"
    header: bool | None = None
    row_labels: bool | None = None
    diagonal: bool | None = None

    def allow(self, form: Form) -> bool:
        found = (form.header is not None, form.heads is None, form.has_diagonal)
        if (
            form.header
            and self.header is None
            and not (_are_names(form.header) or form.has_matching_labels)
        ):
            return False
        given = (self.header, self.row_labels, self.diagonal)
        return all(
            wish is None or bool(wish) == fact for wish, fact in zip(given, found, strict=True)
        )


def count_preamble(sample: list[Row]) -> int:
    """How many rows at the top cannot be data, since they or later ones hold words."""
    count = 0
    for at, row in enumerate(sample):
        words, numbers = (sum(map(test, row.cells[1:])) for test in (is_word, is_number))
        if words:
            count = at + 1
        if numbers >= 2 and numbers > words:
            break
    return count


def read_matrix(sheet: Sheet, hints: Hints) -> Form:
    if hints.header is not True and hints.row_labels is not False and (n := declared_size(sheet)):
        return read_phylip(sheet, n)
    preamble = sheet.sample[: count_preamble(sheet.sample)]
    numbers = sheet.numbers()
    lines = read_lines(_while_matrix(sheet, len(preamble)), numbers)
    choices = [
        (_merit(form, hints.kind) + likelihood, form)
        for body, header, likelihood in _starts(sheet.sample, preamble, lines, hints)
        for labelled in (True, False)
        for form in forms_of(body, header, labelled, numbers)
        if hints.allow(form)
    ]
    if not choices:
        # A row with a bad cell may have been taken for a header. Reading it names the cell.
        read_lines([row for row in preamble[-1:] if sum(map(is_word, row.cells[1:])) == 1], numbers)
        raise why_no_form(lines) if lines else FileError("the file holds no rows of numbers")
    numbers.finish()
    choices.sort(key=lambda choice: -choice[0])
    (merit, form), *others = choices
    if others and others[0][0] == merit:
        raise _ambiguous(form, others[0][1])
    if others and form.has_diagonal and _diagonal_merit(form, hints.kind) == 1:
        warn(
            f"the file was read as a {form.name}, though that diagonal is not uniform; "
            + advise("if it has none, use {}", ("diagonal", False)),
            DataWarning,
        )
    return form


def _while_matrix(sheet: Sheet, first: int) -> Iterator[Row]:
    """The rows from `first` on, unless there are so many that they cannot be a matrix."""
    widest = max(row.width for row in sheet.sample)
    for count, row in enumerate(islice(sheet.rows(), first, None)):
        if count > widest:
            widest = max(widest, row.width)
        if count > widest + len(sheet.sample):
            raise FileError(
                f"by line {row.line} there are many more rows than the {widest} columns, so this "
                "is no matrix. If the rows are observations, " + AS_TABLE
            )
        if count % 500 == 499:
            # Half of what reading takes is the rows themselves, of which some are in memory now.
            size = 16 * widest**2 - 8 * count * widest
            memory.require(size, f"reading the rest of a matrix of {widest:,} items")
        yield row


def _starts(
    rows: list[Row], preamble: list[Row], lines: list[Line], hints: Hints
) -> Iterator[tuple[list[Line], list[str] | None, float]]:
    """Each way to divide the top of the file: the body, the header, and how likely that is."""
    last = preamble[-1].filled if preamble else []
    if lines and any(_names_rows(row.filled, lines) for row in preamble[:-1]):
        return
    if preamble and lines:
        yield lines, last, 0.25
        if not _may_be_title(last, lines):
            return
    for skipped, (line, row) in enumerate(zip(lines, rows[len(preamble) :], strict=False)):
        likelihood, rest = (
            0.2 * bool(skipped and line.after_gap) - 0.01 * skipped,
            lines[skipped + 1 :],
        )
        yield lines[skipped:], None, likelihood
        # A header of numbers has no number in its corner, or any square matrix could have one.
        has_corner = rest and rest[0].room == line.room and len(rest) == len(line.values)
        if (
            rest
            and len(line.values)
            and (hints.header or not (has_corner and is_number(line.head)))
        ):
            yield rest, row.filled, likelihood
        # A title may end in one number, such as a year, if an empty line sets it apart.
        is_apart = bool(rest) and rest[0].after_gap
        if not is_word(line.head) or len(line.values) > is_apart:
            return


def _may_be_title(cells: list[str], below: list[Line]) -> bool:
    """Not if it is a row with a bad cell, or the header of a matrix that has lost rows."""
    if sum(map(is_number, cells[1:])) > sum(map(is_word, cells[1:])):
        return False
    if any(is_word(line.head) for line in below):
        return not _names_rows(cells, below)
    return below[0].after_gap or len(cells) <= len(below)


def _names_rows(cells: list[str], below: list[Line]) -> bool:
    heads = {line.head for line in below}
    return len(heads & set(cells)) > 1 and any(map(is_word, heads))


def _merit(form: Form, kind: str) -> float:
    """How much speaks for a form beyond the lengths of its rows."""
    if form.has_matching_labels:
        return _diagonal_merit(form, kind) + 4
    return _diagonal_merit(form, kind) - (2 if form.labels and not _are_names(form.labels) else 0)


def _are_names(cells: list[str]) -> bool:
    return any(map(is_word, cells)) or (
        len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
    )


def _diagonal_merit(form: Form, kind: str) -> int:
    """3 for a diagonal that is plainly one, 1 if it may well be, and less if it is unlikely."""
    if not form.has_diagonal:
        return 0
    sign = -1 if kind == "similarity" else 1
    diagonal, stands_out = [], True
    for i in range(len(form.rows)):
        values = form.row(i)
        at = {"square": i, "lower": -1, "upper": i - len(form.rows)}[form.shape]
        diagonal.append(values[at] if at < len(values) else np.nan)
        stands_out = stands_out and not (sign * values < sign * diagonal[-1]).any()
    own = np.array(diagonal)
    if kind == "similarity":
        return (
            3 if stands_out and len(own) > 1 and (own == own[0]).all() else 0 if stands_out else -1
        )
    if (np.abs(own) < _PRINTED_ZERO).all():
        return 3
    return 1 if stands_out and (own == 0).any() else 0 if form.shape == "square" else -1


def _ambiguous(one: Form, other: Form) -> FileError:
    if (one.header is None) != (other.header is None):
        doubt, option = "the first row may be a header or data", "header"
    elif (one.heads is None) != (other.heads is None):
        doubt, option = "the first column may hold labels or values", "row_labels"
    else:
        doubt, option = "the triangle may or may not include its diagonal", "diagonal"
    return DoubtError(
        f"{doubt}; " + advise("say which with {} or {}", (option, True), (option, False))
    )
