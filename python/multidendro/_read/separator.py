"""Which character parts the cells, judged on the first lines."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from .._base.advice import advise
from .cells import MIXED, SPACES, Cells, Form, Kind
from .guesses import FileError, Guesses
from .text import Text
from .words import is_number

SAMPLE = 40  # rows
_CELLS_JUDGED = 60  # of each row
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}


class _Split(NamedTuple):
    """How the lines look under one separator. Of two, the greater is the better."""

    is_even: bool  # all rows have one width; R's header may lack a cell
    is_regular: bool  # most rows do, or most grow or shrink by one as in a triangle
    numbers: float  # the share of the cells after the first that are no words


def given_separator(sep: object) -> str:
    found = _NAMES.get(sep, sep) if isinstance(sep, str) else sep
    if not isinstance(found, str) or len(found) != 1 or found in '"\r\n\0':
        raise FileError(f"sep must be one character, 'tab' or 'space', not {sep!r}")
    return found


def find_separator(lines: list[bytes], guesses: Guesses) -> str:
    lines = [line for line in lines if not line.startswith(b"#")] or lines
    if _has_space_after_labels(lines):
        return SPACES
    if len(lines) > 2 and b"," not in lines[0] and all(map(_is_one_decimal, lines[1:])):
        guesses.warn(
            "the file was read as one column with decimal commas; "
            + advise("if the commas part labels from values, use {}", ("sep", ","))
        )
        return "\t"
    sample = b"\n".join(lines)
    splits = {x: _split(sample, x) for x in "\t;,|" if x.encode() in sample}
    found = {name: split for name, split in splits.items() if split is not None}
    if even := [name for name, split in found.items() if split.is_even]:
        return even[0]
    if not any(split.is_regular for split in found.values()):
        # Spaces also stand within names, so they come second; and everything at once comes last.
        for name in (SPACES, MIXED):
            split = _split(sample, name)
            if split is not None and (name == SPACES or split.numbers == 1):
                found[name] = split._replace(is_even=False)
    return max(found, key=found.__getitem__, default="\t")


def _split(sample: bytes, separator: str) -> _Split | None:
    """None if it leaves most lines whole, or most numbers stuck together."""
    try:
        # The quotation mark closes one that the end of the sample may have cut short.
        cells = Cells(Text.of(sample + b'"' * (sample.count(b'"') % 2)), separator)
    except FileError:
        return _Split(False, False, 0)
    widths = cells.rows.width
    if 2 * (widths > 1).sum() < max(1, len(widths) - 1):
        return None
    judged = np.concatenate([cells.rows.span(row)[1:_CELLS_JUDGED] for row in range(len(widths))])
    judged = judged[cells.forms[judged] != Form.EMPTY]
    words = cells.texts(judged[cells.kinds(judged) == Kind.WORD])
    if 3 * sum(map(_is_stuck_together, words)) > len(judged) and separator != MIXED:
        return None
    steps = Counter(step for step in np.diff(widths).tolist() if abs(step) <= 1)
    return _Split(
        bool(widths[0] > 1 and len(set(widths[1:])) <= 1 and widths[-1] - widths[0] in (0, 1)),
        2 * max(steps.values(), default=0) >= len(widths) - 1,
        1 - len(words) / max(1, len(judged)),
    )


def _is_stuck_together(word: str) -> bool:
    return all(is_number(part) for part in re.split(r"[\s;|]+", word, maxsplit=9)[:9] if part)


def _is_one_decimal(line: bytes) -> bool:
    return re.fullmatch(rb"\s*-?\d+,\d+\s*", line) is not None


def _has_space_after_labels(lines: list[bytes]) -> bool:
    """Whether a space follows each label of a symmetric matrix, and tabs part its values. Split at
    the tabs alone, the labels would swallow the first column.
    """
    if not all(re.match(rb"\S+ +[^\s,;|]+\t", line) for line in lines[1:4]):
        return False
    rows = [line.decode(errors="replace").split(maxsplit=4) for line in lines[:4]]
    for a, b, c in zip(rows, rows[1:], rows[2:], strict=False):
        if min(map(len, (a, b, c))) > 3 and all(map(is_number, a[1:4])) and a[1] != a[2]:
            return (a[2], a[3], b[3]) == (b[1], c[1], c[2])
    return False
