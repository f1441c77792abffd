"""PHYLIP: the number of items, then for each a name and its values, on one line or several."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from .._base import memory
from .matrix_shapes import Form
from .numbers import CELL, is_number, is_word
from .ragged import Line, read_lines
from .sheet import Row, Sheet
from .source import FileError

_NAME_WIDTH = 10


def _title_rows(sheet: Sheet) -> int:
    has_numbers = (any(map(is_number, row.cells)) for row in sheet.sample)
    count = next((at for at, found in enumerate(has_numbers) if found), 0)
    return count if sheet.sample[count].after_gap else 0


def declared_size(sheet: Sheet) -> int | None:
    """The count on the first line, unless that is rather the tip of a triangle without labels."""
    rows = sheet.sample[_title_rows(sheet) :][:3]
    first, *others = ([cell for cell in row.cells if cell] for row in rows)
    if len(first) != 1 or not re.fullmatch("[1-9][0-9]{0,30}", first[0]):
        return None
    is_tip = all(len(row) == at and is_number(row[0]) for at, row in enumerate(others, 2))
    return None if is_tip else int(first[0])


def read_phylip(sheet: Sheet, n: int) -> Form:
    # Counting costs little, and refuses a false size before any memory is taken.
    top = sheet.sample[_title_rows(sheet)].line
    lines = sum(number > top for number, _, _ in sheet.lines())
    if lines < n:
        raise FileError(
            f"line {top} declares {n:,} items, but only {lines:,} lines follow; the file may have "
            "been cut short"
        )
    memory.require(16 * n * n, f"reading a matrix of {n:,} items")
    try:
        return _unwrap(sheet, n, (_spaced(row) for row in sheet.rows() if row.line > top))
    except FileError as error:
        try:
            return _unwrap(sheet, n, _fixed_rows(sheet, top))
        except FileError:
            raise error from None


def _spaced(row: Row) -> Row:
    """Stray separators mean nothing here, and only a name may hold spaces."""
    name, _, values = row.text.strip(CELL + " ").partition(CELL)
    if " " in values or CELL + CELL in values:
        values = CELL.join(values.replace(CELL, " ").split())
    return row._replace(text=f"{name}{CELL}{values}" if values else name)


def _fixed_rows(sheet: Sheet, top: int) -> Iterator[Row]:
    """The strict form, whose names take ten columns, may hold spaces, and may touch the values."""
    for number, text, _ in sheet.lines():
        if number > top:
            is_named = not text[0].isspace() and is_word(text.split()[0])
            cells = [text[:_NAME_WIDTH], *text[_NAME_WIDTH:].split()] if is_named else text.split()
            yield Row(number, CELL.join(cells), False)


def _unwrap(sheet: Sheet, n: int, rows: Iterator[Row]) -> Form:
    numbers = sheet.numbers()
    lines = read_lines(rows, numbers)
    rising = range(n + 1)
    shapes = {
        ("square", True): [n] * n,
        ("lower", False): rising[:-1],
        ("lower", True): rising[1:],
        ("upper", False): rising[:-1][::-1],
        ("upper", True): rising[:0:-1],
    }
    tries = {shape: _runs(lines, lengths) for shape, lengths in shapes.items()}
    (shape, has_diagonal), runs = max(tries.items(), key=lambda item: len(item[1]))
    used = sum(map(len, runs))
    if len(runs) < n or used < len(lines):
        flaw = f"the row on line {lines[used].number} does not fit" if lines[used:] else "it ends"
        raise FileError(f"the file declares {n:,} items, but after {len(runs):,} of them {flaw}")

    heads = CELL.join(line.head for run in runs for line in run[1:])
    wrapped = iter(numbers.read(heads, lambda _: "a wrapped line")[:, None])
    numbers.finish()
    values = []
    for first, *more in runs:
        parts = [part for line in more for part in (next(wrapped), line.values)]
        values.append(np.concatenate([first.values, *parts]) if parts else first.values)
    if [len(row) for row in values] != list(shapes[shape, has_diagonal]) and shape != "square":
        raise FileError("a row ends in a missing value; give it a number")
    return Form(
        f"PHYLIP {shape} matrix", shape, has_diagonal, values, [run[0].head for run in runs]
    )


def _runs(lines: list[Line], lengths: Sequence[int]) -> list[list[Line]]:
    """The lines of each row, for as long as the rows have those lengths."""
    runs, at = [], 0
    for length in lengths:
        start, count = at, -1
        while at < len(lines) and count < length and (at == start or is_number(lines[at].head)):
            count += 1 + lines[at].room
            at += 1
        if count != length:
            break
        runs.append(lines[start:at])
    return runs
