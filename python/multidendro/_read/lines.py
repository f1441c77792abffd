"""The first lines of a text, by which its format and separator are told before it is split."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from .separator import SAMPLE
from .text import Text
from .tools import PREAMBLES

_LONGEST, _CELLS_KEPT = 200_000, 1000  # of a line, in bytes; and of one that is longer
_ENOUGH = 1 << 19  # bytes, once there are four lines
_EMPTY = re.compile(rb'[\s,;|"\x1a]*|```.*')
# A spreadsheet puts a comment in quotes if it holds a separator, and pads it.
_QUOTED_COMMENT = re.compile(rb'"#[\s#].*"[\s,;|]*')
_OTHER_COMMENT = re.compile(rb'\s*"?(%|//|!|; |\* |-- )')


def first_lines(text: Text, skip: int) -> dict[int, bytes]:
    """By their numbers, without empty ones. Comments do not count, and only the first are kept."""
    lines, plain, size = dict[int, bytes](), 0, 0
    for number, line in _filled_lines(text, skip):
        if not is_comment(line):
            plain, size = plain + 1, size + len(line)
        elif len(lines) - plain >= SAMPLE:
            continue
        lines[number] = line
        if plain == SAMPLE or (plain > 3 and size > _ENOUGH):
            break
    return lines


def is_comment(line: bytes) -> bool:
    return line.lstrip().startswith(b"#")


def past_preamble(text: Text, skip: int) -> int:
    """The number of lines to pass over, with a top that could not be told from data when split."""
    lines = _filled_lines(text, skip)
    first = next(lines, (0, b""))
    for start, end in PREAMBLES.items():
        if re.match(start, first[1], re.I):
            return next((number for number, x in chain([first], lines) if re.match(end, x)), skip)
    quoted, others = skip, []
    for number, line in chain([first], lines):
        if _QUOTED_COMMENT.fullmatch(line) and line.replace(b'""', b"").count(b'"') == 2:
            quoted = number
        elif _OTHER_COMMENT.match(line):
            others.append(number)
        elif not is_comment(line):
            # A few are passed over as a title, and the last of those may be a header, "% cover".
            return max(quoted, others[-2]) if 2 * len(others) > SAMPLE else quoted
    return skip


def _filled_lines(text: Text, skip: int) -> Iterator[tuple[int, bytes]]:
    for number, line in islice(enumerate(_lines(text), 1), skip, None):
        if not _EMPTY.fullmatch(line):
            yield number, line if len(line) <= _LONGEST else _shortened(line)


def _lines(text: Text) -> Iterator[bytes]:
    """Of one that is too long to keep, more than `_LONGEST` bytes."""
    start, after_return = b"", False
    for chunk in filter(None, text.chunks()):
        pieces = chunk[after_return and chunk.startswith(b"\n") :].splitlines(keepends=True)
        after_return = chunk.endswith(b"\r")
        for piece in pieces:
            start += piece if len(start) <= _LONGEST else b""
            if piece.endswith((b"\r", b"\n")):
                yield start.rstrip(b"\r\n")
                start = b""
    yield start


def _shortened(line: bytes) -> bytes:
    """Equally long rows stay so."""
    line = line[:_LONGEST]
    if mark := next((bytes([x]) for x in b"\t;,| " if line.count(x) > _CELLS_KEPT), b""):
        line = mark.join(line.split(mark, _CELLS_KEPT)[:-1])
    return line.decode(errors="ignore").encode() + b'"' * (line.count(b'"') % 2)
