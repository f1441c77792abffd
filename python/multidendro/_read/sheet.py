"""An opened file, through the steps that all formats share. Each is taken when first asked for."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from .._base.checks import check_whole
from .._base.labels import show
from .._base.progress import Report
from .cells import MIXED, SPACES, Cells, Kind, Rows
from .container import Container
from .frame import Frame, find_frame
from .guesses import FileError, Guesses
from .known import Known, find_tool
from .lines import first_lines, is_comment, past_preamble
from .numbers import Marks
from .separator import SAMPLE, find_separator, given_separator
from .text import Text, decoded
from .tools import NOT_READ
from .workbook import sheet_as_text


@dataclass(frozen=True)
class Settings:
    """What the caller has said about the file as such; None is to be found out."""

    header: bool | None = None
    sep: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip: int = 0
    threads: int | None = None


class Sheet:
    def __init__(self, path: Any, settings: Settings, report: Report | None = None) -> None:
        self.settings, self.guesses, self._report = settings, Guesses(), report
        check_whole("skip", settings.skip, 0)
        self._path = str(getattr(path, "name", "") if hasattr(path, "read") else path)
        self.container = Container(path)
        if settings.sheet is not None and self.container.kind != "xlsx":
            raise FileError("sheet is for .xlsx files, and this is not one")

    @cached_property
    def text(self) -> Text:
        if self.container.kind == "xlsx":
            return sheet_as_text(self.container, self.settings.sheet)
        return decoded(self.container, self.settings.encoding, self.guesses)

    @cached_property
    def first_lines(self) -> dict[int, bytes]:
        return first_lines(self.text, self._skip)

    @cached_property
    def _skip(self) -> int:
        skip = past_preamble(self.text, self.settings.skip)
        if skip > self.settings.skip:
            self.guesses.note(f"passed over comments, up to line {skip}")
        return skip

    @property
    def is_text(self) -> bool:
        return self.container.kind in ("text", "xlsx")

    def refuse_other_formats(self) -> None:
        start = self.text.start().lstrip() if self.is_text and not self.settings.skip else b""
        for mark, what in NOT_READ.items():
            if re.match(mark, start):
                raise FileError(f"the file is {what}")

    def starts_with(self, pattern: bytes) -> bool:
        return any(re.match(pattern, x.strip(), re.I) for x in islice(self.first_lines.values(), 1))

    @property
    def is_ragged(self) -> bool:
        """Whether the rows cannot be those of a table."""
        if not self.is_text:
            return False
        widths = self.frame.body.width[:SAMPLE][-4:].tolist()
        return len(set(widths)) == len(widths) > 2

    def split(self, separator: str) -> Cells:
        return Cells(self.text, separator, self._skip, self._report, self.settings.threads)

    @cached_property
    def cells(self) -> Cells:
        sep = None if self.settings.sep is None else given_separator(self.settings.sep)
        for number, line in islice(self.first_lines.items(), 1):
            if declared := re.fullmatch(rb'"?sep=([ -~\t])"?\W*', line):
                self._skip, sep = number, sep or declared[1].decode()
        if self.container.kind == "xlsx":
            sep = "\t"
        lines = list(self.first_lines.values())
        plain = [line for line in lines if not is_comment(line)]
        return self.split(sep or find_separator(plain or lines, self.guesses))

    @cached_property
    def rows(self) -> Rows:
        """Without the comments."""
        rows = self.uncommented(self.cells, self.guesses)
        if rows.size == 0:
            raise FileError("the file has no data")
        return rows

    @cached_property
    def known(self) -> Known | None:
        if not self.is_text:
            return None
        return find_tool(self.cells, self.rows, self.settings.header, self._path)

    @cached_property
    def frame(self) -> Frame:
        """Whatever tool wrote the file."""
        return find_frame(self.cells, self.rows, self.settings.header)

    @cached_property
    def marks(self) -> Marks:
        separator = "" if self.container.kind == "xlsx" else self.cells.separator
        return Marks(self.settings.decimal, self.settings.thousands, separator)

    def uncommented(self, cells: Cells, guesses: Guesses) -> Rows:
        """A line that starts with # is a row if it looks like one."""
        rows, keep = cells.rows, ~cells.rows.is_marked
        if keep.all():
            return rows
        marked, plain = np.flatnonzero(rows.is_marked & (rows.filled > 1)), np.flatnonzero(keep)
        top = plain[0] if len(plain) else 0
        if top and _has_only_names(cells, top, plain[-1]):
            marked = marked[marked > top]  # no row stands above the header
        above, dropped = np.maximum.accumulate(np.where(keep, np.arange(rows.size), -1)), []
        previous = -1
        for row, head in zip(marked.tolist(), cells.texts(rows.start[marked]), strict=True):
            previous = max(previous, above[row])
            if not _looks_like_data(cells, row, previous):
                continue
            if self.container.kind == "xlsx" or re.match(r"#+[^\s#]", head):
                keep[row], previous = True, row
            elif previous >= 0 and rows.width[row] == rows.width[previous]:
                dropped.append((rows.line[row], head))
        if top and not keep[:top].any():
            keep[top - 1] = _looks_like_header(cells, top - 1, cells.text_of(rows.start[top - 1]))
        if dropped:
            more = f", and {len(dropped) - 1:,} more like it" if dropped[1:] else ""
            guesses.warn(
                f"line {dropped[0][0]} looks like a row, but was left out as a comment{more}; if "
                f"{show(dropped[0][1])} is a label, put it in quotes"
            )
        return rows.take(keep)


def _has_only_names(cells: Cells, row: int, last: int) -> bool:
    """Whether a row has words wherever the last one has numbers."""
    own, other = (cells.kinds(cells.rows.span(x)[1:SAMPLE]) for x in (row, last))
    above = own[other == Kind.NUMBER] if len(own) == len(other) else own[:0]
    return len(above) > 0 and bool((above == Kind.WORD).all())


def _looks_like_data(cells: Cells, row: int, previous: int) -> bool:
    rows, kinds = cells.rows, cells.kinds(cells.rows.span(row)[1:])
    if previous < 0 or abs(rows.width[row] - rows.width[previous]) > 1:
        return Kind.WORD not in kinds[1:] and bool(kinds[-1] == Kind.NUMBER)
    is_among_words = Kind.NUMBER not in cells.kinds(rows.span(previous))
    return Kind.NUMBER in kinds or bool(rows.width[row] == rows.width[previous] and is_among_words)


def _looks_like_header(cells: Cells, row: int, head: str) -> bool:
    """Whether the last comment above the data rather names their columns."""
    rows = cells.rows
    if not rows.width[row] == rows.width[row + 1] > 1:
        return False
    is_tight = re.match(r"#([^\s#]|$)", head) and cells.separator not in (SPACES, MIXED)
    if is_tight and Kind.NUMBER in cells.kinds(rows.span(row + 1)):
        return True
    is_prose = cells.separator in (SPACES, MIXED) and head == "#"
    words = np.count_nonzero(cells.kinds(rows.span(row + 1)[1:]) == Kind.WORD)
    return not is_prose and bool(2 * words < rows.width[row] - 1)
